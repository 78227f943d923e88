"""Work on a job's stored request, which unpacked takes as much memory as reading it did."""

from collections.abc import Callable
from typing import TypeVar

from evenreach.jobs.store import JobStore
from evenreach.options import Request
from evenreach_api.effort import Effort
from evenreach_api.service import callers_jobs

_T = TypeVar("_T")


def from_request(job_id: str, function: Callable[[Request], _T], *, size: int = 0) -> _T:
    """What the function makes of the request; `size` is that of whatever else it is given.

    If they are large it runs in another process, as `Effort.run` describes.
    """
    jobs = callers_jobs()
    with Effort() as effort:
        effort.count(jobs.request_size(job_id) + size)
        return effort.run(_apply, function, jobs, job_id)


def _apply(function: Callable[[Request], _T], jobs: JobStore, job_id: str) -> _T:
    return function(jobs.request(job_id))
