"""A result as a table for spreadsheets and as a map layer."""

import csv
import io
from collections.abc import Iterator, Sequence
from typing import Any

import msgspec

from evenreach.errors import Fault, InputError
from evenreach.places import Place
from evenreach.problem import Problem
from evenreach.results.document import Result

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")
_AXES = (("lon", "lat"), ("x", "y"))


def csv_report(problem: Problem, result: Result) -> bytes:
    """A row per user, with its r nearest centers. Only the header if there is no plan."""
    sites = {site.id: site for site in problem.sites}
    axes = _axes(problem.users) or ()
    header = ["id", "name", *axes, "weight", "disutility"]
    for rank in range(1, problem.r + 1):
        header += [f"center_{rank}", f"center_{rank}_name", f"distance_{rank}"]
    text = io.StringIO()
    # Quotes keep a cell whole where a spreadsheet splits at semicolons or tabs as well.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(header)
    for user, served in zip(problem.users, result.users, strict=False):
        row = [user.id, user.name, *(getattr(user, axis) for axis in axes)]
        row += [user.weight, served.disutility]
        for center, distance in zip(served.centers, served.distances, strict=True):
            row += [center, sites[center].name, distance]
        writer.writerow(map(_cell, row + [None] * (len(header) - len(row))))
    # Without the byte-order mark, Excel takes UTF-8 for the local code page.
    return text.getvalue().encode("utf-8-sig", errors="replace")


def geojson_report(problem: Problem, result: Result) -> bytes:
    """Centers, users and the lines between them, told apart by the property `kind`."""
    axes = _axes((*problem.sites, *problem.users))
    if axes is None:
        message = "GeoJSON needs coordinates. Give the sites and users lat and lon, or ask for CSV."
        raise InputError(Fault("format", message))
    features = list(_features(problem, result, axes))
    return msgspec.json.encode({"type": "FeatureCollection", "features": features})


def _cell(value: str | float | None) -> str | float | None:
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


def _axes(places: Sequence[Place]) -> tuple[str, str] | None:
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
    for user, served in users:
        properties = {
            "id": user.id,
            "name": user.name,
            "weight": user.weight,
            "disutility": served.disutility,
            "center": served.centers[0] if served.centers else None,
            "distance": served.distances[0] if served.distances else None,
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
