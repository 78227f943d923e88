"""What a solver says while it works. A result follows from these alone, so that a solver can be
killed at any moment without loss."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from evenreach.plan import Plan

Verdict = Literal["feasible", "infeasible", "timeout"]
StopReason = Literal["finished", "time_limit", "step_time_limit", "gap", "cancelled"]


@dataclass(frozen=True)
class InputWarning:
    """Legal input that is probably a mistake. `ids` names the first users or sites concerned."""

    code: str
    message: str
    ids: tuple[str, ...] = ()


@dataclass(frozen=True)
class Inspected:
    """What the input shows before any solving. `today` is the plan of the sites' `current`."""

    warnings: tuple[InputWarning, ...] = ()
    today: Plan | None = None


@dataclass(frozen=True)
class Rounded:
    """Proofs hold to within `resolution`, which is 0 unless the input has too many digits."""

    resolution: float


@dataclass(frozen=True)
class PlanFound:
    """The plan to report from now on."""

    plan: Plan


@dataclass(frozen=True)
class BoundRaised:
    """No plan has an objective below `lower`."""

    lower: float


@dataclass(frozen=True)
class Step:
    """One question of the form: is there a plan with no user above `threshold`?"""

    threshold: float
    verdict: Verdict
    seconds: float
    model: str
    rows: int
    columns: int
    nonzeros: int


@dataclass(frozen=True)
class RadiusFound:
    """The initial phase's answer: every user has r centers within `radius`."""

    radius: float
    guarantee: float


@dataclass(frozen=True)
class ValuesProven:
    """The plan's `count` worst disutilities are those of the lexicographic optimum."""

    count: int


@dataclass(frozen=True)
class ProvenOptimal:
    """The reported plan is optimal, and so is any that follows."""


@dataclass(frozen=True)
class ProvenInfeasible:
    """No plan exists. `unserved` gives the best that each hopeless user could get."""

    reason: str
    unserved: tuple[tuple[str, float], ...] = ()


@dataclass(frozen=True)
class Stopped:
    reason: StopReason


Event = (
    Inspected
    | InputWarning
    | Rounded
    | PlanFound
    | BoundRaised
    | Step
    | RadiusFound
    | ValuesProven
    | ProvenOptimal
    | ProvenInfeasible
    | Stopped
)
Emit = Callable[[Event], None]


@dataclass(frozen=True)
class Stage:
    """Work that has no bounds to show: what is being done, and the share of it that is done."""

    name: str
    share: float | None = None


OnStage = Callable[[Stage], None]


@dataclass(frozen=True)
class Start:
    """What an earlier attempt at the same problem left behind."""

    centers: tuple[int, ...] | None = None
    lower: float = 0.0
