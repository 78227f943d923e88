"""The figures of a plan, beside today's: in all, by zone and place by place."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from evenreach.evaluation import share
from evenreach.numbers import Floats, Ints
from evenreach.reports.content.parts import (
    Cell,
    Figure,
    Kind,
    Row,
    Section,
    Table,
    change,
    figures,
    reachable,
    table_of,
)
from evenreach.reports.content.words import Words, capital
from evenreach.reports.figures import given
from evenreach.reports.study import Service, Study

NO_ZONE = "(no zone)"

_AT_REST = (
    "The figures from here on are not simulated. They take every vehicle to start from its "
    "station, and no call to wait."
)
_Line = tuple[str, Kind, float | None]


def overview(study: Study, plan: Service, words: Words) -> Section:
    lines = list(_lines(study, plan, words))
    note, lead = "", [_AT_REST] * (study.result.simulation is not None)
    if words.has_weights:
        note = "Demand is the places' weight, such as people or calls. Means and shares follow it."
    if study.today is None:
        rows: list[Row] = [(label, Figure(value, kind)) for label, kind, value in lines]
        return Section("The plan in figures", [Table(["", "This plan"], rows, note=note)], lead)
    before = {label: value for label, _, value in _lines(study, study.today, words)}
    rows = [
        (label, Figure(was := before[label], kind), Figure(value, kind), change(was, value, kind))
        for label, kind, value in lines
    ]
    note = f"{note} Changes are taken before rounding.".strip()
    table = Table(["", "Today", "This plan", "Change"], rows, note=note)
    return Section("Today and the plan", [table], lead)


def _lines(study: Study, service: Service, words: Words) -> Iterator[_Line]:
    problem, summary, demand = study.problem, service.summary, capital(words.demand)
    yield "Vehicles", "number", len(service.centers)
    yield "Stations", "number", len(summary.centers)
    if service.in_time is not None:
        yield capital(words.coverage), "share", summary.coverage
        if not words.plain_coverage:
            in_time = share(service.in_time.astype(np.float64), problem.weights)
            yield f"{demand} with a vehicle within {words.target}", "share", in_time
        yield f"Places with no vehicle within {words.target}", "number", (~service.in_time).sum()
    for standard in summary.standards:
        limit = given(standard.distance, problem.unit)
        if service.in_time is None or limit != words.target:
            yield f"{demand} with a vehicle within {limit}", "share", standard.share
    yield f"Mean {words.measure}", "amount", summary.mean_disutility
    for level in ("50", "90"):
        label = f"{capital(words.measure)} for {level} % of {words.demand}, at most"
        yield label, "amount", reachable(summary.percentiles[level])
    yield f"Worst {words.measure}", "amount", reachable(summary.worst_disutility)
    if words.counts_backups:
        # A result stored by the first release has no nearest distances for today's plan.
        trips = service.nearest if len(service.nearest) else None
        label = f"{words.trip} of the nearest vehicle"
        yield f"Mean {label}", "amount", None if trips is None else _mean(trips, problem.weights)
        yield f"Worst {label}", "amount", None if trips is None else trips.max()


def _mean(values: Floats, weights: Floats) -> float | None:
    return float(np.average(values, weights=weights)) if np.isfinite(values).all() else None


def zones(study: Study, plan: Service, words: Words) -> Section | None:
    problem, now = study.problem, plan.summary.zones
    if not now:
        return None
    was = study.today and study.today.summary.zones
    covers = problem.targets is not None
    columns: dict[str, Iterable[Cell] | None] = {
        "Zone": (zone.zone or NO_ZONE for zone in now),
        "Places": figures(len(problem.zones[zone.zone]) for zone in now),
        "Demand": figures(zone.weight for zone in now) if words.has_weights else None,
        "Target": (_target(study, problem.zones[zone.zone]) for zone in now) if covers else None,
        "Coverage today": figures((z.coverage for z in was), "share") if was and covers else None,
        "Coverage": figures((zone.coverage for zone in now), "share") if covers else None,
        "Mean today": figures((zone.mean_disutility for zone in was), "amount") if was else None,
        "Mean": figures((zone.mean_disutility for zone in now), "amount"),
        "Worst today": figures((reachable(z.worst_disutility) for z in was), "amount")
        if was
        else None,
        "Worst": figures((reachable(zone.worst_disutility) for zone in now), "amount"),
    }
    note = f"Mean and worst are of the {words.measure}."
    if covers:
        note = f"Coverage is the {words.coverage}. {note}"
    return Section("Zones", [table_of(columns, note=note)])


def _target(study: Study, users: Ints) -> Cell:
    assert study.problem.targets is not None
    low, high = study.problem.targets[users].min(), study.problem.targets[users].max()
    return Figure(low, "limit", up_to=high if high > low else None)


def place_columns(
    study: Study, plan: Service, words: Words, users: Ints
) -> dict[str, Iterable[Cell] | None]:
    """The columns that describe these places."""
    problem, today, chosen = study.problem, study.today, users.tolist()

    def each(cell: Callable[[int], Cell]) -> Iterable[Cell]:
        return map(cell, chosen)

    def amounts(values: Floats, kind: Kind = "amount") -> Iterable[Cell]:
        return figures(values[users].tolist(), kind)

    def station(user: int) -> Cell:
        return next((words.site_names[id_] for id_ in study.result.users[user].centers), None)

    targets, in_time = problem.targets, plan.in_time
    columns: dict[str, Iterable[Cell] | None] = {
        "Place": each(lambda user: words.user_names[problem.users[user].id]),
        "Zone": each(lambda user: problem.users[user].zone) if problem.zones else None,
        "Demand": amounts(problem.weights, "number") if words.has_weights else None,
        "Nearest station": each(station),
    }
    if targets is not None and in_time is not None:
        columns["Target"] = amounts(targets, "limit") if words.target == "target" else None
        columns[f"Within {words.target}"] = ("yes" if flag else "no" for flag in in_time[users])
    # Unless backups count, these two are one column.
    columns[capital(words.trip)] = amounts(plan.nearest)
    columns[capital(words.measure)] = amounts(plan.disutilities)
    if today is not None:
        before, after = (study.compared(service)[users].tolist() for service in (today, plan))
        title = f"{capital(words.trip)} today" if study.compares_trips else "Today"
        columns[title] = figures(before, "amount")
        columns["Change"] = map(partial(change, kind="amount"), before, after)
    return columns


def worst_first(plan: Service) -> Ints:
    """Users without a disutility come first, by their nearest center."""
    trips = np.where(np.isinf(plan.disutilities), plan.nearest, 0)
    return np.lexsort((-trips, -plan.disutilities))


def obstacles(study: Study, words: Words) -> Section | None:
    if study.plan is not None or study.result.reason is None:
        return None
    if not (users := study.result.unserved):
        return Section("Why", paragraphs=[study.result.reason])
    columns: dict[str, Iterable[Cell] | None] = {
        "Place": (words.user_names[user.id] for user in users),
        f"Best possible {words.measure}": figures((u.best_disutility for u in users), "amount"),
    }
    note = "These places miss the standard even with every allowed site in use."
    return Section("Why", [table_of(columns)], [note])
