"""A script: a workbook on standard input, a line of JSON and one sheet as CSV on standard output.

It imports nothing of the package, so that it starts at once.
"""

import csv
import io
import json
import re
import sys
import zipfile
from collections.abc import Iterator
from typing import Any, NoReturn
from xml.etree import ElementTree

from python_calamine import (
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

_FORMULA = rb"<(?:\w+:)?f(?:\s[^>]*)?(?:/>|>[^<]*</(?:\w+:)?f>)"
_CELL = rb'<(?:\w+:)?c\s(?=[^>]*\br="([A-Z]+)(\d+)")'
_ERROR = re.compile(_CELL + rb'[^>]*\bt="e"[^>]*>(?:%b)?<(?:\w+:)?v>([^<]*)' % _FORMULA)
_NOT_COMPUTED = re.compile(
    _CELL + rb'(?![^>]*\bt="str")[^>]*>%b(?:<v ?/>|<v></v>)?</(?:\w+:)?c>()' % _FORMULA
)


def main() -> None:
    task = json.loads(sys.argv[-1])
    content = sys.stdin.buffer.read()
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if "among" in task:
            print(json.dumps({"names": _filled(book, task["among"])}))
            return
        sheet = _choose(book, task)
    except PasswordError:
        _refuse("It is locked with a password. Save it without one.", [])
    if sheet.height * sheet.width > task["cells"]:
        _refuse(f"Its sheet spans {sheet.height:,} × {sheet.width:,} cells, past the limit.")
    print(json.dumps({"fault": None, "sheet": sheet.name, "names": book.sheet_names}), flush=True)
    _write(sheet, _unreadable_cells(content, sheet.name), task["characters"])


def _refuse(fault: str, names: list[str] | None = None) -> NoReturn:
    print(json.dumps({"fault": fault, "names": names}))
    sys.exit(0)


def _filled(book: CalamineWorkbook, usual_names: list[str]) -> list[str]:
    """The visible sheets with one of these names, and more than a header."""
    visible = (s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible)
    names = [name for name in visible if name.strip().lower() in usual_names]
    return [name for name in names if len(names) < 2 or book.get_sheet_by_name(name).height > 1]


def _choose(book: CalamineWorkbook, task: dict[str, Any]) -> CalamineSheet:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if task["sheet"]:
        names = [s.name for s in sheets if s.name.strip().lower() == task["sheet"].lower()]
        if not names:
            _refuse("sheet", [sheet.name for sheet in sheets])
        return book.get_sheet_by_name(names[0])
    names = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    if not names:
        _refuse("It has no visible sheet.")
    usual = [name for name in names if name.strip().lower() in task["usual_names"]]
    if len(usual) == 1:
        names = usual
    elif len(names) > 1:
        names = [name for name in names if _holds_table(book.get_sheet_by_name(name))] or names[:1]
    if len(names) > 1:
        _refuse("sheet", names)
    return book.get_sheet_by_name(names[0])


def _holds_table(sheet: CalamineSheet) -> bool:
    """Notes and cover sheets have one column, or hardly a number."""
    if sheet.width < 2 or sheet.height < 2:
        return False
    cells = (str(cell) for row in sheet.to_python(nrows=60) for cell in row)
    return sum(bool(re.fullmatch(r"\s*-?[\d.,]+\s*", cell)) for cell in cells) > 1


def _write(sheet: CalamineSheet, unreadable: dict[int, dict[int, str]], room: int) -> None:
    out = io.TextIOWrapper(sys.stdout.buffer, encoding="utf-8", errors="replace", newline="")
    writer = csv.writer(out)
    left = sheet.start[1] if sheet.start else 0
    # The rows start at the sheet's first row, the cells at its first column in use.
    for number, cells in enumerate(sheet.iter_rows() if sheet.start else ()):
        row = list(map(_text, cells))
        for column, shown in unreadable.pop(number, {}).items():
            row += [""] * (column - left + 1 - len(row))
            row[max(column - left, 0)] = shown
        room -= writer.writerow(row)
        if room < 0:
            sys.exit(1)
    for cells_below in unreadable.values():
        writer.writerow(cells_below.values())
    out.flush()


def _text(cell: object) -> str:
    if not isinstance(cell, float):
        return str(cell).replace("\r", " ").replace("\n", " ")
    return repr(cell).removesuffix(".0")


def _unreadable_cells(content: bytes, sheet: str) -> dict[int, dict[int, str]]:
    """Errors and formulas without a result, which the library would pass on as empty cells."""
    found: dict[int, dict[int, str]] = {}
    for block in _sheet_xml(content, sheet):
        patterns = [_ERROR] * (b't="e"' in block) + [_NOT_COMPUTED] * (b"f>" in block)
        for letters, number, shown in (cell for p in patterns for cell in p.findall(block)):
            column = sum((letter - 64) * 26**n for n, letter in enumerate(reversed(letters)))
            text = shown.decode(errors="replace") or "a formula that was never computed"
            found.setdefault(int(number) - 1, {})[column - 1] = text
    return found


def _sheet_xml(content: bytes, sheet: str) -> Iterator[bytes]:
    """The XML of an xlsx sheet, in blocks of whole rows."""
    if not content.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(content)) as parts:
        if "xl/workbook.xml" not in parts.namelist():
            return
        listed = ElementTree.fromstring(parts.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        entry = next(entry for entry in listed if entry.get("name") == sheet)
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        links = ElementTree.fromstring(parts.read("xl/_rels/workbook.xml.rels"))
        target = next(each.get("Target", "") for each in links if each.get("Id") == link)
        with parts.open(target[1:] if target.startswith("/") else f"xl/{target}") as part:
            rest = b""
            while block := part.read(1 << 22):
                rows, end, rest = (rest + block).rpartition(b"row>")
                yield rows + end


if __name__ == "__main__":
    main()
