import time
from dataclasses import dataclass, field
from types import SimpleNamespace

import numpy as np
import pytest

from evenreach.events import BoundRaised, Step
from evenreach.options import Options
from evenreach_worker.solver.backends.cbc import solve_mip
from evenreach_worker.solver.model.scale import COUNTS
from evenreach_worker.solver.paper import steps
from evenreach_worker.solver.paper.bisection import bisect
from tests.enumeration import assert_true_bounds, matrix_problem, optimum, run

PROBLEM = matrix_problem(np.random.default_rng(1).integers(1, 60, (10, 25)), 4, (1, 0.5, 0.2))


@dataclass
class Guessing:
    """A search for `answer` in which the first try at each of the `slow` values times out."""

    answer: int
    slow: set
    lower: int = 0
    upper: int = 100
    levels = COUNTS
    asked: list = field(default_factory=list)

    @property
    def wanted(self):
        return self.upper - 1

    def ask(self, value, deadline):
        self.asked.append(value)
        if value in self.slow and self.asked.count(value) == 1:
            return "timeout"
        if value >= self.answer:
            self.upper = value
            return "feasible"
        self.lower = value + 1
        return "infeasible"


def search(question):
    task = SimpleNamespace(options=Options(), reporter=SimpleNamespace(close_enough=False))
    return bisect(task, question, question.ask, time.monotonic() + 600)


def test_a_time_out_steers_upward_and_is_revisited():
    question = Guessing(30, slow={49})
    assert search(question) == "finished"
    assert question.asked[:2] == [49, 74]
    assert (question.lower, question.upper) == (30, 30)


def test_a_fine_scale_is_not_halved_to_its_last_unit():
    class Jumping(Guessing):
        def ask(self, value, deadline):
            verdict = super().ask(value, deadline)
            self.upper = self.answer if verdict == "feasible" else self.upper
            return verdict

    question = Jumping(10**12, slow=set(), upper=10**13)
    assert search(question) == "finished"
    assert len(question.asked) < 10


@pytest.mark.parametrize("method", ["la_bg", "ra_bgh", "initial_phase"])
def test_steps_that_all_time_out_prove_nothing(method):
    progress, events = run(PROBLEM, Options(method, accelerate=False, step_time_limit=1e-6))
    assert {step.verdict for step in progress.steps} == {"timeout"}
    assert (progress.outcome, progress.stop_reason) == ("unknown", "step_time_limit")
    first_step = next(index for index, event in enumerate(events) if isinstance(event, Step))
    assert not any(isinstance(event, BoundRaised) for event in events[first_step:])


@pytest.mark.parametrize("method", ["la_ex", "ra_bg"])
def test_a_printed_model_that_cbc_cannot_finish_keeps_true_bounds(method):
    problem = matrix_problem(np.random.default_rng(2).integers(1, 99, (10, 150)), 4, (1, 1, 1))
    progress, events = run(problem, Options(method, accelerate=False, time_limit=1))
    assert progress.stop_reason == "time_limit"
    assert_true_bounds(events, optimum(problem))


def test_cbcs_false_infeasible_raises_no_bound(monkeypatch):
    # The methods give CBC no limit of its own. Here it gets one, to provoke the false verdict.
    best, limits = optimum(PROBLEM), iter(np.exp(np.random.default_rng(0).uniform(-6, -2.5, 500)))
    claims = []

    def hurried(model, deadline, **more):
        answer = solve_mip(
            model, min(deadline, time.monotonic() + 5), cpu_seconds=next(limits), **more
        )
        claims.append(answer.claimed)
        return answer

    monkeypatch.setattr(steps, "solve_mip", hurried)
    options = Options("la_bgh", initial_phase=False, accelerate=False, step_time_limit=60)
    # Slack makes every such model feasible, so each "infeasible" from CBC is false.
    while "problem proven infeasible" not in claims:
        progress, events = run(PROBLEM, options)
        assert_true_bounds(events, best)
        assert progress.outcome != "infeasible"
        assert all(step.threshold < best for step in progress.steps if step.verdict == "infeasible")
