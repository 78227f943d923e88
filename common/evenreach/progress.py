"""Everything known about a solve so far, gathered from its events."""

from dataclasses import dataclass, field, replace
from typing import Literal

from evenreach import events
from evenreach.numbers import complement
from evenreach.plan import Plan

Outcome = Literal["optimal", "feasible", "infeasible", "unknown"]


def relative_gap(lower: float | None, upper: float | None) -> float | None:
    if lower is None or upper is None:
        return None
    return round(max(0.0, upper - lower) / upper, 9) if upper else 0.0


def stated_bounds(
    objective: str, lower: float | None, upper: float | None
) -> tuple[float | None, float | None]:
    """The solver's bounds as users see them, or theirs as the solver does.

    The solver always minimises. For `max_coverage` it bounds the share missed, so its best plan
    gives the lower bound on the coverage and its proof the upper one.
    """
    if objective != "max_coverage":
        return lower, upper
    lower, upper = (None if bound is None else complement(bound) for bound in (upper, lower))
    return lower, upper


@dataclass
class Progress:
    """`lower` never falls and `upper` never rises."""

    lower: float | None = None
    upper: float | None = None
    plan: Plan | None = None
    steps: list[events.Step] = field(default_factory=list)
    inspected: events.Inspected = field(default_factory=events.Inspected)
    resolution: float | None = None
    radius: events.RadiusFound | None = None
    proven_values: int = 0
    optimal: bool = False
    infeasible: events.ProvenInfeasible | None = None
    stop_reason: events.StopReason | None = None

    @property
    def outcome(self) -> Outcome:
        if self.infeasible is not None:
            return "infeasible"
        if self.plan is None:
            return "unknown"
        return "optimal" if self.optimal else "feasible"

    def apply(self, event: events.Event) -> None:
        match event:
            case events.PlanFound(plan):
                self.plan = plan
                if self.upper is None or plan.objective < self.upper:
                    self.upper = plan.objective
            case events.BoundRaised(lower):
                self.lower = max(lower, self.lower or 0.0)
            case events.Step():
                self.steps.append(event)
            case events.Inspected():
                self.inspected = event
            case events.InputWarning():
                self.inspected = replace(self.inspected, warnings=(*self.inspected.warnings, event))
            case events.Rounded(resolution):
                self.resolution = resolution or None
            case events.RadiusFound():
                self.radius = event
            case events.ValuesProven(count):
                self.proven_values = count
            case events.ProvenOptimal():
                self.optimal = True
            case events.ProvenInfeasible():
                self.infeasible = event
            case events.Stopped(reason):
                self.stop_reason = reason
