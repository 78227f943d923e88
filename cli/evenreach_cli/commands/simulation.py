"""simulate and calibrate: a plan under load, and the q that the load implies."""

from dataclasses import replace
from typing import Annotated

import typer
from msgspec import structs

from evenreach.errors import Fault, InputError
from evenreach.formats import ReadOptions
from evenreach.reports.formats import FORMATS
from evenreach.reports.study import Study
from evenreach.schemas.based_on import rebase
from evenreach_cli.answers import announce, present, workplace
from evenreach_cli.display.question import Question
from evenreach_cli.display.simulation import show_simulation
from evenreach_cli.display.simulation_rounds import show_rounds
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
from evenreach_cli.outputs import as_json, check_outputs, deliver
from evenreach_cli.ranges import read_sweep
from evenreach_cli.simulation_flags import LoadFlags, RunFlags
from evenreach_cli.simulation_rounds import Round, as_simulation, as_solve, ending, run_rounds
from evenreach_cli.workplace import Workplace

Rounds = Annotated[
    int,
    typer.Option(
        min=1, max=20, metavar="N", help="At most this many solves.", rich_help_panel="The load"
    ),
]


@with_flag_groups
def simulate(
    context: typer.Context,
    load: LoadFlags,
    run: RunFlags,
    question: QuestionFlags,
    files: FileFlags,
    out: OutputFlags,
    service: ServiceFlags,
    reading: ReadOptions,
    file: File = None,
    centers: Centers = None,
    threads: Threads = None,
) -> None:
    """Try a given plan on generated or logged calls, with queues and busy vehicles."""
    files, fields = load.split(files)
    fields |= gather_fields(question, run) | {"centers": centers}
    check_outputs(out.output or (), input_paths(file, files, fields))
    with workplace(service, context.obj, threads) as place:
        given = place.read("simulation", file, files, reading, fields)
        asked = announce(given, out)
        (result,) = place.answer(given)
        if result is not None:
            present(place, given, result, asked, out, show_simulation)
    raise typer.Exit(exit_for(result))


@with_flag_groups
def calibrate(
    context: typer.Context,
    load: LoadFlags,
    question: QuestionFlags,
    files: FileFlags,
    out: OutputFlags,
    method: MethodFlags,
    service: ServiceFlags,
    reading: ReadOptions,
    file: File = None,
    rounds: Rounds = 4,
    threads: Threads = None,
) -> None:
    """Solve, simulate, and solve again with the q that the calls gave, until the plan settles."""
    if sweep := read_sweep(question):
        raise InputError(Fault(sweep.field, "Give one value here, and no range."))
    files, fields = load.split(files)
    fields |= gather_fields(question, method)
    check_outputs(out.output or (), input_paths(file, files, fields))
    with workplace(service, context.obj, threads) as place:
        given = place.read("simulation", file, files, reading, fields)
        asked = announce(as_solve(given, None), out)
        given = _made_ready(place, given, asked)
        done: list[Round] = []
        try:
            # One at a time, so that what ends the rounds early leaves those that are done.
            for each in run_rounds(place, given, rounds):
                done.append(each)
        finally:
            if done:
                _present_rounds(place, given, done, rounds, asked, out)
    raise typer.Exit(exit_for(done[-1].result) if done else Exit.NO_PLAN)


def _made_ready(place: Workplace, given: Given, asked: Question) -> Given:
    """Refuse a faulty load before the first solve, and find the paths once for all rounds."""
    if given.based_on is not None:
        return given
    _ = as_simulation(given, None, [*asked.site_names][:1]).request
    first = as_solve(given, None)
    if (routed := place.routed(first)) is first.request:
        return given
    distances = rebase(routed, {}, place.limits, "solve")["distances"]
    return replace(given, document=given.document | {"distances": distances})


def _present_rounds(
    place: Workplace, given: Given, done: list[Round], most: int, asked: Question, out: OutputFlags
) -> None:
    why, last = ending(done, most), done[-1]
    listed = [{"q": each.q, **structs.asdict(each.result)} for each in done]
    document = {"ending": why, "rounds": listed}

    def render(format_: str) -> bytes:
        if format_ == "json":
            return as_json(document)
        final = as_simulation(given, last.q, last.plan) if last.plan else as_solve(given, last.q)
        return FORMATS[format_].write(Study(place.whole_request(final), last.result, given.reading))

    deliver(out, document, lambda: show_rounds(done, why, asked), render)
