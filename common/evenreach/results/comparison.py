"""Today's plan beside a new one, and the moves between them."""

from itertools import zip_longest

import numpy as np

from evenreach.distances import Metric
from evenreach.numbers import Floats, Ints
from evenreach.plan import Plan
from evenreach.problem import Problem
from evenreach.results.document import Comparison, Move, Standing
from evenreach.results.summary import shown, stated_objective, summarise

_MOST_PAIRS = 250_000


def compare(problem: Problem, today: Plan, plan: Plan) -> Comparison:
    sites = np.arange(len(problem.sites))
    change = np.bincount(plan.centers, minlength=len(sites)) - problem.current
    leaving = np.repeat(sites, np.maximum(-change, 0))
    arriving = np.repeat(sites, np.maximum(change, 0))
    return Comparison(
        before=_standing(problem, today),
        after=_standing(problem, plan),
        relocations=len(leaving),
        moves=_pair_up(problem, leaving, arriving),
    )


def _standing(problem: Problem, plan: Plan) -> Standing:
    return Standing(
        objective=stated_objective(problem, plan),
        centers=[problem.sites[site].id for site in plan.centers],
        summary=summarise(problem, plan),
        disutilities=[shown(value) for value in plan.disutilities.tolist()],
        nearest=[shown(value) for value in plan.distances[:, 0].tolist()],
    )


def _pair_up(problem: Problem, leaving: Ints, arriving: Ints) -> list[Move]:
    """Any pairing gives the same plan. Where sites have coordinates, short moves come first."""
    origins = [problem.sites[site].id for site in leaving]
    destinations = [problem.sites[site].id for site in arriving]
    moves = []
    lengths = _move_lengths(problem, leaving, arriving)
    if lengths is not None:
        paired_origins, paired_destinations = set(), set()
        for cell in np.argsort(lengths, axis=None, kind="stable").tolist():
            row, column = divmod(cell, len(arriving))
            if row not in paired_origins and column not in paired_destinations:
                moves.append(Move(origins[row], destinations[column]))
                paired_origins.add(row)
                paired_destinations.add(column)
        origins = [id_ for row, id_ in enumerate(origins) if row not in paired_origins]
        destinations = [id_ for n, id_ in enumerate(destinations) if n not in paired_destinations]
    return moves + [Move(*pair) for pair in zip_longest(origins, destinations)]


def _move_lengths(problem: Problem, leaving: Ints, arriving: Ints) -> Floats | None:
    if len(leaving) * len(arriving) > _MOST_PAIRS:
        return None
    places = [problem.sites[site] for site in (*leaving, *arriving)]
    for metric in (Metric("haversine"), Metric("euclidean")):
        rows = [[getattr(place, name) for name in metric.coordinate_names] for place in places]
        if rows and all(None not in row for row in rows):
            points = metric.points(np.array(rows, dtype=np.float64))
            return metric.between(points[: len(leaving)], points[len(leaving) :])
    return None
