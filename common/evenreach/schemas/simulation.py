"""A request's `simulation` on the wire, and the way from it to a `Simulation` and back."""

from collections.abc import Mapping, Sequence
from dataclasses import fields as dataclass_fields
from typing import Any

from marshmallow import ValidationError, fields

from evenreach.errors import Fault, InputError, name_some
from evenreach.problem import Problem
from evenreach.schemas.fields import Id, Items, Number, StrictSchema
from evenreach.schemas.simulation_rules import problem_faults
from evenreach.simulation import (
    MAX_CALLS_PER_HOUR,
    MAX_DAYS,
    MAX_HOSPITALS,
    MAX_LISTED_CALLS,
    CallList,
    Simulation,
)

_LONGEST_MINUTES = 1_000_000
_LATEST_MINUTE = 10**10


class CallSchema(StrictSchema):
    """A call to replay."""

    minute = Number("When it comes, from any starting point.", high=_LATEST_MINUTE, required=True)
    user = Id("The id of the user that it comes from.", required=True)
    scene_minutes = Number(
        "Its time on scene. Left out, it is drawn.", high=_LONGEST_MINUTES, load_default=None
    )
    handover_minutes = Number(
        "Its time at the hospital, if it is transported.", high=_LONGEST_MINUTES, load_default=None
    )


class _Calls(Items):
    def __init__(self, description: str) -> None:
        self.schema = CallSchema()
        inner, example = fields.Nested(CallSchema), '[{"minute": 12.5, "user": "a"}]'
        super().__init__(description, inner, example, most=MAX_LISTED_CALLS, load_default=None)

    def read_item(self, item: Any) -> Mapping[str, Any]:
        # As for places, the schema's slow load is left to word the faults.
        known: Mapping[str, Any] = self.schema.load_fields
        try:
            call = {name: known[name].read(value) for name, value in item.items()}
        except (AttributeError, KeyError, TypeError, ValidationError):
            call = {}
        return call if "minute" in call and "user" in call else self.schema.load(item)


class SimulationSchema(StrictSchema):
    """The load under which to try the plan. Its times are minutes, whatever the unit."""

    calls_per_hour = Number(
        "Calls come at random at this mean rate, spread over the users by weight.",
        high=MAX_CALLS_PER_HOUR,
        exclusive=True,
        load_default=None,
    )
    days = Number(
        "How many days of calls to measure; by default 365.",
        high=MAX_DAYS,
        exclusive=True,
        load_default=None,
    )
    hourly_profile = Items(
        "24 numbers from midnight on, to which the rate of each hour is proportional.",
        Number(),
        "[3, 2, 2, …]",
        most=24,
        load_default=None,
    )
    scene_minutes = Number("The mean time on scene.", high=_LONGEST_MINUTES, load_default=None)
    handover_minutes = Number(
        "The mean time at the hospital.", high=_LONGEST_MINUTES, load_default=None
    )
    variability = Number(
        "The coefficient of variation of those two times: 0 is fixed and 1 exponential. "
        "By default 0.5.",
        high=10,
        load_default=None,
    )
    hospitals = Items(
        "The ids of the users where hospitals stand.",
        Id(),
        '["a", "b"]',
        fewest=0,
        most=MAX_HOSPITALS,
        load_default=None,
    )
    transport_share = Number(
        "The share of calls that are taken to the nearest hospital.", 0, 1, load_default=None
    )
    return_speed = Number(
        "The speed home as a share of the speed out; by default 1.",
        0.001,
        1_000_000,
        load_default=None,
    )
    calls = _Calls("In place of generated calls, a list to replay.")


def load_simulation(
    given: Mapping[str, Any] | None, problem: Problem, centers: Sequence[int]
) -> Simulation | None:
    """From the fields as the schema read them."""
    if given is None:
        return None
    data = {name: value for name, value in given.items() if value is not None}
    if "hospitals" in data:
        found = _find_users(problem, data["hospitals"], "simulation.hospitals[{}]")
        data["hospitals"] = tuple(dict.fromkeys(found))
    if calls := data.get("calls"):
        data["calls"] = CallList(
            tuple(call["minute"] for call in calls),
            _find_users(problem, [call["user"] for call in calls], "simulation.calls[{}].user"),
            tuple(call.get("scene_minutes") for call in calls),
            tuple(call.get("handover_minutes") for call in calls),
        )
    simulation = Simulation(**data)
    if faults := list(problem_faults(simulation, problem, centers)):
        raise InputError(*faults)
    return simulation


def dump_simulation(simulation: Simulation, problem: Problem) -> dict[str, Any]:
    """Its fields, without those that have their default."""
    ids = [user.id for user in problem.users]
    document = {
        field.name: list(value) if isinstance(value, tuple) else value
        for field in dataclass_fields(simulation)
        if (value := getattr(simulation, field.name)) != field.default
    }
    if simulation.hospitals:
        document["hospitals"] = [ids[user] for user in simulation.hospitals]
    if calls := simulation.calls:
        names = list(CallSchema().fields)
        users = [ids[user] for user in calls.users]
        rows = zip(calls.minutes, users, calls.scene_minutes, calls.handover_minutes, strict=True)
        document["calls"] = [
            {name: value for name, value in zip(names, row, strict=True) if value is not None}
            for row in rows
        ]
    return document


def _find_users(problem: Problem, ids: Sequence[str], field: str) -> tuple[int, ...]:
    positions = {user.id: index for index, user in enumerate(problem.users)}
    if unknown := [id_ for id_ in dict.fromkeys(ids) if id_ not in positions]:
        some = name_some(list(positions), 3)
        message = f"No user has the id {name_some(unknown)}. Use the users' ids: {some}."
        raise InputError(Fault(field.format(ids.index(unknown[0])), message))
    return tuple(positions[id_] for id_ in ids)
