"""The exact part: CLP gathers cuts and rules out sites, then CBC branches."""

import numpy as np

from evenreach.numbers import Floats, Ints
from evenreach_worker.solver.backends.builder import Builder, Cut, stack_cuts
from evenreach_worker.solver.backends.cbc import LinearProgram, Model, solve_mip
from evenreach_worker.solver.model.clauses import Clauses
from evenreach_worker.solver.model.rankings import Rankings
from evenreach_worker.solver.model.task import Task
from evenreach_worker.solver.objectives.total.bounds import PRECISION, Bounds
from evenreach_worker.solver.objectives.total.cuts import MODEL_OBJECTIVE, Cuts
from evenreach_worker.solver.objectives.total.search import Search
from evenreach_worker.solver.objectives.total.terms import SiteLimits

_LINEAR_ROUNDS = 60
_FIRST_NODES = 200
_SHAKES = 10
_FEW_TERMS = 2000


class Master:
    """Every model here admits the best plan, which is a check on each of CBC's verdicts."""

    def __init__(
        self,
        task: Task,
        rankings: Rankings,
        bounds: Bounds,
        limits: SiteLimits,
        search: Search,
        radii: Floats,
    ) -> None:
        self._task, self._rankings, self._bounds = task, rankings, bounds
        self._limits, self._search = limits, search
        self._cuts = Cuts(task, rankings, limits, radii, bounds.upper)
        self._clauses = Clauses(task, rankings, bounds.cap)
        self._rows: list[Cut] = []
        self._site_count = len(task.problem.sites)

    @property
    def outgrown(self) -> bool:
        """Whether the best plan has fallen so far that the model's units are too coarse."""
        return self._bounds.upper < MODEL_OBJECTIVE * self._cuts.unit / 4

    def relax(self) -> None:
        """Solve with fractional centers, and rule out the sites that no better plan can use."""
        bounds, deadline = self._bounds, self._task.reporter.deadline
        self._rows = self._cuts.near_base(1)
        model = self._model()
        relaxation = LinearProgram(model)
        for _ in range(_LINEAR_ROUNDS):
            solved = relaxation.solve_until(deadline)
            bound, reduced_costs = relaxation.proven_bound()
            bound += self._cuts.constant * (1 - 1e-13)
            bounds.raise_lower(bound * self._cuts.unit)
            if not solved or bounds.done:
                return
            solution = relaxation.solution
            bounds.offer(self._rounded(solution))
            cuts = self._cuts.violated_by(solution)
            clauses = self._clauses.violated_by(solution, self._users_at_risk(solution))
            if not cuts and not clauses:
                break
            self._rows += cuts
            self._clauses.linear += clauses
            relaxation.add_rows(*stack_cuts(cuts + clauses, len(model.cost)))
        self._search.improve(self._rounded(solution))
        for _ in range(_SHAKES):
            if not bounds.done:
                self._search.shake(solution[: self._site_count])
        self._fix_sites(bound, reduced_costs[: self._site_count])

    def branch(self) -> bool:
        """Run CBC, with new cuts after each answer. True if it proved the best plan optimal."""
        bounds, nodes = self._bounds, _FIRST_NODES
        seen: set[bytes] = set()
        if not bounds.done:
            # Each missing cut may cost a whole run of CBC, but so do too many rows.
            self._rows += self._cuts.near_base(3 if self._cuts.columns.size <= _FEW_TERMS else 1)
        while not (bounds.done or self.outgrown):
            answer = solve_mip(self._model(), self._task.reporter.deadline, max_nodes=nodes)
            is_new = False
            if answer.solution is not None:
                centers = self._rankings.centers_of(answer.solution)
                is_new = centers.tobytes() not in seen
                seen.add(centers.tobytes())
                self._cut_off(centers, answer.solution)
            bound = (answer.bound + self._cuts.constant) * self._cuts.unit
            if not -np.inf < bound <= bounds.upper * (1 + PRECISION * 100) or self.outgrown:
                return False
            bounds.raise_lower(bound * (1 - PRECISION / 2))
            if answer.status != "optimal":
                nodes = min(nodes * 4, 2**30)
            elif not is_new:
                # The cuts are exact at this plan, so the gap that is left is CBC's tolerance.
                return bound >= bounds.upper * (1 - PRECISION * 100)
        return bounds.closed

    def _cut_off(self, centers: Ints, solution: Floats) -> None:
        self._bounds.offer(centers)
        self._search.improve(centers)
        self._clauses.rule_out(centers, self._bounds.failed_users(centers).tolist())
        solution[: self._site_count] = np.bincount(centers, minlength=self._site_count)
        self._rows += self._cuts.violated_by(solution)

    def _model(self) -> Model:
        problem, limits = self._task.problem, self._limits
        builder = Builder()
        sites = builder.add_columns(self._site_count, limits.lower, limits.upper)
        builder.add_cost(sites, self._cuts.site_costs)
        most = 2 * problem.r * MODEL_OBJECTIVE
        builder.add_cost(builder.add_columns(self._cuts.columns.size, 0, most, integer=False))
        builder.add_rows(1, (0, sites, 1), lower=problem.r, upper=problem.p or 0)
        if limits.staying:
            today = np.flatnonzero(problem.current)
            stay = builder.add_columns(len(today), 0, problem.current[today], integer=False)
            rows = np.arange(len(today))
            builder.add_rows(len(today), (rows, stay, 1), (rows, today, -1), upper=0)
            builder.add_rows(1, (0, stay, 1), lower=limits.staying)
        builder.add_cuts(self._rows)
        self._clauses.add_to(builder)
        return builder.build()

    def _rounded(self, solution: Floats) -> Ints:
        return self._limits.nearest_to(solution[: self._site_count])

    def _users_at_risk(self, solution: Floats) -> list[int]:
        """A user whom the whole centers alone serve well enough breaks no clause."""
        whole = np.floor(solution[: self._site_count] + 1e-6)
        return list(self._bounds.failed_users(self._rankings.centers_of(whole)))

    def _fix_sites(self, bound: float, reduced_costs: Floats) -> None:
        """Moving a site off its cheapest count raises the bound by its reduced cost a center."""
        limits = self._limits
        room = max(0.0, self._bounds.target / self._cuts.unit - bound)
        steps = np.minimum(room / np.maximum(np.abs(reduced_costs), 1e-9), limits.upper)
        steps = steps.astype(np.int64)
        lower = np.where(reduced_costs < -1e-9, limits.upper - steps, 0)
        upper = np.where(reduced_costs > 1e-9, limits.lower + steps, limits.upper)
        limits.narrow(lower, upper, self._bounds.plan.centers)
