"""The steps that the commands share: choose where to work, say the question, present the answer."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from evenreach.errors import EvenreachError
from evenreach.progress import Progress
from evenreach.reports.formats import FORMATS
from evenreach.reports.study import Study
from evenreach.results.build import build_result
from evenreach.results.document import Result
from evenreach.schemas.request import dump_request
from evenreach_cli.display.plan import show_result
from evenreach_cli.display.question import Question
from evenreach_cli.display.terminal import note
from evenreach_cli.flags import OutputFlags, ServiceFlags
from evenreach_cli.inputs import Given
from evenreach_cli.outputs import as_json, deliver, format_of
from evenreach_cli.ranges import Sweep
from evenreach_cli.workplace import Workplace
from evenreach_worker.supervisor import SolverProcess


@contextmanager
def workplace(
    service: ServiceFlags, solver: SolverProcess | None = None, threads: int | None = None
) -> Iterator[Workplace]:
    # Neither should wait for what only the other has to load.
    if service.url:
        from evenreach_cli.remote import connect

        with connect(service) as remote:
            yield remote
    else:
        from evenreach_cli.local import ThisMachine
        from evenreach_worker.local import LocalRunner

        with LocalRunner(solver, threads) as runner:
            yield ThisMachine(runner)


def announce(given: Given, out: OutputFlags, sweep: Sweep | None = None) -> Question:
    """Check the request, and say what it asks."""
    if given.based_on is not None:
        asked = Question.of(given.document)
    else:
        request = given.request
        asked = Question.of(dump_request(request, distances=False), request.problem.unit)
        if "geojson" in map(format_of, out.output or ()):
            # Raises now, and not after the solve, if the places have no coordinates.
            empty = build_result(request.problem, request.options, Progress(), 0, final=False)
            FORMATS["geojson"].write(Study(request, empty))
    note(asked.describe(sweep, solving=given.draft.kind == "solve"))
    return asked


def collect(coming: Iterator[Result | None]) -> tuple[list[Result | None], BaseException | None]:
    """The results that came, and what ended them early, to be raised once they are shown."""
    results = []
    try:
        for result in coming:
            results.append(result)
    except (KeyboardInterrupt, EvenreachError) as trouble:
        return results, trouble
    return results, None


def present(
    place: Workplace,
    given: Given,
    result: Result,
    asked: Question,
    out: OutputFlags,
    show: Callable[[Result, Question], None] = show_result,
) -> None:
    def render(format_: str) -> bytes:
        if format_ == "json":
            return as_json(result)
        return FORMATS[format_].write(Study(place.whole_request(given), result, given.reading))

    deliver(out, result, lambda: show(result, asked), render)
