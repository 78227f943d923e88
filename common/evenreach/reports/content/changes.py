"""Who gains and who loses against today's plan."""

from collections.abc import Iterator

import numpy as np

from evenreach.numbers import Flags
from evenreach.reports.content.parts import Section, Table, figures, table_of
from evenreach.reports.content.plan import place_columns
from evenreach.reports.content.words import Words
from evenreach.reports.study import Service, Study
from evenreach.resolution import at_most

_LISTED = 10


def gainers_and_losers(study: Study, today: Service, plan: Service) -> tuple[Flags, Flags]:
    before, after = study.compared(today), study.compared(plan)
    return ~at_most(study.problem, before, after), ~at_most(study.problem, after, before)


def changes(study: Study, plan: Service, words: Words) -> Section | None:
    if (today := study.today) is None:
        return None
    gain, lose = gainers_and_losers(study, today, plan)
    groups = {"Better served": gain, "No change": ~(gain | lose), "Worse served": lose}
    measure = f"{words.trip} of the nearest vehicle" if study.compares_trips else words.measure
    note = f"Better and worse are by the {measure}."
    if plan.in_time is not None and today.in_time is not None:
        groups[f"Now within {words.target}"] = plan.in_time & ~today.in_time
        groups[f"No longer within {words.target}"] = today.in_time & ~plan.in_time
        note += " “Within” is by the nearest vehicle." * words.counts_backups
    weights = study.problem.weights
    demands = [float(weights[members].sum()) for members in groups.values()]
    totals = table_of(
        {
            "": groups.keys(),
            "Places": figures(int(members.sum()) for members in groups.values()),
            "Demand": figures(demands) if words.has_weights else None,
            "Share": figures((demand / weights.sum() for demand in demands), "share"),
        },
        note=note,
    )
    return Section("Who gains and who loses", [totals, *_largest(study, today, plan, words)])


def _largest(study: Study, today: Service, plan: Service, words: Words) -> Iterator[Table]:
    gain, lose = gainers_and_losers(study, today, plan)
    for title, members in (("The largest losses", lose), ("The largest gains", gain)):
        users = np.flatnonzero(members)
        if len(users):
            sizes = np.abs(study.compared(plan)[users] - study.compared(today)[users])
            largest = users[np.argsort(-sizes, kind="stable")[:_LISTED]]
            yield table_of(place_columns(study, plan, words, largest), title)
