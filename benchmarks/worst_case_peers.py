"""What a capable user would write for r > 1: a bisection on the worst case, on HiGHS or CP-SAT.

A step asks for any plan within a threshold G, in the radial model with each user's own distances
as radii. Every distance that breaks G even with the other centers at their best is left out.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from evenreach.problem import Problem
from evenreach.resolution import common_grid

# A step that takes more of the time than this is passed over, towards easier thresholds.
_STEP_SHARE = 1 / 4


@dataclass(frozen=True)
class Step:
    """Binary columns, the sites first, with lower ≤ matrix x ≤ upper."""

    matrix: csr_array
    lower: np.ndarray
    upper: np.ndarray
    sites: int


# Answers within some seconds and threads: the sites' values, False if there is no plan, or None.
Solver = Callable[[Step, float, int], np.ndarray | bool | None]


def bisect(
    distances: np.ndarray, problem: Problem, limit: float, threads: int, solver: Solver
) -> tuple[np.ndarray, float, bool]:
    """The best plan's sites as 0 or 1, the lower bound, and whether the two meet."""
    deadline, q = time.monotonic() + limit, np.array(problem.q)
    # Both solvers need whole numbers of a modest size. Distances with no grid get five digits.
    step, q_step = common_grid(distances) or distances.max() / 1e5, common_grid(q)
    table, q = np.rint(distances / step).astype(int), np.rint(q / q_step).astype(int)
    opened = _greedy(table, q, problem.p)
    lower = floor = _worst(table, q, np.ones(len(table), bool))
    while lower < (upper := _worst(table, q, opened)) and (left := deadline - time.monotonic()) > 0:
        floor = floor if lower <= floor < upper else lower
        threshold = (floor + upper - 1) // 2
        seconds = left if lower == upper - 1 else min(left, limit * _STEP_SHARE)
        answer = solver(_model(table, q, problem.p, threshold), seconds, threads)
        if isinstance(answer, np.ndarray):
            opened = answer > 0.5
        else:
            floor = threshold + 1
            lower = floor if answer is False else lower
    return opened, lower * step * q_step, lower >= upper


def highs(step: Step, seconds: float, threads: int) -> np.ndarray | bool | None:
    import highspy

    matrix, count, solver = step.matrix, step.matrix.shape[1], highspy.Highs()
    options = {"output_flag": False, "time_limit": float(seconds), "threads": threads}
    for name, value in (options | {"mip_max_improving_sols": 1}).items():
        solver.setOptionValue(name, value)
    solver.addVars(count, np.zeros(count), np.ones(count))
    # Counting the centers guides the search better than no objective does.
    solver.changeColsCost(step.sites, np.arange(step.sites), np.ones(step.sites))
    solver.changeColsIntegrality(count, np.arange(count), np.ones(count, np.uint8))
    entries = (matrix.nnz, matrix.indptr, matrix.indices, matrix.data.astype(float))
    solver.addRows(len(step.lower), step.lower, step.upper, *entries)
    solver.run()
    if solver.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        return np.array(solver.getSolution().col_value[: step.sites])
    return False if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible else None


def cp_sat(step: Step, seconds: float, threads: int) -> np.ndarray | bool | None:
    from ortools.sat.python import cp_model

    model, matrix = cp_model.CpModel(), step.matrix
    columns = [model.new_bool_var("") for _ in range(matrix.shape[1])]
    sides = np.clip([step.lower, step.upper], -(2**40), 2**40).astype(int).T.tolist()
    for row, (lower, upper) in enumerate(sides):
        entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
        terms = [columns[column] for column in matrix.indices[entries].tolist()]
        total = cp_model.LinearExpr.weighted_sum(terms, matrix.data[entries].tolist())
        model.add_linear_constraint(total, lower, upper)
    solver = cp_model.CpSolver()
    # With fewer than eight workers, CP-SAT leaves out the strategies that prove most here.
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, max(threads, 8)
    status = solver.solve(model)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return np.array([solver.value(column) for column in columns[: step.sites]])
    return False if status == cp_model.INFEASIBLE else None


def _worst(table: np.ndarray, q: np.ndarray, opened: np.ndarray) -> int:
    return int((q @ np.sort(table[opened], axis=0)[: len(q)]).max())


def _greedy(table: np.ndarray, q: np.ndarray, p: int) -> np.ndarray:
    opened = np.arange(len(table)) < len(q)
    while opened.sum() < p:
        user = (q @ np.sort(table[opened], axis=0)[: len(q)]).argmax()
        opened[np.where(opened, math.inf, table[:, user]).argmin()] = True
    return opened


def _model(table: np.ndarray, q: np.ndarray, p: int, threshold: int) -> Step:
    """A column for each user, radius and k says that the k-th center is beyond the radius."""
    sites = count = len(table)
    rows = [(np.arange(sites), np.ones(sites, int), -math.inf, p)]
    for distances in table.T:
        rising, farthest = np.sort(distances), []
        for k in range(len(q)):
            best_case = q[:k] @ rising[:k] + np.correlate(rising[k:], q[k:], "valid")
            farthest.append(rising[k + (best_case <= threshold).sum() - 1])
        radii, columns, costs = np.unique(rising[rising <= farthest[-1]]), [], []
        for ring, radius in enumerate(radii):
            ranks = np.flatnonzero(np.array(farthest) > radius)
            beyond, count = count + np.arange(len(ranks)), count + len(ranks)
            counted = np.append(np.flatnonzero(distances <= radius), beyond)
            rows.append((counted, np.ones(len(counted), int), len(q), math.inf))
            columns += beyond.tolist()
            costs += [q[k] * (radii[ring + 1] - radius) for k in ranks]
        room = threshold - q.sum() * radii[0]
        rows.append((np.array(columns, int), np.array(costs, int), -math.inf, room))
    columns, values, lower, upper = zip(*rows, strict=True)
    entries = (np.concatenate(values), np.concatenate(columns), np.cumsum([0, *map(len, columns)]))
    matrix = csr_array(entries, shape=(len(rows), count))
    return Step(matrix, np.array(lower, float), np.array(upper, float), sites)
