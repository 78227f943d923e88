"""Excel and OpenDocument workbooks.

The library that reads them makes room for every cell between a sheet's corners: two cells far apart
are enough to run out of memory. So it runs in a capped process, and hands the sheet over as CSV.
"""

from dataclasses import replace
from functools import partial
from typing import Any

from evenreach.errors import name_some
from evenreach.formats.bytes import archive
from evenreach.formats.bytes.text import to_utf8
from evenreach.formats.findings import Answer
from evenreach.formats.options import option_for
from evenreach.formats.source import Source, quote
from evenreach.formats.tables.capped import convert
from evenreach.formats.tables.delimited import scan
from evenreach.formats.tables.table import Table

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
SHEET_NAMES = {
    "distances": ("distances", "matrix", "edges", "times", "costs", "od"),
    "sites": ("sites", "stations", "candidates", "facilities"),
    "users": ("users", "demand", "places"),
    "nodes": ("nodes",),
    "calls": ("calls", "log", "incidents"),
    "hospitals": ("hospitals",),
}
_SPREAD = (
    "It is damaged or too large, or has cells far outside its table. Delete stray cells and save "
    "it again, or save the sheet as CSV."
)


def is_workbook(content: bytes) -> bool:
    is_zipped = archive.is_zip(content) and not archive.holds_shapefile(content)
    return is_zipped or content.startswith(_OLD_EXCEL)


def named_sheets(source: Source, content: bytes) -> dict[str, str]:
    """For each part that has a sheet named for it, that sheet, if the sites have one."""
    listed = archive.sheet_list(source, content)
    if listed and not any(name.encode() in listed.lower() for name in SHEET_NAMES["sites"]):
        return {}
    among = [name for names in SHEET_NAMES.values() for name in names]
    names = _convert(source, content, {"among": among})[0]["names"]
    found = {
        part: [name for name in names if name.strip().lower() in usual]
        for part, usual in SHEET_NAMES.items()
    }
    return {part: sheets[0] for part, sheets in found.items() if len(sheets) == 1}


def read_workbook(source: Source, content: bytes) -> Table:
    option = option_for(source.part, "sheet")
    wanted = getattr(source.options, option, None)
    task = {"sheet": wanted and wanted[:200], "usual_names": SHEET_NAMES.get(source.part, ())}
    answer, text = _convert(source, content, task)
    if answer["fault"] == "sheet":
        lead = f"It has no sheet {quote(wanted)}, but" if wanted else "Several sheets hold a table:"
        raise source.question(
            f"{lead} {name_some(answer['names'], 30)}.",
            *(
                Answer(f"{quote(name)} is the one to read", {option: name})
                for name in answer["names"]
            ),
        )
    if answer["fault"]:
        raise source.error(answer["fault"])
    if len(answer["names"]) > 1:
        source = replace(source, name=f"{source.name} [{answer['sheet']}]")
    return Table(source, partial(scan, source, to_utf8(source, text), ","), unit="row")


def _convert(source: Source, content: bytes, task: dict[str, Any]) -> tuple[dict[str, Any], bytes]:
    size = archive.workbook_size(source, content) if archive.is_zip(content) else 4 * len(content)
    task["cells"] = 2 * source.limits.max_cells + 1000
    task["characters"] = min(source.limits.max_body_bytes, (8 << 20) + 2 * size)
    memory, seconds = (256 << 20) + 8 * size, 10 + size // 4_000_000
    converted = convert("workbook_converter.py", task, content, memory=memory, seconds=seconds)
    if converted is None:
        raise source.error(_SPREAD)
    return converted
