"""Stores a solve's progress from a thread of its own, so that the supervisor never waits."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, Self

from evenreach.jobs.database import StoreError
from evenreach.jobs.lease import Lease, Update
from evenreach.jobs.record import Checkpoint
from evenreach.logs import Trouble
from evenreach.options import Request
from evenreach.progress import Progress, stated_bounds
from evenreach.results.build import build_result

_STEP_FIELDS = ("threshold", "verdict", "seconds", "model")
_SHORTEST_PAUSE = 0.05
_LONGEST_PAUSE = 5.0
# A result for 100,000 users takes a second to build; most of the time belongs to the solver.
_PAUSE_PER_SECOND_OF_WORK = 4

_log = logging.getLogger(__name__)


class Publisher:
    """Carries on from the earlier attempts' checkpoint, so bounds never move backwards."""

    def __init__(self, lease: Lease, request: Request, elapsed: Callable[[], float]) -> None:
        self._lease, self._request, self._elapsed = lease, request, elapsed
        self._earlier = earlier = lease.record.checkpoint
        self._bounds = partial(stated_bounds, request.problem.objective)
        lower, upper = self._bounds(earlier.lower, earlier.upper)
        self._latest = Progress(lower, upper, steps=list(earlier.steps))
        self._events: list[dict[str, Any]] = []
        self._stored_events = 0
        self._unsaved = self._urgent = self._over = False
        self._trouble = Trouble(_log, "Storing the progress", job_id=lease.job_id)
        self._changed = threading.Condition()
        self._thread = threading.Thread(target=self._keep_up, name="publisher", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        with self._changed:
            self._over = True
            self._changed.notify()
        self._thread.join()

    def note(self, progress: Progress) -> None:
        earlier, before = self._earlier, self._latest
        lowers = [bound for bound in (before.lower, progress.lower) if bound is not None]
        uppers = [bound for bound in (before.upper, progress.upper) if bound is not None]
        now = replace(
            progress,
            lower=max(lowers, default=None),
            upper=min(uppers, default=None),
            steps=[*earlier.steps, *progress.steps],
            proven_values=max(earlier.proven_values, progress.proven_values),
        )
        events: list[dict[str, Any]] = [
            {"type": "step", **{name: getattr(step, name) for name in _STEP_FIELDS}}
            for step in now.steps[len(before.steps) :]
        ]
        if (now.lower, now.upper) != (before.lower, before.upper):
            lower, upper = self._bounds(now.lower, now.upper)
            events.append({"type": "bounds", "lower": lower, "upper": upper})
        with self._changed:
            self._events += [event | {"elapsed": round(self._elapsed(), 3)} for event in events]
            self._latest, self._unsaved = now, True
            self._urgent |= before.plan is None and now.plan is not None
            self._changed.notify()

    def update(self, *, final: bool) -> Update:
        """All that is not yet known to be stored."""
        with self._changed:
            progress, events = self._latest, self._events[self._stored_events :]
            self._unsaved = self._urgent = False
        plan, result = progress.plan, None
        centers = tuple(plan.centers.tolist()) if plan else self._earlier.centers
        # An attempt that has no plan yet leaves an earlier attempt's result in place.
        if plan or (final and centers is None):
            problem, options = self._request.problem, self._request.options
            result = build_result(problem, options, progress, self._elapsed(), final=final)
        bounds = self._bounds(progress.lower, progress.upper)
        checkpoint = Checkpoint(*bounds, centers, progress.proven_values, tuple(progress.steps))
        return Update(checkpoint, result, events, self._stored_events)

    def _keep_up(self) -> None:
        pause = 0.0
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._over or self._urgent, pause)
                self._changed.wait_for(lambda: self._over or self._unsaved)
                # The last word of a solve that has stopped is written with the job's end.
                if self._over or self._latest.stop_reason:
                    return
            began = time.monotonic()
            self._publish()
            work = time.monotonic() - began
            pause = min(max(_SHORTEST_PAUSE, work * _PAUSE_PER_SECOND_OF_WORK), _LONGEST_PAUSE)

    def _publish(self) -> None:
        try:
            update = self.update(final=False)
            self._lease.publish(self._elapsed(), update)
            self._stored_events += len(update.events)
            self._trouble.over()
        except StoreError as error:
            self._trouble.note(error)
            self._unsaved = True
        except Exception:
            _log.exception("Progress was not stored", extra={"job_id": self._lease.job_id})
