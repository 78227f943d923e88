"""What the answer rests on, so that a reader can check it and ask again."""

from collections.abc import Iterator
from importlib.metadata import version

from evenreach.problem import Problem
from evenreach.reports.content.parts import Section, Table
from evenreach.reports.content.words import Words, counted, joined
from evenreach.reports.figures import given, given_percent, number
from evenreach.reports.study import Study, credit
from evenreach.simulation import ASSUMED_MINUTES, Simulation

_Fact = tuple[str, str]
_TRAVEL = {
    "map": "The best routes on a road map",
    "network": "The shortest paths on the given network",
    "haversine": "Straight lines, not roads",
    "euclidean": "Straight lines, not roads",
    "matrix": "A given table",
}


def inputs(study: Study, words: Words) -> Section:
    facts = [*_places(study, words), *_travel(study.problem, words)]
    if study.request.simulation is not None:
        facts += _load(study, study.request.simulation, words)
    return Section("Inputs", [Table((), [*facts, *_method(study)])])


def _places(study: Study, words: Words) -> Iterator[_Fact]:
    problem = study.problem
    if study.reading:
        yield "Files", study.reading
    demand = f"with a demand of {number(problem.weights.sum())} in all"
    yield (
        "Places",
        f"{len(problem.users):,}, {demand if words.has_weights else 'all counted alike'}",
    )
    yield "Sites", f"{len(problem.sites):,}"
    for status, label in (("required", "Must have a vehicle"), ("forbidden", "May not be used")):
        if names := [words.site_names[s.id] for s in problem.sites if s.status == status]:
            yield label, some(names)
    if vehicles := int(problem.current.sum()):
        stations = counted(int((problem.current > 0).sum()), "station")
        yield "Today", f"{counted(vehicles, 'vehicle')} at {stations}"


def some(names: list[str], most: int = 50) -> str:
    return joined(names[:most] + [f"{len(names) - most:,} more"] * (len(names) > most))


def _travel(problem: Problem, words: Words) -> Iterator[_Fact]:
    how = _TRAVEL[problem.travel_kind]
    if problem.speed:
        how += f", at {given(problem.speed)} km/h"
    if problem.distance_unit not in (None, problem.unit) and problem.travel_kind == "matrix":
        how += f", converted from {problem.distance_unit}"
    yield "Travel", ". ".join(filter(None, [how, credit(problem)]))
    yield "Unit", problem.unit or "Not stated: that of the given distances"
    if (most := problem.delays.max()) > 0:
        least = f"{given(problem.delays.min())} to " * bool(problem.delays.min() < most)
        yield "Added to each trip", f"{least}{given(most, problem.unit)}"
    if problem.busy_fraction is not None:
        busy = f"{given_percent(problem.busy_fraction)} of the time; the {problem.r} nearest count"
        yield "Vehicles are busy", busy + ", with weights scaled to 1" * bool(problem.given_q)
    elif words.counts_backups:
        yield "Weights of the nearest vehicles", ", ".join(number(weight) for weight in problem.q)


def _load(study: Study, load: Simulation, words: Words) -> Iterator[_Fact]:
    if load.calls is not None:
        yield "Calls", f"{len(load.calls.minutes):,}, replayed from a list"
    else:
        profile = ", varying by the hour of day" * (load.hourly_profile is not None)
        yield "Calls", f"{given(load.calls_per_hour or 0)} an hour, at random{profile}"

    def duration(minutes: float | None, listed: tuple[float | None, ...]) -> str:
        if listed and None not in listed:
            return "As listed"
        mean = f"{given(ASSUMED_MINUTES if minutes is None else minutes, 'minutes')} on average"
        mean += " (assumed)" * (minutes is None)
        mean += f", with a standard deviation of {given_percent(load.variability)} of that"
        return mean + ", where none is listed" * any(each is not None for each in listed)

    yield (
        "Time on scene",
        duration(load.scene_minutes, load.calls.scene_minutes if load.calls else ()),
    )
    if load.hospitals:
        users = study.problem.users
        yield "Hospitals", some([words.user_names[users[user].id] for user in load.hospitals])
    if load.calls and load.calls.names_transports:
        yield "Transport and handover", "As listed"
    elif load.transport_share:
        yield "Taken to hospital", given_percent(load.transport_share)
        yield "Handover", duration(load.handover_minutes, ())
    if load.return_speed != 1:
        yield "Speed on the way home", f"{given_percent(load.return_speed)} of the speed out"


def _method(study: Study) -> Iterator[_Fact]:
    options, made = study.request.options, f"Evenreach {version('evenreach')}"
    if study.request.kind == "solve":
        seconds = (
            f"{number(study.result.seconds, 2)} s of the {given(options.time_limit)} s allowed"
        )
        yield "Search", f"Objective {study.problem.objective}, method {options.method}, {seconds}"
    if resolution := study.result.resolution:
        yield "Rounding errors", f"Proofs hold to within {resolution:.2g}"
    yield "Calculated by", made + f", seed {options.seed}" * (study.request.kind != "evaluation")
