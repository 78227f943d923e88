"""Whether a fleet can carry its calls at all.

Once a queue stands, every vehicle takes the oldest call wherever that is. If calls then come as
fast as they are finished, the queue grows without end, and a mean response would only tell how
long the run was.
"""

import math
from collections.abc import Callable

import numpy as np

from evenreach.numbers import Ints
from evenreach_worker.simulation.calls import Calls, Workload
from evenreach_worker.simulation.dispatch import Answers, dispatch
from evenreach_worker.simulation.region import Region

#: Enough calls to measure a fleet's pace to within about half a percent.
TRIAL_CALLS = 200_000
# So a load this near to the limit cannot be told from one that is past it.
_FULL = 0.99
# A short list of calls is an episode, such as a large accident, and no steady load.
_FEWEST_LISTED = 100
_FEWEST_LISTED_EACH = 20
_LAST_CALLS_EACH = 5


def excess_load(
    region: Region, bases: Ints, workload: Workload, answers: Answers, trial: Callable[[], Workload]
) -> float | None:
    """The calls that come for each that the fleet can finish, if that is too many.

    `trial` gives a long run of such calls. A large region may be unable to work off a queue and
    yet never have one, so the pace under a queue counts only if this run ended in one.
    """
    calls = workload.calls
    is_listed = workload.listed is not None
    if is_listed and len(calls.times) < max(_FEWEST_LISTED, _FEWEST_LISTED_EACH * len(bases)):
        return None
    if not len(calls.times) or workload.end <= calls.times[0]:
        return None
    ends_in_queue = _ends_in_queue(calls, answers, len(bases))
    # By chance, a short run can be much lighter than its load.
    doubt = 1 + 10 / math.sqrt(len(calls.times))
    if not ends_in_queue and (is_listed or _least_load(region, bases, workload) * doubt < _FULL):
        return None
    long_run = workload if is_listed else trial()
    if not ends_in_queue and _least_load(region, bases, long_run) < _FULL:
        return None
    load = _load_under_queue(region, bases, long_run)
    return load if load >= _FULL else None


def _ends_in_queue(calls: Calls, answers: Answers, vehicles: int) -> bool:
    """Whether all of the last calls waited, or most of some vehicle's in the last quarter."""
    waited, last = answers.sent > calls.times, slice(len(calls.times) * 3 // 4, None)
    sent = answers.vehicles[last] + 1
    is_behind = 2 * np.bincount(sent, waited[last]) > np.bincount(sent)
    return bool(is_behind.any() or waited[-_LAST_CALLS_EACH * vehicles :].all())


def _least_load(region: Region, bases: Ints, workload: Workload) -> float:
    """The share of the fleet's time that the calls would take if each had its nearest vehicle."""
    calls, used = workload.calls, np.unique(bases)
    trips = region.out[:, used] + region.delays[used]
    if not len(region.stops):
        trips += region.out[:, used] / region.return_speed
    transports = region.to_hospital[calls.users] + calls.handovers
    work = trips.min(axis=1)[calls.users] + calls.scenes
    work += np.where(np.isfinite(transports), transports, 0)
    return float(work[np.isfinite(work)].sum() / (len(bases) * workload.end))


def _load_under_queue(region: Region, bases: Ints, workload: Workload) -> float:
    """Let all calls wait from the start, and compare the time that they take with their period."""
    calls = workload.calls
    backlog = dispatch(region, bases, calls._replace(times=np.zeros(len(calls.times))))
    # When the last call is taken up, every vehicle still has one to finish.
    finished = 1 - len(bases) / len(calls.times)
    return float(backlog.sent.max() / finished / (workload.end - calls.times[0]))
