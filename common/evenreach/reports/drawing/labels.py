"""Finds room on a map for the stations' names."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from evenreach.reports.drawing.sheet import WIDTH

_LETTER_WIDTH = 6.6
_LINE_HEIGHT = 13
_LONGEST_NAME = 26

_Box = tuple[float, float, float, float]


@dataclass(frozen=True)
class Label:
    text: str
    x: float
    y: float
    anchor: str


def place_labels(
    named: Sequence[tuple[str, float, float]], reach: float, height: float
) -> Iterator[Label]:
    """Each name beside its marker, which extends `reach` each way. One without room is left out."""
    taken = [(x - reach, y - reach, x + reach, y + reach) for _, x, y in named]
    gap, half = reach + 5, _LINE_HEIGHT / 2
    for name, x, y in named:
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
                yield Label(text, round(at, 1), round(middle + 4, 1), anchor)
                break


def _overlap(one: _Box, other: _Box) -> bool:
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]
