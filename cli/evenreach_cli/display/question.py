"""What was asked, as far as the wording of an answer needs it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from evenreach.formats.source import counted
from evenreach.reports.figures import given, given_percent
from evenreach.units import Unit
from evenreach_cli.display.terminal import number
from evenreach_cli.ranges import Sweep

_MOST_WEIGHTS = 5


@dataclass(frozen=True)
class Question:
    objective: str
    p: int | None
    weighing: str
    counts_backup: bool
    unit: Unit | None
    max_disutility: float | None
    min_coverage: float | None
    targets: frozenset[float]
    site_limits: list[str]
    site_names: dict[str, str]
    user_names: dict[str, str]
    weighted: bool

    @classmethod
    def of(cls, document: Mapping[str, Any], unit: Unit | None = None) -> Self:
        """From a request as `dump_request` writes it, perhaps with flags laid over it."""
        sites, users = document["sites"], document["users"]
        statuses = [site.get("status") for site in sites]
        limits = [
            counted(statuses.count(status), f"{status} site")
            for status in ("required", "forbidden")
            if status in statuses
        ]
        if (relocations := document.get("max_relocations")) is not None:
            limits.append(f"at most {counted(relocations, 'relocation')}")
        q = [number(weight, 4) for weight in document.get("q", ())]
        shown = q if len(q) <= _MOST_WEIGHTS else [*q[: _MOST_WEIGHTS - 2], "…", q[-1]]
        weighing = f"q = [{', '.join(shown)}]"
        if (busy := document.get("busy_fraction")) is not None:
            weighing = f"busy fraction {given(busy)}"
        targets = {user.get("target", document.get("target")) for user in users}
        return cls(
            objective=document["objective"].lower(),
            p=document.get("p"),
            weighing=weighing + " normalised" * (document.get("normalize_q") is True),
            counts_backup=busy is not None or len(q) > 1,
            unit=unit,
            max_disutility=document.get("max_disutility"),
            min_coverage=document.get("min_coverage"),
            targets=frozenset(target for target in targets if target is not None),
            site_limits=limits,
            site_names={site["id"]: site.get("name") or site["id"] for site in sites},
            user_names={user["id"]: user.get("name") or user["id"] for user in users},
            weighted=any("weight" in user for user in users),
        )

    @property
    def target(self) -> str:
        """What follows "within"."""
        return given(min(self.targets), self.unit) if len(self.targets) == 1 else "the targets"

    @property
    def coverage(self) -> str:
        """With q it is no longer the plain share of people in reach, and must not read as that."""
        name = "Expected coverage" if self.counts_backup else "Coverage"
        return f"{name} within {self.target}"

    @property
    def no_disutility(self) -> str:
        """What stands for the disutility of a user who has fewer centers than q counts."""
        return "too few centers" if self.counts_backup else "unserved"

    @property
    def limits(self) -> list[str]:
        limits = list(self.site_limits)
        if self.max_disutility is not None:
            limits.append(f"no user above {given(self.max_disutility, self.unit)}")
        if self.min_coverage is not None:
            limits.append(f"at least {given_percent(self.min_coverage)} {self.coverage.lower()}")
        return limits

    def describe(self, sweep: Sweep | None = None, *, solving: bool = True) -> str:
        parts = [counted(len(self.site_names), "site"), counted(len(self.user_names), "user")]
        span = f"{sweep.values[0]:g} to {sweep.values[-1]:g}" if sweep and sweep.values else ""
        limits = self.limits
        if self.p is not None:
            parts.append(f"p = {span if sweep and sweep.field == 'p' else self.p}")
        if sweep and sweep.field == "max_disutility":
            caps = f"caps from {span or 'the fairest plan on'}"
            limits = [*replace(self, max_disutility=None).limits, caps]
        parts += [self.weighing, *[self.objective] * solving, *limits]
        return f"Problem: {', '.join(parts)}." + f" Figures are in {self.unit}." * bool(self.unit)
