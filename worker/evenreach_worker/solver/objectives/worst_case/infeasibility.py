"""Says why no plan exists, in a planner's words."""

import numpy as np

from evenreach.distances import Matrix
from evenreach.errors import name_some
from evenreach.numbers import tidy
from evenreach_worker.solver.model.task import Task


def report_unservable(task: Task) -> bool:
    """Whether some users stay above `max_disutility` with every site open."""
    problem, users = task.problem, np.flatnonzero(task.best_possible > task.cap)
    if not len(users) or problem.max_disutility is None:
        return False
    best = task.best_possible * task.scale.unit
    unit = f" {problem.unit}" if problem.unit else ""
    worst_first = users[np.argsort(-best[users], kind="stable")]
    unserved = tuple((problem.users[user].id, tidy(best[user])) for user in worst_first)
    task.reporter.claim_infeasible(
        f"Even with every allowed site open, max_disutility {problem.max_disutility:.14g}{unit} "
        f"is out of reach for {name_some([id_ for id_, _ in unserved])}. The worst of them can get "
        f"{unserved[0][1]:.6g}{unit} at best. Raise max_disutility, or add sites near them.",
        unserved,
    )
    return True


def report_too_few_centers(task: Task) -> None:
    """Each user can be served, but not all at once."""
    problem = task.problem
    limits, fixes = [f"p = {problem.p}"], ["p"]
    if required := [site.id for site in problem.sites if site.minimum]:
        limits.append(f"the required sites {name_some(required)}")
    if task.instance.staying:
        limits.append(f"max_relocations = {problem.max_relocations}")
        fixes.append("max_relocations")
    if problem.max_disutility is not None:
        aim = f"keeps every user within max_disutility {problem.max_disutility:.14g}"
        aim += f" {problem.unit}" if problem.unit else ""
        fixes.append("max_disutility")
    else:
        assert isinstance(problem.distances, Matrix)
        reach = np.isfinite(problem.distances.values[problem.capacity > 0]).sum(axis=0)
        hardest = [problem.users[user].id for user in np.argsort(reach, kind="stable")[:10]]
        aim = (
            f"reaches every user{f' from {problem.r} of its centers' * (problem.r > 1)}. "
            f"The users whom the fewest sites reach are {name_some(hardest)}"
        )
    task.reporter.claim_infeasible(
        f"No plan with {' and '.join(limits)} {aim}. Raise {' or '.join(fixes)}, or add sites."
    )
