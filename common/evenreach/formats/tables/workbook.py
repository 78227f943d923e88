"""Excel and OpenDocument workbooks.

The library that reads them makes room for every cell between a sheet's corners, and ends the
process when there is none: two cells far apart are enough. So it runs in a process of its own,
with limits on memory and time, and hands the sheet over as CSV.
"""

import json
import subprocess
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

from evenreach.errors import name_some
from evenreach.formats.bytes import archive
from evenreach.formats.bytes.text import to_utf8
from evenreach.formats.options import flag
from evenreach.formats.source import Source, quote
from evenreach.formats.tables.delimited import scan
from evenreach.formats.tables.table import Table

_CONVERTER = Path(__file__).with_name("workbook_converter.py")
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_SHEET_NAMES = {
    "distances": ("distances", "matrix", "edges", "times", "costs", "od"),
    "sites": ("sites", "stations", "candidates", "facilities"),
    "users": ("users", "demand"),
    "nodes": ("nodes",),
}
_SPREAD = (
    "It is damaged or too large, or has cells far outside its table. Delete stray cells and save "
    "it again, or save the sheet as CSV."
)


def is_workbook(content: bytes) -> bool:
    return archive.is_zip(content) or content.startswith(_OLD_EXCEL)


def read_workbook(source: Source, content: bytes) -> Table:
    size = archive.workbook_size(source, content) if archive.is_zip(content) else 4 * len(content)
    option = "sheet" if source.part == "distances" else f"{source.part}_sheet"
    wanted = getattr(source.options, option)
    task = {
        "sheet": wanted and wanted[:200],
        "usual_names": _SHEET_NAMES[source.part],
        "memory": (256 << 20) + 8 * size,
        "seconds": 10 + size // 4_000_000,
        "cells": 2 * source.limits.max_cells + 1000,
        "characters": min(source.limits.max_body_bytes, (8 << 20) + 2 * size),
    }
    command = [sys.executable, "-P", str(_CONVERTER), json.dumps(task)]
    done = subprocess.run(command, input=content, capture_output=True, check=False)
    if done.returncode:
        raise source.error(_SPREAD)
    line, _, text = done.stdout.partition(b"\n")
    answer = json.loads(line)
    if answer["fault"] == "sheet":
        lead = f"It has no sheet {quote(wanted)}" if wanted else "Several sheets hold a table"
        raise source.error(
            f"{lead}. Choose among {name_some(answer['names'])} with {flag(option)}."
        )
    if answer["fault"]:
        raise source.error(answer["fault"])
    if len(answer["names"]) > 1:
        source = replace(source, name=f"{source.name} [{answer['sheet']}]")
    return Table(source, partial(scan, source, to_utf8(source, text), ","), unit="row")
