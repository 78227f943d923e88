"""Checks for input that is legal but probably wrong."""

from collections.abc import Iterator

import numpy as np

from evenreach.distances import Matrix
from evenreach.errors import name_some
from evenreach.evaluation import score_plan
from evenreach.events import InputWarning, Inspected
from evenreach.numbers import Floats
from evenreach.plan import Plan
from evenreach.problem import Problem
from evenreach.resolution import SUM_NOISE
from evenreach.roads.warnings import road_warnings

_MOST_IDS = 100
# The nearest two units of time are a factor of 24 apart.
_FAR_APART = 12
_SAMPLE_CELLS = 1_000_000
_USUAL_CODES = (999, 9999, 99999, 999999, 9999999, 32767, 65535)


def inspect(problem: Problem) -> Inspected:
    today = np.repeat(np.arange(len(problem.sites)), problem.current)
    warnings = [*problem.warnings, *_cap_that_shrinks(problem)]
    warnings += road_warnings(problem.roads, [*problem.users, *problem.sites])
    if isinstance(problem.distances, Matrix):
        warnings += _zero_users(problem, problem.distances.values)
        warnings += _unreachable_codes(problem, problem.distances.values)
    return Inspected(tuple(warnings), score_plan(problem, today) if len(today) else None)


def remote_users(problem: Problem, best: Floats, objective: float) -> Iterator[InputWarning]:
    """Warn when one user alone fixes the worst case. `best` is what each user could get."""
    user = int(best.argmax())
    others = np.delete(best, user)
    if len(others) and best[user] >= objective * (1 - SUM_NOISE) and best[user] > others.max():
        id_ = problem.users[user].id
        yield InputWarning(
            "remote_user",
            f"User {id_!r} alone fixes the worst case: it would be no better off with every site "
            "open. Check its distances, add a site near it, or use the lexicographic objective "
            "to serve the others as well as possible too.",
            (id_,),
        )


def doubtful_units(problem: Problem, plan: Plan) -> Iterator[InputWarning]:
    """Warn of a standard or target that is far from all of the plan's trips."""
    nearest = plan.distances[:, 0]
    trips = nearest[np.isfinite(nearest) & (nearest > 0)]
    if not len(trips):
        return
    typical, longest = float(np.median(trips)), float(trips.max())
    limits = [("standard", limit) for limit in problem.standards]
    if problem.targets is not None:
        limits.append(("target", float(np.median(problem.targets))))
    for word, limit in limits:
        if limit > longest * _FAR_APART or 0 < limit < typical / _FAR_APART:
            unit = f" {problem.unit}" if problem.unit else ""
            yield InputWarning(
                "doubtful_unit",
                f"The {word} of {limit:g}{unit} is far from this plan's trips, which are typically "
                f"{typical:.3g} and at most {longest:.3g}{unit}. Check the units: `distances.unit` "
                f"(--input-unit) is that of the distances, and `unit` that of the {word}.",
            )


def _cap_that_shrinks(problem: Problem) -> Iterator[InputWarning]:
    busy, total = problem.busy_fraction, sum(problem.q)
    if busy is not None and problem.max_disutility is not None and problem.given_q is None:
        yield InputWarning(
            "q_not_normalized",
            f"With a busy fraction of {busy:g}, the weights of q add up to {total:.3g} and not to "
            "1. So the busier the centers are, the easier max_disutility is to keep. Set "
            "normalize_q to make a disutility a weighted mean of the trips.",
        )


def _zero_users(problem: Problem, values: Floats) -> Iterator[InputWarning]:
    ids = [problem.users[user].id for user in np.flatnonzero(~values.any(axis=0))]
    if ids and len(values) > 1:
        yield InputWarning(
            "zero_distances",
            f"At distance 0 from every site ({len(ids):,} of {len(problem.users):,} users): "
            f"{name_some(ids, 5)}. Routers often write 0 for a place they could not find. Such "
            "users count as perfectly served. Correct them or, in a file, leave them out with "
            "--drop-unlocated (field drop_unlocated=true).",
            tuple(ids[:_MOST_IDS]),
        )


def _unreachable_codes(problem: Problem, values: Floats) -> Iterator[InputWarning]:
    largest = float(values.max(where=np.isfinite(values), initial=0.0))
    sample = values[:: max(1, values.size // _SAMPLE_CELLS)]
    ordinary = sample[(sample > 0) & (sample < largest / 1.01)]
    if not len(ordinary):
        return
    ordinary_top = float(ordinary.max())
    looks_like_code = largest in _USUAL_CODES and largest > 2 * ordinary_top
    if looks_like_code or largest > 50 * ordinary_top or largest > 1e4 * np.median(ordinary):
        cells = values == largest
        ids = [problem.users[user].id for user in np.flatnonzero(cells.any(axis=0))]
        yield InputWarning(
            "huge_distance",
            f"The distance {largest:.12g} ({int(cells.sum())} of the cells) is far above the "
            "others and looks like a router's code for unreachable. It counts as a real distance; "
            "write null, or leave the cell empty, if there is no route.",
            tuple(ids[:_MOST_IDS]),
        )
