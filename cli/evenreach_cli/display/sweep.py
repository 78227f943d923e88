"""The table of a range: p, or the cap, against what the plans achieve."""

import csv
import io
from collections.abc import Callable, Mapping
from itertools import pairwise

from evenreach.reports.figures import amount, given, percent
from evenreach.results.document import Result, Summary
from evenreach_cli.display.question import Question
from evenreach_cli.display.terminal import figure, gap_percent, number, say, show_table
from evenreach_cli.ranges import Field

_COLUMNS = ("outcome", "objective", "lower_bound", "gap", "seconds")
_FIGURES = ("worst_disutility", "mean_disutility", "coverage")
_LATER_COLUMNS = ("upper_bound", "unit")


def show_sweep(field: Field, results: Mapping[float, Result], asked: Question) -> None:
    found = list(results.values())
    unit = next((result.unit for result in found), None)

    def column(write: Callable[[Summary], str]) -> list[str]:
        return [write(result.summary) if result.summary else "-" for result in found]

    figures = {
        "Worst disutility": column(lambda summary: figure(summary.worst_disutility, unit)),
        "Mean": column(lambda summary: amount(summary.mean_disutility, unit)),
    }
    if any(result.summary and result.summary.coverage is not None for result in found):
        figures["Coverage"] = column(lambda summary: percent(summary.coverage))
    columns = {"Cap": [given(cap, unit) for cap in results]}
    if field == "p":
        sought = {"minsum": "Weighted sum", "max_coverage": "Coverage"}
        heading = sought.get(asked.objective, "Worst disutility")
        objectives = figures.pop(heading, [number(result.objective) for result in found])
        columns = {"p": [*map(str, results)], heading: objectives, "Gain": _gains(found, asked)}
    elif asked.objective == "fewest_centers":
        columns["Centers"] = [number(result.objective) for result in found]
    columns |= figures | {"Outcome": [_outcome(result) for result in found]}
    say()
    show_table([*columns], zip(*columns.values(), strict=True), "r" * (len(columns) - 1) + "l")
    for message in dict.fromkeys(warning.message for each in found for warning in each.warnings):
        say()
        say(message, "bold yellow", "Warning:")


def sweep_csv(field: Field, results: Mapping[float, Result]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([field, *_COLUMNS, *_FIGURES, *_LATER_COLUMNS])
    for value, result in results.items():
        writer.writerow(
            [
                value,
                *(getattr(result, name) for name in _COLUMNS),
                *(getattr(result.summary, name, None) for name in _FIGURES),
                *(getattr(result, name) for name in _LATER_COLUMNS),
            ]
        )
    return text.getvalue().encode()


def _gains(results: list[Result], asked: Question) -> list[str]:
    """What each plan wins over the one before."""
    gains = ["-"]
    for before, after in pairwise(results):
        if before.objective is None or after.objective is None:
            gains.append("-")
            continue
        gain = float(f"{before.objective - after.objective:.12g}")
        if asked.objective == "max_coverage":
            gains.append(f"{-gain * 100 + 0:.1f} points")
        else:
            gains.append(amount(gain, after.unit) if after.unit else number(gain, 3))
    return gains[: len(results)]


def _outcome(result: Result) -> str:
    unproven = result.outcome == "feasible"
    return f"not proven, gap {gap_percent(result.gap)}" if unproven else result.outcome
