"""Loads or compiles the hot loops, so that no job pays for that out of its time limit."""

import math

import numpy as np

from evenreach.distances import Matrix
from evenreach.places import Site, User
from evenreach.problem import Problem
from evenreach_worker.solver.backends.compiled import one_compiler_at_a_time
from evenreach_worker.solver.backends.first_order import FirstOrderProgram
from evenreach_worker.solver.model.covering.finder import ClauseFinder
from evenreach_worker.solver.model.instance import Instance
from evenreach_worker.solver.model.neighbours import Neighbours
from evenreach_worker.solver.model.scale import CEILING, choose_scale
from evenreach_worker.solver.provers.dominance import useful_slots
from evenreach_worker.solver.provers.relaxation import empty_model
from evenreach_worker.solver.search.greedy import greedy_plan
from evenreach_worker.solver.search.polish import lower_mean
from evenreach_worker.solver.search.swaps.search import SwapSearch


def warm_up() -> None:
    """Call every compiled loop once, including those that only large problems reach."""
    distances = Matrix(np.array([[0.0, 4, 7, 9], [4, 0, 3, 8], [7, 3, 0, 5], [9, 8, 5, 0]]))
    sites, users = tuple(map(Site, "abcd")), tuple(map(User, "abcd"))
    problem = Problem(sites, users, distances, p=2, q=(1.0, 0.5))
    instance = Instance(problem, choose_scale(problem))
    finder, model = ClauseFinder(Neighbours(instance)), empty_model(instance, 2)
    with one_compiler_at_a_time():
        plan = greedy_plan(instance, 2)
        lower_mean(instance, plan, problem.weights, CEILING, math.inf)
        finder.violated(np.zeros(instance.slot_count), CEILING, most=1)
        clauses = finder.against(plan[:0], np.arange(len(users)), CEILING, most=1)
        useful_slots(instance, finder.linear_rows(clauses))
        FirstOrderProgram(model, model.lower).solve(iterations=1)
        search = SwapSearch(finder.neighbours, plan, seed=0)
        search.aim(0.0)
        search.run(seconds=1e-3)
