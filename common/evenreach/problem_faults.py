"""The ways in which the parts of a problem can contradict each other."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from typing import TYPE_CHECKING

import numpy as np

from evenreach.distances import Distances, Matrix, Metric, Network
from evenreach.errors import MAX_FAULTS, Fault, InputError, name_some
from evenreach.places import Place
from evenreach.roads import RoadMap

if TYPE_CHECKING:
    from evenreach.problem import Problem


def check_problem(problem: "Problem") -> None:
    # Each stage relies on the ones before it.
    for stage in (_shape_faults, _target_faults, _limit_faults, _reach_faults):
        if faults := list(islice(stage(problem), MAX_FAULTS)):
            raise InputError(*faults)


def _shape_faults(problem: "Problem") -> Iterator[Fault]:
    for field, places in (("users", problem.users), ("sites", problem.sites)):
        yield from _place_faults(field, places, problem.distances)
    if problem.users and not problem.weights.any():
        yield Fault("users", "Every weight is 0. Give at least one user a positive weight.")
    if not problem.q or min(problem.q) <= 0:
        yield Fault("q", "Give one or more positive weights, such as [1, 0.2, 0.1].")
    elif any(farther > nearer for nearer, farther in pairwise(problem.q)):
        yield Fault("q", "The weights must not increase. Put the largest first.")
    if isinstance(problem.distances, Matrix):
        rows, columns = problem.distances.values.shape
        if (rows, columns) != (len(problem.sites), len(problem.users)):
            yield Fault(
                "distances.matrix",
                f"The matrix has {rows} sites and {columns} users, but {len(problem.sites)} sites "
                f"and {len(problem.users)} users are listed. Make them agree; if the matrix is "
                "the other way round, change `rows`.",
            )


def _target_faults(problem: "Problem") -> Iterator[Fault]:
    if problem.target is not None:
        return
    lacking = [user.id for user in problem.users if user.target is None]
    if 0 < len(lacking) < len(problem.users):
        yield Fault(
            "target",
            f"Some users have a target, but not {name_some(lacking, 5)}. Give each one, or give "
            "`target` for all who have none.",
        )
    elif lacking and problem.seeks_coverage:
        yield Fault("target", "Coverage needs a target to be reached within. Give one, such as 9.")


def _limit_faults(problem: "Problem") -> Iterator[Fault]:
    if problem.p is not None and problem.r > problem.p and problem.serves_all:
        yield Fault(
            "p",
            f"q counts each user's {problem.r} nearest centers, but p is {problem.p}. "
            "Raise p or shorten q.",
        )
    for index, site in enumerate(problem.sites):
        if site.current > site.max_centers:
            yield Fault(
                f"sites[{index}].current",
                f"Site {site.id!r} has {site.current} centers today but can hold only "
                f"{site.max_centers}. Raise its max_centers.",
            )
    required = [site.id for site in problem.sites if site.minimum]
    if problem.p is not None and len(required) > problem.p:
        yield Fault(
            "p",
            f"{len(required)} sites are required ({name_some(required)}), but p is {problem.p}. "
            "Raise p or require fewer sites.",
        )
    elif problem.max_relocations is not None:
        yield from _relocation_faults(problem, problem.max_relocations)


def _relocation_faults(problem: "Problem", allowed: int) -> Iterator[Fault]:
    if not problem.current.any():
        yield Fault("max_relocations", "No site has a center today. Set `current` on sites.")
        return
    evicted = [site for site in problem.sites if site.current > site.capacity]
    forced = sum(site.current for site in evicted)
    if forced > allowed:
        yield Fault(
            "max_relocations",
            f"{forced} of today's centers stand at forbidden sites "
            f"({name_some([site.id for site in evicted])}) and must leave, but only {allowed} "
            "may. Raise max_relocations or allow those sites.",
        )
        return
    added = [site.id for site in problem.sites if site.minimum > site.current]
    staying = int(problem.current.sum()) - allowed
    if problem.p is not None and staying + len(added) > problem.p:
        also = f" and {len(added)} more are required ({name_some(added)})" if added else ""
        yield Fault(
            "max_relocations",
            f"At least {staying} of today's centers must stay{also}, but p is {problem.p}. "
            "Raise max_relocations or p.",
        )


def _reach_faults(problem: "Problem") -> Iterator[Fault]:
    room = np.minimum(problem.capacity, problem.r)
    if not problem.serves_all:
        if not room.any():
            yield Fault("sites", "Every site is forbidden. Allow at least one.")
    elif room.sum() < problem.r:
        yield Fault(
            "sites",
            f"r is {problem.r}, but the allowed sites can hold only {room.sum()} in all. "
            "Add or allow sites, raise max_centers, or shorten q.",
        )
    elif isinstance(problem.distances, Matrix) and not problem.needs_routing:
        reach = np.einsum("i,ij->j", room, np.isfinite(problem.distances.values))
        for index in np.flatnonzero(reach < problem.r):
            yield Fault(
                f"users[{index}]",
                f"User {problem.users[index].id!r} can be reached from allowed sites with room "
                f"for {reach[index]} centers, but q counts {problem.r}. Add distances or sites "
                "for it, remove the user, or shorten q.",
            )


def _place_faults(field: str, places: Sequence[Place], distances: Distances) -> Iterator[Fault]:
    if not places:
        yield Fault(field, "The list is empty. Give at least one place.")
    if isinstance(distances, Matrix) and distances.roads is not None:
        distances = distances.roads
    seen: Counter[str] = Counter()
    for index, place in enumerate(places):
        seen[place.id] += 1
        if seen[place.id] == 2:
            yield Fault(f"{field}[{index}].id", f"{place.id!r} is used twice. Make each id unique.")
        if isinstance(distances, Metric):
            for name in distances.coordinate_names:
                if getattr(place, name) is None:
                    needed = " and ".join(distances.coordinate_names)
                    yield Fault(
                        f"{field}[{index}].{name}",
                        f"The {distances.kind} metric needs {needed} for {place.id!r}. Add them.",
                    )
        elif isinstance(distances, RoadMap) and None in (place.lat, place.lon):
            message = f"{place.id!r} needs lat and lon to find its way to the roads. Add them."
            yield Fault(f"{field}[{index}].lat", message)
        elif isinstance(distances, Network) and place.network_node not in distances.node_index:
            yield Fault(
                f"{field}[{index}].node",
                f"No edge touches node {place.network_node!r}. Set `node` to one of the network.",
            )
