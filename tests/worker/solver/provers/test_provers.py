"""Each prover alone, from a poor plan or none, so that the search cannot hide a wrong proof."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from benchmarks.instances import generated
from evenreach_worker.solver.backends import sat
from evenreach_worker.solver.backends.forked import Forked
from evenreach_worker.solver.model import schedule
from evenreach_worker.solver.model.audit import Audit
from evenreach_worker.solver.model.board import Board, Question
from evenreach_worker.solver.model.covering.rows import RowFinder
from evenreach_worker.solver.objectives.lexicographic.prover import RankProver
from evenreach_worker.solver.objectives.lexicographic.ranking import Ranking
from evenreach_worker.solver.provers import maxsat
from evenreach_worker.solver.provers.branching.climb import BranchingProver
from evenreach_worker.solver.provers.lp_bisection import LpBisection
from evenreach_worker.solver.provers.maxsat import CoveringFormula, Ladder, MaxSatProver
from evenreach_worker.solver.provers.mip import MipProver
from evenreach_worker.solver.search.annealing.search import Annealing
from tests.enumeration import legal_plans, matrix_problem, random_problem
from tests.stack import PATIENCE
from tests.worker.solver.parts import finder_for, instance_of, poor_board

PROVERS = {
    "maxsat": (MaxSatProver, 60),
    "other maxsat": (partial(MaxSatProver, variant=1), 20),
    "ladder": (Ladder, 40),
    "branching": (lambda board, finder: BranchingProver(board, RowFinder(finder)), 50),
    "direct": (lambda board, finder: BranchingProver(board, RowFinder(finder), direct=True), 20),
    "cbc": (lambda board, finder: MipProver(board, finder, math.inf), 20),
}


@pytest.fixture
def every_sat_solver(monkeypatch):
    """Small problems have so few centers that they would all go to one solver."""
    monkeypatch.setattr(sat, "_AREAS_FOR_GLUCOSE", 1)


def cases(objective, count):
    for seed in range(count):
        yield random_problem(seed, objective=objective, statuses=seed % 2, fleets=seed % 3 == 0)


@pytest.mark.parametrize("objective", ["minmax", "fewest_centers"])
@pytest.mark.parametrize("name", PROVERS)
@pytest.mark.usefixtures("every_sat_solver")
def test_a_prover_alone_reaches_the_optimum_and_never_passes_it(name, objective):
    build, count = PROVERS[name]
    for problem in cases(objective, count):
        board, best = poor_board(problem)
        prover = build(board, finder_for(board.instance))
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
        board, best = poor_board(problem)
        if objective == "minmax":
            every_slot = np.arange(board.instance.slot_count)
            board.lower = Audit(board.instance).worst(every_slot)
        first, bisection = (
            board.lower,
            LpBisection(board, RowFinder(finder_for(board.instance)), simplex_rows),
        )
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
        board, _ = poor_board(replace(problem, objective="minmax"))
        instance = board.instance
        start = instance.filled(instance.slots_of(np.array(poor)), board.budget)
        ranking = Ranking(
            instance, start, Audit(instance).disutilities(np.arange(instance.slot_count))
        )
        prover, unit = RankProver(ranking, finder_for(instance)), instance.scale.unit
        while not ranking.closed:
            prover.step()
            proven = ranking.worst_first[: ranking.proven].tolist()
            assert [value * unit for value in proven] == pytest.approx(best[: ranking.proven])


@pytest.mark.parametrize("r", [1, 2, 3])
@pytest.mark.usefixtures("every_sat_solver")
def test_the_provers_agree_where_enumeration_is_out_of_reach(r):
    points = np.random.default_rng(r).uniform(0, 40, (28, 2))
    rows = np.rint(np.linalg.norm(points[:, None] - points, axis=2))
    problem = matrix_problem(rows, 6, (1, 0.5, 0.2)[:r])
    instance, optima = instance_of(problem), set()
    for build, _ in PROVERS.values():
        board = Board(instance, budget=6)
        board.offer(np.arange(6))
        prover = build(board, finder_for(instance))
        while not board.closed:
            prover.step()
        optima.add(board.upper)
    assert len(optima) == 1


def test_maxsat_may_start_again_whenever_the_threshold_falls(monkeypatch):
    monkeypatch.setattr(schedule, "HARD_PROOF", 0.0)
    for problem in cases("minmax", 30):
        board, best = poor_board(problem)
        prover = MaxSatProver(board, finder_for(board.instance))
        while not board.closed:
            prover.step()
        assert board.upper == (math.inf if best is None else best)


def count_by_area_from(monkeypatch, centers_to_go):
    monkeypatch.setattr(schedule, "HARD_CORE", -1)
    monkeypatch.setattr(schedule, "CORES_IN_REACH", math.inf)
    monkeypatch.setattr(maxsat, "_MOST_COUNTED", centers_to_go)
    monkeypatch.setattr(CoveringFormula, "is_local", lambda _: True)


@pytest.mark.parametrize("objective", ["minmax", "fewest_centers"])
@pytest.mark.parametrize("centers_to_go", [1, 2, 20])
@pytest.mark.usefixtures("every_sat_solver")
def test_a_count_by_areas_reaches_the_optimum(monkeypatch, objective, centers_to_go):
    count_by_area_from(monkeypatch, centers_to_go)
    for problem in cases(objective, 40):
        board, best = poor_board(problem)
        prover = MaxSatProver(board, finder_for(board.instance))
        while not board.closed:
            prover.step()
            assert best is None or board.lower <= best <= board.upper
        assert board.upper == (math.inf if best is None else best)


@pytest.mark.parametrize("centers_to_go", [1, 4, 20])
def test_a_count_by_areas_agrees_with_the_tree_after_nested_cores(monkeypatch, centers_to_go):
    count_by_area_from(monkeypatch, centers_to_go)
    for seed in range(3):
        points = np.random.default_rng(seed).uniform(0, 40, (40, 2))
        rows = np.rint(np.linalg.norm(points[:, None] - points, axis=2))
        instance, optima = instance_of(matrix_problem(rows, 12, (1, 0.8, 0.5))), set()
        for name in ("maxsat", "direct"):
            board = Board(instance, budget=12)
            board.offer(np.arange(12))
            prover = PROVERS[name][0](board, finder_for(instance))
            while not board.closed:
                prover.step()
            optima.add(board.upper)
        assert len(optima) == 1


@pytest.mark.parametrize(("dimensions", "local"), [(2, True), (40, False)])
def test_clauses_are_local_on_a_map_only(dimensions, local):
    points = np.random.default_rng(0).uniform(0, 100, (200, dimensions))
    rows = np.rint(np.linalg.norm(points[:, None] - points, axis=2))
    instance, plan = instance_of(matrix_problem(rows, 20)), np.arange(20)
    finder, threshold = finder_for(instance), float(np.quantile(rows, 0.04))
    covering = CoveringFormula(finder, Question(threshold, 20))
    covering.add(finder.against_each(plan, Audit(instance).failing(plan, threshold), threshold))
    assert covering.is_local() == local


def test_maxsat_copes_with_hundreds_of_sites_at_one_point():
    problem = matrix_problem([[1, 9, 9]] * 700 + [[9, 1, 9], [9, 9, 1]], 2)
    instance = instance_of(problem)
    board = Board(instance, budget=2, cap=8.0)
    prover = MaxSatProver(board, finder_for(instance))
    while not board.closed:
        prover.step()
    assert (board.lower, board.plan) == (9, None)


def test_a_maxsat_step_keeps_its_limit_where_clauses_name_most_sites():
    """Glucose would stay in one of these steps for minutes."""
    board = Board(instance_of(generated(600, 600, 5, (0.5, 0.25, 0.125, 0.063, 0.031))), budget=5)
    board.offer(np.arange(5))
    annealing = Annealing(board, seed=0)
    for _ in range(100):
        annealing.step()

    def prove(send):
        prover = MaxSatProver(board, finder_for(board.instance))
        for _ in range(8):
            prover.step()
        send(prover.debt)

    with Forked(prove) as child:
        assert child.connection.poll(PATIENCE)
        assert child.connection.recv() > 0
