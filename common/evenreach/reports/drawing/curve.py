"""The share that is reached within each time or distance, as a chart."""

import math
from dataclasses import dataclass

import numpy as np

from evenreach.numbers import Floats
from evenreach.reports.content.words import Words, capital
from evenreach.reports.drawing.sheet import round_step
from evenreach.reports.figures import given
from evenreach.reports.study import Study
from evenreach.results.simulation import Histogram, SimulationResult

LEFT, RIGHT, TOP, BOTTOM = 48, 690, 12, 172
_SAMPLES = 320
_MOST_TICKS = 8

_Curve = tuple[Floats, Floats]


@dataclass(frozen=True)
class Chart:
    """`lines` has SVG points for the `plan` and perhaps for `today`. A tick is an x and a text."""

    caption: str
    lines: dict[str, str]
    ticks: list[tuple[float, str]]
    target: float | None
    box: tuple[int, int, int, int] = (LEFT, RIGHT, TOP, BOTTOM)


def reach_chart(study: Study, words: Words) -> Chart | None:
    plans = {"today": study.today, "plan": study.plan}
    trips = {name: plan.nearest for name, plan in plans.items() if plan and len(plan.nearest)}
    longest = max(
        (each.max(where=np.isfinite(each), initial=0) for each in trips.values()), default=0
    )
    if not longest:
        return None
    step, weights = round_step(longest / _MOST_TICKS), study.problem.weights
    limits: Floats = np.linspace(0, math.ceil(longest / step) * step, _SAMPLES)

    def curve(values: Floats) -> _Curve:
        first_within = np.searchsorted(limits, values)
        reached = np.bincount(first_within, weights, _SAMPLES)[:_SAMPLES].cumsum()
        return limits, reached / weights.sum()

    caption = f"The share of {words.demand} that has a vehicle within each {words.trip}"
    return _chart(study, caption, {name: curve(each) for name, each in trips.items()}, step)


def response_chart(study: Study, run: SimulationResult) -> Chart | None:
    def curve(histogram: Histogram) -> _Curve:
        shares = np.cumsum([0.0, *histogram.shares])
        return np.arange(len(shares), dtype=np.float64) * histogram.width, shares

    runs = {"today": run.today if study.today else None, "plan": run}
    curves = {name: curve(each.histogram) for name, each in runs.items() if each and each.histogram}
    if "plan" not in curves or not curves["plan"][0][-1]:
        return None
    step = round_step(curves["plan"][0][-1] / _MOST_TICKS)
    return _chart(study, "the share of calls that is reached within each time", curves, step)


def _chart(study: Study, caption: str, curves: dict[str, _Curve], step: float) -> Chart:
    steps: int = math.ceil(max(limits[-1] for limits, _ in curves.values()) / step - 1e-9)

    def across(value: float) -> float:
        return round(LEFT + (RIGHT - LEFT) * value / (steps * step), 1)

    def points(limits: Floats, shares: Floats) -> str:
        pairs = zip(limits.tolist(), shares.tolist(), strict=True)
        return " ".join(f"{across(x):g},{BOTTOM - (BOTTOM - TOP) * y:.1f}" for x, y in pairs)

    unit, targets = study.problem.unit, study.problem.targets
    marked = targets is not None and targets.min() == targets.max() <= steps * step
    return Chart(
        capital(caption),
        {name: points(*curve) for name, curve in curves.items()},
        [(across(step * count), given(step * count, unit)) for count in range(steps + 1)],
        across(float(targets[0])) if targets is not None and marked else None,
    )
