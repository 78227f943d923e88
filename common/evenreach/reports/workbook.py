"""The report as a workbook: figures stay numbers, and text is never a formula."""

import io
import math
from collections.abc import Iterable
from functools import cache
from itertools import chain, islice
from typing import Any

import numpy as np
import xlsxwriter

from evenreach.reports.content.outline import Outline, outline
from evenreach.reports.content.parts import Cell, Figure, Row, Section, Table, figures, table_of
from evenreach.reports.content.plan import place_columns
from evenreach.reports.content.words import Words, printable
from evenreach.reports.figures import decimals
from evenreach.reports.study import Service, Study
from evenreach.reports.users import axes_of
from evenreach.units import Unit, symbol

_MOST_PLACES_IN_MEMORY = 20_000
_SAMPLE_ROWS = 200
_WIDEST_COLUMN = 48
_PROSE_WIDTH = 110
_LINE_POINTS = 15
# Excel takes no row of more than 409 points.
_MOST_LINES = 27


def xlsx_report(study: Study) -> bytes:
    content, file = outline(study), io.BytesIO()
    sections = [_summary(content), *content.sections.values()]
    if study.plan is not None:
        sections.insert(-1, _places(study, study.plan, content.words))
    # A large workbook goes through a temporary file, a row at a time.
    mode = "in_memory" if len(study.problem.users) <= _MOST_PLACES_IN_MEMORY else "constant_memory"
    with xlsxwriter.Workbook(file, {mode: True}) as book:
        book.set_properties({"title": printable(content.title)})
        for section in sections:
            _Sheet(book, section.title, study.problem.unit).write(section)
    return file.getvalue()


def _summary(content: Outline) -> Section:
    facts = [
        ("Study", content.title),
        ("Question", content.question),
        *(("Rule", rule) for rule in content.rules),
        ("Answer", content.answer),
        (content.proof.label.rstrip("."), content.proof.text),
        *(("Warning", warning) for warning in content.warnings),
        *(("Term", definition) for definition in content.definitions),
    ]
    return Section("Summary", [Table((), facts)])


def _places(study: Study, plan: Service, words: Words) -> Section:
    users = study.problem.users
    columns: dict[str, Iterable[Cell] | None] = {"Id": (user.id for user in users)}
    columns |= place_columns(study, plan, words, np.arange(len(users)))
    if words.has_target and not words.plain_coverage:
        columns["Coverage"] = figures((user.coverage for user in study.result.users), "share")
    if run := study.result.simulation:
        columns["Simulated calls"] = figures(user.calls for user in run.users)
        columns["Mean response time"] = figures((u.mean_response for u in run.users), "amount")
    for axis in axes_of(users) or ():
        columns[axis] = figures([getattr(user, axis) for user in users], "coordinate")
    return Section("Places", [table_of(columns)])


class _Sheet:
    """Written from top to bottom, as the mode for large workbooks demands."""

    def __init__(self, book: Any, title: str, unit: Unit | None) -> None:
        self._sheet, self._unit, self._row = book.add_worksheet(title), unit, 0
        self._style = cache(lambda **style: book.add_format({"valign": "top", **style}))
        self._widths: dict[int, int] = {}

    def write(self, section: Section) -> None:
        for table in section.tables:
            self._table(table, alone=len(section.tables) == 1)
        # Sentences come last, so that a program finds the headers in the first row.
        for text in (*section.paragraphs, *(table.note for table in section.tables if table.note)):
            self._text(0, text, self._style(font_color="#566474"))
            self._row += 1
        for column, width in self._widths.items():
            self._sheet.set_column(column, column, width + 2)
        self._sheet.set_paper(9)
        self._sheet.set_landscape()
        self._sheet.fit_to_pages(1, 0)

    def _table(self, table: Table, *, alone: bool) -> None:
        rows = iter(table.rows)
        sample = list(islice(rows, _SAMPLE_ROWS))
        if table.title:
            self._text(0, table.title, self._style(bold=True, font_size=12))
            self._row += 1
        for column, cells in enumerate(zip(*sample, strict=True)):
            longest = max(
                len(c.text(self._unit) if isinstance(c, Figure) else c or "") for c in cells
            )
            self._widen(column, min(longest, _WIDEST_COLUMN if table.headers else _PROSE_WIDTH))
            if table.headers:
                self._header(column, table.headers[column], cells)
        self._row += bool(table.headers)
        for row in chain(sample, rows):
            self._cells(row) if table.headers else self._fact(row)
            self._row += 1
        if alone and table.headers and table.headers[0]:
            self._sheet.freeze_panes(1, 0)
            self._sheet.repeat_rows(0)
            self._sheet.autofilter(0, 0, self._row - 1, len(table.headers) - 1)
        self._row += 1

    def _header(self, column: int, header: str, cells: Row) -> None:
        kinds = {c.kind for c in cells if isinstance(c, Figure) and c.value is not None}
        if self._unit and kinds in ({"amount"}, {"limit"}):
            header += f" ({symbol(self._unit)})"
        # The filter's button takes up the right end of the cell.
        self._widen(column, len(header) + 3)
        self._text(column, header, self._style(bold=True, bottom=1, bg_color="#edf4fb"))

    def _fact(self, row: Row) -> None:
        label, text = map(str, row)
        lines = min(math.ceil((len(text) + 1) / _PROSE_WIDTH), _MOST_LINES)
        self._sheet.set_row(self._row, _LINE_POINTS * lines)
        self._text(0, label, self._style(bold=True))
        self._text(1, text, self._style(text_wrap=True))

    def _cells(self, row: Row) -> None:
        for column, cell in enumerate(row):
            if isinstance(cell, str):
                self._text(column, cell, None)
            elif cell is None or cell.value is None or math.isnan(cell.value):
                continue
            elif math.isinf(cell.value) or cell.up_to is not None:
                self._text(column, cell.text(self._unit), self._style(align="right"))
            else:
                style = self._style(num_format=_number_format(cell, self._unit))
                self._sheet.write_number(self._row, column, cell.value, style)

    def _text(self, column: int, text: str, style: Any) -> None:
        text = printable(text)
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for its own markup, and write it unescaped.
            self._sheet.write_rich_string(self._row, column, "<", "r", text[2:])
        elif text:
            self._sheet.write_string(self._row, column, text, style)

    def _widen(self, column: int, width: int) -> None:
        self._widths[column] = max(width, self._widths.get(column, 0))


def _number_format(figure: Figure, unit: Unit | None) -> str:
    suffix = f' "{symbol(unit)}"' if unit else ""
    match figure.kind:
        case "share":
            # Only all may read as 100 %.
            return '[>=1]0%;[>0.999]">99.9%";0.0%'
        case "points":
            digits = "0.0%"
        case "amount":
            digits = f"#,##0.{'0' * decimals(unit)}".rstrip(".") + suffix
        case "limit":
            digits = f"General{suffix}"
        case "number" if float(figure.value or 0).is_integer():
            digits = "#,##0"
        case _:
            return "General"
    return f"+{digits};-{digits};{digits}" if figure.signed else digits
