"""How a plan did under simulated calls."""

from collections.abc import Iterator

from evenreach.reports.content.parts import (
    Cell,
    Figure,
    Kind,
    Row,
    Section,
    Table,
    figures,
    table_of,
)
from evenreach.reports.content.plan import NO_ZONE
from evenreach.reports.content.words import Words, counted
from evenreach.reports.figures import amount, number, percent
from evenreach.reports.study import Study
from evenreach.results.simulation import Interval, Performance, SimulationResult

_MODELS = {
    "full": "A vehicle can take a call on its way home.",
    "round_trip": "A vehicle goes home the way it came, and takes no call until it is there.",
}


def simulated_answer(study: Study, run: SimulationResult, words: Words) -> str:
    fleet = counted(len(run.centers), "vehicle")
    if run.overloaded:
        return f"{fleet} cannot carry this load: calls come faster than they can be answered."
    if run.mean_response is None:
        return f"Of {counted(run.calls, 'simulated call')}, none was answered."
    mean = amount(run.mean_response, study.problem.unit)
    claims = f"the mean response time is {mean}"
    if run.within_target is not None:
        claims += f", and {percent(run.within_target)} of calls are reached within {words.target}"
    return f"With {fleet} and {counted(run.calls, 'simulated call')}, {claims}."


def simulation(study: Study, run: SimulationResult, words: Words) -> Section:
    paragraphs = [
        f"The simulation covers {number(run.days, 3)} days. Each call gets the nearest free "
        f"vehicle, and waits its turn if there is none. {_MODELS[run.model]} Priorities, shifts "
        "and redeployment are left out.",
        *_against_today(study, run),
    ]
    tables = [_totals(study, run, words), *_zones(run, words), _vehicles(run, words)]
    return Section("Simulation", tables, paragraphs)


def _against_today(study: Study, run: SimulationResult) -> Iterator[str]:
    if run.today is None or study.today is None:
        return
    if run.today.overloaded:
        yield "Today's plan cannot carry this load."
    elif run.difference and run.difference.mean_response is not None:
        size = amount(abs(run.difference.mean_response), study.problem.unit)
        side = "shorter" if run.difference.mean_response < 0 else "longer"
        interval = run.difference.intervals.get("mean_response")
        clear = interval is not None and not interval[0] <= 0 <= interval[1]
        yield (
            f"On the same calls, the mean response time is {size} {side} than with today's plan. "
            + ("That is more than chance explains." if clear else "Chance alone may explain that.")
        )


def _lines(run: Performance, words: Words) -> Iterator[tuple[str, str, Kind, float | None]]:
    """The label, the name of the interval, the kind and the value of each figure."""
    yield "Mean response time", "mean_response", "amount", run.mean_response
    for level in ("50", "90", "95"):
        label = f"{level} % of responses take at most"
        yield label, f"percentile_{level}", "amount", run.percentiles.get(level)
    if words.has_target:
        yield f"Calls reached within {words.target}", "within_target", "share", run.within_target
    yield "Calls that had to wait", "queued_share", "share", run.queued_share
    yield "Mean wait for a free vehicle", "mean_wait", "amount", run.mean_wait
    yield "Time that a vehicle is busy", "busy_fraction", "share", run.busy_fraction


def _totals(study: Study, run: SimulationResult, words: Words) -> Table:
    today = run.today if study.today else None
    before = {name: value for _, name, _, value in _lines(today, words)} if today else {}
    rows: list[Row] = []
    for label, name, kind, value in _lines(run, words):
        if value is None and before.get(name) is None:
            continue
        row: list[Cell] = [label, Figure(value, kind), _between(run.intervals.get(name), kind)]
        if today:
            step: Kind = "points" if kind == "share" else kind
            interval = run.difference.intervals.get(name) if run.difference else None
            row += [
                Figure(before[name], kind),
                Figure(getattr(run.difference, name, None), step, True),
            ]
            row.append(_between(interval, step, signed=True))
        rows.append(row)
    headers = [
        "",
        "This plan",
        "95 % interval",
        *["Today", "Change", "95 % interval"] * bool(today),
    ]
    note = "The intervals allow for chance in the calls, not for errors in the inputs."
    if run.unanswered:
        note += (
            f" No vehicle can reach {counted(run.unanswered, 'call')}: they miss the target, and "
            "are in no mean."
        )
    return Table(headers, rows, note=note)


def _between(ends: Interval | None, kind: Kind, signed: bool = False) -> Figure:
    return Figure(None) if ends is None else Figure(ends[0], kind, signed, up_to=ends[1])


def _zones(run: SimulationResult, words: Words) -> Iterator[Table]:
    if (zones := run.zones) and not run.overloaded:
        in_time = figures((zone.within_target for zone in zones), "share")
        yield table_of(
            {
                "Zone": (zone.zone or NO_ZONE for zone in zones),
                "Calls": figures(zone.calls for zone in zones),
                "Mean response time": figures((zone.mean_response for zone in zones), "amount"),
                "90 % reached in": figures(
                    (zone.percentiles.get("90") for zone in zones), "amount"
                ),
                "Within target": in_time if words.has_target else None,
            },
            "Calls by zone",
        )


def _vehicles(run: SimulationResult, words: Words) -> Table:
    vehicles = sorted(run.centers, key=lambda vehicle: -vehicle.utilisation)
    return table_of(
        {
            "Vehicle at": (words.site_names[vehicle.id] for vehicle in vehicles),
            "Calls": figures(vehicle.calls for vehicle in vehicles),
            "Busy": figures((vehicle.utilisation for vehicle in vehicles), "share"),
        },
        "The load on each vehicle",
    )
