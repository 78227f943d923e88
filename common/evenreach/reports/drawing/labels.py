"""Finds room on a map for names."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from evenreach.reports.drawing.sheet import WIDTH

_LETTER_WIDTH = 6.6
_LINE_HEIGHT = 13
_LONGEST_NAME = 40

_Box = tuple[float, float, float, float]


@dataclass(frozen=True)
class Spot:
    """A `station` or a `place` on the paper, whose symbol extends `reach` each way."""

    kind: str
    name: str
    x: float
    y: float
    reach: float


@dataclass(frozen=True)
class Label:
    kind: str
    text: str
    x: float
    y: float
    anchor: str


def place_labels(spots: Sequence[Spot], height: float) -> Iterator[Label]:
    """Each name beside its symbol, the earlier first. One without room is left out."""
    taken = [(s.x - s.reach, s.y - s.reach, s.x + s.reach, s.y + s.reach) for s in spots]
    for spot in spots:
        name, x, y, gap, half = spot.name, spot.x, spot.y, spot.reach + 3, _LINE_HEIGHT / 2
        text = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
        width = len(text) * _LETTER_WIDTH
        for anchor, at, left, middle in (
            ("start", x + gap, x + gap, y),
            ("end", x - gap, x - gap - width, y),
            ("middle", x, x - width / 2, y - gap - half),
            ("middle", x, x - width / 2, y + gap + half),
        ):
            box = (left, middle - half, left + width, middle + half)
            inside = min(box) >= 0 and box[2] <= WIDTH and box[3] <= height
            if inside and not any(_overlap(box, other) for other in taken):
                taken.append(box)
                yield Label(spot.kind, text, round(at, 1), round(middle + 4, 1), anchor)
                break


def _overlap(one: _Box, other: _Box) -> bool:
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]
