"""Loads or compiles the hot loops, so that no job pays for that out of its time limit."""

import math

import numpy as np

from evenreach.distances import Matrix
from evenreach.places import Site, User
from evenreach.problem import Problem
from evenreach_worker.solver.backends.compiling import OnCompiling, load_or_compile
from evenreach_worker.solver.backends.first_order import FirstOrderProgram
from evenreach_worker.solver.backends.tableau import Tableau
from evenreach_worker.solver.model.board import Board
from evenreach_worker.solver.model.covering.finder import ClauseFinder
from evenreach_worker.solver.model.covering.rows import RowFinder
from evenreach_worker.solver.model.instance import Instance
from evenreach_worker.solver.model.neighbours import Neighbours
from evenreach_worker.solver.model.scale import CEILING, choose_scale
from evenreach_worker.solver.objectives.total.warm_up import warm_up_totals
from evenreach_worker.solver.provers.dominance import useful_slots
from evenreach_worker.solver.provers.enumeration import Goal, better_plans
from evenreach_worker.solver.provers.relaxation import empty_model
from evenreach_worker.solver.search.annealing.search import Annealing
from evenreach_worker.solver.search.greedy import greedy_plan
from evenreach_worker.solver.search.polish import lower_mean
from evenreach_worker.solver.search.swaps.search import SwapSearch


def warm_up(on_compiling: OnCompiling = lambda _: None) -> None:
    """What every objective needs, including the loops that only large problems reach."""
    instance, plan, ones = _small_instance(), np.arange(2), np.ones(4)
    rows, model = RowFinder(ClauseFinder(Neighbours(instance))), empty_model(instance, 2)
    goal = Goal(CEILING, ones, ones, instance.q, *np.zeros((2, 2)))

    def search() -> None:
        search = SwapSearch(rows.finder.neighbours, plan, seed=0)
        search.aim(0.0)
        search.run(seconds=1e-3)

    def find_rows() -> None:
        rows.violated(0 * ones, 1.0, most=1)
        useful_slots(instance, rows.against(plan[:0], plan, CEILING, most=1).matrix)

    def anneal() -> None:
        board = Board(instance, 2)
        board.merge(0.0, 1.0, plan)
        Annealing(board, seed=0).step()

    # After the first, the longest go first, so that all cores end together.
    steps = [
        lambda: instance.table(plan),
        find_rows,
        search,
        anneal,
        lambda: lower_mean(instance, plan, ones, CEILING, math.inf),
        lambda: Tableau(0 * ones).solve(1.0, 1),
        lambda: list(better_plans(instance, 2, goal, math.inf)),
        lambda: greedy_plan(instance, 2),
        lambda: FirstOrderProgram(model, model.lower).solve(iterations=1),
    ]
    load_or_compile(steps, on_compiling)


def warm_up_for(problem: Problem, on_compiling: OnCompiling = lambda _: None) -> None:
    """What only some problems need, so that the first start does not grow with each objective."""
    if problem.objective == "minsum" or problem.seeks_coverage:
        warm_up_totals(on_compiling)


def _small_instance() -> Instance:
    distances = Matrix(np.array([[0.0, 4, 7, 9], [4, 0, 3, 8], [7, 3, 0, 5], [9, 8, 5, 0]]))
    sites, users = tuple(map(Site, "abcd")), tuple(map(User, "abcd"))
    problem = Problem(sites, users, distances, p=2, q=(1.0, 0.5))
    return Instance(problem, choose_scale(problem))
