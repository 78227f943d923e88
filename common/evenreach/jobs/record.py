"""A job's stored fields. Later releases must go on reading them."""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Self

import msgspec

from evenreach.events import Step
from evenreach.jobs.codec import check_format
from evenreach.jobs.document import Bounds, Callback, Job, JobError
from evenreach.progress import relative_gap


class Checkpoint(msgspec.Struct, frozen=True):
    """What the next attempt starts from. `centers` are those of the stored result."""

    lower: float | None = None
    upper: float | None = None
    centers: tuple[int, ...] | None = None
    proven_values: int = 0
    steps: tuple[Step, ...] = ()


class Record:
    """The hash of one job."""

    def __init__(self, fields: Mapping[bytes, bytes]) -> None:
        self._fields = {name.decode(): value.decode() for name, value in fields.items() if value}

    @classmethod
    def from_script(cls, reply: list[bytes]) -> Self:
        return cls(dict(zip(reply[::2], reply[1::2], strict=True)))

    def get(self, name: str) -> str | None:
        return self._fields.get(name)

    def __getitem__(self, name: str) -> str:
        return self._fields[name]

    @property
    def checkpoint(self) -> Checkpoint:
        return msgspec.json.decode(self.get("checkpoint") or "{}", type=Checkpoint)

    @property
    def job(self) -> Job:
        check_format(int(self["format"]))
        checkpoint, error = self.checkpoint, self.get("error")
        lower, upper = checkpoint.lower, checkpoint.upper
        texts = ("id", "status", "kind", "name", "reading", "objective", "unit")
        times = ("created_at", "started_at", "finished_at", "expires_at")
        return msgspec.convert(
            {
                **{name: self.get(name) for name in texts},
                **{name: self._time(name) for name in times},
                "keep": self.get("keep") is not None,
                "bounds": Bounds(lower, upper, relative_gap(lower, upper)),
                "attempt": int(self.get("attempt") or 0),
                "error": msgspec.json.decode(error, type=JobError) if error else None,
                "callback": self._callback(),
            },
            Job,
        )

    def _time(self, name: str) -> datetime | None:
        value = self.get(name)
        return datetime.fromtimestamp(int(value) / 1000, UTC) if value else None

    def _callback(self) -> Callback | None:
        if self.get("callback_url") is None:
            return None
        status = self.get("callback_status") or "pending"
        attempts = int(self.get("callback_attempts") or 0)
        return msgspec.convert({"status": status, "attempts": attempts}, Callback)
