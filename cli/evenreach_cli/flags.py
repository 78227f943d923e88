"""Groups of options that several commands share."""

# `option` returns a dataclass field, not a shared default.
# ruff: noqa: RUF009

import dataclasses
import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, get_type_hints

import typer

_FILES = "Files"
_QUESTION = "The question"
_TRAVEL = "Units and travel"
_METHOD = "How to solve"
_SERVICE = "Service"
_OUTPUT = "Output"

File = Annotated[
    Path | None,
    typer.Argument(
        metavar="FILE",
        help="A request in JSON, distances, a map extract, roads or places; - is standard input.",
        show_default=False,
    ),
]
JobId = Annotated[str, typer.Argument(metavar="JOB", help="The job's id.", show_default=False)]
Threads = Annotated[
    int | None,
    typer.Option(
        min=1,
        max=256,
        metavar="N",
        help="Cores for the work on this machine; by default up to 2.",
        rich_help_panel=_METHOD,
    ),
]
Centers = Annotated[
    list[str] | None,
    typer.Option(
        metavar="PLAN",
        help="The plan: north=2,south or a file. By default today's plan.",
        rich_help_panel=_QUESTION,
    ),
]


def option(heading: str, metavar: str | None, description: str, *names: str, **more: Any) -> Any:
    default = more.pop("default", None)
    more |= {"help": description, "metavar": metavar, "rich_help_panel": heading}
    flag = typer.Option(default, *names, show_default=False, **more)
    return dataclasses.field(default=default, metadata={"option": flag})


@dataclass(frozen=True)
class FileFlags:
    sites: Path | None = option(_FILES, "FILE", "Where centers could go.", "--sites")
    users: Path | None = option(_FILES, "FILE", "Who is served.", "--users")
    nodes: Path | None = option(_FILES, "FILE", "The nodes of a road network.", "--nodes")
    road_speeds: Path | None = option(
        _FILES, "FILE", "For a map: your own speeds, a class of road and km/h in each row."
    )


@dataclass(frozen=True)
class TravelFlags:
    input_unit: str | None = option(
        _TRAVEL, "UNIT", "What the distances are: seconds, minutes, hours, days, m, km or miles."
    )
    unit: str | None = option(_TRAVEL, "UNIT", "The unit of the answer, targets, caps and delay.")
    speed: str | None = option(_TRAVEL, "KM/H", "Turns lengths into times.")
    delay: str | None = option(_TRAVEL, "X", "Added to every trip: call handling and turnout.")


@dataclass(frozen=True)
class QuestionFlags(TravelFlags):
    """Kept as text: `apply_fields` reads them, as it does the fields of an upload."""

    p: str | None = option(_QUESTION, "N", "At most this many centers. 20:40 tries each.", "-p")
    q: str | None = option(
        _QUESTION, "1,0.2,0.1", "Weights of the nearest center, the second and so on.", "-q"
    )
    busy_fraction: str | None = option(
        _QUESTION, "B", "In place of -q: the share of time that a center is busy."
    )
    r: str | None = option(_QUESTION, "N", "With --busy-fraction: how many centers count.", "-r")
    normalize_q: bool | None = option(
        _QUESTION, None, "Divide q by its sum, so that a disutility is a weighted mean."
    )
    objective: str | None = option(
        _QUESTION,
        "NAME",
        "minmax (default), lexicographic, minsum, max_coverage or fewest_centers.",
    )
    target: str | None = option(
        _QUESTION, "X", "A center covers a user this near: 9, or by zone urban=8,rural=15."
    )
    min_coverage: str | None = option(
        _QUESTION, "0.9", "For fewest_centers: the share to cover within the target."
    )
    max_disutility: str | None = option(
        _QUESTION,
        "X",
        "No user may be above this. 18:30:2 tries each; auto goes from the fairest plan on.",
    )
    required: list[str] | None = option(
        _QUESTION, "SITES", "Sites that must have a center: ids or names, or a file of them."
    )
    forbidden: list[str] | None = option(_QUESTION, "SITES", "Sites that must not, likewise.")
    max_centers: list[str] | None = option(
        _QUESTION, "N", "Centers that a site can hold: 2 for all, north=3 for one, or a file."
    )
    current: list[str] | None = option(_QUESTION, "PLAN", "Today's plan: north=2,south or a file.")
    max_relocations: str | None = option(
        _QUESTION, "N", "At most this many of today's centers move."
    )
    standards: str | None = option(
        _QUESTION, "8,15", "Report the share of weight with a center within these distances."
    )
    based_on: str | None = option(
        _SERVICE, "JOB", "In place of FILE: take this job's request, changed by the other flags."
    )


@dataclass(frozen=True)
class MethodFlags:
    method: str | None = option(
        _METHOD,
        "NAME",
        "auto (default), la_ex, ra_ex, la_bg, ra_bg, la_bgh, ra_bgh or initial_phase.",
    )
    time_limit: str | None = option(_METHOD, "SECONDS", "For the whole solve; by default 60.")
    step_time_limit: str | None = option(_METHOD, "SECONDS", "For one bisection step.")
    gap: str | None = option(_METHOD, "0.01", "Stop at this relative gap; by default 0.")
    seed: str | None = option(_METHOD, "N", "The random seed.")
    initial_phase: bool | None = option(
        _METHOD, None, "The paper's methods: start from the initial phase (default) or not."
    )
    accelerate: bool | None = option(
        _METHOD, None, "The paper's methods: reduce the model (default) or solve it as printed."
    )
    name: str | None = option(_SERVICE, "TEXT", "A label for the job.")
    callback_url: str | None = option(_SERVICE, "URL", "A webhook to call when the job ends.")


@dataclass(frozen=True)
class ServiceFlags:
    url: str | None = option(
        _SERVICE,
        "URL",
        "The service, such as http://127.0.0.1:8000.",
        "--url",
        envvar="EVENREACH_URL",
    )
    api_key: str | None = option(
        _SERVICE, "KEY", "Its key, if it needs one.", envvar="EVENREACH_API_KEY"
    )


@dataclass(frozen=True)
class JsonFlag:
    json: bool = option(
        _OUTPUT, None, "Print JSON alone on standard output.", "--json", default=False
    )


@dataclass(frozen=True)
class OutputFlags(JsonFlag):
    output: list[Path] | None = option(
        _OUTPUT,
        "FILE",
        "Also write a report: .html, .xlsx, .csv, .geojson or .json. Repeatable.",
        "--output",
        "-o",
    )


def with_flag_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer a dataclass parameter as its fields, and hand the command the dataclass."""
    parameters: list[inspect.Parameter] = []
    groups: dict[str, Any] = {}
    for parameter in inspect.signature(command).parameters.values():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
            parameters += _as_parameters(parameter.annotation)
        else:
            parameters.append(parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY))

    @functools.wraps(command, assigned=("__name__", "__doc__"))
    def flattened(**values: Any) -> None:
        built = {
            name: group(
                **{field.name: values.pop(field.name) for field in dataclasses.fields(group)}
            )
            for name, group in groups.items()
        }
        command(**values, **built)

    flattened.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    flattened.__annotations__ = {each.name: each.annotation for each in parameters}
    return flattened


def _as_parameters(group: Any) -> list[inspect.Parameter]:
    hints = get_type_hints(group)
    return [
        inspect.Parameter(
            field.name,
            inspect.Parameter.KEYWORD_ONLY,
            annotation=hints[field.name],
            default=field.metadata.get("option") or _read_option(field),
        )
        for field in dataclasses.fields(group)
    ]


def _read_option(field: dataclasses.Field[Any]) -> Any:
    """The option for a field of ReadOptions, which knows nothing of typer."""
    heading = "If a file is ambiguous"
    return typer.Option(None, help=field.metadata["help"], rich_help_panel=heading)
