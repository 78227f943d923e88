"""Sorts the places into the classes of a map's legend.

The colours of a legend differ in lightness too, so that they survive a printer without colour.
"""

import math
from dataclasses import dataclass

import numpy as np

from evenreach.numbers import Ints
from evenreach.reports.content.changes import gainers_and_losers
from evenreach.reports.content.words import Words, capital
from evenreach.reports.drawing.sheet import round_step
from evenreach.reports.figures import given
from evenreach.reports.study import Service, Study

_RAMP = ("#fbe9a0", "#fcc772", "#f59556", "#de5f5b", "#aa3575", "#56206b")
_AGAINST_TARGET = ("#d6e8f5", "#8dbbdd", "#f08c3a", "#a32347")
_OUT_OF_REACH = ("out of reach", "#17222e")


@dataclass(frozen=True)
class Shades:
    """`legend` has a label and a colour for each class, and a later class is the more pressing."""

    title: str
    legend: list[tuple[str, str]]
    classes: Ints


def by_service(study: Study, plan: Service, words: Words) -> Shades:
    """Against the target if there is one, and otherwise in round steps."""
    unit, targets = study.problem.unit, study.problem.targets
    if targets is not None and plan.in_time is not None:
        values, title = plan.nearest, f"{capital(words.trip)} of the nearest vehicle"
        classes = np.where(plan.in_time, values > targets / 2, 2 + (values > targets * 1.5))
        labels = ["half the target or less", "within target", "up to 50 % over", "further over"]
        if targets.min() == targets.max() > 0:
            labels = _ranges([targets[0] * part for part in (0.5, 1, 1.5)], study)
            labels[1] += " (the target)"
        legend = list(zip(labels, _AGAINST_TARGET, strict=True))
    else:
        values, title = plan.disutilities, capital(words.measure)
        worst = float(values.max(where=np.isfinite(values), initial=0)) or 1.0
        step = round_step(worst / len(_RAMP))
        edges = [step * count for count in range(1, math.ceil(worst / step - 1e-9))]
        classes = np.searchsorted(edges, values)
        colours = np.linspace(0, len(_RAMP) - 1, len(edges) + 1).round().astype(int)
        labels = _ranges(edges, study) if edges else [f"up to {given(step, unit)}"]
        legend = [(label, _RAMP[colour]) for label, colour in zip(labels, colours, strict=True)]
    return Shades(title, [*legend, _OUT_OF_REACH], np.where(np.isinf(values), len(legend), classes))


def by_change(study: Study, today: Service, plan: Service, words: Words) -> Shades:
    gain, lose = gainers_and_losers(study, today, plan)
    legend = [("no change", "#eef1f4"), ("better", "#8dbbdd"), ("worse", "#f08c3a")]
    classes = gain + 2 * lose
    if plan.in_time is not None and today.in_time is not None:
        legend.append((f"now within {words.target}", "#1f6aa5"))
        legend.append((f"no longer within {words.target}", "#7d1535"))
        classes = np.where(plan.in_time == today.in_time, classes, 3 + today.in_time)
    return Shades("Against today", legend, classes)


def _ranges(edges: list[float], study: Study) -> list[str]:
    unit = study.problem.unit
    return [*(f"up to {given(edge, unit)}" for edge in edges), f"over {given(edges[-1], unit)}"]
