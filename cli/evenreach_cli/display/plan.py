"""A result for a planner. The verdict comes last, where a terminal leaves it in view."""

import heapq
import math
from dataclasses import replace

from evenreach.reports.figures import amount, given, percent
from evenreach.results.document import Comparison, Result, Summary, UserResult
from evenreach_cli.display.question import Question
from evenreach_cli.display.terminal import figure, number, say, show_table
from evenreach_cli.display.verdict import show_verdict

_WORST_USERS = 5
_MOST_ROWS = 20
_NEAREST = 3


def show_result(result: Result, asked: Question) -> None:
    asked = replace(asked, unit=result.unit)
    say()
    if result.summary is not None:
        _show_centers(result.summary, asked)
        _show_worst_users(result, asked)
        changed = result.comparison if result.comparison and result.comparison.moves else None
        _show_figures(result.summary, changed, asked)
        if result.summary.zones:
            _show_zones(result.summary, changed, asked)
        if result.comparison is not None and (changed or result.method != "evaluation"):
            _show_moves(result.comparison, asked)
    if result.unserved:
        _show_unserved(result, asked)
    for warning in result.warnings:
        say(warning.message, "bold yellow", "Warning:")
        say()
    show_verdict(result, asked)


def _show_centers(summary: Summary, asked: Question) -> None:
    named = any(center.name not in (None, center.id) for center in summary.centers)
    served = "Weight served first" if asked.weighted else "Users served first"
    rows = [
        [
            asked.site_names[center.id] + (f" (x{center.count})" if center.count > 1 else ""),
            *[center.id] * named,
            number(center.weight_served_first),
            amount(center.worst_if_lost, asked.unit, none=asked.no_disutility),
        ]
        for center in summary.centers
    ]
    show_table(["Center", *["Id"] * named, served, "Worst if lost"], rows, "l" + "l" * named + "rr")
    say()


def _show_worst_users(result: Result, asked: Question) -> None:
    def badness(user: UserResult) -> float:
        return math.inf if user.disutility is None else user.disutility

    def trip(distance: float) -> str:
        return amount(distance, asked.unit) if asked.unit else number(distance, 3)

    rows = [
        [
            asked.user_names[user.id],
            amount(user.disutility, asked.unit, none=asked.no_disutility),
            ", ".join(
                f"{asked.site_names[center]} ({trip(distance)})"
                for center, distance in zip(user.centers, user.distances[:_NEAREST], strict=False)
            ),
        ]
        for user in heapq.nlargest(_WORST_USERS, result.users, key=badness)
    ]
    show_table(["Worst served", "Disutility", "Nearest centers (distance)"], rows, "lrl")
    say()


def _show_figures(summary: Summary, comparison: Comparison | None, asked: Question) -> None:
    columns = {"Today": comparison.before.summary} if comparison else {}
    columns["This plan"] = summary
    figures = [_figures(each, asked) for each in columns.values()]
    rows = [[label, *(each[label] for each in figures)] for label in figures[0]]
    show_table(["", *columns], rows, "l" + "r" * len(columns))
    say()


def _figures(summary: Summary, asked: Question) -> dict[str, str]:
    whom = "Weight" if asked.weighted else "Users"
    disutilities = {
        "Worst disutility": summary.worst_disutility,
        "95th percentile": summary.percentiles["95"],
        "Median": summary.percentiles["50"],
        "Weighted mean" if asked.weighted else "Mean": summary.mean_disutility,
    }
    return {
        "Centers": number(sum(center.count for center in summary.centers)),
        **{
            name: amount(each, asked.unit, none=asked.no_disutility)
            for name, each in disutilities.items()
        },
        "Gini coefficient": number(summary.gini, 2),
        **{
            f"{whom} with a center within {given(each.distance, asked.unit)}": percent(each.share)
            for each in summary.standards
        },
        **({asked.coverage: percent(summary.coverage)} if asked.targets else {}),
    }


def _show_zones(summary: Summary, comparison: Comparison | None, asked: Question) -> None:
    zones = summary.zones
    columns = {
        "Zone": [zone.zone or "(none)" for zone in zones],
        "Weight" if asked.weighted else "Users": [number(zone.weight) for zone in zones],
    }
    if asked.targets:
        if comparison:
            today = comparison.before.summary.zones
            columns["Coverage today"] = [percent(zone.coverage) for zone in today]
        columns["Coverage"] = [percent(zone.coverage) for zone in zones]
    columns["Mean"] = [amount(zone.mean_disutility, asked.unit) for zone in zones]
    columns["Worst"] = [
        amount(zone.worst_disutility, asked.unit, none=asked.no_disutility) for zone in zones
    ]
    rows = list(zip(*columns.values(), strict=True))
    show_table([*columns], rows[:_MOST_ROWS], "l" + "r" * (len(columns) - 1))
    _count_the_rest(len(rows))


def _count_the_rest(count: int) -> None:
    if count > _MOST_ROWS:
        say(f"and {count - _MOST_ROWS:,} more, which --json lists.")
    say()


def _show_moves(comparison: Comparison, asked: Question) -> None:
    rows = [
        [
            "(new)" if move.origin is None else asked.site_names[move.origin],
            "(withdrawn)" if move.destination is None else asked.site_names[move.destination],
        ]
        for move in comparison.moves
    ]
    show_table(["Move from", "To"], rows, "ll") if rows else say("This is today's plan.")
    say()


def _show_unserved(result: Result, asked: Question) -> None:
    worst = heapq.nlargest(
        _MOST_ROWS, result.unserved, key=lambda user: user.best_disutility or math.inf
    )
    rows = [
        [
            asked.user_names[user.id],
            figure(user.best_disutility, asked.unit, none=asked.no_disutility),
        ]
        for user in worst
    ]
    show_table(["Cannot be served", "Best possible"], rows, "lr")
    _count_the_rest(len(result.unserved))
