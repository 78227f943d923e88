"""A new question about the places and distances of an earlier job."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from evenreach.distances import Distances, Matrix, Metric
from evenreach.errors import Fault, InputError, name_some
from evenreach.numbers import Floats, Ints
from evenreach.options import JobKind, Request
from evenreach.places import Place
from evenreach.problem import Problem
from evenreach.schemas.form import without_superseded
from evenreach.schemas.limits import Limits
from evenreach.schemas.places import load_places
from evenreach.schemas.request import dump_request
from evenreach.schemas.sizes import check_counts, check_sizes


def rebase(
    earlier: Request, given: Mapping[str, Any], limits: Limits, kind: JobKind
) -> dict[str, Any]:
    """The earlier request with the `given` fields in place of its own. Null takes one away."""
    problem = earlier.problem
    document = dump_request(earlier, distances=False)
    # Whoever waits for that webhook asked the earlier question, not this one.
    document.pop("callback_url", None)
    if "q" in document and problem.busy_fraction and given.keys() & {"r", "busy_fraction"}:
        del document["q"]
        if given.get("busy_fraction", problem.busy_fraction) is not None:
            document |= {"busy_fraction": problem.busy_fraction, "r": problem.r}
    if kind == "solve":
        document.pop("centers", None)
    if kind != "simulation":
        document.pop("simulation", None)
    if (kind == "simulation") != (earlier.kind == "simulation"):
        # The time that a search was given says nothing of what a simulation needs.
        del document["time_limit"]
    for site in document["sites"]:
        # The earlier lists of required and forbidden sites have become the sites' statuses.
        if site.get("status") in given:
            del site["status"]
    if given.get("users") is not None and given.get("distances") is not None:
        # They were doubts about files of which no user or distance is left.
        document.pop("warnings", None)
    document = without_superseded(document, given) | dict(given)
    document = {name: value for name, value in document.items() if value is not None}
    document.pop("based_on", None)
    if "distances" not in document:
        moved = given.keys() & {"sites", "users"}
        distances = _for_new_places(problem, document, limits) if moved else None
        document["distances"] = built_distances(problem, distances)
    return document


def carried_reading(reading: str | None, given: Mapping[str, Any]) -> str | None:
    """What was read for the earlier job, as far as it still describes the new one."""
    if reading is None or given.get("distances") is not None:
        return None
    replaced = " and ".join(role for role in ("sites", "users") if role in given)
    remark = f"The {replaced} have been replaced since."
    return f"{reading} {remark}" if replaced and remark not in reading else reading


def built_distances(problem: Problem, distances: Distances | None = None) -> dict[str, Any]:
    """A document's `distances` that hand over the problem's own, or these, with no copy made."""
    distances = distances or problem.distances
    unit = {"unit": problem.input_unit} if problem.input_unit else {}
    if isinstance(distances, Metric):
        return {"metric": distances.kind, **unit}
    return {"roads": distances, **unit}


def _for_new_places(problem: Problem, document: Mapping[str, Any], limits: Limits) -> Distances:
    if not isinstance(matrix := problem.distances, Matrix):
        return matrix
    check_sizes(document, limits)
    sites, users = (load_places(role, document.get(role)) for role in ("sites", "users"))
    check_counts("sites", len(sites or users), len(users), limits)
    if matrix.roads is None:
        cells = np.ix_(_by_id("sites", problem.sites, sites), _by_id("users", problem.users, users))
        return Matrix(matrix.values[cells])
    known = _known_paths(problem, matrix, sites or users, users)
    return matrix.roads if known is None else Matrix(known, matrix.roads)


def _by_id(role: str, earlier: Sequence[Place], places: Sequence[Place]) -> Ints:
    """The matrix's row or column of each place."""
    found = _positions(earlier, places or earlier, lambda place: place.id)
    if unknown := [places[index].id for index, position in enumerate(found) if position < 0]:
        message = (
            f"The earlier job's matrix has no distances for {name_some(unknown)}. Keep to its "
            f"{role}, or send `distances` too."
        )
        raise InputError(Fault(role, message))
    return found


def _known_paths(
    problem: Problem, matrix: Matrix, sites: Sequence[Place], users: Sequence[Place]
) -> Floats | None:
    """The paths found earlier, with NaN for each new site. None if there is a new user."""

    def position(place: Place) -> Hashable:
        return place.network_node, place.lat, place.lon

    rows = _positions(problem.sites, sites, position)
    columns = _positions(problem.users, users, position)
    if not len(columns) or columns.min() < 0:
        return None
    values = matrix.values[np.ix_(rows, columns)]
    values[rows < 0] = np.nan
    return values


def _positions(
    earlier: Sequence[Place], places: Sequence[Place], key: Callable[[Place], Hashable]
) -> Ints:
    positions = {key(place): index for index, place in enumerate(earlier)}
    return np.array([positions.get(key(place), -1) for place in places], dtype=np.int64)
