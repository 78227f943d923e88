import geopandas
import numpy as np
import pandas as pd
import pytest

from evenreach.formats.frames import frame_upload, is_matrix_frame
from tests.common.formats.files import ids, read, travel

PAIRS = pd.DataFrame(
    {"from_id": [1, 1, 2, 2], "to_id": [7.0, 8, 7, 8], "travel_time": [4, 9.5, 7, 2]}
)


def content(frame):
    return frame_upload(frame, "frame").content


def test_a_frame_of_pairs_is_no_matrix():
    assert not is_matrix_frame(PAIRS)
    problem = read(content(PAIRS))
    assert (travel(problem), ids(problem.users)) == ([[4, 9.5], [7, 2]], ["7", "8"])
    assert travel(read(content(PAIRS.set_index(["from_id", "to_id"])))) == travel(problem)


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame([[a, b, a + b / 7] for a in range(3) for b in range(4)], columns=list("pqr")),
        pd.DataFrame({"lat": [49.2, 49.1], "lon": [18.7, 18.9]}),
        pd.DataFrame({"zip": [60610, 60617, 60624], "beds": [4, 9, 2]}),
    ],
)
def test_nor_are_other_frames_of_numbers(frame):
    assert not is_matrix_frame(frame)


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(np.random.default_rng(0).uniform(1, 60, (30, 4))),
        pd.DataFrame([[4, 9.5], [7, None], [6, 2]], ["north", "south", "east"], ["a", "b"]),
        PAIRS.pivot(index="from_id", columns="to_id", values="travel_time"),
    ],
)
def test_matrices(frame):
    assert is_matrix_frame(frame)


@pytest.mark.parametrize("crs", ["EPSG:32633", None])
def test_a_geodataframe(crs):
    points = geopandas.points_from_xy([500_000, 500_000], [5538630.7, 5548626.7])
    frame = geopandas.GeoDataFrame(
        {"population": [81, 24]}, index=["za", "ca"], geometry=points, crs=crs
    )
    problem = read(content(frame))
    assert (ids(problem.users), problem.weights.tolist()) == (["za", "ca"], [81, 24])
    assert travel(problem)[0][1] == pytest.approx(10 if crs else 9996, rel=1e-3)
