"""Which of a simulation's fields go together, and what they ask of the problem."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from evenreach.errors import Fault
from evenreach.options import JobKind
from evenreach.problem import Problem
from evenreach.simulation import (
    MAX_CELLS,
    MAX_GENERATED_CALLS,
    MAX_VEHICLES,
    Simulation,
    knows_times_between_users,
)
from evenreach.units import is_time


def field_faults(fields: Mapping[str, Any] | None, kind: JobKind) -> Iterator[Fault]:
    """Takes the fields as the schema read them, each valid by itself."""
    given = {name: value for name, value in (fields or {}).items() if value is not None}
    if kind != "simulation":
        if fields is not None:
            message = "This goes with a simulation: POST /v1/simulations, or `evenreach simulate`."
            yield Fault("simulation", f"{message} Use that, or leave it out.")
        return
    if "calls" in given:
        for name in filter(given.__contains__, ("calls_per_hour", "days", "hourly_profile")):
            yield _fault(name, "This is for generated calls. Leave it out, or leave `calls` out.")
        return
    if "calls_per_hour" not in given:
        yield _fault("calls_per_hour", "Say how many calls come in an hour, or give `calls`.")
    elif (
        count := given["calls_per_hour"] * 24 * given.get("days", Simulation.days)
    ) > MAX_GENERATED_CALLS:
        most = MAX_GENERATED_CALLS / 24 / given["calls_per_hour"]
        yield _fault(
            "days",
            f"That makes {count:,.0f} calls; the limit is {MAX_GENERATED_CALLS:,}. At this rate, "
            f"ask for at most {most // 0.1 / 10:,g} days.",
        )
    profile = given.get("hourly_profile")
    if profile is not None and len(profile) != 24:
        yield _fault("hourly_profile", f"Give 24 numbers, one for each hour, not {len(profile)}.")
    elif profile is not None and not any(profile):
        yield _fault("hourly_profile", "Every hour has 0 calls. Give some hour more.")


def problem_faults(
    simulation: Simulation, problem: Problem, centers: Sequence[int]
) -> Iterator[Fault]:
    yield from _unit_faults(problem)
    yield from _transport_faults(simulation, problem)
    if (vehicles := max(len(centers), int(problem.current.sum()))) > MAX_VEHICLES:
        message = f"A plan has {vehicles:,} centers; a simulation takes {MAX_VEHICLES:,}."
        yield Fault("centers", f"{message} Simulate a part of the region.")
    sites, users = len({*centers, *problem.current.nonzero()[0].tolist()}), len(problem.users)
    if (sites + len(simulation.hospitals)) * users > MAX_CELLS:
        yield Fault(
            "users",
            f"{users:,} users are too many for {sites:,} stations: a simulation takes "
            f"{MAX_CELLS:,} pairs of a user and a station or hospital. Merge nearby users.",
        )


def _unit_faults(problem: Problem) -> Iterator[Fault]:
    if problem.unit is None:
        yield Fault(
            "distances.unit",
            "A simulation needs travel times. Say what the distances are, such as minutes or "
            "seconds (--input-unit, field input_unit). For lengths, give a speed too.",
        )
    elif not is_time(problem.unit):
        yield Fault(
            "unit",
            f"A simulation needs travel times, not {problem.unit}. Give a `speed` in km/h, such "
            "as 60, and a time as the unit.",
        )


def _transport_faults(simulation: Simulation, problem: Problem) -> Iterator[Fault]:
    calls, share = simulation.calls, simulation.transport_share
    is_listed = calls is not None and calls.names_transports
    if not simulation.hospitals:
        if share or is_listed:
            message = "Some calls are transported. Give the ids of the users where hospitals stand."
            yield _fault("hospitals", message)
    elif not knows_times_between_users(problem):
        yield _fault(
            "hospitals",
            "Transport needs the times between users, and this matrix has only those from the "
            "sites. Give coordinates, roads, or a square matrix with the same places on both "
            "sides (beside a sites file, keep it whole with --other-sites forbid). Or leave the "
            "hospitals out, and count transport in scene_minutes.",
        )
    elif is_listed and share is not None:
        message = "The calls' own handover_minutes say which are transported. Leave this out."
        yield _fault("transport_share", message)
    elif share is None and (calls is None or None in calls.scene_minutes) and not is_listed:
        yield _fault(
            "transport_share", "Say what share of the calls go to a hospital, such as 0.6."
        )


def _fault(name: str, message: str) -> Fault:
    return Fault(f"simulation.{name}", message)
