"""solve, evaluate and example: questions that are answered while one waits."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import msgspec
import typer

from evenreach.errors import EvenreachError
from evenreach.example import example_json
from evenreach.formats import ReadOptions
from evenreach.options import Request
from evenreach.progress import Progress
from evenreach.reports.users import csv_report, geojson_report
from evenreach.results.build import build_result
from evenreach.results.build import evaluate as score
from evenreach.results.document import Result
from evenreach.schemas.limits import Limits
from evenreach.schemas.request import dump_request, load_request
from evenreach_cli.display.plan import show_result
from evenreach_cli.display.question import Question
from evenreach_cli.display.sweep import show_sweep, sweep_csv
from evenreach_cli.display.terminal import note
from evenreach_cli.exits import Exit, exit_for
from evenreach_cli.flags import (
    File,
    FileFlags,
    MethodFlags,
    OutputFlags,
    QuestionFlags,
    ServiceFlags,
    with_flag_groups,
)
from evenreach_cli.inputs import gather_fields, input_paths, read_document, read_sweep
from evenreach_cli.local import local_limits, solve_locally
from evenreach_cli.outputs import (
    FORMATS,
    as_json,
    check_outputs,
    deliver,
    format_of,
    print_bytes,
)
from evenreach_worker.supervisor import SolverProcess

if TYPE_CHECKING:
    from evenreach import Client

# A range of p succeeds if any p has a plan, and is infeasible only if every p is.
_GOOD_NEWS_FIRST = (Exit.OK, Exit.NO_PLAN, Exit.INFEASIBLE)
_THREADS = typer.Option(
    min=1,
    max=256,
    metavar="N",
    help="Cores for a solve on this machine; by default up to 2.",
    rich_help_panel="How to solve",
)
_CENTERS = typer.Option(
    metavar="PLAN",
    help="The plan to score: north=2,south or a file. By default today's plan.",
    rich_help_panel="The question",
)


@with_flag_groups
def solve(
    context: typer.Context,
    file: File,
    question: QuestionFlags,
    files: FileFlags,
    out: OutputFlags,
    method: MethodFlags,
    service: ServiceFlags,
    reading: ReadOptions,
    threads: Annotated[int | None, _THREADS] = None,
) -> None:
    """Find the best plan, on this machine or on the service at --url."""
    sweep = read_sweep(question.p)
    fields = gather_fields(question, method) | ({"p": sweep[-1]} if sweep else {})
    formats = ("csv", "json") if sweep else FORMATS
    check_outputs(out.output or (), input_paths(file, files, fields), formats)
    with ExitStack() as stack:
        client, limits = _place_of_work(service, stack)
        document = read_document(file, files, reading, fields, limits)
        request = load_request(document, limits)
        asked = _announce(request, out, sweep)
        problems = [replace(request.problem, p=p) for p in sweep] if sweep else [request.problem]
        requests = [replace(request, problem=problem) for problem in problems]
        if client is None:
            solver = context.obj or stack.enter_context(SolverProcess())
            coming: Iterator[Result | None] = solve_locally(solver, requests, threads)
        else:
            from evenreach_cli.remote import solve_remotely

            coming = solve_remotely(client, [document | {"p": each.p} for each in problems])
        results, trouble = _collect(coming)
    if sweep and results:
        _present_sweep(dict(zip(sweep, results, strict=False)), asked, out)
    elif results and results[0] is not None:
        _present(request, results[0], asked, out)
    elif trouble is None:
        note("The job was cancelled before it had a plan.")
    if trouble is not None:
        raise trouble
    raise typer.Exit(min(map(exit_for, results), key=_GOOD_NEWS_FIRST.index))


@with_flag_groups
def evaluate(
    file: File,
    question: QuestionFlags,
    files: FileFlags,
    out: OutputFlags,
    service: ServiceFlags,
    reading: ReadOptions,
    centers: Annotated[list[str] | None, _CENTERS] = None,
) -> None:
    """Score a given plan, such as today's."""
    fields = gather_fields(question) | {"centers": centers}
    check_outputs(out.output or (), input_paths(file, files, fields))
    with ExitStack() as stack:
        client, limits = _place_of_work(service, stack)
        document = read_document(file, files, reading, fields, limits)
        request = load_request(document, limits, kind="evaluation")
        asked = _announce(request, out, None)
        if client is None:
            result = score(request.problem.with_shortest_paths(), request.centers or ())
        else:
            result = client.evaluate(document)
    _present(request, result, asked, out)
    raise typer.Exit(exit_for(result))


def example() -> None:
    """Print the example request: the Žilina region, from GeoNames (CC BY 4.0)."""
    print_bytes(example_json())


def _place_of_work(service: ServiceFlags, stack: ExitStack) -> tuple["Client | None", Limits]:
    if not service.url:
        return None, local_limits()
    # A solve on this machine should not wait for the HTTP client to load.
    from evenreach_cli.remote import connect

    return stack.enter_context(connect(service))


def _announce(request: Request, out: OutputFlags, sweep: range | None) -> Question:
    asked = Question.of(dump_request(request, distances=False))
    note(asked.describe(sweep))
    if "geojson" in map(format_of, out.output or ()):
        # Raises now, and not after the solve, if the places have no coordinates.
        problem = request.problem
        geojson_report(problem, build_result(problem, request.options, Progress(), 0, final=False))
    return asked


def _collect(coming: Iterator[Result | None]) -> tuple[list[Result | None], BaseException | None]:
    """The results that came, and what ended them early, to be raised once they are shown."""
    results = []
    try:
        for result in coming:
            results.append(result)
    except (KeyboardInterrupt, EvenreachError) as trouble:
        return results, trouble
    return results, None


def _present(request: Request, result: Result, asked: Question, out: OutputFlags) -> None:
    def render(format_: str) -> bytes:
        report = {"csv": csv_report, "geojson": geojson_report}.get(format_)
        return report(request.problem, result) if report else as_json(result)

    deliver(out, result, lambda: show_result(result, asked), render)


def _present_sweep(results: Mapping[int, Result | None], asked: Question, out: OutputFlags) -> None:
    found = {p: result for p, result in results.items() if result is not None}
    listed = [{"p": p, **msgspec.structs.asdict(result)} for p, result in found.items()]

    def render(format_: str) -> bytes:
        return sweep_csv(found) if format_ == "csv" else as_json(listed)

    deliver(out, listed, lambda: show_sweep(found, asked), render)
