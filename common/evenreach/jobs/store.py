"""One caller's jobs. To a caller, another's job does not exist."""

import hashlib
import secrets
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Self

import msgspec

from evenreach.draft import Draft
from evenreach.errors import EvenreachError
from evenreach.jobs.codec import decode_request
from evenreach.jobs.database import Database, StoreError, key, milliseconds
from evenreach.jobs.document import ENDED, Job, JobEvent, JobPage, JobStatus
from evenreach.jobs.pieces import PIECES_AT_ONCE, Packed, batches
from evenreach.jobs.record import Record
from evenreach.options import Request
from evenreach.results.document import Result

_UPLOAD_SECONDS = 20
# A distance such as 512.3 takes six bytes in JSON, and two in the store.
_PACKING = 3


class NoSuchJobError(EvenreachError):
    pass


class UnreadError(EvenreachError):
    """The job is still the files that were sent."""

    @classmethod
    def of(cls, job: Job) -> Self:
        advice = "Send them again." if job.ended else "Wait until a worker has read them."
        return cls(f"The job is {job.status}, and its files have not been read. {advice}")


class QueueFullError(EvenreachError):
    pass


class TooManyKeptError(EvenreachError):
    pass


class KeyReusedError(EvenreachError):
    """The idempotency key belongs to a different request."""


@dataclass(frozen=True)
class JobStore:
    database: Database
    owner: str

    def submit(
        self,
        request: Request | Draft | Packed,
        *,
        retention_seconds: float,
        most_queued: int,
        idempotency_key: str | None = None,
        check_room: Callable[[int], None] = lambda _: None,
    ) -> tuple[Job, bool]:
        """Store a queued job. Also says if it is new, and not the earlier one with that key.

        `check_room` is given the size of a new job, and may raise.
        """
        packed = request if isinstance(request, Packed) else Packed.of(request)
        terms = (
            self.owner,
            most_queued,
            _digest([idempotency_key.encode()]) if idempotency_key else "",
            _digest(packed.pieces) if idempotency_key else "",
        )
        # Asked first, so that a caller who lost the answer finds the job even in a full store.
        if not (answer := self.database.call("vet", *terms)):
            check_room(packed.size)
            retention = ("retention", milliseconds(retention_seconds))
            answer = self._store(packed.pieces, *terms, *retention, *packed.words())
        verdict, reply = answer
        match verdict:
            case b"mismatch":
                raise KeyReusedError
            case b"full":
                raise QueueFullError
            case b"incomplete":
                raise StoreError("The store lost part of the request while it was being written.")
        return Record.from_script(reply).job, verdict == b"created"

    def get(self, id_: str) -> Job:
        return self._own(self.database.redis.hgetall(key("job", id_))).job

    def page(self, status: JobStatus | None, limit: int, cursor: int | None = None) -> JobPage:
        index = key("owner", self.owner, status or "all")
        newest = "+inf" if cursor is None else f"({cursor}"
        found = self.database.redis.zrevrangebyscore(index, newest, 0, 0, limit + 1, True, int)
        with self.database.redis.pipeline(transaction=False) as pipeline:
            for id_, _ in found[:limit]:
                pipeline.hgetall(key("job", id_.decode()))
            jobs = [Record(fields).job for fields in pipeline.execute() if fields]
        return JobPage(
            # A job may have moved on between the two questions.
            [job for job in jobs if status in (None, job.status)],
            str(found[limit - 1][1]) if len(found) > limit else None,
        )

    def watch(self, id_: str) -> tuple[Job, int]:
        """The job and the id of its latest event, as of one moment."""
        record = self._own(self.database.redis.hgetall(key("job", id_)))
        return record.job, int(record["events"])

    def events(self, id_: str, after: int, wait: float = 0) -> list[JobEvent]:
        """The later events of a job known to be the caller's, waiting under 5 s for the first."""
        streams = self.database.redis.xread(
            {key("job", id_, "events"): f"0-{after}"}, block=milliseconds(wait) or None
        )
        return [
            msgspec.convert(msgspec.json.decode(body[b"json"]) | {"id": int(entry[2:])}, JobEvent)
            for _, entries in streams
            for entry, body in entries
        ]

    def result(self, id_: str) -> tuple[Job, bytes | None]:
        """The job and its result document as JSON, if there is one."""
        # A full store refuses transactions. In this order, the result is no older than the job.
        record = self._own(self.database.redis.hgetall(key("job", id_)))
        with self.database.redis.pipeline(transaction=False) as pipeline:
            pipeline.get(key("job", id_, "result"))
            of_format_1, pieces = pipeline.lrange(key("job", id_, "result:pieces"), 0, -1).execute()
        result = b"".join(pieces) or of_format_1
        if result and record["status"] in ENDED and record["result_final"] == "0":
            # The job ended between attempts, so its best so far is its last word.
            ending = {"final": True, "stop_reason": record.get("stop_reason")}
            result = msgspec.json.encode(
                msgspec.convert(msgspec.json.decode(result) | ending, Result)
            )
        return record.job, result

    def request(self, id_: str) -> Request:
        job = self.get(id_)
        request = read_request(self.database, id_)
        if isinstance(request, Draft):
            raise UnreadError.of(job)
        return replace(request, name=job.name)

    def request_size(self, id_: str) -> int:
        """About the bytes that the stored request would have as JSON."""
        record = self._own(self.database.redis.hgetall(key("job", id_)))
        pieces = self.database.redis.llen(key("job", id_, "request"))
        # Format 1 has no size, and half a megabyte or more in each piece but its header and last.
        return _PACKING * int(record.get("size") or max(0, pieces - 2) << 19)

    def change(self, id_: str, fields: Mapping[str, Any], *, most_kept: int) -> Job:
        """Set `name`, `keep` or both."""
        changes = msgspec.json.encode(fields)
        reply = self.database.call("change", id_, self.owner, most_kept, changes)
        if reply is None:
            raise NoSuchJobError
        if reply == b"full":
            raise TooManyKeptError
        return Record.from_script(reply).job

    def cancel(self, id_: str) -> None:
        if not self.database.call("cancel", id_, self.owner):
            raise NoSuchJobError

    def delete(self, id_: str) -> None:
        if not self.database.call("delete", id_, self.owner):
            raise NoSuchJobError

    def _store(self, pieces: list[bytes], *arguments: str | float) -> Any:
        id_, verdict = secrets.token_hex(16), None
        try:
            for _, batch in batches(pieces):
                self.database.call("upload", id_, milliseconds(_UPLOAD_SECONDS), *batch)
            verdict, reply = self.database.call("submit", id_, len(pieces), *arguments)
            return verdict, reply
        finally:
            if verdict != b"created":
                with suppress(StoreError):
                    self.database.call("abandon", id_)

    def _own(self, fields: dict[bytes, bytes]) -> Record:
        if fields.get(b"owner") != self.owner.encode():
            raise NoSuchJobError
        return Record(fields)


def read_request(database: Database, id_: str) -> Request | Draft:
    name = key("job", id_, "request")
    while True:
        before = database.redis.hmget(key("job", id_), "id", "revision")
        pieces: list[bytes] = []
        while part := database.redis.lrange(name, len(pieces), len(pieces) + PIECES_AT_ONCE - 1):
            pieces += part
        # A worker replaces the request once it has read its files or found its paths.
        if database.redis.hmget(key("job", id_), "id", "revision") == before:
            break
    if before[0] is None:
        raise NoSuchJobError
    return decode_request(pieces)


def _digest(pieces: list[bytes]) -> str:
    digest = hashlib.sha256()
    for piece in pieces:
        digest.update(piece)
    return digest.hexdigest()
