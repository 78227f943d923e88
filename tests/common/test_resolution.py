import math

import numpy as np
import pytest

from evenreach.resolution import common_grid

WHOLE = np.random.default_rng(0).integers(5, 9000, (300, 400)).astype(float)


@pytest.mark.parametrize("step", [1, 0.1, 1 / 60, 60 / 47_000, math.pi, 1e-9, 1e9])
def test_the_step_of_converted_whole_numbers_is_found(step):
    values = WHOLE * step
    values[0, :3] = 0, math.inf, 1e12 * step
    assert common_grid(values) == pytest.approx(step, rel=1e-14)


def test_a_delay_makes_the_grid_finer():
    assert common_grid(WHOLE / 60 + 0.125) == pytest.approx(1 / 120)


def test_long_decimals_keep_their_last_place():
    assert common_grid(np.round(WHOLE + WHOLE[::-1] * 1e-8, 8)) == pytest.approx(1e-8)


def test_measured_lengths_have_no_grid():
    assert common_grid(np.sqrt(WHOLE)) is None
    assert common_grid(np.array([1e-300, 1 / 3, 1e15])) is None
