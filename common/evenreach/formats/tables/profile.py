"""What a column's values look like, whatever the column is called."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from evenreach.formats.tables.cells import as_number
from evenreach.numbers import Floats


@dataclass(frozen=True, eq=False)
class Profile:
    """`by_row` has the value in every `step`th row, and NaN where that is no number."""

    by_row: Floats
    step: int = 1

    @classmethod
    def of(cls, cells: Sequence[str]) -> Self:
        known = {cell: as_number(cell) for cell in set(cells)}
        return cls(np.array([known[cell] for cell in cells], dtype=np.float64))

    @cached_property
    def values(self) -> Floats:
        return self.by_row[np.isfinite(self.by_row)]

    @cached_property
    def distinct(self) -> int:
        return len(np.unique(self.values))

    @cached_property
    def level(self) -> float:
        return float(np.median(np.abs(self.values)))

    @cached_property
    def spread(self) -> float:
        return float(np.ptp(self.values))

    @cached_property
    def share_with_decimals(self) -> float:
        return float((self.values % 1 > 0).mean())

    @property
    def is_whole(self) -> bool:
        return len(self.values) > 0 and not self.share_with_decimals

    @cached_property
    def counts_rows(self) -> bool:
        steps = np.diff(self.by_row)
        return self.is_whole and len(steps) > 1 and bool((steps == self.step).all())

    @property
    def are_years(self) -> bool:
        return self.is_whole and bool(((self.values >= 1800) & (self.values <= 2100)).all())

    @cached_property
    def is_narrow(self) -> bool:
        """Large numbers that differ only in their last digits, as codes and map grids do."""
        sizes = np.abs(self.values)
        return len(sizes) > 1 and bool(sizes.min() >= 1000 and np.ptp(sizes) < 0.1 * sizes.min())

    @cached_property
    def are_codes(self) -> bool:
        return self.is_whole and len(self.values) > 2 and (self.are_years or self.is_narrow)

    @property
    def could_be_degrees(self) -> bool:
        """Places in one region differ only in the last digits of their degrees."""
        sizes = np.abs(self.values[self.values != 0])
        if len(sizes) < 2 or sizes.max() > 180:
            return False
        has_decimals = (np.abs(sizes * 10 - np.rint(sizes * 10)) > 1e-6).mean() > 0.6
        return bool(has_decimals and 0 < np.ptp(sizes) < max(0.3 * sizes.min(), 1))

    @property
    def could_be_amounts(self) -> bool:
        if self.distinct < 2 or self.values.min() < 0:
            return False
        is_flag = self.is_whole and self.values.max() == 1
        return not (is_flag or self.counts_rows or self.are_codes)
