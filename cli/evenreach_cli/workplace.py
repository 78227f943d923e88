"""Where a command's questions are answered: on this machine, or on a service."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from evenreach.formats import ReadOptions
from evenreach.options import JobKind, Request
from evenreach.results.document import Result
from evenreach.schemas.limits import Limits
from evenreach_cli.flags import FileFlags
from evenreach_cli.inputs import Fields, Given, read_input

#: Fields that make one question differ from the command's own. None takes a field away.
Change = Mapping[str, Any]


class Workplace(ABC):
    limits: Limits

    def read(
        self,
        kind: JobKind,
        file: Path | None,
        files: FileFlags,
        options: ReadOptions,
        fields: Fields,
    ) -> Given:
        earlier = self.earlier_request(id_) if (id_ := fields.get("based_on")) else None
        return read_input(kind, file, files, options, fields, self.limits, earlier)

    @abstractmethod
    def earlier_request(self, job_id: str) -> dict[str, Any]:
        """What that job was asked, without its distances."""

    @abstractmethod
    def answer(self, given: Given, changes: Sequence[Change] = ({},)) -> Iterator[Result | None]:
        """A result for each change. Ctrl-C gives the best so far, and then raises."""

    def routed(self, given: Given) -> Request:
        """The request, with its paths found if that is done here."""
        return given.request

    def whole_request(self, given: Given) -> Request:
        """What a report needs."""
        return given.request


def label(change: Change) -> str:
    """What tells one question of a range from the others, for its line of progress."""
    if "objective" in change:
        return "the fairest plan"
    if "max_disutility" in change:
        cap = change["max_disutility"]
        return "no cap" if cap is None else f"cap {cap:g}"
    return f"p = {change['p']}" if change else ""
