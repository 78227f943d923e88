"""How to solve a problem, and a whole request."""

from dataclasses import dataclass, field
from typing import Literal

from evenreach.distances import Network
from evenreach.problem import Problem
from evenreach.simulation import Simulation

Method = Literal["auto", "la_ex", "ra_ex", "la_bg", "ra_bg", "la_bgh", "ra_bgh", "initial_phase"]
JobKind = Literal["solve", "evaluation", "simulation"]


@dataclass(frozen=True)
class Options:
    method: Method = "auto"
    initial_phase: bool = True
    accelerate: bool = True
    time_limit: float = 60.0
    step_time_limit: float | None = None
    gap: float = 0.0
    seed: int = 0


@dataclass(frozen=True)
class Resources:
    """What the machine grants one solve. The operator sets it, never the request."""

    threads: int = 1
    memory_mb: int = 4096


@dataclass(frozen=True)
class Request:
    """A problem to solve or, with `centers` (positions in the sites), a plan to try."""

    problem: Problem
    options: Options = field(default_factory=Options)
    name: str | None = None
    callback_url: str | None = None
    centers: tuple[int, ...] | None = None
    simulation: Simulation | None = None

    @property
    def kind(self) -> JobKind:
        if self.simulation is not None:
            return "simulation"
        return "solve" if self.centers is None else "evaluation"

    @property
    def needs_preparing(self) -> bool:
        """Whether paths have to be found first. A given plan on a network needs only its own."""
        own_paths = self.centers is not None and isinstance(self.problem.distances, Network)
        return self.problem.needs_routing and not own_paths
