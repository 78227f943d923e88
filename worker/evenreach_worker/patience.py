"""Outlasting a store that is down or refuses writes, for as long as that has a point."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from evenreach.errors import EvenreachError
from evenreach.jobs.database import StoreError
from evenreach.jobs.lease import Lease
from evenreach.logs import Trouble

_RETRY_SECONDS = 0.2
_MOST_REFUSALS = 5

_T = TypeVar("_T")
_log = logging.getLogger(__name__)


class RefusedError(EvenreachError):
    """The store takes other writes and not this one, so waiting will not help."""


def patiently(call: Callable[[], _T], lease: Lease, should_stop: Callable[[], bool]) -> _T:
    """Repeat the call until it goes through. Once `should_stop` says so, its error is raised."""
    trouble, refusals = Trouble(_log, "The attempt", job_id=lease.job_id), 0
    while True:
        try:
            answer = call()
        except StoreError as error:
            trouble.note(error)
            if should_stop():
                raise
            refusals = refusals + 1 if _takes_writes(lease) else 0
            if refusals == _MOST_REFUSALS:
                raise RefusedError(f"The store would not take the job's data: {error}") from error
            time.sleep(_RETRY_SECONDS)
        else:
            trouble.over()
            return answer


def _takes_writes(lease: Lease) -> bool:
    with suppress(StoreError):
        return lease.renew(0)
    return False
