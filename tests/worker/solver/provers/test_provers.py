"""Each prover alone, from a poor plan or none, so that the search cannot hide a wrong proof."""

import math
from dataclasses import replace

import numpy as np
import pytest

from evenreach_worker.solver.model.audit import Audit
from evenreach_worker.solver.model.board import Board
from evenreach_worker.solver.model.cuts import Cuts
from evenreach_worker.solver.model.instance import build_instance
from evenreach_worker.solver.model.neighbours import Neighbours
from evenreach_worker.solver.model.scaling import CEILING, choose_scale
from evenreach_worker.solver.objectives.lexicographic import Ranking, RankProver
from evenreach_worker.solver.provers.bisection import LpBisection
from evenreach_worker.solver.provers.maxsat import Ladder, MaxSatProver
from evenreach_worker.solver.provers.mip_prover import MipProver
from tests.enumeration import legal_plans, matrix_problem, objective_of, optimum, random_problem

PROVERS = {
    "maxsat": (MaxSatProver, 60),
    "ladder": (Ladder, 40),
    "cbc": (lambda board, cuts: MipProver(board, cuts, math.inf), 20),
}


def cases(objective, count):
    for seed in range(count):
        yield random_problem(seed, objective=objective, statuses=seed % 2, fleets=seed % 3 == 0)


def poor_board(problem):
    """A board that holds the worst legal plan, the parts' tools, and the true least level."""
    scale = choose_scale(problem)
    instance, best = build_instance(problem, scale), optimum(problem)
    if problem.p is None:
        threshold = scale.at_most(problem.max_disutility)
        board = Board(instance, instance.fewest, instance.slot_count + 1, threshold=threshold)
    else:
        board = Board(instance, 0, CEILING + 1, budget=min(problem.p, instance.slot_count))
        best = None if best is None else scale.at_most(best)
    if best is not None:
        worst = max(legal_plans(problem), key=lambda plan: objective_of(problem, *plan))
        board.offer(instance.slots_of(np.array(worst[0])))
    return board, Cuts(instance, Neighbours(instance), seed=0), best


@pytest.mark.parametrize("objective", ["minmax", "fewest_centers"])
@pytest.mark.parametrize("name", PROVERS)
def test_a_prover_alone_reaches_the_optimum_and_never_passes_it(name, objective):
    build, count = PROVERS[name]
    for problem in cases(objective, count):
        board, cuts, best = poor_board(problem)
        prover = build(board, cuts)
        for _ in range(20_000):
            if board.closed:
                break
            prover.step()
            assert best is None or board.lower <= best <= board.upper
        assert board.closed
        assert (board.plan is None) == (best is None)


@pytest.mark.parametrize("objective", ["minmax", "fewest_centers"])
@pytest.mark.parametrize("simplex_rows", [0, 1000], ids=["first order", "simplex"])
def test_the_lp_raises_the_bound_and_never_passes_the_optimum(objective, simplex_rows):
    raised = below = 0
    for problem in cases(objective, 60):
        board, cuts, best = poor_board(problem)
        if objective == "minmax":
            every_slot = np.arange(board.instance.slot_count)
            board.lower = Audit(board.instance).worst(every_slot)
        first, bisection = board.lower, LpBisection(board, cuts, simplex_rows)
        while not board.closed and not bisection.finished:
            bisection.step()
        if best is not None:
            assert board.lower <= best
            below, raised = below + (first < best), raised + (board.lower > first)
    assert raised > below / 2 > 1


def test_the_rank_prover_alone_finds_the_whole_sorted_vector():
    for problem in cases("lexicographic", 80):
        plans = [
            (sorted(values, reverse=True), centers) for centers, values in legal_plans(problem)
        ]
        if not plans:
            continue
        best = min(plans)[0]
        _, poor = max(plan for plan in plans if plan[0][0] == best[0])
        board, cuts, _ = poor_board(replace(problem, objective="minmax"))
        instance = board.instance
        start = instance.filled(instance.slots_of(np.array(poor)), board.budget)
        ranking = Ranking(
            instance, start, Audit(instance).disutilities(np.arange(instance.slot_count))
        )
        prover, unit = RankProver(ranking, cuts), choose_scale(problem).unit
        while not ranking.closed:
            prover.step()
            proven = ranking.worst_first[: ranking.proven].tolist()
            assert [value * unit for value in proven] == best[: ranking.proven]


@pytest.mark.parametrize("r", [1, 2, 3])
def test_maxsat_and_cbc_agree_where_enumeration_is_out_of_reach(r):
    points = np.random.default_rng(r).uniform(0, 40, (28, 2))
    rows = np.rint(np.linalg.norm(points[:, None] - points, axis=2))
    problem = matrix_problem(rows, 6, (1, 0.5, 0.2)[:r])
    instance, optima = build_instance(problem, choose_scale(problem)), set()
    for build, _ in PROVERS.values():
        board = Board(instance, 0, CEILING + 1, budget=6)
        board.offer(np.arange(6))
        prover = build(board, Cuts(instance, Neighbours(instance), seed=0))
        while not board.closed:
            prover.step()
        optima.add(board.upper)
    assert len(optima) == 1


def test_maxsat_copes_with_hundreds_of_sites_at_one_point():
    problem = matrix_problem([[1, 9, 9]] * 700 + [[9, 1, 9], [9, 9, 1]], 2)
    instance = build_instance(problem, choose_scale(problem))
    board = Board(instance, 0, 9, budget=2)
    prover = MaxSatProver(board, Cuts(instance, Neighbours(instance), seed=0))
    while not board.closed:
        prover.step()
    assert (board.lower, board.plan) == (9, None)
