import numpy as np
import pytest

from evenreach.evaluation import broken_limits, score_plan
from evenreach_worker.solver.model.neighbours import Neighbours
from evenreach_worker.solver.model.scale import CEILING
from evenreach_worker.solver.search.annealing.search import Annealing
from evenreach_worker.solver.search.greedy import greedy_plan
from evenreach_worker.solver.search.swaps.search import SwapSearch
from tests.enumeration import optimum, random_problem
from tests.worker.solver.awkward import awkward_problem
from tests.worker.solver.parts import instance_of, poor_board


def test_the_search_alone_finds_nearly_every_optimum_and_never_a_false_plan():
    found = []
    for seed in range(100):
        problem = random_problem(seed, statuses=seed % 2, fleets=seed % 3 == 0)
        if (best := optimum(problem)) is None:
            continue
        instance = instance_of(problem)
        scale = instance.scale
        neighbours = Neighbours(instance)
        start = greedy_plan(instance, min(problem.p, instance.slot_count))
        search = SwapSearch(neighbours, start, seed)
        if best:
            search.aim(scale.at_most(best) - 1)
            assert search.run(0.003) is None
        # Other parts share the lists, and move them when they extend them.
        neighbours.extend(np.arange(instance.user_count), CEILING)
        search.aim(scale.at_most(best))
        slots = search.run(0.01)
        found.append(slots is not None)
        if slots is not None:
            plan = score_plan(problem, instance.sites_of(slots))
            assert plan.objective == best
            assert not list(broken_limits(problem, plan))
    assert np.mean(found) > 0.95


@pytest.mark.parametrize("objective", ["minmax", "fewest_centers"])
def test_annealing_alone_finds_nearly_every_optimum_within_the_limits(objective):
    found = []
    for seed in range(100):
        kinds = {"statuses": seed % 2, "fleets": seed % 3 == 0, "objective": objective}
        problem = (awkward_problem if seed >= 70 else random_problem)(seed, **kinds)
        board, best = poor_board(problem)
        annealing = Annealing(board, seed)
        if not annealing.finished:
            for _ in range(25):
                if not board.closed:
                    annealing.step()
            plan = score_plan(problem, board.instance.sites_of(board.plan))
            assert not list(broken_limits(problem, plan))
            found.append(board.upper <= best)
    assert len(found) > 30
    assert np.mean(found) > 0.95
