"""`evenreach.solve`, `evaluate`, `simulate` and `read`."""

import copy
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, Unpack

import numpy as np

from evenreach.client.assembly import Document, assemble
from evenreach.client.fields import Fields
from evenreach.client.inputs import sort_inputs
from evenreach.distances import Matrix
from evenreach.errors import Fault, InputError
from evenreach.local.limits import local_limits
from evenreach.local.machine import turn_at_runner
from evenreach.local.progress_bar import ProgressBar
from evenreach.options import JobKind, Request
from evenreach.reports.formats import FORMATS
from evenreach.reports.origin import Origin, origin_of
from evenreach.reports.study import Study
from evenreach.results.document import Result
from evenreach.schemas.based_on import carried_reading, rebase
from evenreach.schemas.distances import dump_distances
from evenreach.schemas.request import dump_request, load_request


class ReadRequest(dict[str, Any]):
    """A request like any other, which remembers the sentences that say what was read."""

    reading: str | None = None


def solve(
    request: Any = None,
    /,
    *,
    progress: bool | None = None,
    threads: int | None = None,
    **fields: Unpack[Fields],
) -> Result:
    """Find the best plan on this machine. An interrupt returns the best so far.

    `request` is a dict of fields, or the distances: a path, a frame or an array.
    """
    return _answer("solve", request, fields, progress, threads)


def evaluate(
    request: Any = None, /, *, progress: bool | None = None, **fields: Unpack[Fields]
) -> Result:
    """Score the plan in `centers`, or else today's plan."""
    return _answer("evaluation", request, fields, progress)


def simulate(
    request: Any = None, /, *, progress: bool | None = None, **fields: Unpack[Fields]
) -> Result:
    """Run calls against the plan in `centers`, or else today's plan."""
    return _answer("simulation", request, fields, progress)


def read(path: Any = None, /, **options: Unpack[Fields]) -> ReadRequest:
    """Files or frames as a request, to look at, change and solve."""
    found = assemble(sort_inputs(path, options), "solve", local_limits())
    request = ReadRequest(found.document)
    request.reading = found.description or None
    distances = request.get("distances")
    if isinstance(distances, dict) and isinstance(matrix := distances.get("matrix"), np.ndarray):
        distances |= dump_distances(Matrix(matrix))
    return request


def _answer(
    kind: JobKind, asked: Any, fields: Fields, progress: bool | None, threads: int | None = None
) -> Result:
    if threads is not None and not (isinstance(threads, int) and 1 <= threads <= 256):
        raise InputError(Fault("threads", "Give a whole number from 1 to 256."))
    with turn_at_runner(threads) as runner, ProgressBar(progress) as bar:
        if kind != "evaluation":
            runner.warm_up()
        request, reading = _load(kind, asked, fields, bar)
        bar.begin(request)
        run = runner.run(request, bar)
        if run.trouble is not None:
            # The process is gone. Its successor gets ready while the user looks at the plan.
            runner.warm_up()
            if run.result is None or not run.result.centers:
                raise run.trouble
            if not isinstance(run.trouble, KeyboardInterrupt):
                warnings.warn(f"{run.trouble} This is the best plan until then.", stacklevel=3)
        assert run.result is not None
        for warning in run.result.warnings:
            bar.say(f"Warning: {warning.message}")
    # With a copy there is no cycle, so a large matrix is freed as soon as its result is.
    study = Study(run.request, copy.copy(run.result), reading)
    origin = Origin(
        report=lambda format_: FORMATS[format_].write(study),
        asked=partial(dump_request, run.request, distances=False),
        reading=reading,
        request=run.request,
    )
    return origin.attach(run.result)


def _load(
    kind: JobKind, asked: Any, fields: Fields, bar: ProgressBar
) -> tuple[Request, str | None]:
    inputs, limits = sort_inputs(asked, fields), local_limits()
    reading = asked.reading if isinstance(asked, ReadRequest) else None
    rebased: Callable[[Document], Document] = dict
    if (earlier := inputs.fields.get("based_on")) is not None:
        origin = origin_of(earlier) if isinstance(earlier, Result) else None
        if origin is None or origin.request is None:
            message = (
                "Give a result of evenreach.solve, evaluate or simulate. A job is known only to "
                "its service: ask through the Client."
            )
            raise InputError(Fault("based_on", message))
        inputs.fields["based_on"], reading = True, carried_reading(origin.reading, inputs.fields)
        rebased = partial(rebase, origin.request, limits=limits, kind=kind)
    found = assemble(inputs, kind, limits, rebased, bar.stage)
    bar.say(found.description)
    request = load_request(found.document, limits, kind=kind)
    if request.callback_url is not None:
        raise InputError(Fault("callback_url", "Only a service calls back. Leave this out."))
    return request, " ".join(filter(None, [reading, found.description])) or None
