"""matrix: the travel times by themselves, to check or to use elsewhere."""

import csv
import io
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from evenreach.distances import Matrix
from evenreach.formats import ReadOptions
from evenreach.problem import Problem
from evenreach.reports.users import spreadsheet_cell
from evenreach.results.inspection import inspect
from evenreach.schemas.limits import MAX_CENTERS
from evenreach.schemas.sizes import check_counts
from evenreach_cli.display.terminal import note
from evenreach_cli.flags import File, FileFlags, Threads, TravelFlags, with_flag_groups
from evenreach_cli.inputs import gather_fields, input_paths
from evenreach_cli.local import ThisMachine
from evenreach_cli.outputs import check_outputs, print_bytes, write_outputs
from evenreach_worker.local import LocalRunner

_TRAVEL_FIELDS = ("sites", "users", "distances", "unit", "speed", "delay", "warnings")
# Coverage is the one question that any places can be asked, even those that no site reaches.
_ANY_QUESTION = {"objective": "max_coverage", "target": 0, "p": MAX_CENTERS}
_CELLS_AT_ONCE = 1 << 18
_OUTPUT = typer.Option(
    "--output", "-o", metavar="FILE", help="The .csv file to write; by default standard output."
)


@with_flag_groups
def matrix(
    context: typer.Context,
    travel: TravelFlags,
    files: FileFlags,
    reading: ReadOptions,
    file: File = None,
    output: Annotated[Path | None, _OUTPUT] = None,
    threads: Threads = None,
) -> None:
    """Write the travel times: a row for each site and a column for each user."""
    paths = [output] if output else []
    check_outputs(paths, input_paths(file, files, {}), ("csv",))
    if files.users and not (reading.weight_column or reading.users_columns):
        # Times need no weights, so a gap in those should not stand in the way.
        reading = replace(reading, users_columns="weight=none")
    with LocalRunner(context.obj, threads) as runner:
        place = ThisMachine(runner)
        given = place.read("solve", file, files, reading, gather_fields(travel))
        kept = {name: value for name, value in given.document.items() if name in _TRAVEL_FIELDS}
        problem = place.routed(replace(given, document=kept | _ANY_QUESTION)).problem
    check_counts("sites", len(problem.sites), len(problem.users), place.limits)
    for warning in inspect(problem).warnings:
        if warning.code != "no_population":
            note(f"Warning: {warning.message}")
    unit = f", in {problem.unit}" if problem.unit else ""
    note(f"A row for each site and a column for each user{unit}. An empty cell has no route.")
    content = b"".join(_lines(problem))
    write_outputs(paths, lambda _: content) if paths else print_bytes(content)


def _lines(problem: Problem) -> Iterator[bytes]:
    yield _labels(["site", *(user.id for user in problem.users)]) + b"\n"
    # A matrix's own numbers keep every digit. Others keep what a solve could tell apart.
    as_written = isinstance(problem.distances, Matrix) and not problem.converts
    numbers = (b",%.15g" if as_written else b",%.10g") * len(problem.users) + b"\n"
    sites = np.arange(len(problem.sites))
    for some in np.array_split(sites, 1 + len(sites) * len(problem.users) // _CELLS_AT_ONCE):
        for site, trips in zip(some.tolist(), problem.travel(some).tolist(), strict=True):
            yield _labels([problem.sites[site].id]) + (numbers % tuple(trips)).replace(b"inf", b"")


def _labels(ids: Sequence[str]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(map(spreadsheet_cell, ids))
    return text.getvalue().encode(errors="replace")
