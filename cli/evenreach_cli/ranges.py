"""Ranges of p and of the cap: one question, asked for each of several values."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

from evenreach.errors import Fault, InputError
from evenreach.reports.figures import number
from evenreach.schemas.fields import quote
from evenreach_cli.flags import QuestionFlags

_MOST_VALUES = 1000
_MOST_DEFAULT_STEPS = 8
_WHOLE = r"\d{1,6}"
_DECIMAL = r"\d{1,15}(?:\.\d{1,15})?|\.\d{1,15}"
_EXAMPLES = {"p": "20:40, or 20:40:5 for every fifth", "max_disutility": "18:30:2, or auto"}

Field = Literal["p", "max_disutility"]


@dataclass(frozen=True)
class Sweep:
    """The values rise, so each question is looser than the last. None are given for `auto`."""

    field: Field
    values: tuple[float, ...]

    @property
    def loosest(self) -> dict[str, Any]:
        return {self.field: self.values[-1] if self.values else None}

    @property
    def changes(self) -> list[dict[str, Any]]:
        return [{self.field: value} for value in self.values]


def read_sweep(question: QuestionFlags) -> Sweep | None:
    """The range that the flags give, both ends included, if they give one."""
    p, cap = (text.replace(" ", "") for text in (question.p or "", question.max_disutility or ""))
    sweeps = [_read_range("p", p, _WHOLE)] if ":" in p else []
    if cap.lower() == "auto":
        sweeps.append(Sweep("max_disutility", ()))
    elif ":" in cap:
        sweeps.append(_read_range("max_disutility", cap, _DECIMAL))
    if len(sweeps) > 1:
        raise InputError(Fault("max_disutility", "Give a range for this or for -p, not for both."))
    return sweeps[0] if sweeps else None


def default_caps(fairest: float, loosest: float) -> Sweep:
    """From the worst case of the fairest plan, by round steps, to that of the best uncapped one."""
    # Rounded up, so that the plans at the two ends keep their caps.
    first, last = (float(number(end, 6, "up").replace(",", "")) for end in (fairest, loosest))
    caps = [first]
    if last > first:
        power = Decimal(10) ** math.floor(math.log10((last - first) / _MOST_DEFAULT_STEPS))
        steps = (power * factor for factor in (1, 2, 5, 10))
        step = next(step for step in steps if (last - first) / float(step) <= _MOST_DEFAULT_STEPS)
        counts = range(math.floor(first / float(step)), math.ceil(last / float(step)) + 1)
        margin = float(step) / 4
        rounds = (float(count * step) for count in counts)
        caps += [*(cap for cap in rounds if first + margin < cap < last - margin), last]
    return Sweep("max_disutility", tuple(caps))


def _read_range(field: Field, text: str, pattern: str) -> Sweep:
    found = re.fullmatch(f"({pattern}):({pattern})(?::({pattern}))?", text)
    first, last, step = map(Decimal, found.groups("1") if found else "100")
    if last < first or not step:
        raise InputError(Fault(field, f"Write a range as {_EXAMPLES[field]}; not {quote(text)}."))
    count = int((last - first) / step) + 1
    if count > _MOST_VALUES:
        message = f"Try at most {_MOST_VALUES} values. Add a step: 1:5000:100."
        raise InputError(Fault(field, message))
    kind = int if field == "p" else float
    return Sweep(field, tuple(kind(first + index * step) for index in range(count)))
