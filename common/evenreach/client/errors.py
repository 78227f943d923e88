"""What the client raises besides InputError."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from evenreach.errors import EvenreachError, InputError
from evenreach.jobs.document import Job


class ServiceError(EvenreachError):
    """The service refused a call, or gave no answer, in which case `status` is None.

    `problem` is the service's RFC 9457 document, and is empty if there was none.
    """

    def __init__(
        self, message: str, status: int | None = None, problem: Mapping[str, Any] | None = None
    ) -> None:
        super().__init__(message)
        self.status = status
        self.problem = dict(problem or {})


class JobFailedError(EvenreachError):
    """The service could not finish a job, through no fault of its input."""

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.job, self.job_id = job, job.id

    def __str__(self) -> str:
        why = self.job.error.message if self.job.error else "The service gave no reason."
        return f"Job {self.job.id} failed. {why}"


def raise_if_failed(job: Job) -> None:
    if job.status != "failed":
        return
    if job.error and job.error.kind == "input" and job.error.errors:
        raise InputError(*(error.as_fault() for error in job.error.errors))
    raise JobFailedError(job)


@contextmanager
def naming_job(job: Job) -> Iterator[None]:
    """Whatever goes wrong once a job exists says which, so that its result can still be had."""
    try:
        yield
    except BaseException as error:
        if isinstance(error, EvenreachError):
            error.job_id = job.id
        error.add_note(f"The job's id is {job.id}.")
        raise
