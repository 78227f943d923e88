"""CLP and CBC behind plain arrays. Everything is minimised, and every variable is bounded."""

import faulthandler
import math
import time
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from cylp.cy import CyClpSimplex
from scipy.sparse import csr_array, vstack

from evenreach.numbers import Flags, Floats
from evenreach.resolution import SUM_NOISE
from evenreach_worker.solver.backends.forked import Forked, Send

_NO_SOLUTION = 1e50
_INTERRUPT_GRACE_SECONDS = 0.25
_ITERATIONS_AT_ONCE = 1000
_STOPPED = 3


@dataclass(frozen=True, eq=False)
class Model:
    """Minimise cost · x with row_lower ≤ matrix x ≤ row_upper and lower ≤ x ≤ upper."""

    cost: Floats
    lower: Floats
    upper: Floats
    integer: Flags
    matrix: csr_array
    row_lower: Floats
    row_upper: Floats


@dataclass(frozen=True, eq=False)
class MipAnswer:
    """`stopped` proves nothing, though it may come with a solution. `bound` is always true.

    `claimed` is CBC's own word for how it ended, which must not be relied on.
    """

    status: Literal["optimal", "infeasible", "stopped"]
    solution: Floats | None = None
    bound: float = -math.inf
    nodes: int = 0
    claimed: str = ""


class LinearProgram:
    """A relaxation that is solved again from its last basis as rows come and go."""

    def __init__(self, model: Model) -> None:
        self._simplex = _load(model)
        self._cost = model.cost
        self._lower, self._upper = model.lower, model.upper
        self.matrix = model.matrix
        self._row_lower, self._row_upper = model.row_lower, model.row_upper

    def add_rows(self, matrix: csr_array, lower: Floats, upper: Floats) -> None:
        _add_rows(self._simplex, matrix, lower, upper)
        self.matrix = vstack([self.matrix, matrix], format="csr")
        self._row_lower = np.concatenate([self._row_lower, lower])
        self._row_upper = np.concatenate([self._row_upper, upper])

    def keep_rows(self, kept: Flags) -> None:
        self._simplex.CLP_deleteConstraints(np.flatnonzero(~kept).astype(np.int32))
        self.matrix = self.matrix[kept]
        self._row_lower, self._row_upper = self._row_lower[kept], self._row_upper[kept]

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        # The setters for whole arrays keep NumPy's pointer.
        for column in np.flatnonzero((lower != self._lower) | (upper != self._upper)).tolist():
            self._simplex.setColumnLower(column, lower[column])
            self._simplex.setColumnUpper(column, upper[column])
        self._lower, self._upper = lower.copy(), upper.copy()

    def solve(self, max_iterations: int = 2**31 - 1) -> bool:
        """Run the dual simplex. True if it reached the optimum."""
        self._simplex.maxNumIteration = max_iterations
        self._simplex.dual()
        return bool(self._simplex.getStatusCode() == 0)

    def solve_until(self, deadline: float) -> bool:
        """Solve in short runs, since CLP cannot be interrupted. True if it reached the optimum."""
        while time.monotonic() < deadline:
            if self.solve(_ITERATIONS_AT_ONCE) or self._simplex.getStatusCode() != _STOPPED:
                return bool(self._simplex.getStatusCode() == 0)
        return False

    @property
    def iterations(self) -> int:
        return int(self._simplex.iteration)

    @property
    def solution(self) -> Floats:
        return np.array(self._simplex.primalColumnSolution)

    @property
    def slack(self) -> Floats:
        """How far each row is above its lower side."""
        return np.asarray(self.matrix @ self.solution - self._row_lower)

    @property
    def duals(self) -> Floats:
        """The rows' prices, with any of an impossible sign set to 0."""
        duals: Floats = np.nan_to_num(np.array(self._simplex.dualConstraintSolution))
        duals[np.isinf(np.where(duals > 0, self._row_lower, self._row_upper))] = 0.0
        return duals

    def proven_bound(self) -> tuple[float, Floats]:
        """A lower bound and its reduced costs, by weak duality.

        It is recomputed here from the prices alone, so it holds whatever CLP's status or
        tolerances, and after an unfinished solve too.
        """
        duals = self.duals
        priced = duals != 0
        sides = np.where(duals > 0, self._row_lower, self._row_upper)
        reduced = self._cost - self.matrix.T @ duals
        terms = np.concatenate(
            [
                duals[priced] * sides[priced],
                reduced * np.where(reduced > 0, self._lower, self._upper),
            ]
        )
        return float(terms.sum() - SUM_NOISE * np.abs(terms).sum()), reduced


def solve_mip(
    model: Model,
    deadline: float,
    *,
    max_nodes: int | None = None,
    first_solution: bool = False,
    cpu_seconds: float | None = None,
) -> MipAnswer:
    """Run CBC until `deadline`, a `time.monotonic()` value.

    CBC's own limit, `cpu_seconds`, does not stop its root LP, and it holds the GIL. So it runs
    in another process, which also contains its leaks, crashes and signal handler.
    """

    def work(send: Send) -> None:
        # CBC can crash when stopped in its preprocessing. That is a time-out like any other.
        faulthandler.disable()
        send(_branch_and_cut(model, max_nodes, first_solution, cpu_seconds))

    if time.monotonic() >= deadline:
        return MipAnswer("stopped")
    with Forked(work) as child:
        try:
            if child.connection.poll(min(max(0.0, deadline - time.monotonic()), 1e6)):
                answer: MipAnswer = child.connection.recv()
                return answer
            # SIGINT ends the tree search and keeps the best solution. No verdict is believed.
            child.interrupt()
            if child.connection.poll(_INTERRUPT_GRACE_SECONDS):
                return MipAnswer("stopped", child.connection.recv().solution)
        except EOFError:
            pass
    return MipAnswer("stopped")


def _branch_and_cut(
    model: Model, max_nodes: int | None, first_solution: bool, cpu_seconds: float | None
) -> MipAnswer:
    started = time.process_time()
    simplex = _load(model)
    simplex.copyInIntegerInformation(np.ascontiguousarray(model.integer, dtype=np.uint8))
    cbc = simplex.getCbcModel()
    cbc.logLevel = 0
    if max_nodes is not None:
        cbc.maximumNodes = max_nodes
    if first_solution:
        cbc.maximumSolutions = 1
    if cpu_seconds is not None:
        cbc.maximumSeconds = cpu_seconds
    cbc.solve()

    found = cbc.objectiveValue < _NO_SOLUTION
    solution = np.array(cbc.primalColumnSolution) if found else None
    claimed = str(cbc.status)
    stopped = MipAnswer("stopped", solution, nodes=int(cbc.nodeCount), claimed=claimed)
    # CBC can report a time-out as "problem proven infeasible".
    if cpu_seconds is not None and time.process_time() - started > cpu_seconds / 2:
        return stopped
    if found and claimed == "solution":
        return replace(stopped, status="optimal", bound=float(cbc.objectiveValue))
    if not found and claimed in ("problem proven infeasible", "relaxation infeasible"):
        return replace(stopped, status="infeasible", bound=math.inf)
    if claimed == "stopped on nodes":
        return replace(stopped, bound=float(cbc.bestPossibleObjValue))
    return stopped


def _load(model: Model) -> Any:
    # `loadProblem` leaks, and drops empty rows and columns at the end.
    simplex = CyClpSimplex()
    simplex.logLevel = 0
    count = len(model.cost)
    no_entries = (np.zeros(count + 1, np.int32), np.zeros(0, np.int32), np.zeros(0))
    simplex.addVariables(count, *map(_reals, (model.lower, model.upper, model.cost)), *no_entries)
    _add_rows(simplex, model.matrix, model.row_lower, model.row_upper)
    return simplex


def _add_rows(simplex: Any, matrix: csr_array, lower: Floats, upper: Floats) -> None:
    simplex.addConstraints(
        matrix.shape[0],
        _reals(lower),
        _reals(upper),
        np.ascontiguousarray(matrix.indptr, dtype=np.int32),
        np.ascontiguousarray(matrix.indices, dtype=np.int32),
        _reals(matrix.data),
    )


def _reals(values: Floats) -> Floats:
    largest = np.finfo(np.float64).max
    return np.ascontiguousarray(np.clip(values, -largest, largest), dtype=np.float64)
