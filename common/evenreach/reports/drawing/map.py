"""A map of the places, the stations and the roads."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from evenreach.numbers import Floats, Ints, tidy
from evenreach.places import Place, Site
from evenreach.reports.content.stations import Station
from evenreach.reports.content.words import Words, counted, joined
from evenreach.reports.drawing.labels import Label, Spot, place_labels
from evenreach.reports.drawing.shades import Shades
from evenreach.reports.drawing.sheet import WIDTH, Sheet, coordinates
from evenreach.reports.study import Study
from evenreach.reports.users import axes_of
from evenreach.roads.drawing import road_drawing

_MOST_HEIGHT = 540
_MOST_OUTLINED = 1500
_MOST_DOTS = 6000
_MOST_SPOKES = 400
_MOST_NUMBERED = 70
_MOST_NAMED = 40


@dataclass(frozen=True)
class Dots:
    """The places of one class, each as x, y and a radius."""

    label: str
    colour: str
    circles: list[list[float]]


class Map:
    """Lines are given as the data of SVG paths."""

    width = WIDTH

    def __init__(self, study: Study, stations: list[Station], axes: tuple[str, str]) -> None:
        self._study = study
        users = coordinates(study.problem.users, axes)
        sites = coordinates(_located(study, stations, axes), axes)
        self.sheet = Sheet(
            np.vstack([users, sites]), geographic=axes[0] == "lon", most_height=_MOST_HEIGHT
        )
        self._users = self.sheet.place(users)
        self._drawn = np.flatnonzero(np.isfinite(self._users).all(axis=1))
        self.markers = [
            (station, x, y)
            for station, (x, y) in zip(stations, self.sheet.place(sites).tolist(), strict=True)
            if math.isfinite(x + y)
        ]
        self._at = {station.site.id: (x, y) for station, x, y in self.markers}
        lacking = {
            "station": len(stations) - len(self.markers),
            "place": len(users) - len(self._drawn),
        }
        self.missing = joined([counted(count, kind) for kind, count in lacking.items() if count])
        self.numbered = len(self.markers) <= _MOST_NUMBERED
        self.reach = 8 if self.numbered else 3.5
        self.crowded = len(self._drawn) > _MOST_OUTLINED
        self.thinned = len(self._drawn) > _MOST_DOTS
        self.roads = dict(self._roads())

    @classmethod
    def of(cls, study: Study, stations: list[Station]) -> "Map | None":
        axes = axes_of([*study.problem.users, *(station.site for station in stations)])
        return cls(study, stations, axes) if axes and study.plan else None

    def dots(self, shades: Shades) -> list[Dots]:
        """The classes that occur. Where places crowd, the most pressing stands for those near."""
        users = self._drawn
        if self.thinned:
            users = users[np.argsort(-shades.classes[users], kind="stable")]
            users = users[np.unique(np.floor(self._users[users] / 4), axis=0, return_index=True)[1]]
        radii = self._radii(users)
        if self.numbered and self.markers and not self.crowded:
            # A place under a station's marker shows as a ring around it, unless it is at its best.
            apart = np.abs(self._users[users, np.newaxis] - [*self._at.values()]).max(axis=2)
            radii[(apart.min(axis=1) < 1) & (shades.classes[users] > 0)] = self.reach * 1.7
        circles = np.column_stack([self._users[users], radii.round(1)])
        order = np.argsort(-radii, kind="stable")
        classes = shades.classes[users][order]
        return [
            Dots(label, colour, circles[order][classes == index].tolist())
            for index, (label, colour) in enumerate(shades.legend)
            if (shades.classes == index).any()
        ]

    def labels(self, words: Words) -> list[Label]:
        """The stations' names and, if they are few, those of the places that are not stations."""
        markers = self.markers if self.numbered else []
        spots = [Spot("station", station.name, x, y, self.reach + 2) for station, x, y in markers]
        if len(self._drawn) <= _MOST_NAMED:
            names, shown = list(words.user_names.values()), {spot.name for spot in spots}
            for user, radius in zip(self._drawn, self._radii(self._drawn), strict=True):
                if names[user] not in shown:
                    x, y = self._users[user].tolist()
                    spots.append(Spot("place", names[user], x, y, float(radius)))
        return list(place_labels(spots, self.sheet.height))

    def spokes(self) -> str:
        """From each place to its nearest station, unless that would bury the map."""
        if len(self._drawn) > _MOST_SPOKES or self.roads:
            return ""
        served = self._study.result.users
        return "".join(
            _path(np.array([self._users[user], self._at[nearest]]))
            for user in self._drawn.tolist()
            for nearest in served[user].centers[:1]
            if nearest in self._at
        )

    def arrows(self) -> Iterator[str]:
        """Each move, from the edge of one marker to the edge of the other."""
        comparison = self._study.result.comparison
        for move in dict.fromkeys(comparison.moves if comparison and self.numbered else ()):
            if move.origin in self._at and move.destination in self._at:
                ends = np.array([self._at[move.origin], self._at[move.destination]])
                if (length := math.dist(*ends)) > 4 * self.reach:
                    step = (ends[1] - ends[0]) / length * (self.reach + 4)
                    yield _path(ends + np.array([step, -step]))

    def _radii(self, users: Ints) -> Floats:
        weights = self._study.problem.weights
        largest = float(np.clip(110 / math.sqrt(len(self._drawn) or 1), 2.4, 11))
        if self.thinned or weights.min() == weights.max():
            return np.full(len(users), max(2.4, largest / 2))
        least = min(3.0, largest * 0.7)
        return np.asarray(least + (largest - least) * np.sqrt(weights[users] / weights.max()))

    def _roads(self) -> Iterator[tuple[str, str]]:
        drawing = road_drawing(self._study.problem.roads) if self.sheet.geographic else None
        for feature in drawing["features"] if drawing else ():
            lines = (
                self.sheet.place(np.array(line)) for line in feature["geometry"]["coordinates"]
            )
            shown = (_path(_thinned(line)) for line in lines if self.sheet.may_show(line))
            yield feature["properties"]["class"], "".join(shown)


def _located(study: Study, stations: list[Station], axes: tuple[str, str]) -> list[Place]:
    """A site without coordinates stands at the place of its id, if that is no distance away."""
    problem = study.problem
    plans = [plan for plan in (study.plan, study.today) if plan and len(plan.nearest)]
    positions = {user.id: index for index, user in enumerate(problem.users)}

    def locate(site: Site) -> Place:
        if getattr(site, axes[0]) is not None or (user := positions.get(site.id)) is None:
            return site
        is_there = any(plan.nearest[user] <= tidy(problem.delay + site.delay) for plan in plans)
        return problem.users[user] if is_there else site

    return [locate(station.site) for station in stations]


def _thinned(line: Floats) -> Floats:
    """Without the points that a printer could not tell from the one before."""
    moved = np.abs(np.diff(line.round(), axis=0)).sum(axis=1) > 0
    return np.asarray(line[np.concatenate([[True], moved[:-1], [True]])])


def _path(points: Floats) -> str:
    return "M" + " ".join(f"{value:g}" for value in points.round(1).ravel().tolist())
