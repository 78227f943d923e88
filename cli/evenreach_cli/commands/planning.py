"""solve, evaluate and example: questions that are answered while one waits."""

from collections.abc import Iterator, Sequence
from typing import Any

import msgspec
import typer

from evenreach.errors import Fault, InputError
from evenreach.example import example_json
from evenreach.formats import ReadOptions
from evenreach.reports.formats import FORMATS
from evenreach.results.document import Result
from evenreach.schemas.rules import centers_that_count
from evenreach_cli.answers import announce, collect, present, workplace
from evenreach_cli.display.question import Question
from evenreach_cli.display.sweep import show_sweep, sweep_csv
from evenreach_cli.display.terminal import note
from evenreach_cli.exits import Exit, exit_for
from evenreach_cli.flags import (
    Centers,
    File,
    FileFlags,
    MethodFlags,
    OutputFlags,
    QuestionFlags,
    ServiceFlags,
    Threads,
    with_flag_groups,
)
from evenreach_cli.inputs import Given, gather_fields, input_paths
from evenreach_cli.outputs import as_json, check_outputs, deliver, print_bytes
from evenreach_cli.ranges import Sweep, default_caps, read_sweep
from evenreach_cli.workplace import Workplace

# A range succeeds if any of its questions has a plan, and is infeasible only if every one is.
_GOOD_NEWS_FIRST = (Exit.OK, Exit.NO_PLAN, Exit.INFEASIBLE)


@with_flag_groups
def solve(
    context: typer.Context,
    question: QuestionFlags,
    files: FileFlags,
    out: OutputFlags,
    method: MethodFlags,
    service: ServiceFlags,
    reading: ReadOptions,
    file: File = None,
    threads: Threads = None,
) -> None:
    """Find the best plan, on this machine or on the service at --url."""
    sweep = read_sweep(question)
    fields = gather_fields(question, method) | (sweep.loosest if sweep else {})
    formats = ("csv", "json") if sweep else FORMATS
    check_outputs(out.output or (), input_paths(file, files, fields), formats)
    with workplace(service, context.obj, threads) as place:
        given = place.read("solve", file, files, reading, fields)
        asked = announce(given, out, sweep)
        if sweep and not sweep.values:
            sweep = _from_fairest_to_best(place, given, asked)
        results, trouble = collect(place.answer(given, sweep.changes if sweep else [{}]))
        if sweep and results:
            _present_sweep(sweep, results, asked, out)
        elif results and results[0] is not None:
            present(place, given, results[0], asked, out)
        elif trouble is None:
            note("The job was cancelled before it had a plan.")
    if trouble is not None:
        raise trouble
    raise typer.Exit(min(map(exit_for, results), key=_GOOD_NEWS_FIRST.index))


@with_flag_groups
def evaluate(
    context: typer.Context,
    question: QuestionFlags,
    files: FileFlags,
    out: OutputFlags,
    service: ServiceFlags,
    reading: ReadOptions,
    file: File = None,
    centers: Centers = None,
) -> None:
    """Score a given plan, such as today's."""
    fields = gather_fields(question) | {"centers": centers}
    check_outputs(out.output or (), input_paths(file, files, fields))
    with workplace(service, context.obj) as place:
        given = place.read("evaluation", file, files, reading, fields)
        asked = announce(given, out)
        (result,) = place.answer(given)
        if result is not None:
            present(place, given, result, asked, out)
    raise typer.Exit(exit_for(result))


def example() -> None:
    """Print the example request: the Žilina region, from GeoNames (CC BY 4.0)."""
    print_bytes(example_json())


def _from_fairest_to_best(place: Workplace, given: Given, asked: Question) -> Sweep:
    if asked.objective not in ("max_coverage", "minsum"):
        message = "auto goes with the objectives max_coverage and minsum. Choose one of those."
        raise InputError(Fault("max_disutility", message))
    uncapped: dict[str, Any] = {"max_disutility": None}
    least_worst = uncapped | {"objective": "minmax"}
    if (busy := given.document.get("busy_fraction")) and asked.p and "r" not in given.document:
        # Both ends must weigh the same centers, and only coverage has a default for r.
        least_worst["r"] = centers_that_count(busy, asked.p, place.limits)
    fairest, best = _worst_cases(place.answer(given, (least_worst, uncapped)))
    if fairest is None or best is None:
        message = (
            "The two ends of the range were not found: one of their plans leaves a user unserved, "
            "or the time ran out. Give a range, such as 18:30:2."
        )
        raise InputError(Fault("max_disutility", message))
    return default_caps(fairest, best)


def _worst_cases(results: Iterator[Result | None]) -> list[float | None]:
    return [each.summary.worst_disutility if each and each.summary else None for each in results]


def _present_sweep(
    sweep: Sweep, results: Sequence[Result | None], asked: Question, out: OutputFlags
) -> None:
    found = {value: each for value, each in zip(sweep.values, results, strict=False) if each}
    listed = [{sweep.field: value, **msgspec.structs.asdict(each)} for value, each in found.items()]

    def render(format_: str) -> bytes:
        return sweep_csv(sweep.field, found) if format_ == "csv" else as_json(listed)

    deliver(out, listed, lambda: show_sweep(sweep.field, found, asked), render)
