"""Whether the store has room. New jobs are refused while the others can still end and go."""

import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import msgspec
import redis

from evenreach.errors import EvenreachError, Fault, InputError
from evenreach.jobs.database import Database, key
from evenreach.options import Request
from evenreach.schemas.sizes import way_out
from evenreach.settings import Settings

_SHARE_FOR_NEW_JOBS = 0.9
_USUAL_RESERVE = 256 * 2**20
# In a result's JSON: a number at full precision, and what a user has besides its texts and lists.
_NUMBER_BYTES, _USER_BYTES = 20, 100


class StoreFullError(EvenreachError):
    pass


@dataclass(frozen=True)
class Disk:
    """The disk of the store's files, in bytes. New jobs may not use the `reserve`."""

    free: int
    reserve: int

    @classmethod
    def measure(cls, settings: Settings) -> Self | None:
        """None if the store's files are on another machine."""
        if settings.store_dir is None:
            return None
        usage = shutil.disk_usage(Path(settings.store_dir).expanduser())
        chosen = (settings.disk_reserve_mb or 0) * 2**20
        return cls(usage.free, chosen or min(_USUAL_RESERVE, usage.total // 10))

    @property
    def nearly_gone(self) -> bool:
        """What is left is for running jobs and for deleting, and no longer for queued jobs."""
        return self.free < self.reserve / 4

    def needed(self, stored: int, size: int = 0) -> int:
        """Deleted data leaves the store's file by a rewrite, which takes room for a second copy."""
        return self.reserve + stored + 2 * size


def memory_use(database: Database) -> tuple[int, int]:
    """The store's bytes and its limit. Each is 0 if there is none, or the server will not say."""
    try:
        info = database.redis.info("memory")
    except redis.ResponseError:
        return 0, 0
    return info.get("used_memory", 0), info.get("maxmemory", 0)


def check_room(database: Database, settings: Settings, size: int = 0) -> None:
    """Raise StoreFullError unless there is room for a new job of this many bytes."""
    used, limit = memory_use(database)
    if (disk := Disk.measure(settings)) and disk.free < (needed := disk.needed(used, size)):
        reason = f"its disk has {megabytes(disk.free)} free, and needs {megabytes(needed)}"
        raise _full(database, reason, "free some of the disk")
    if limit and used + size > (allowed := _SHARE_FOR_NEW_JOBS * limit):
        reason = f"it holds {megabytes(used)}, and takes new jobs up to {megabytes(allowed)}"
        reason += f"; this one has {megabytes(size)}" * (used < allowed)
        raise _full(database, reason, "give the store more memory")


def check_result_fits(request: Request, most_bytes: int) -> None:
    """A result names r centers for every user, so it can be far larger than its request."""
    problem, encode = request.problem, msgspec.json.encode
    longest = max(len(encode(site.id)) for site in problem.sites)
    each = _USER_BYTES + len(problem.q) * (longest + _NUMBER_BYTES)
    size = len(problem.users) * each + len(encode([(u.id, u.name) for u in problem.users]))
    if size > most_bytes:
        advice = way_out("max_result_bytes", "Use shorter site ids, a shorter q or fewer users")
        message = (
            f"The result would name {len(problem.q)} centers for each of {len(problem.users):,} "
            f"users, in up to {size:,} bytes; the limit is {most_bytes:,}. {advice}"
        )
        raise InputError(Fault("sites", message))


def megabytes(count: float) -> str:
    return f"{count / 2**20:,.1f} MB"


def _full(database: Database, reason: str, remedy: str) -> StoreFullError:
    kept = database.redis.scard(key("kept"))
    # Otherwise people wait for an expiry that never comes.
    never = f" Kept jobs, of which there are {kept:,}, never expire." if kept else ""
    return StoreFullError(
        f"The job store is full: {reason}. Delete jobs, wait for some to expire, or ask the "
        f"operator to {remedy}.{never}"
    )
