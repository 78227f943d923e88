"""Calls every compiled loop of the engine once, including those that only large problems reach."""

import math

import numpy as np

from evenreach_worker.solver.backends.first_order import FirstOrderProgram
from evenreach_worker.solver.model.covering import clause_against, most_violated
from evenreach_worker.solver.model.cuts import Cuts
from evenreach_worker.solver.model.instance import Instance
from evenreach_worker.solver.model.neighbours import Neighbours
from evenreach_worker.solver.model.scaling import CEILING, UNREACHABLE
from evenreach_worker.solver.provers.dominance import useful_slots
from evenreach_worker.solver.provers.relaxation import empty_model
from evenreach_worker.solver.search.greedy import greedy_plan
from evenreach_worker.solver.search.polish import lower_mean
from evenreach_worker.solver.search.search import Search


def warm_up_engine(instance: Instance) -> None:
    r, users = len(instance.q), np.arange(instance.user_count)
    plan = greedy_plan(instance, r)
    lower_mean(instance, plan, np.ones(len(users)), CEILING, math.inf)
    cuts = Cuts(instance, Neighbours(instance), seed=0)
    cuts.violated(np.zeros(instance.slot_count), CEILING, most=1)
    useful_slots(instance, cuts.linear_rows(cuts.against(plan[:0], users, CEILING, most=1)))
    distances, rings = np.arange(r), np.full(r, r)
    most_violated(distances, UNREACHABLE, instance.q, 0, np.zeros(r), rings)
    clause_against(distances, UNREACHABLE, instance.q, 0, rings)
    model = empty_model(instance, r)
    FirstOrderProgram(model, model.lower).solve(iterations=1)
    search = Search(instance, cuts.neighbours, plan, seed=0)
    search.aim(0)
    search.run(seconds=1e-3)
