"""Gathers columns and sparse rows into a model for CBC."""

import math
from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from evenreach.numbers import Floats, Ints
from evenreach.problem import Problem
from evenreach_worker.solver.backends.cbc import Model

# Rows, columns and values of some entries. The three are broadcast against each other.
Entries = tuple[ArrayLike, ArrayLike, ArrayLike]
# The columns and values of one row, and the least that it may add up to.
Cut = tuple[Ints, Floats, float]


class Builder:
    def __init__(self) -> None:
        self._column_count = self._row_count = 0
        self._columns: list[Floats] = []
        self._costs: list[tuple[Ints, ArrayLike]] = []
        self._entries: list[tuple[Ints, Ints, Floats]] = []
        self._sides: list[Floats] = []

    @classmethod
    def for_sites(cls, problem: Problem) -> Self:
        """A model whose column i is y_i, the number of centers at site i."""
        assert problem.p is not None
        builder = cls()
        sites = builder.add_columns(len(problem.sites), problem.minimum, problem.capacity)  # (8)
        builder.add_rows(1, (0, sites, 1), upper=problem.p)  # (3), (12)
        return builder

    def add_columns(
        self, count: int, lower: ArrayLike = 0, upper: ArrayLike = 1, *, integer: bool = True
    ) -> Ints:
        self._columns.append(_table(count, lower, upper, integer))
        self._column_count += count
        return np.arange(self._column_count - count, self._column_count)

    def add_cost(self, columns: Ints, costs: ArrayLike = 1) -> None:
        self._costs.append((columns, costs))

    def add_rows(
        self,
        count: int,
        *entries: Entries,
        lower: ArrayLike = -math.inf,
        upper: ArrayLike = math.inf,
    ) -> None:
        """The entries number these rows from 0."""
        for entry in entries:
            rows, columns, values = (part.ravel() for part in np.broadcast_arrays(*entry))
            self._entries.append((rows + self._row_count, columns, values))
        self._sides.append(_table(count, lower, upper))
        self._row_count += count

    def add_cuts(self, cuts: Sequence[Cut]) -> None:
        if cuts:
            matrix, lower, upper = stack_cuts(cuts, self._column_count)
            entries = matrix.tocoo()
            self.add_rows(len(cuts), (*entries.coords, entries.data), lower=lower, upper=upper)

    def build(self) -> Model:
        lower, upper, integer = np.hstack(self._columns)
        cost = np.zeros(self._column_count)
        for columns, costs in self._costs:
            cost[columns] += np.asarray(costs)
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        shape = (self._row_count, self._column_count)
        matrix = csr_array((values, (rows, columns)), shape=shape, dtype=np.float64)
        matrix.eliminate_zeros()
        return Model(cost, lower, upper, integer != 0, matrix, *np.hstack(self._sides))


def stack_cuts(cuts: Sequence[Cut], column_count: int) -> tuple[csr_array, Floats, Floats]:
    """One or more cuts as a matrix with its rows' lower and upper sides."""
    columns, values, lower = zip(*cuts, strict=True)
    starts = np.cumsum([0, *map(len, columns)])
    matrix = csr_array(
        (np.concatenate(values), np.concatenate(columns), starts), shape=(len(cuts), column_count)
    )
    return matrix, np.array(lower, dtype=np.float64), np.full(len(cuts), math.inf)


def runs(lengths: Ints) -> tuple[Ints, Ints]:
    """Each pair (i, position) with position below lengths[i], as two arrays."""
    owners = np.repeat(np.arange(len(lengths)), lengths)
    return owners, np.arange(len(owners)) - (np.cumsum(lengths) - lengths)[owners]


def _table(count: int, *rows: ArrayLike) -> Floats:
    table = np.empty((len(rows), count))
    for index, row in enumerate(rows):
        table[index] = row
    return table
