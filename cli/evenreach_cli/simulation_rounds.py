"""Solves, simulates, and solves again with the q that the simulation gave."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from msgspec import structs

from evenreach.formats.call_log_reading import SIMULATION_PARTS
from evenreach.results.document import Result
from evenreach.schemas.form import apply_fields
from evenreach.schemas.simulation_form import SIMULATION_FIELDS
from evenreach_cli.display.simulation import write_q
from evenreach_cli.display.terminal import note
from evenreach_cli.inputs import Given
from evenreach_cli.workplace import Workplace

Ending = Literal["settled", "cycle", "rounds", "overloaded", "no_plan", "stopped"]


@dataclass(frozen=True)
class Round:
    """A solve's result with its plan's `simulation`. `q` is None in the first: it is as asked."""

    q: list[float] | None
    result: Result

    @property
    def plan(self) -> list[str]:
        return self.result.centers


def run_rounds(place: Workplace, given: Given, most: int) -> Iterator[Round]:
    """`given` is a simulation that also has what a solve needs."""
    rounds: list[Round] = []
    q: list[float] | None = None
    while len(rounds) < most and (not rounds or ending(rounds, most) == "stopped"):
        note(f"Round {len(rounds) + 1}: solving" + (f" with q = {write_q(q)}." if q else "."))
        (solved,) = place.answer(as_solve(given, q))
        if solved is None:
            return
        tried = next((each.result for each in rounds if each.plan == solved.centers), None)
        if tried is None and solved.centers:
            (tried,) = place.answer(as_simulation(given, q, solved.centers))
        if tried is not None:
            warnings = list(dict.fromkeys([*tried.warnings, *solved.warnings]))
            solved = structs.replace(solved, simulation=tried.simulation, warnings=warnings)
        rounds.append(Round(q, solved))
        yield rounds[-1]
        q = solved.simulation.q if solved.simulation else None


def ending(rounds: Sequence[Round], most: int) -> Ending:
    """Why no round follows these; `stopped` if one could."""
    *earlier, last = rounds
    if last.result.simulation is None:
        return "no_plan"
    if last.result.simulation.overloaded:
        return "overloaded"
    if earlier and earlier[-1].plan == last.plan:
        return "settled"
    if any(each.plan == last.plan for each in earlier):
        return "cycle"
    return "rounds" if len(rounds) == most or last.result.simulation.q is None else "stopped"


def as_solve(given: Given, q: list[float] | None) -> Given:
    solve = _restated(
        given, {"q": write_q(q)} if q else {}, without=[*SIMULATION_FIELDS, "centers"]
    )
    uploads = {
        part: each for part, each in given.draft.uploads.items() if part not in SIMULATION_PARTS
    }
    solve.document.pop("simulation", None)
    return replace(solve, draft=replace(solve.draft, kind="solve", uploads=uploads))


def as_simulation(given: Given, q: list[float] | None, centers: Sequence[str]) -> Given:
    changes = {"centers": json.dumps(centers), **({"q": write_q(q)} if q else {})}
    return _restated(given, changes, without=["time_limit"])


def _restated(given: Given, changes: Mapping[str, str], without: Sequence[str]) -> Given:
    dropped = {*without, *(("busy_fraction", "r") if "q" in changes else ())}
    fields = {name: text for name, text in given.draft.fields.items() if name not in dropped}
    document = {name: value for name, value in given.document.items() if name not in dropped}
    draft = replace(given.draft, fields=fields | dict(changes))
    return Given(draft, apply_fields(document, changes), given.reading)
