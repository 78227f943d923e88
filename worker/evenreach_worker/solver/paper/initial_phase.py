"""The initial phase: the smallest radius that holds r centers for every user."""

import math
import time

import numpy as np

from evenreach.events import RadiusFound, Verdict
from evenreach.numbers import Floats, Ints, tidy
from evenreach_worker.solver.backends.builder import Builder
from evenreach_worker.solver.backends.cbc import Model, solve_mip
from evenreach_worker.solver.model.scale import COUNTS
from evenreach_worker.solver.paper.record import Record

_USERS_A_ROUND = 60


class InitialPhase:
    """A bracket for the bisection, whose levels are positions in the distinct distances."""

    def __init__(self, record: Record) -> None:
        self._task, self._record, self._radii = record.task, record, record.radii
        task, self.levels = record.task, COUNTS
        self._is_the_method = task.options.method == "initial_phase"
        self._accelerate = task.options.accelerate
        self._users = [] if self._accelerate else list(range(len(task.problem.users)))
        self._withheld: list[tuple[float, Ints]] = []
        self._random = np.random.default_rng(task.options.seed)
        self.lower = float(self._radii.searchsorted(self._reach(task.instance.site_of).max()))
        self.wanted, self.upper = len(self._radii) - 1.0, math.inf

    def ask(self, value: float, deadline: float) -> Verdict:
        began, radius = time.monotonic(), float(self._radii[int(value)])
        verdict: Verdict | None = None
        while verdict is None:
            model = self._model(radius)
            answer = solve_mip(model, deadline, first_solution=self._accelerate)
            known = len(self._users)
            if answer.solution is not None:
                centers = self._record.centers_of(answer.solution)
                self._add_failed_users(centers, radius)
                if self._accelerate:
                    centers = self._record.with_spares(centers)
                self._take(centers)
            if self.upper <= value:
                verdict = "feasible"
            elif answer.status == "infeasible" or (not self._accelerate and answer.bound > 0.5):
                verdict = "infeasible"
                self._refute(value)
            elif len(self._users) == known:
                verdict = "timeout"
        real_radius = tidy(radius * (self._task.scale.step or 1))
        return self._record.report_step(real_radius, verdict, began, "initial_phase", model)

    def publish(self, least_objective: float = 0) -> None:
        """Report the withheld plans, oldest first, as long as they score at least this much."""
        while self._withheld and self._withheld[0][0] >= least_objective:
            self._report(self._withheld.pop(0)[1])

    def _model(self, radius: float) -> Model:
        """(27) holds each of a user's r centers to the radius, which leaves only (28)."""
        problem = self._task.problem
        builder = Builder.for_sites(problem)
        if self._accelerate:
            builder.add_cost(np.arange(len(problem.sites)))
        for user in self._users:
            sites, distances = self._record.ranked(user)
            counted = sites[: np.searchsorted(distances, radius, side="right")]
            if not self._accelerate:
                shortfall = builder.add_columns(1, 0, math.inf, integer=False)  # (22)
                builder.add_cost(shortfall)  # (25)
                counted = np.append(counted, shortfall)
            builder.add_rows(1, (0, counted, 1), lower=problem.r)  # (28)
        return builder.build()

    def _reach(self, centers: Ints) -> Floats:
        """How far each user's r-th center is."""
        instance, r = self._task.instance, self._task.problem.r
        table = instance.table(instance.slots_of(centers))
        return np.sort(table)[:, r - 1] if len(centers) >= r else np.full(len(table), np.inf)

    def _add_failed_users(self, centers: Ints, radius: float) -> None:
        failed = np.flatnonzero(self._reach(centers) > radius)
        unlisted = np.setdiff1d(failed, self._users)
        self._users += self._random.permutation(unlisted)[:_USERS_A_ROUND].tolist()

    def _take(self, centers: Ints) -> None:
        radius = float(self._reach(centers).max())
        reached = float(self._radii.searchsorted(radius))
        if not self._is_the_method:
            self._record.report(centers)
        elif reached <= self.wanted:
            # A plan of a wider radius can score better by chance, and would then stay the result.
            # So each waits until the guarantee shows that every later plan is as good.
            guarantee = sum((self._task.scale.q * radius).tolist())
            self._withheld = [entry for entry in self._withheld if entry[0] >= guarantee]
            self._withheld.append((float(self._record.disutilities(centers).max()), centers))
            self.publish(guarantee)
        if reached <= self.wanted:
            self.upper, self.wanted = reached, reached - 1

    def _report(self, centers: Ints) -> None:
        self._record.report(centers)
        problem, reporter = self._task.problem, self._task.reporter
        assert reporter.plan is not None
        radius = tidy(float(reporter.plan.distances[:, problem.r - 1].max()))
        reporter.emit(RadiusFound(radius, tidy(radius * math.fsum(problem.q))))

    def _refute(self, value: float) -> None:
        self.lower = value + 1
        if self.lower == len(self._radii):
            self._record.raise_lower(self._record.levels.above(self._record.wanted))
        else:
            # Some user's r-th center is this far away. Its nearer ones may be very near, so
            # the radius times the whole of q would be no bound.
            self._record.raise_lower(float(self._radii[int(self.lower)] * self._task.scale.q[-1]))
