"""Which user each row of a table belongs to: the one that it names, or the nearest."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from evenreach.distances import Metric
from evenreach.errors import name_some
from evenreach.formats.findings import Answer
from evenreach.formats.readers.places.place_fields import read_fields
from evenreach.formats.readers.places.roles import Columns
from evenreach.formats.source import counted
from evenreach.formats.tables import projection
from evenreach.formats.tables.cells import clean, whole
from evenreach.formats.tables.records import Records
from evenreach.numbers import Floats, Ints
from evenreach.places import Place
from evenreach.schemas.site_lists import fold

_NOWHERE = -1
_ALWAYS_NEAR_KM = 10


class Gazetteer:
    """Finds users. Its methods give a position among them for each row, or -1."""

    def __init__(self, users: Sequence[Place]) -> None:
        self.users = users

    @cached_property
    def metric(self) -> Metric | None:
        """For the coordinates that all users have."""
        for metric in (Metric("haversine"), Metric("euclidean")):
            if not np.isnan(self._coordinates(metric)).any():
                return metric
        return None

    def by_label(self, cells: Sequence[str]) -> Ints:
        exact, loose = self._labels

        def find(cell: str) -> int:
            label = clean(cell)
            return exact.get(label, loose.get(_loosely(label), _NOWHERE))

        found = {cell: find(cell) for cell in set(cells)}
        return np.array([found[cell] for cell in cells], dtype=np.int64)

    def by_coordinates(self, coordinates: Floats) -> tuple[Ints, Floats]:
        """The nearest user, unless the point is far outside the region; and how far it is."""
        # SciPy takes longer to import than most commands take to run.
        from scipy.spatial import KDTree

        assert self.metric is not None
        metric, known = self.metric, ~np.isnan(coordinates.sum(axis=1))
        points = metric.points(self._coordinates(metric))
        users, gaps = np.full(len(known), _NOWHERE), np.full(len(known), np.inf)
        lines, users[known] = KDTree(points).query(metric.points(coordinates[known]))
        gaps[known] = metric.from_straight_line(lines)
        reach = float(metric.from_straight_line(np.linalg.norm(np.ptp(points, axis=0)) / 2))
        reach = max(reach, _ALWAYS_NEAR_KM) if metric.kind == "haversine" else reach or np.inf
        return np.where(gaps <= reach, users, _NOWHERE), gaps

    @cached_property
    def _labels(self) -> tuple[dict[str, int], dict[str, int]]:
        loose: dict[str, int] = {}
        for index, user in enumerate(self.users):
            for label in filter(None, {_loosely(user.id), _loosely(user.name or "")}):
                loose[label] = _NOWHERE if label in loose else index
        return {user.id: index for index, user in enumerate(self.users)}, loose

    def _coordinates(self, metric: Metric) -> Floats:
        rows = [[getattr(user, axis) for axis in metric.coordinate_names] for user in self.users]
        return np.array(rows, dtype=np.float64)


def named_users(
    records: Records, column: int, cells: Sequence[str], lines: Ints, gazetteer: Gazetteer
) -> Ints:
    users = gazetteer.by_label(cells)
    records.source.note(f"took the places from {records.title(column)}.")
    if len(lost := np.flatnonzero(users < 0)):
        labels = name_some([*dict.fromkeys(cells[row] for row in lost.tolist())], 5)
        some = name_some([user.id for user in gazetteer.users], 3)
        doubt = f"no one user has the id or name {labels}. The users' ids are {some}."
        _settle_lost(records, lines, lost, doubt, "drop_unmatched")
    return users


def nearest_users(
    records: Records,
    axes: dict[str, int],
    cells: dict[int, list[str]],
    lines: Ints,
    gazetteer: Gazetteer,
    crs: str | None,
) -> Ints:
    """`crs` is the system that the file names, if it names one."""
    source, metric = records.source, gazetteer.metric
    assert metric is not None
    columns = Columns(records, ("nodes",), axes)
    columns.used = dict(axes)
    values = read_fields(columns, cells, lines)
    given = ("lon", "lat") if "lat" in values else ("x", "y")
    points = np.array([values[axis] for axis in given], dtype=np.float64).T
    if metric.kind == "euclidean" and "lat" in values:
        raise source.error("It has degrees, and the users a flat grid. Give both the same system.")
    if metric.kind == "haversine":
        crs = crs or (source.options.crs and projection.code_in(source.options.crs))
        if crs and (np.abs(points) > (180, 90)).any():
            points = projection.to_degrees(source, crs, points)
        points = np.where((np.abs(points) <= 180) & points.any(1, keepdims=True), points, np.nan)
        points = points[:, ::-1]
    users, gaps = gazetteer.by_coordinates(points)
    if len(lost := np.flatnonzero(users < 0)) == len(users):
        swapped = (gazetteer.by_coordinates(points[:, ::-1])[0] >= 0).any()
        advice = "Its two coordinates seem swapped" if swapped else "Check its coordinate system"
        raise source.error(f"None of its rows lies near the users. {advice}.")
    if len(lost):
        doubt = "the coordinates are missing, or lie far from every user."
        _settle_lost(records, lines, lost, doubt, "drop_unlocated")
    farthest = f"{gaps[users >= 0].max():,.1f}" + " km" * (metric.kind == "haversine")
    source.note(f"put each row at the nearest user, at most {farthest} away.")
    return users


def _settle_lost(records: Records, lines: Ints, lost: Ints, doubt: str, option: str) -> None:
    """A call may be left out if the user says so. A hospital may not."""
    source, rows = records.source, f"{len(lost):,} of {counted(len(lines), 'row')}"
    where = f"{records.table.unit} {lines[lost[0]]}"
    if source.part != "calls" or len(lost) == len(lines):
        raise source.error(f"In {rows}, {doubt}", where)
    if not getattr(source.options, option):
        answer = Answer("these calls can be left out", {option: "true"})
        raise source.question(f"In {rows}, {doubt}", answer, where=where)
    source.warn("calls_left_out", f"{rows} had no place, so the load is that much too low.")


def _loosely(label: str) -> str:
    """Spreadsheets turn the code 0123 into 123, and data frames into 123.0."""
    label = whole(fold(label))
    return str(int(label[:200])) if label.isascii() and label.isdigit() else label
