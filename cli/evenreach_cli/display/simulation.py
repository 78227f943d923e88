"""A simulation's figures for a planner, each with its interval."""

import heapq
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from evenreach.formats.source import counted
from evenreach.reports.figures import Rounding, amount, number, percent
from evenreach.results.document import Result
from evenreach.results.simulation import Difference, Interval, Performance, SimulationResult
from evenreach_cli.display.question import Question
from evenreach_cli.display.terminal import say, show_table

Write = Callable[[float | None, Rounding], str]

_MOST_ROWS = 30
_WORST_USERS = 5
# Of fewer calls, a user's mean says more of chance than of the plan.
_FEWEST_CALLS = 20
_MODELS = {
    "full": "Full model: a vehicle can be sent on from the scene, the hospital or its way home.",
    "round_trip": "Round-trip model: without times between users, a vehicle is free once home.",
}


def show_simulation(result: Result, asked: Question) -> None:
    figures, asked = result.simulation, replace(asked, unit=result.unit)
    assert figures is not None
    moved = result.comparison is not None and bool(result.comparison.moves)
    today = figures.today if moved else None
    say()
    _show_vehicles(figures, asked)
    if not figures.overloaded:
        _show_worst_users(figures, asked)
        _show_zones(figures, today, asked)
    _show_figures(figures, today, asked)
    for warning in result.warnings:
        if warning.code != "overloaded":
            say(warning.message, "bold yellow", "Warning:")
            say()
    say(f"{_describe_run(figures)} {_MODELS[figures.model]}", "dim")
    if figures.q:
        say(f"The weights that this load implies: -q {write_q(figures.q)}")
    for overload in (each for each in result.warnings if each.code == "overloaded"):
        say(overload.message, "bold red")
    if figures.mean_response is not None:
        say(headline(figures, asked), "bold")
    if today and figures.difference and not figures.overloaded:
        say(_against_today(today, figures.difference, asked))


def headline(figures: Performance, asked: Question) -> str:
    text = f"Mean response: {amount(figures.mean_response, asked.unit)}."
    if figures.within_target is None:
        return text
    return f"{text} Reached within {asked.target}: {percent(figures.within_target)} of calls."


def write_q(q: list[float]) -> str:
    return ",".join(f"{weight:g}" for weight in q)


def as_time(asked: Question) -> Write:
    return lambda value, rounding: amount(value, asked.unit, rounding)


def with_interval(value: float | None, interval: Interval | None, write: Write) -> str:
    """Such as `8.7 min (8.6 to 8.8)`. The ends are rounded outward."""
    text = write(value, "nearest")
    if interval is None:
        return text
    low, high = write(interval[0], "down").split()[0], write(interval[1], "up").split()[0]
    return f"{text} ({low} to {high})"


def _describe_run(figures: SimulationResult) -> str:
    calls, days = counted(figures.calls, "call"), number(figures.days, 3)
    period = f"{days} day{'' if days == '1' else 's'}"
    text = f"Replayed {calls} over {period}."
    if figures.responses is None:
        text = f"Simulated {calls} in {period}, after {number(figures.warm_up_days, 3)} of warm-up."
    return text + " In brackets are 95 % intervals." * bool(figures.intervals)


def _show_vehicles(figures: Performance, asked: Question) -> None:
    rows = [
        [
            asked.site_names[center.id],
            f"{center.calls:,}",
            with_interval(center.utilisation, center.interval, percent),
        ]
        for center in heapq.nlargest(_MOST_ROWS, figures.centers, key=lambda each: each.utilisation)
    ]
    show_table(["Vehicle at", "Calls", "Busy"], rows, "lrr")
    _count_the_rest(len(figures.centers))


def _show_worst_users(figures: Performance, asked: Question) -> None:
    known = [user for user in figures.users if user.calls >= _FEWEST_CALLS and user.mean_response]
    rows = [
        [
            asked.user_names[user.id],
            f"{user.calls:,}",
            amount(user.mean_response, asked.unit),
            *[percent(user.within_target)] * bool(asked.targets),
        ]
        for user in heapq.nlargest(_WORST_USERS, known, key=lambda each: each.mean_response or 0)
    ]
    if rows:
        headers = ["Worst served", "Calls", "Mean response", f"Within {asked.target}"]
        show_table(headers[: len(rows[0])], rows, "lrrr"[: len(rows[0])])
        say()


def _show_zones(figures: Performance, today: Performance | None, asked: Question) -> None:
    zones = figures.zones[:_MOST_ROWS]
    if not zones:
        return
    columns = {
        "Zone": [zone.zone or "(none)" for zone in zones],
        "Calls": [f"{zone.calls:,}" for zone in zones],
    }
    shown: dict[str, tuple[str, Write]] = {"mean_response": ("Mean response", as_time(asked))}
    if asked.targets:
        shown["within_target"] = (f"Within {asked.target}", percent)
    for name, (label, write) in shown.items():
        columns[label] = [
            with_interval(getattr(zone, name), zone.intervals.get(name), write) for zone in zones
        ]
        if today:
            before = [getattr(zone, name) for zone in today.zones[:_MOST_ROWS]]
            columns[f"{label.split()[0]} today"] = [write(value, "nearest") for value in before]
    show_table([*columns], zip(*columns.values(), strict=True), "l" + "r" * (len(columns) - 1))
    _count_the_rest(len(figures.zones))


def _show_figures(figures: Performance, today: Performance | None, asked: Question) -> None:
    plans = {"Today": today} if today else {}
    plans["This plan"] = figures
    columns = [_figures(each, asked) for each in plans.values()]
    rows = [[label, *(each[label] for each in columns)] for label in columns[0]]
    show_table(["", *plans], rows, "l" + "r" * len(plans))
    say()


def _figures(figures: Performance, asked: Question) -> Mapping[str, str]:
    def cell(name: str, value: float | None, write: Write) -> str:
        if value is None and figures.overloaded:
            return "overloaded"
        return with_interval(value, figures.intervals.get(name), write)

    time, share = partial(cell, write=as_time(asked)), partial(cell, write=percent)
    within = {f"Within {asked.target}": share("within_target", figures.within_target)}
    return {
        "Vehicles": f"{len(figures.centers):,}",
        "Mean response": time("mean_response", figures.mean_response),
        "Median": time("percentile_50", figures.percentiles["50"]),
        "90th percentile": time("percentile_90", figures.percentiles["90"]),
        "99th percentile": time("percentile_99", figures.percentiles["99"]),
        **(within if asked.targets else {}),
        "Calls that found no vehicle free": share("queued_share", figures.queued_share),
        "Mean wait for one, over all calls": time("mean_wait", figures.mean_wait),
        "Vehicles' time busy": share("busy_fraction", figures.busy_fraction),
    }


def _against_today(today: Performance, difference: Difference, asked: Question) -> str:
    if today.overloaded:
        return "Today's plan cannot carry these calls."

    def points(value: float | None, rounding: Rounding) -> str:
        return percent(value, rounding).replace("%", "points")

    changes = [("the mean response", "mean_response", as_time(asked))]
    if difference.within_target is not None:
        changes.append((f"the share within {asked.target}", "within_target", points))
    clauses = []
    for subject, name, write in changes:
        value, interval = getattr(difference, name), difference.intervals.get(name)
        if not value or (interval and interval[0] <= 0 <= interval[1]):
            clauses.append(f"{subject} is not clearly different")
            continue
        if interval and value < 0:
            interval = (-interval[1], -interval[0])
        way = "lower" if value < 0 else "higher"
        clauses.append(f"{subject} is {with_interval(abs(value), interval, write)} {way}")
    return f"Beside today's plan on the same calls, {' and '.join(clauses)}."


def _count_the_rest(count: int) -> None:
    if count > _MOST_ROWS:
        say(f"and {count - _MOST_ROWS:,} more, which --json lists.")
    say()
