"""An approximate LP solver for relaxations on which the simplex method is too slow.

It is the primal-dual hybrid gradient method with diagonal steps and Halpern's anchoring. Any
prices give a true bound, so stopping early costs only strength.
"""

import numpy as np
from scipy.sparse import csr_array, vstack

from evenreach.numbers import Flags, Floats, Ints
from evenreach_worker.solver.backends.cbc import Model
from evenreach_worker.solver.backends.compiled import compiled


class FirstOrderProgram:
    """Stands in for `LinearProgram` where no row has an upper limit."""

    def __init__(self, model: Model, solution: Floats) -> None:
        self._model = model
        self.matrix, self._sides = model.matrix, model.row_lower
        self.solution = solution.copy()
        self.duals = np.zeros(len(self._sides))

    def add_rows(self, matrix: csr_array, lower: Floats, _upper: Floats) -> None:
        self.matrix = vstack([self.matrix, matrix], format="csr")
        self._sides = np.append(self._sides, lower)
        self.duals = np.append(self.duals, np.zeros(len(lower)))

    def keep_rows(self, kept: Flags) -> None:
        self.matrix, self._sides, self.duals = (
            self.matrix[kept],
            self._sides[kept],
            self.duals[kept],
        )

    def solve(self, iterations: int) -> None:
        model, matrix = self._model, self.matrix
        sizes = abs(matrix)
        balance = (np.linalg.norm(self.duals * np.sqrt(sizes.sum(axis=1))) + 1) / (
            np.linalg.norm(self.solution * np.sqrt(sizes.sum(axis=0))) + 1
        )
        _iterate(
            (matrix.indptr.astype(np.int64), matrix.indices.astype(np.uint32), matrix.data),
            (model.cost, model.lower, model.upper, self._sides),
            1 / (balance * np.maximum(sizes.sum(axis=0), 1e-3)),
            balance / np.maximum(sizes.sum(axis=1), 1e-3),
            self.solution,
            self.duals,
            iterations,
        )

    def proven_bound(self) -> tuple[float, Floats]:
        """Weak duality. Slightly lower prices often give more, as fewer columns are overpaid."""
        model, paid = self._model, self.matrix.T @ self.duals
        best = (-np.inf, model.cost)
        for share in (1, 0.999, 0.997, 0.99, 0.98, 0.95, 0.9):
            reduced = model.cost - share * paid
            at_bound = reduced @ np.where(reduced > 0, model.lower, model.upper)
            bound = share * (self.duals @ self._sides) + at_bound
            if bound > best[0]:
                best = (float(bound), reduced)
        return best


@compiled
def _iterate(
    matrix: tuple[Ints, Ints, Floats],
    data: tuple[Floats, Floats, Floats, Floats],
    column_steps: Floats,
    row_steps: Floats,
    solution: Floats,
    duals: Floats,
    iterations: int,
) -> None:
    (starts, columns, weights), (cost, lower, upper, sides) = matrix, data
    x_anchor, y_anchor, x, y = solution.copy(), duals.copy(), solution.copy(), duals.copy()
    paid, reflected = np.empty(len(x)), np.empty(len(x))
    for iteration in range(iterations):
        pull = 1 / (iteration + 2)
        paid[:] = 0.0
        for row in range(len(y)):
            if y[row] != 0:
                for entry in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
                    paid[columns[entry]] += weights[entry] * y[row]
        for column in range(len(x)):
            moved = x[column] - column_steps[column] * (cost[column] - paid[column])
            solution[column] = min(max(moved, lower[column]), upper[column])
            reflected[column] = 2 * solution[column] - x[column]
            x[column] = (1 - pull) * reflected[column] + pull * x_anchor[column]
        for row in range(len(y)):
            covered = 0.0
            for entry in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
                covered += weights[entry] * reflected[columns[entry]]
            duals[row] = max(0.0, y[row] + row_steps[row] * (sides[row] - covered))
            y[row] = (1 - pull) * (2 * duals[row] - y[row]) + pull * y_anchor[row]
