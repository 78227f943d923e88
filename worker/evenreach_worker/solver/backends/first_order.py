"""An approximate LP solver for relaxations on which the simplex method is too slow.

It is the primal-dual hybrid gradient method with diagonal steps and Halpern's anchoring. Any
prices give a true bound, so stopping early costs only strength.
"""

import numpy as np
from scipy.sparse import csr_array, vstack

from evenreach.numbers import Flags, Floats, Ints
from evenreach_worker.solver.backends.cbc import Model
from evenreach_worker.solver.backends.compiled import Records, unmanaged

# A column or a row. `side` is its cost or its lower side, and `value` its solution or its price.
_FIELDS = ("side", "lower", "upper", "step", "anchor", "point", "value")
_LINE = np.dtype([(name, float) for name in _FIELDS])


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
        columns, rows = np.zeros(len(model.cost), _LINE), np.zeros(len(self._sides), _LINE)
        columns["step"] = 1 / (balance * np.maximum(sizes.sum(axis=0), 1e-3))
        rows["step"] = balance / np.maximum(sizes.sum(axis=1), 1e-3)
        columns["side"], rows["side"] = model.cost, self._sides
        columns["lower"], columns["upper"] = model.lower, model.upper
        columns["anchor"] = columns["point"] = self.solution
        rows["anchor"] = rows["point"] = self.duals
        entries = (matrix.indptr.astype(np.uint64), matrix.indices.astype(np.uint32), matrix.data)
        _iterate(*entries, columns, rows, np.zeros((2, len(columns))), iterations)
        self.solution, self.duals = columns["value"].copy(), rows["value"].copy()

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


@unmanaged
def _iterate(
    starts: Ints,
    indices: Ints,
    weights: Floats,
    columns: Records,
    rows: Records,
    scratch: Floats,
    iterations: int,
) -> None:
    paid, reflected = scratch[0], scratch[1]
    for iteration in range(iterations):
        pull = 1 / (iteration + 2)
        for index in range(len(rows)):
            price = rows[index].point
            if price:
                for entry in range(starts[index], starts[index + 1]):
                    paid[indices[entry]] += weights[entry] * price
        for index in range(len(columns)):
            column = columns[index]
            moved = column.point - column.step * (column.side - paid[index])
            moved = moved if moved > column.lower else column.lower
            column.value = moved if moved < column.upper else column.upper
            reflected[index], paid[index] = 2 * column.value - column.point, 0.0
            column.point = (1 - pull) * reflected[index] + pull * column.anchor
        for index in range(len(rows)):
            row, covered = rows[index], 0.0
            for entry in range(starts[index], starts[index + 1]):
                covered += weights[entry] * reflected[indices[entry]]
            moved = row.point + row.step * (row.side - covered)
            row.value = moved if moved > 0 else 0.0
            row.point = (1 - pull) * (2 * row.value - row.point) + pull * row.anchor
