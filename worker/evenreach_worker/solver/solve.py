"""The solver's entry point."""

from evenreach.evaluation import broken_limits, score_plan
from evenreach.events import Emit, Start, Stopped
from evenreach.options import Options, Resources
from evenreach.problem import Problem
from evenreach.resolution import as_plain
from evenreach.results.inspection import inspect
from evenreach_worker.solver.model.reporter import Reporter
from evenreach_worker.solver.model.scale import choose_scale
from evenreach_worker.solver.model.task import Task
from evenreach_worker.solver.objectives.few_plans import Method, solve_or_enumerate
from evenreach_worker.solver.objectives.lexicographic.solve import solve_lexicographic
from evenreach_worker.solver.objectives.total.solve import solve_total
from evenreach_worker.solver.objectives.worst_case.solve import solve_worst_case
from evenreach_worker.solver.paper.methods import solve_by_paper
from evenreach_worker.solver.warm_up import warm_up, warm_up_for

__all__ = ["solve", "warm_up", "warm_up_for"]

_NO_START = Start()
_ONE_THREAD = Resources()


def solve(
    problem: Problem,
    options: Options,
    deadline: float,
    emit: Emit,
    *,
    start: Start = _NO_START,
    resources: Resources = _ONE_THREAD,
) -> None:
    """Solve until `deadline`, a `time.monotonic()` value. The last event is `Stopped`."""
    problem = problem.with_shortest_paths()
    emit(inspect(problem))
    problem = as_plain(problem)
    scale = choose_scale(problem)
    reporter = Reporter(problem, options, deadline, emit, scale)
    if start.centers and not any(broken_limits(problem, score_plan(problem, start.centers))):
        reporter.offer(start.centers)
    reporter.raise_lower(start.lower)
    task = Task(problem, options, resources, scale, reporter, start)
    auto = options.method == "auto"
    emit(Stopped(solve_or_enumerate(task, _method(problem)) if auto else solve_by_paper(task)))


def _method(problem: Problem) -> Method:
    """Each objective has its entry here."""
    if problem.objective == "minsum" or problem.seeks_coverage:
        return solve_total
    return solve_lexicographic if problem.objective == "lexicographic" else solve_worst_case
