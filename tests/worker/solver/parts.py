"""Sets up the engine's parts for a test of one of them alone."""

import numpy as np

from evenreach_worker.solver.model.board import Board
from evenreach_worker.solver.model.covering.finder import ClauseFinder
from evenreach_worker.solver.model.instance import Instance
from evenreach_worker.solver.model.neighbours import Neighbours
from evenreach_worker.solver.model.scale import choose_scale
from tests.enumeration import legal_plans, objective_of, optimum


def instance_of(problem):
    return Instance(problem, choose_scale(problem))


def finder_for(instance):
    return ClauseFinder(Neighbours(instance))


def poor_board(problem):
    """A board that holds the worst legal plan, and the true least level."""
    instance, best = instance_of(problem), optimum(problem)
    board = Board(instance, problem.p, instance.scale.at_most(problem.max_disutility))
    if best is not None:
        worst = max(legal_plans(problem), key=lambda plan: objective_of(problem, *plan))
        board.offer(instance.slots_of(np.array(worst[0])))
    return board, instance.scale.at_most(best) if best is not None and problem.p else best
