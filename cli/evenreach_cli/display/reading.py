"""What was made of some files."""

import re
import shlex

from evenreach.formats.findings import Answer, FileReading, Survey
from evenreach.formats.options import flag
from evenreach.formats.source import counted
from evenreach_cli.display.terminal import say, show_table

_KINDS = {
    "matrix": "a matrix",
    "long": "a long table",
    "router": "a router's answer",
    "edges": "a road network",
    "roads": "the lines of roads",
    "extract": "a map extract",
    "places": "places",
    "request": "a request",
    "unknown": "not understood yet",
}
_MOST_COLUMNS = 7
_LONGEST_CELL = 24


def show_survey(survey: Survey) -> None:
    for found in survey.files:
        _show_file(found)
    if survey.site_count is not None and survey.user_count is not None:
        sizes = f"{counted(survey.site_count, 'site')} and {counted(survey.user_count, 'user')}"
        unit = f"in {survey.unit}" if survey.unit else "of no known unit (see --input-unit)"
        lead = "Read:" if survey.ready else "With the first answers below:"
        say(f"{sizes}, with distances {unit}.", "bold", lead)
    for warning in survey.warnings:
        say(warning.message, "bold yellow", "Warning:")
    for question in survey.questions:
        say(question.message, "bold red", "Question:" if question.answers else "Fault:")
        for answer in question.answers:
            say(f"  {answer.label}: {_flags(answer)}")


def _show_file(found: FileReading) -> None:
    say(_KINDS[found.kind], "bold", f"{found.name}:")
    # The columns in use come first, as there may not be room for all.
    order = sorted(range(len(found.columns)), key=lambda n: found.columns[n].role is None)
    shown = sorted(order[:_MOST_COLUMNS])
    if shown:
        roles = [f"({found.columns[n].role or 'unused'})" for n in shown]
        rows = [[_short(row[n]) for n in shown] for row in found.rows]
        header = [_short(found.columns[n].name) for n in shown]
        show_table(header, [roles] * (found.kind != "unknown") + rows, "l" * len(shown))
    if found.column_count > len(shown):
        say(f"… and {counted(found.column_count - len(shown), 'more column')}.")
    if found.unused and found.kind != "unknown":
        say(f"Unused: {', '.join(found.unused)}.")
    for remark in found.notes:
        say(remark[0].upper() + remark[1:], "dim")
    say()


def _short(cell: str) -> str:
    text = re.sub(r"^(-?[1-9]\d*[.,]\d{5}|-?0[.,]0*\d{6})\d+$", r"\1…", " ".join(cell.split()))
    return text if len(text) <= _LONGEST_CELL else text[: _LONGEST_CELL - 1] + "…"


def _flags(answer: Answer) -> str:
    written = (flag(name, shlex.quote(value)) for name, value in answer.fields.items())
    return " ".join(each.rpartition(" (field ")[0] for each in written)
