import pytest

from evenreach.evaluation import score_plan
from evenreach.events import BoundRaised, PlanFound, Start
from evenreach.schemas.request import load_request
from evenreach_worker.resumption import resume

# A site to a row. The first has the highest worst case, and the others tie on it.
MATRIX = [[9, 1, 1], [8, 4, 4], [8, 5, 1], [8, 6, 6]]


@pytest.mark.parametrize(("objective", "reported"), [("minmax", [1, 2]), ("lexicographic", [1])])
def test_only_better_plans_follow_the_stored_one(objective, reported):
    problem = load_request(
        {"distances": {"matrix": MATRIX}, "p": 1, "objective": objective}
    ).problem
    events = []

    emit = resume(problem, Start((1,), 3.0), events.append)
    for site in (0, 3, 2):
        emit(PlanFound(score_plan(problem, [site])))

    assert events[0] == BoundRaised(3.0)
    assert [event.plan.centers[0] for event in events[1:]] == reported


def test_a_stored_plan_above_this_questions_cap_is_not_reported():
    request = {"distances": {"matrix": MATRIX}, "p": 1, "objective": "minsum", "max_disutility": 8}
    problem, events = load_request(request).problem, []

    resume(problem, Start((0,)), events.append)(PlanFound(score_plan(problem, [2])))

    assert [event.plan.centers[0] for event in events] == [2]
