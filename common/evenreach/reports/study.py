"""What a report is made from."""

from dataclasses import dataclass

from evenreach.options import Request
from evenreach.problem import Problem
from evenreach.results.document import Result


@dataclass(frozen=True)
class Study:
    """A question and its answer. `reading` says what was read, if there were files."""

    request: Request
    result: Result
    reading: str | None = None

    @property
    def problem(self) -> Problem:
        return self.request.problem
