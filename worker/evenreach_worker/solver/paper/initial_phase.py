"""The initial phase: the smallest radius that holds r centers for every user."""

import math
import time

import numpy as np

from evenreach.events import RadiusFound, Verdict
from evenreach.numbers import Ints, tidy
from evenreach_worker.solver.backends.builder import Builder
from evenreach_worker.solver.backends.cbc import Model, solve_mip
from evenreach_worker.solver.model.rankings import Rankings
from evenreach_worker.solver.model.task import Task
from evenreach_worker.solver.paper.bounds import Bounds, report_step
from evenreach_worker.solver.paper.spares import place_spare_centers

_USERS_A_ROUND = 60


class InitialPhase:
    """A question for the bisection, whose values are positions in the distinct distances."""

    def __init__(self, task: Task, rankings: Rankings, bounds: Bounds, radii: Ints) -> None:
        self._task, self._rankings, self._bounds, self._radii = task, rankings, bounds, radii
        self._is_the_method = task.options.method == "initial_phase"
        self._accelerate = task.options.accelerate
        self._users = [] if self._accelerate else list(range(len(task.problem.users)))
        self._withheld: list[tuple[int, Ints]] = []
        self._random = np.random.default_rng(task.options.seed)
        self.lower = int(np.searchsorted(radii, rankings.nearest(rankings.allowed).max()))
        self.upper = len(radii)

    @property
    def has_plan(self) -> bool:
        return self.upper < len(self._radii)

    def ask(self, value: int, deadline: float) -> Verdict:
        began, radius = time.monotonic(), int(self._radii[value])
        verdict: Verdict | None = None
        while verdict is None:
            model = self._model(radius)
            answer = solve_mip(model, deadline, first_solution=self._accelerate)
            known = len(self._users)
            if answer.solution is not None:
                centers = self._rankings.centers_of(answer.solution)
                self._add_failed_users(centers, radius)
                if self._accelerate:
                    centers = place_spare_centers(self._task, self._rankings, centers)
                self._take(centers)
            if self.upper <= value:
                verdict = "feasible"
            elif answer.status == "infeasible" or (not self._accelerate and answer.bound > 0.5):
                verdict = "infeasible"
                self._refute(value)
            elif len(self._users) == known:
                verdict = "timeout"
        real_radius = tidy(radius / self._task.scale.factor)
        return report_step(self._task, real_radius, verdict, began, "initial_phase", model)

    def publish(self, least_objective: float = 0) -> None:
        """Report the withheld plans, oldest first, as long as they score at least this much."""
        while self._withheld and self._withheld[0][0] >= least_objective:
            self._report(self._withheld.pop(0)[1])

    def _model(self, radius: int) -> Model:
        """(27) holds each of a user's r centers to the radius, which leaves only (28)."""
        problem = self._task.problem
        builder = Builder.for_sites(problem)
        if self._accelerate:
            builder.add_cost(np.arange(len(problem.sites)))
        for user in self._users:
            ranking = self._rankings.of(user)
            counted = ranking.sites[: np.searchsorted(ranking.distances, radius, side="right")]
            if not self._accelerate:
                shortfall = builder.add_columns(1, 0, math.inf, integer=False)  # (22)
                builder.add_cost(shortfall)  # (25)
                counted = np.append(counted, shortfall)
            builder.add_rows(1, (0, counted, 1), lower=problem.r)  # (28)
        return builder.build()

    def _add_failed_users(self, centers: Ints, radius: int) -> None:
        failed = np.flatnonzero(self._rankings.nearest(centers)[:, -1] > radius)
        unlisted = np.setdiff1d(failed, self._users)
        self._users += self._random.permutation(unlisted)[:_USERS_A_ROUND].tolist()

    def _take(self, centers: Ints) -> None:
        nearest = self._rankings.nearest(centers)
        reached = int(np.searchsorted(self._radii, nearest.max()))
        if not self._is_the_method:
            self._bounds.offer(centers)
        elif reached < self.upper:
            # A plan of a wider radius can score better by chance, and would then stay the result.
            # So each waits until the guarantee shows that every later plan is as good.
            guarantee = int(nearest.max()) * int(self._task.scale.q.sum())
            self._withheld = [entry for entry in self._withheld if entry[0] >= guarantee]
            self._withheld.append((int(self._rankings.weigh(nearest).max()), centers))
            self.publish(guarantee)
        self.upper = min(self.upper, reached)

    def _report(self, centers: Ints) -> None:
        self._bounds.offer(centers)
        problem, reporter = self._task.problem, self._task.reporter
        assert reporter.plan is not None
        radius = tidy(float(reporter.plan.distances[:, problem.r - 1].max()))
        reporter.emit(RadiusFound(radius, tidy(radius * math.fsum(problem.q))))

    def _refute(self, value: int) -> None:
        self.lower = value + 1
        if self.lower == len(self._radii):
            self._bounds.raise_lower(self._bounds.upper)
        else:
            # Some user's r-th center is this far away. Its nearer ones may be very near, so
            # the radius times the whole of q would be no bound.
            self._bounds.raise_lower(int(self._radii[self.lower] * self._task.scale.q[-1]))
