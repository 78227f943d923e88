"""Where a result came from, which is how it can write its own reports."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import msgspec

from evenreach.errors import EvenreachError, Fault, InputError
from evenreach.reports.figures import number

if TYPE_CHECKING:
    from evenreach.options import Request
    from evenreach.results.document import Result

_GLANCE = ("<!-- glance -->", "<!-- /glance -->")


@dataclass(frozen=True)
class Origin:
    """`report` writes a format, and `asked` gives the request, perhaps without its distances.

    A result from a service has a `job_id`, or else can `make_job` of itself. One from this
    machine has its whole `request`.
    """

    report: Callable[[str], bytes]
    asked: Callable[[], Mapping[str, Any]]
    reading: str | None = None
    job_id: str | None = None
    make_job: Callable[[], str] | None = None
    request: "Request | None" = None

    def attach(self, result: "Result") -> "Result":
        # Beside the struct's fields, so that its JSON and its equality know nothing of it.
        vars(result)["origin"] = self
        return result


def origin_of(result: "Result") -> Origin | None:
    return vars(result).get("origin")


def save(result: "Result", path: str | PathLike[str]) -> None:
    from evenreach.reports.formats import FORMATS

    file, origin = Path(path).expanduser(), origin_of(result)
    ending = file.suffix.lower().removeprefix(".")
    if ending not in FORMATS:
        endings = ", ".join(f".{each}" for each in FORMATS)
        raise InputError(Fault("path", f"The ending says what to write. Use one of: {endings}."))
    if ending == "json":
        file.write_bytes(msgspec.json.encode(result) + b"\n")
    elif origin is not None:
        file.write_bytes(origin.report(ending))
    else:
        raise EvenreachError(
            "A report needs the question too, which a copied or stored result has lost. Save it "
            "from the result that solve, evaluate, simulate or Client.result returned."
        )


def glance(result: "Result") -> str | None:
    """The top of the report, with its map, for a notebook. None leaves it to `headline`."""
    if (origin := origin_of(result)) is None:
        return None
    try:
        page = origin.report("html").decode()
    except EvenreachError:
        return None
    return page.partition(_GLANCE[0])[2].partition(_GLANCE[1])[0]


def headline(result: "Result") -> str:
    """In place of a `repr` that lists every user."""
    objective = "" if result.objective is None else f", objective {number(result.objective)}"
    sizes = f"{len(result.centers):,} centers, {len(result.users):,} users"
    return f"<Result: {result.outcome}{objective}, {sizes}>"
