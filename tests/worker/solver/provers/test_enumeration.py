import json
import math
from dataclasses import replace
from pathlib import Path

import pytest

from evenreach.evaluation import score_plan
from evenreach.events import Start
from evenreach.options import Options, Resources
from evenreach.progress import Progress
from evenreach.schemas.request import load_request
from evenreach_worker.solver.model import schedule
from evenreach_worker.solver.model.reporter import Reporter
from evenreach_worker.solver.model.scale import choose_scale
from evenreach_worker.solver.model.task import Task
from evenreach_worker.solver.objectives.few_plans import solve_or_enumerate
from evenreach_worker.solver.objectives.total.contest import Contest
from tests.enumeration import legal_plans, optimum, random_problem, run
from tests.worker.solver.awkward import awkward_problem
from tests.worker.solver.objectives.coverage_cases import assert_covers_exactly, coverage_problem
from tests.worker.solver.objectives.total_stages import each_kind


def enumerated(problem):
    """After a method that finds nothing. None where one plan or none is left to choose from."""
    progress, scale = Progress(), choose_scale(problem)
    reporter = Reporter(problem, Options(), math.inf, progress.apply, scale)
    task = Task(problem, Options(), Resources(), scale, reporter, Start())
    return progress if solve_or_enumerate(task, lambda _: "time_limit") == "finished" else None


@pytest.mark.parametrize("objective", ["minmax", "lexicographic", "fewest_centers", "minsum"])
def test_enumeration_alone_proves_the_optimum(objective):
    proven = 0
    for seed in range(60):
        kinds = {"statuses": seed % 2, "fleets": seed % 3 == 0, "objective": objective}
        kinds["capped"] = objective == "minsum" and seed % 4 < 2
        problem = (awkward_problem if seed >= 40 else random_problem)(seed, **kinds)
        if (progress := enumerated(problem)) is None:
            continue
        best, proven = optimum(problem), proven + progress.optimal
        assert progress.outcome == ("infeasible" if best is None else "optimal")
        assert progress.upper == (best and pytest.approx(best, rel=1e-12))
        if objective == "lexicographic" and best is not None:
            ranking = min(sorted(values, reverse=True) for _, values in legal_plans(problem))
            assert sorted(progress.plan.disutilities, reverse=True) == pytest.approx(ranking)
    assert proven > 20


def test_of_the_plans_that_cover_most_it_takes_the_lowest_mean():
    proven = 0
    for seed in range(40):
        problem = random_problem(seed, fleets=seed % 2, capped=True, objective="minsum")
        problem = replace(problem, objective="max_coverage", target=problem.max_disutility / 4)
        plans = [score_plan(problem, centers) for centers, _ in legal_plans(problem)]
        if plans and (progress := enumerated(problem)) is not None:
            best = min((plan.objective, plan.disutilities @ problem.weights) for plan in plans)
            found = (progress.plan.objective, progress.plan.disutilities @ problem.weights)
            assert found == pytest.approx(best)
            proven += progress.optimal
    assert proven > 10


@each_kind
def test_enumeration_decides_the_fewest_centers_for_a_coverage(limits, monkeypatch):
    # No quick look decides a p, and a full one gets only the microseconds that enumeration takes.
    full_look = Contest.run
    monkeypatch.setattr(Contest, "run", lambda contest, quick: quick or full_look(contest))
    monkeypatch.setattr(schedule, "BEFORE_ENUMERATION", 0.0)
    for seed in range(20):
        assert_covers_exactly(coverage_problem(seed, fewest=True, **limits))


@pytest.mark.parametrize("name", ["slow-sum", "slow-capped-sum", "slow-minmax"])
def test_few_plans_with_a_weak_relaxation_are_proven(name):
    request = load_request(
        json.loads((Path(__file__).parents[1] / f"cases/{name}.json").read_text())
    )
    assert run(request.problem, request.options)[0].outcome == "optimal"
