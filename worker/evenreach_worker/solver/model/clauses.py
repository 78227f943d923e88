"""The name that the total objectives still import."""

from evenreach_worker.solver.model.covering.by_site import SiteClauses
from evenreach_worker.solver.model.covering.finder import ClauseFinder
from evenreach_worker.solver.model.neighbours import Neighbours
from evenreach_worker.solver.model.task import Task


class Clauses(SiteClauses):
    def __init__(self, task: Task, _rankings: object, threshold: float) -> None:
        super().__init__(ClauseFinder(Neighbours(task.instance)), threshold)
