"""A request on the wire, and the way from it to a `Request` and back."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from typing import Any

from evenreach.distances import Matrix, Metric, Network
from evenreach.errors import Fault, InputError, name_some
from evenreach.options import JobKind, Options, Request
from evenreach.places import Site, SiteStatus, User
from evenreach.problem import Problem, roads_of
from evenreach.roads import RoadMap
from evenreach.schemas.distances import dump_distances
from evenreach.schemas.limits import DEFAULT_LIMITS, Limits
from evenreach.schemas.parsing import parse_json
from evenreach.schemas.places import SiteSchema, UserSchema, dump_place
from evenreach.schemas.rules import default_r, option_faults, weights
from evenreach.schemas.simulation import dump_simulation, load_simulation
from evenreach.schemas.simulation_rules import field_faults
from evenreach.schemas.site_lists import mask_fault
from evenreach.schemas.sizes import check_counts
from evenreach.schemas.top_level import RequestSchema, load_fields
from evenreach.simulation import TIME_LIMIT

__all__ = ["RequestSchema", "check_fields", "dump_request", "load_request", "parse_json"]

_STATUSES: tuple[SiteStatus, ...] = ("required", "forbidden")
_PROBLEM_FIELDS = (
    *("p", "objective", "max_disutility", "max_relocations", "standards"),
    *("target", "min_coverage", "speed", "delay", "warnings"),
)


def load_request(
    document: object, limits: Limits = DEFAULT_LIMITS, *, kind: JobKind = "solve"
) -> Request:
    """Validate decoded JSON, whose matrix may also be an array with infinity for unreachable.

    Only a solve needs `p`. For the other kinds, `centers` default to today's plan.
    """
    data = check_fields(document, limits, kind=kind)
    try:
        problem = _build_problem(data)
    except InputError as error:
        raise InputError(*_as_written(error.faults, data)) from None
    if isinstance(problem.distances, Metric) and len(set(problem.delays)) > 1:
        # The nearest site is no longer the nearest point, so the solver needs a matrix.
        check_counts("sites", len(problem.sites), len(problem.users), limits)
    usual_limit = TIME_LIMIT if kind == "simulation" else Options.time_limit
    data["time_limit"] = min(data.get("time_limit", usual_limit), limits.max_time_limit)
    centers = None if kind == "solve" else _find_centers(problem, data["centers"])
    return Request(
        problem,
        Options(**{name: data[name] for name in asdict(Options())}),
        name=data["name"],
        callback_url=data["callback_url"],
        centers=centers,
        simulation=load_simulation(data["simulation"], problem, centers or ()),
    )


def check_fields(document: object, limits: Limits, *, kind: JobKind) -> dict[str, Any]:
    """The fields, each valid and all going together."""
    data = load_fields(document, limits)
    data["counts_every_center"] = data["r"] is None and data["busy_fraction"] is not None
    data["r"] = data["r"] or default_r(data, limits, evaluation=kind != "solve")
    roads = roads_of(data["distances"])
    timed_map = isinstance(roads, RoadMap) and roads.unit == "seconds"
    if data["unit"] is None and (data["speed"] or timed_map):
        data["unit"] = "minutes"
    faults = list(option_faults(data, limits, evaluation=kind != "solve"))
    if faults := [*faults, *field_faults(data["simulation"], kind)]:
        raise InputError(*faults)
    return data


def dump_request(request: Request, *, distances: bool = True) -> dict[str, Any]:
    """The JSON-ready document that loads as this request."""
    problem = request.problem
    site_schema, user_schema = SiteSchema(), UserSchema()
    unit = {"unit": problem.input_unit} if problem.input_unit else {}
    # Written as q, the weights would not follow a change of p.
    busy = problem.busy_fraction if problem.counts_every_center else None
    document = {
        "name": request.name,
        **{name: getattr(problem, name) for name in _PROBLEM_FIELDS},
        "q": None if busy else list(problem.given_q or problem.q),
        "busy_fraction": busy,
        "normalize_q": problem.given_q is not None or None,
        "standards": list(problem.standards) or None,
        "unit": problem.wanted_unit,
        "delay": problem.delay or None,
        "warnings": [asdict(each) | {"ids": [*each.ids]} for each in problem.warnings] or None,
        **asdict(request.options),
        "callback_url": request.callback_url,
        "centers": request.centers and [problem.sites[site].id for site in request.centers],
        "simulation": request.simulation and dump_simulation(request.simulation, problem),
        "sites": [dump_place(site, site_schema) for site in problem.sites],
        "users": [dump_place(user, user_schema) for user in problem.users],
        "distances": dump_distances(problem.distances) | unit if distances else None,
    }
    return {name: value for name, value in document.items() if value is not None}


def _build_problem(data: Mapping[str, Any]) -> Problem:
    sites, users, distances = data["sites"], data["users"], data["distances"]
    if isinstance(distances, Matrix):
        rows, columns = distances.values.shape
        users = users or tuple(User(str(column + 1)) for column in range(columns))
        if distances.roads is None:
            sites = sites or tuple(Site(str(row + 1)) for row in range(rows))
    sites = sites or tuple(Site(u.id, u.name, u.lat, u.lon, u.x, u.y, u.node) for u in users)
    if isinstance(roads := roads_of(distances), Network):
        sites, users = roads.with_nodes(sites or ()), roads.with_nodes(users or ())
    q = given_q = weights(data)
    if data["normalize_q"]:
        q = tuple(weight / math.fsum(given_q) for weight in given_q)
    return Problem(
        _with_statuses(sites, data),
        users,
        distances,
        q=q,
        given_q=given_q if data["normalize_q"] else None,
        counts_every_center=data["counts_every_center"],
        input_unit=data["input_unit"],
        wanted_unit=data["unit"],
        **{name: data[name] for name in _PROBLEM_FIELDS},
    )


def _with_statuses(sites: tuple[Site, ...], data: Mapping[str, Any]) -> tuple[Site, ...]:
    """The lists of required and forbidden sites win over the sites' own statuses."""
    for status in _STATUSES:
        if data[status] and (message := mask_fault(data[status], [site.id for site in sites])):
            raise InputError(Fault(status, message))
    required, forbidden = (_find_sites(sites, name, data[name] or ()) for name in _STATUSES)
    if both := [sites[site].id for site in sorted({*required} & {*forbidden})]:
        message = f"Both required and forbidden: {name_some(both)}. Choose one of the two."
        raise InputError(Fault("forbidden", message))
    changed = list(sites)
    for status, chosen in zip(_STATUSES, (required, forbidden), strict=True):
        for site in chosen:
            changed[site] = replace(sites[site], status=status)
    return tuple(changed)


def _as_written(faults: tuple[Fault, ...], data: Mapping[str, Any]) -> Iterator[Fault]:
    """Point each fault at a field that the request really has."""
    for fault in faults:
        if data["sites"] is None and fault.field.startswith("sites["):
            continue  # The user that this site copies has the same fault.
        if data["sites"] is None and fault.field == "sites":
            yield replace(fault, field="q" if data["q"] else "r")
        elif data["users"] is None and fault.field.startswith("users["):
            yield replace(fault, field="distances.matrix")
        else:
            yield fault


def _find_centers(problem: Problem, ids: tuple[str, ...] | None) -> tuple[int, ...]:
    if ids is None:
        today = [index for index, site in enumerate(problem.sites) for _ in range(site.current)]
        if not today:
            message = "There is no plan to score. Give `centers`, or today's plan as `current`."
            raise InputError(Fault("centers", message))
        return tuple(today)
    return _find_sites(problem.sites, "centers", ids)


def _find_sites(sites: tuple[Site, ...], field: str, ids: tuple[str, ...]) -> tuple[int, ...]:
    positions = {site.id: index for index, site in enumerate(sites)} if ids else {}
    if unknown := [id_ for id_ in dict.fromkeys(ids) if id_ not in positions]:
        some = name_some(list(positions), 3)
        message = f"No site has the id {name_some(unknown)}. Use the sites' ids: {some}."
        raise InputError(Fault(field, message))
    return tuple(positions[id_] for id_ in ids)
