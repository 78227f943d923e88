"""A worker's hold on a job. Once the hold is lost, the store ignores all that the worker says."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self

import msgspec

from evenreach.draft import Draft
from evenreach.events import Stage
from evenreach.jobs.database import Database, key, milliseconds
from evenreach.jobs.document import JobError, JobStatus
from evenreach.jobs.pieces import Packed, batches, split
from evenreach.jobs.record import Checkpoint, Record
from evenreach.jobs.store import read_request
from evenreach.options import Request
from evenreach.results.document import Result

Standing = Literal["held", "cancelled", "lost"]


@dataclass(frozen=True)
class Update:
    """Written as one, so that a published bound always has its plan stored beside it.

    `events` have no ids yet, and follow the attempt's first `events_before`. Without a `result`
    the stored one stays.
    """

    checkpoint: Checkpoint
    result: Result | None
    events: Sequence[dict[str, Any]] = ()
    events_before: int = 0


@dataclass(frozen=True)
class Lease:
    """Each write takes the job's total solving time, and says whether it was accepted."""

    database: Database
    record: Record
    seconds: float

    @classmethod
    def claim(cls, database: Database, seconds: float) -> Self | None:
        """Take the job that is first in line, if there is one."""
        reply = database.call("claim", secrets.token_hex(16), milliseconds(seconds))
        return cls(database, Record.from_script(reply), seconds) if reply else None

    @property
    def job_id(self) -> str:
        return self.record["id"]

    @property
    def earlier_seconds(self) -> float:
        return float(self.record["elapsed"])

    def request(self) -> Request | Draft:
        return read_request(self.database, self.job_id)

    def replace_request(self, elapsed: float, request: Request, reading: str | None) -> bool:
        """Keep the request as it was read and routed, so that nobody does that work again."""
        packed = Packed.of(request, reading)
        # The caller may have renamed the job meanwhile.
        words = packed.words(without=("name", "callback_url"))
        last = self._upload(elapsed, packed.pieces)
        return bool(self._write("replace_request", elapsed, *last, *words))

    def report_stage(self, elapsed: float, stage: Stage) -> bool:
        event = {"type": "progress", "elapsed": round(elapsed, 3), "stage": stage.name}
        share = {} if stage.share is None else {"share": round(stage.share, 3)}
        return bool(self._write("note", elapsed, msgspec.json.encode(event | share)))

    def standing(self) -> Standing:
        token, cancel = self.database.redis.hmget(key("job", self.job_id), "token", "cancel")
        if token != self.record["token"].encode():
            return "lost"
        return "cancelled" if cancel else "held"

    def renew(self, elapsed: float) -> bool:
        return bool(self._write("renew", elapsed, milliseconds(self.seconds)))

    def publish(self, elapsed: float, update: Update) -> bool:
        return bool(self._write("publish", elapsed, *self._send(elapsed, update)))

    def finish(self, elapsed: float, update: Update, stop_reason: str) -> JobStatus | None:
        status: JobStatus = "cancelled" if stop_reason == "cancelled" else "succeeded"
        outcome = update.result.outcome if update.result else "none"
        ending = (status, outcome, stop_reason, "")
        accepted = self._write("finish", elapsed, *ending, *self._send(elapsed, update))
        return status if accepted else None

    def fail(self, elapsed: float, error: JobError) -> JobStatus | None:
        accepted = self._write("finish", elapsed, "failed", "none", "", msgspec.json.encode(error))
        return "failed" if accepted else None

    def hand_back(self, elapsed: float) -> JobStatus | None:
        """Queue the job again; this does not count against it."""
        return _status(self._write("release", elapsed, "shutdown", 0, ""))

    def report_crash(self, elapsed: float, most: int, error: JobError) -> JobStatus | None:
        """Queue the job again or, at its `most`th crash, fail it with `error`."""
        return _status(self._write("release", elapsed, "crash", most, msgspec.json.encode(error)))

    def _send(self, elapsed: float, update: Update) -> list[bytes | int]:
        """Upload the update's result, and return the arguments that publish it."""
        result = update.result
        return [
            *self._upload(elapsed, split(msgspec.json.encode(result)) if result else [b""]),
            msgspec.json.encode(update.checkpoint),
            int(bool(result and result.final)),
            update.events_before,
            msgspec.json.Encoder().encode_lines(update.events),
        ]

    def _upload(self, elapsed: float, pieces: list[bytes]) -> tuple[int, bytes]:
        """Send all but the last piece. Returns their number, and that piece."""
        for before, batch in batches(pieces[:-1]):
            if not self._write("upload", elapsed, before, *batch):
                break
        return len(pieces) - 1, pieces[-1]

    def _write(self, name: str, elapsed: float, *arguments: str | bytes | float) -> Any:
        fence = (self.job_id, self.record["token"], f"{elapsed:.3f}")
        return self.database.call("fenced", name, *fence, *arguments)


def _status(reply: bytes | None) -> JobStatus | None:
    status: JobStatus | None = msgspec.convert(reply and reply.decode(), JobStatus | None)
    return status
