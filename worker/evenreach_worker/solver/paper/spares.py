"""Uses up the centers that a model which minimises their number leaves over."""

import numpy as np

from evenreach.numbers import Ints
from evenreach_worker.solver.model.rankings import Rankings
from evenreach_worker.solver.model.task import Task


def place_spare_centers(task: Task, rankings: Rankings, centers: Ints) -> Ints:
    """Give each to the worst-served user's nearest free site, for as long as that helps."""
    assert task.problem.p is not None
    nearest = rankings.nearest(centers)
    while len(centers) < task.problem.p and not task.reporter.out_of_time:
        worst = int(rankings.weigh(nearest).argmax())
        ranking = rankings.of(worst)
        nearer = ranking.sites[ranking.distances < nearest[worst, -1]]
        site = nearer[~np.isin(nearer, centers)][:1]
        if not len(site):
            break
        centers = np.append(centers, site)
        added = task.scale.distances(task.problem.travel(site)).T
        nearest = np.sort(np.hstack([nearest, added]), axis=1)[:, :-1]
    return centers
