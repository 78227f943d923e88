"""Sites, where a center could go, and users, who are served."""

from dataclasses import dataclass
from typing import Literal

SiteStatus = Literal["candidate", "required", "forbidden"]


@dataclass(frozen=True, slots=True)
class Place:
    id: str
    name: str | None = None
    lat: float | None = None
    lon: float | None = None
    x: float | None = None
    y: float | None = None
    node: str | None = None

    @property
    def network_node(self) -> str:
        return self.id if self.node is None else self.node


@dataclass(frozen=True, slots=True)
class User(Place):
    weight: float = 1.0
    target: float | None = None
    zone: str | None = None


@dataclass(frozen=True, slots=True)
class Site(Place):
    status: SiteStatus = "candidate"
    max_centers: int = 1
    current: int = 0
    delay: float = 0.0

    @property
    def capacity(self) -> int:
        """The most centers that a plan may put here."""
        return 0 if self.status == "forbidden" else self.max_centers

    @property
    def minimum(self) -> int:
        """The fewest centers that a plan may put here."""
        return int(self.status == "required")
