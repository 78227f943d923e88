"""Files in place of the options that name sites."""

from collections.abc import Mapping
from typing import Any

from evenreach.formats import ReadOptions, Upload, site_files
from evenreach.formats.site_files import names_a_file
from evenreach.schemas.limits import Limits
from evenreach_cli.display.terminal import note

__all__ = ["names_a_file", "read_site_file"]


def read_site_file(
    option: str, upload: Upload, document: Mapping[str, Any], reading: ReadOptions, limits: Limits
) -> str:
    """The file's content as the text of the option. Says what was read."""
    text, description = site_files.read_site_file(option, upload, document, reading, limits)
    if description:
        note(description)
    return text
