"""A dual simplex on a dense tableau, for the small LPs of a branching tree.

CLP spends most of such a solve setting itself up. A tableau is copied in microseconds, so each
node starts from its parent's optimum. It is never refactorised: its bounds are recomputed from the
rows as given, so rounding can weaken them but not make them false.
"""

import copy

import numpy as np

from evenreach.numbers import Flags, Floats, Ints
from evenreach.resolution import FINE_ENOUGH, SUM_NOISE
from evenreach_worker.solver.backends.compiled import Records, vectorised

_TINY = FINE_ENOUGH / 10
# `rate` is a nonbasic variable's reduced cost, and the squared length of a basic one's row.
_VARIABLE = np.dtype(
    [("id", int), ("value", float), ("lower", float), ("upper", float), ("rate", float)]
)


class Tableau:
    """Minimises the sum of columns between 0 and 1, under rows with lower sides.

    The variables are the columns and then the rows' values, and basic = `_table` × nonbasic.
    """

    def __init__(self, lower: Floats) -> None:
        count = self._count = self._next_id = len(lower)
        self._lower, self._upper = lower, np.ones(count)
        self.solution = lower
        #: A solve has passed its cutoff, and only `proven_bound` may follow.
        self.spent = False
        self._rows: dict[int, Floats] = {}
        self._table = np.zeros((0, count))
        self._basic, self._nonbasic = np.zeros(0, _VARIABLE), np.zeros(count, _VARIABLE)
        self._nonbasic["id"], self._nonbasic["upper"] = np.arange(count), 1
        self._nonbasic["value"] = self._nonbasic["lower"] = lower
        # Equal costs would tie at every step.
        self._nonbasic["rate"] = 1 - 10 * FINE_ENOUGH * np.random.default_rng(0).random(count)

    def with_row(self, row: Floats, least: float) -> "Tableau":
        """A copy with one more row. Adding it replaces the arrays that are not copied here."""
        other = copy.copy(self)
        other._rows, other._nonbasic = dict(self._rows), self._nonbasic.copy()
        other.add_rows(row[np.newaxis], least)
        return other

    @property
    def cells(self) -> int:
        return self._table.size

    def add_rows(self, rows: Floats, least: float) -> None:
        padded = np.zeros((len(rows), self._count + 1))
        padded[:, :-1] = rows
        basic = np.flatnonzero(self._basic["id"] < self._count)
        table = padded[:, self._columns(self._nonbasic)]
        table += padded[:, self._basic["id"][basic]] @ self._table[basic]
        new, old = np.zeros(len(self._basic) + len(rows), _VARIABLE), len(self._basic)
        new[:old], added = self._basic, new[old:]
        added["id"] = np.arange(self._next_id, self._next_id + len(rows))
        added["value"], added["lower"], added["upper"] = rows @ self.solution, least, np.inf
        added["rate"] = np.einsum("ij,ij->i", table, table)
        self._rows.update(zip(added["id"].tolist(), rows, strict=True))
        self._basic, self._table = new, np.concatenate([self._table, table])
        self._next_id += len(rows)

    def drop_rows(self, slack: float) -> None:
        """Forget the rows with a lower side of 1 that are more than `slack` above it."""
        basic = self._basic
        gone = (basic["id"] >= self._count) & (basic["value"] > 1 + slack) & (basic["lower"] == 1)
        for row in basic["id"][gone].tolist():
            del self._rows[row]
        self._basic, self._table = basic[~gone], self._table[~gone]

    def close(self, columns: Flags) -> None:
        """Take these columns out for good, as far as they are nonbasic at 0."""
        nonbasic = self._nonbasic
        gone = np.append(columns, False)[self._columns(nonbasic)] & (nonbasic["value"] == 0)
        self._upper = self._upper.copy()
        self._upper[nonbasic["id"][gone]] = 0
        self._nonbasic, self._table = nonbasic[~gone], self._table.compress(~gone, axis=1)

    def solve(self, cutoff: float, most_steps: int) -> tuple[float, int]:
        """An estimate of the objective, and the steps taken."""
        start = float(self.solution.sum())
        state = (self._table, self._basic, self._nonbasic, np.empty(len(self._nonbasic)))
        rise, steps, row, price = _steps(*state, cutoff - start, most_steps)
        values = np.zeros(self._count + 1)
        for variables in (self._basic, self._nonbasic):
            values[self._columns(variables)] = variables["value"]
        self.solution = values[:-1]
        if row >= 0:
            self.spent = True
            self._basic["rate"][row] = price
            self._nonbasic = np.concatenate([self._nonbasic, self._basic[[row]]], dtype=_VARIABLE)
        return start + rise, steps

    def proven_bound(self) -> tuple[float, Floats]:
        """A lower bound and its reduced costs, by weak duality."""
        priced = self._nonbasic[
            (self._nonbasic["id"] >= self._count) & (self._nonbasic["rate"] > 0)
        ]
        rows = np.array([self._rows[row] for row in priced["id"].tolist()]).reshape(-1, self._count)
        reduced = 1 - priced["rate"] @ rows
        bound = priced["rate"] @ priced["lower"]
        bound += reduced @ np.where(reduced > 0, self._lower, self._upper)
        return float(bound - SUM_NOISE * self._count * (1 + priced["rate"].sum())), reduced

    def _columns(self, variables: Records) -> Ints:
        """Each variable's column, or one past the last for a row."""
        return np.asarray(np.minimum(variables["id"], self._count))


@vectorised
def _steps(
    table: Floats, basic: Records, nonbasic: Records, pivots: Floats, room: float, most_steps: int
) -> tuple[float, int, int, float]:
    """Steepest edge for the variable that leaves, and Harris's ratio test for that which enters.

    Returns the objective's rise and the steps; past the cutoff, also a basic row and its price.
    """
    rise = 0.0
    for step in range(most_steps):
        row, steepest, miss = -1, 0.0, 0.0
        for index in range(len(basic)):
            leaving = basic[index]
            off = leaving.lower - leaving.value
            if off <= _TINY:
                off = leaving.upper - leaving.value if leaving.value > leaving.upper else 0.0
            if off * off > _TINY**2 and off * off > steepest * (1 + leaving.rate):
                row, steepest, miss = index, off * off / (1 + leaving.rate), off
        if row < 0:
            return rise, step, -1, 0.0
        sign = 1.0 if miss > 0 else -1.0
        # A copy, since a loop over two rows of one table would not be vectorised.
        for index in range(len(pivots)):
            pivots[index] = table[row, index]
        # A step of `enough` passes the cutoff. That also covers an LP with no solution.
        enough = longest = (room - rise) / (sign * miss)
        column, largest = -1, 0.0
        for choosing in range(2):
            for index in range(len(nonbasic)):
                entering = nonbasic[index]
                way = 1.0 if entering.value == entering.lower else -1.0
                help_ = sign * way * pivots[index]
                if help_ <= _TINY or entering.lower == entering.upper:
                    continue
                if not choosing and way * entering.rate + _TINY / 100 < longest * help_:
                    longest = (way * entering.rate + _TINY / 100) / help_
                elif choosing and help_ > largest and way * entering.rate <= longest * help_:
                    column, largest = index, help_
        ratio = nonbasic[column].rate / pivots[column] if column >= 0 else sign * enough
        for index in range(len(nonbasic)):
            nonbasic[index].rate -= ratio * pivots[index]
        rise += ratio * miss
        if column < 0:
            return room, step, row, ratio
        entering, leaving, inverse = nonbasic[column], basic[row], 1 / pivots[column]
        move, length = miss * inverse, 0.0
        pivots[column] = -1.0
        for index in range(len(pivots)):
            pivots[index] *= -inverse
            table[row, index], length = pivots[index], length + pivots[index] * pivots[index]
        for other in range(len(basic)):
            line, factor = table[other], table[other, column]
            if other != row and factor * factor > SUM_NOISE**2:
                line[column], squares = 0.0, 0.0
                for index in range(len(line)):
                    line[index] += factor * pivots[index]
                    squares += line[index] * line[index]
                basic[other].value, basic[other].rate = basic[other].value + factor * move, squares
        resting = leaving.lower if miss > 0 else leaving.upper
        leaving.value, entering.value = entering.value + move, resting
        leaving.rate, entering.rate = length, ratio
        leaving.id, entering.id = entering.id, leaving.id
        leaving.lower, entering.lower = entering.lower, leaving.lower
        leaving.upper, entering.upper = entering.upper, leaving.upper
    return rise, most_steps, -1, 0.0
