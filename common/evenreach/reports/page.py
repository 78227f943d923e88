"""The report as one HTML file that needs nothing else, and prints on A4."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from itertools import islice

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from evenreach.reports.content.outline import outline
from evenreach.reports.content.parts import Cell, Figure, Section, Table, table_of
from evenreach.reports.content.plan import place_columns, worst_first
from evenreach.reports.content.words import Words, alphabetical, printable
from evenreach.reports.drawing.curve import reach_chart, response_chart
from evenreach.reports.drawing.map import Map
from evenreach.reports.drawing.shades import by_change, by_service
from evenreach.reports.study import Service, Study, credit
from evenreach.units import Unit

_MOST_ROWS = 300
_WORST_LISTED = 10
_FIGURE = re.compile(r"\d[\d.,]* (%|(s|min|h|days|m|km|mi)\b)")


@dataclass(frozen=True)
class _Printed:
    """A table's cells as text. `numeric` says which columns are set flush right."""

    rows: list[list[str]]
    numeric: list[bool]
    cut: bool


def html_report(study: Study) -> bytes:
    content, plan, run = outline(study), study.plan, study.result.simulation
    words, unit = content.words, study.problem.unit
    page = (
        _templates()
        .get_template("report.html")
        .render(
            content=content,
            date=datetime.now(UTC).date().isoformat(),
            credit=credit(study.problem),
            map=Map.of(study, content.stations),
            service=plan and by_service(study, plan, words),
            change=plan and study.today and by_change(study, study.today, plan, words),
            reach=reach_chart(study, words),
            responses=run and response_chart(study, run),
            worst=plan and _worst_served(study, plan, words),
            everyone=plan and _every_place(study, plan, words),
            printed=lambda table: _print(table, unit),
        )
    )
    return page.encode()


def _worst_served(study: Study, plan: Service, words: Words) -> Section | None:
    if len(study.problem.users) <= 2 * _WORST_LISTED:
        return None
    columns = place_columns(study, plan, words, worst_first(plan)[:_WORST_LISTED])
    note = "The workbook lists every place." * (len(study.problem.users) > _MOST_ROWS)
    return Section("The worst served places", [table_of(columns, note=note)])


def _every_place(study: Study, plan: Service, words: Words) -> Section | None:
    if len(study.problem.users) > _MOST_ROWS:
        return None
    order = np.argsort([alphabetical(name) for name in words.user_names.values()], kind="stable")
    return Section("Every place", [table_of(place_columns(study, plan, words, order))])


def _print(table: Table, unit: Unit | None) -> _Printed:
    def text(cell: Cell) -> str:
        return cell.text(unit) if isinstance(cell, Figure) else cell or ""

    rows = list(islice(table.rows, _MOST_ROWS + 1))
    numeric = [any(isinstance(cell, Figure) for cell in cells) for cells in zip(*rows, strict=True)]
    texts = [[text(cell) for cell in row] for row in rows[:_MOST_ROWS]]
    return _Printed(texts, numeric, len(rows) > _MOST_ROWS)


@cache
def _templates() -> Environment:
    def finalize(value: object) -> object:
        return (
            printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value
        )

    templates = Environment(
        loader=PackageLoader("evenreach.reports"),
        autoescape=True,
        finalize=finalize,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["whole_figures"] = _whole_figures
    return templates


def _whole_figures(sentence: str) -> Markup:
    """No line may break between a number and its unit."""
    return Markup(
        _FIGURE.sub(r'<span class="whole">\g<0></span>', str(escape(printable(sentence))))
    )
