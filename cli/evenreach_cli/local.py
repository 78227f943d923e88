"""Answers on this machine, with no service."""

from collections.abc import Iterator, Sequence
from typing import Any

from evenreach.errors import Fault, InputError
from evenreach.events import Start
from evenreach.options import Request
from evenreach.results.document import Result
from evenreach.schemas.based_on import built_distances
from evenreach.schemas.request import load_request
from evenreach_cli.display.bounds import LiveBounds
from evenreach_cli.inputs import Given
from evenreach_cli.workplace import Change, Workplace, label
from evenreach_worker.local import LocalRunner, local_limits


class ThisMachine(Workplace):
    def __init__(self, runner: LocalRunner) -> None:
        self.runner, self.limits = runner, local_limits()
        self._routed: tuple[Given, Request] | None = None

    def earlier_request(self, job_id: str) -> dict[str, Any]:
        raise InputError(Fault("based_on", "Only a service keeps jobs. Give its --url."))

    def answer(self, given: Given, changes: Sequence[Change] = ({},)) -> Iterator[Result | None]:
        start = Start()
        for change in changes:
            request = self._changed(given, change) if change else given.request
            problem = request.problem
            with LiveBounds(problem.objective, problem.unit, label(change)) as bounds:
                run = self.runner.run(request, bounds, start)
            if run.result is not None:
                yield run.result
            if run.trouble is not None:
                raise run.trouble
            # A plan for one question is a plan for the next too, so the table never gets worse.
            if request.options.method == "auto":
                start = run.start

    def routed(self, given: Given) -> Request:
        """The request with its paths found, once for all the questions that share them."""
        if self._routed is None or self._routed[0] is not given:
            with LiveBounds() as stages:
                self._routed = given, self.runner.prepare(given.request, stages).request
        return self._routed[1]

    def _changed(self, given: Given, change: Change) -> Request:
        """Loaded afresh, as a service would: a field's default can depend on the change."""
        distances = built_distances(self.routed(given).problem)
        return load_request({**given.document, **change, "distances": distances}, self.limits)
