"""read: what is made of some files, before anything is solved."""

from dataclasses import asdict

import typer

from evenreach.errors import Fault, InputError
from evenreach.formats import ReadOptions, survey_files
from evenreach.formats.disk import read_upload
from evenreach_cli.display.reading import show_survey
from evenreach_cli.exits import Exit
from evenreach_cli.flags import File, FileFlags, JsonFlag, with_flag_groups
from evenreach_cli.outputs import as_json, print_bytes
from evenreach_worker.local import local_limits


@with_flag_groups
def read(files: FileFlags, reading: ReadOptions, out: JsonFlag, file: File = None) -> None:
    """Read files without solving, and say what was made of them."""
    limits = local_limits()
    paths = {part: path for part, path in {"distances": file, **asdict(files)}.items() if path}
    if not paths:
        raise InputError(Fault("distances", "Name a file to read."))
    uploads = {part: read_upload(part, path, limits) for part, path in paths.items()}
    survey = survey_files(uploads, reading, limits)
    print_bytes(as_json(survey)) if out.json else show_survey(survey)
    raise typer.Exit(Exit.OK if survey.ready else Exit.BAD_INPUT)
