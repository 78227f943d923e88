"""A result as a table for spreadsheets and as a map layer."""

import csv
import io
from collections.abc import Iterator, Sequence
from typing import Any

import msgspec

from evenreach.errors import Fault, InputError
from evenreach.places import Place
from evenreach.problem import Problem
from evenreach.reports.study import credit
from evenreach.results.document import Result

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")
_AXES = (("lon", "lat"), ("x", "y"))


def csv_report(problem: Problem, result: Result) -> bytes:
    """A row per user, with its r nearest centers. Only the header if there is no plan."""
    sites = {site.id: site for site in problem.sites}
    axes = axes_of(problem.users) or ()
    header = ["id", "name", *axes, "weight", "disutility"]
    for rank in range(1, problem.r + 1):
        header += [f"center_{rank}", f"center_{rank}_name", f"distance_{rank}"]
    # Columns that only some studies have come last, so that the others keep their places.
    width, extras = len(header), _extras(problem, result)
    header += extras
    text = io.StringIO()
    # Quotes keep a cell whole where a spreadsheet splits at semicolons or tabs as well.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(header)
    for index, (user, served) in enumerate(zip(problem.users, result.users, strict=False)):
        row = [user.id, user.name, *(getattr(user, axis) for axis in axes)]
        row += [user.weight, served.disutility]
        for center, distance in zip(served.centers, served.distances, strict=True):
            row += [center, sites[center].name, distance]
        row += [None] * (width - len(row)) + [column[index] for column in extras.values()]
        writer.writerow(map(spreadsheet_cell, row))
    # Without the byte-order mark, Excel takes UTF-8 for the local code page.
    return text.getvalue().encode("utf-8-sig", errors="replace")


def geojson_report(problem: Problem, result: Result) -> bytes:
    """Centers, users and the lines between them, told apart by the property `kind`."""
    axes = axes_of((*problem.sites, *problem.users))
    if axes is None:
        message = "GeoJSON needs coordinates. Give the sites and users lat and lon, or ask for CSV."
        raise InputError(Fault("format", message))
    features = list(_features(problem, result, axes))
    about = {"unit": problem.unit, "attribution": credit(problem)}
    about = {name: value for name, value in about.items() if value}
    return msgspec.json.encode({"type": "FeatureCollection", **about, "features": features})


def _extras(problem: Problem, result: Result) -> dict[str, Sequence[Any]]:
    """A value for each user, of whatever this study has beyond the usual."""
    extras: dict[str, Sequence[Any]] = {}
    if problem.zones:
        extras["zone"] = [user.zone for user in problem.users]
    if problem.targets is not None:
        extras["target"] = problem.targets.tolist()
        extras["coverage"] = [user.coverage for user in result.users]
    if result.simulation is not None:
        for name in ("calls", "mean_response", "within_target"):
            extras[name] = [getattr(user, name) for user in result.simulation.users]
    if _states_unit(problem):
        extras["unit"] = [problem.unit] * len(problem.users)
    return extras


def _states_unit(problem: Problem) -> bool:
    """A request that names no unit gets the columns that it always got."""
    return bool(problem.input_unit or problem.wanted_unit)


def spreadsheet_cell(value: str | float | None) -> str | float | None:
    """A value for a CSV file, which no spreadsheet takes for a formula."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    if not isinstance(value, str):
        return value
    text = "".join(letter if letter.isprintable() else " " for letter in value)
    # A spreadsheet that splits only at semicolons starts a new cell after each of them.
    pieces = text.split(";")
    return ";".join(
        f"'{piece}" if piece.lstrip(' "').startswith(_FORMULA_STARTS) else piece for piece in pieces
    )


def axes_of(places: Sequence[Place]) -> tuple[str, str] | None:
    return next((axes for axes in _AXES if any(_position(place, axes) for place in places)), None)


def _position(place: Place, axes: tuple[str, str]) -> list[float] | None:
    position = [getattr(place, axis) for axis in axes]
    return None if None in position else position


def _features(problem: Problem, result: Result, axes: tuple[str, str]) -> Iterator[dict[str, Any]]:
    """Lines come first and centers last, the order in which a map should draw them."""
    sites = {site.id: _position(site, axes) for site in problem.sites}
    users = list(zip(problem.users, result.users, strict=False))
    for user, served in users:
        nearest = zip(served.centers, served.distances, strict=True)
        for rank, (center, distance) in enumerate(nearest, 1):
            ends = [sites[center], _position(user, axes)]
            if None not in ends:
                line = {"user": user.id, "center": center, "rank": rank, "distance": distance}
                yield _feature("assignment", "LineString", ends, line)
    extras = _extras(problem, result)
    for index, (user, served) in enumerate(users):
        properties = {
            "id": user.id,
            "name": user.name,
            "weight": user.weight,
            "disutility": served.disutility,
            "center": served.centers[0] if served.centers else None,
            "distance": served.distances[0] if served.distances else None,
            **{name: column[index] for name, column in extras.items()},
        }
        yield _feature("user", "Point", _position(user, axes), properties)
    for opened in result.summary.centers if result.summary else ():
        yield _feature("center", "Point", sites[opened.id], msgspec.structs.asdict(opened))


def _feature(kind: str, shape: str, coordinates: object, values: dict[str, Any]) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": {"type": shape, "coordinates": coordinates} if coordinates else None,
        "properties": {"kind": kind, **values},
    }
