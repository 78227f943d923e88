"""Numbers and ids as people write them in cells."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np

from evenreach.formats.findings import Answer
from evenreach.formats.source import Source, quote
from evenreach.numbers import Floats

Locate = Callable[[int], str]
# An amount is never negative, and degrees never reach a thousand.
Kind = Literal["amount", "signed", "degrees"]

_MISSING = frozenset(
    ("", "na", "n/a", "#n/a", "<na>", "nan", "null", "<null>", "none", "-", "–", "—", "\\n")
)
_INFINITE = frozenset(("inf", "+inf", "infinity", "∞", "unreachable"))
_USUAL_BLANKS = dict.fromkeys(("", " ", "NA", "N/A", "#N/A", "null", "NULL", "None", "-"), "nan")
_MARKS = {"point": ".", "comma": ","}
_OTHER = {".": ",", ",": "."}
_SPACES = " \xa0\u202f\u2009'’"
_WHOLE = re.compile(r"(\d+)\.(?:0|0{4,})")
_INVISIBLE = re.compile("[\u200b\u2060]")


def _written(mark: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}([{_OTHER[mark]}{_SPACES}])\d{{3}}(?:\1\d{{3}})*"
    return re.compile(
        rf"[-+]?(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[-+]?\d+)?", re.I
    )


def _proof(mark: str) -> re.Pattern[str]:
    """Matches where the mark cannot be separating thousands."""
    before = (r"\d{4}", r"\D0", r"\D", rf"\d[{_OTHER[mark]}{_SPACES}]\d{{3}}")
    preceded = "|".join(rf"(?<={pattern}[{mark}])\d" for pattern in before)
    return re.compile(rf"[{mark}](?:\d\d?(?!\d)|\d{{4}}|\d{{3}}[eE]|{preceded})")


_WRITTEN = {mark: _written(mark) for mark in _OTHER}
_PROOF = {mark: _proof(mark) for mark in _OTHER}
_GROUPED_TWICE = {mark: re.compile(rf"[{mark}]\d{{3}}[{mark}]\d{{3}}") for mark in _OTHER}
_TO_PYTHON = {mark: str.maketrans(mark, ".", _OTHER[mark] + _SPACES) for mark in _OTHER}


def is_number(cell: str) -> bool:
    cell = cell.strip().replace("−", "-")
    return bool(_WRITTEN["."].fullmatch(cell) or _WRITTEN[","].fullmatch(cell))


def is_missing(cell: str) -> bool:
    word = cell.strip().lower()
    return word in _MISSING or word in _INFINITE


def is_text(cell: str) -> bool:
    return not is_missing(cell) and not is_number(cell)


def clean(cell: str) -> str:
    """An id or a name without the stray spaces and line breaks that nobody sees."""
    return " ".join((cell if cell.isascii() else _INVISIBLE.sub("", cell)).split())


def whole(id_: str) -> str:
    """Some programs write the id 12 as 12.0, and dBASE as 12.000000000000000."""
    return found[1] if id_.endswith("0") and (found := _WHOLE.fullmatch(id_)) else id_


def as_number(cell: str) -> float:
    """For a first look at a table: NaN for anything but a number, in whichever decimal mark."""
    word = cell.strip().replace("−", "-")
    for mark, written in _WRITTEN.items():
        if written.fullmatch(word):
            return value if math.isfinite(value := float(word.translate(_TO_PYTHON[mark]))) else 0
    return math.nan


class Numbers:
    """Gathers the numbers of one column or one matrix, which share a decimal mark.

    1,234 and 1.234 can each be read in two ways. Such cells wait until another cell proves which
    mark is the decimal one, here or elsewhere in the file (`marks`). A missing value is NaN.
    """

    def __init__(self, source: Source, marks: set[str], delimiter: str, kind: Kind) -> None:
        self._source, self._marks, self._delimiter, self._kind = source, marks, delimiter, kind
        self._mark: str | None = None
        self._parts: list[Floats] = []
        self._waiting: list[tuple[int, str, Locate]] = []

    def add(self, cells: Sequence[str], locate: Locate) -> None:
        joined = "\0".join(cells)
        if self._mark is None and ("." in joined or "," in joined):
            self._mark = _proven_mark("\0\0" + joined)
            if self._mark is None:
                self._waiting.append((len(self._parts), joined, locate))
                self._parts.append(np.empty(0))
                return
            self._marks.add(self._mark)
        self._parts.append(self._parse(cells, joined, locate))

    def finish(self) -> Floats:
        if self._waiting and self._mark is None:
            self._mark = self._likely_mark()
        while self._waiting:
            position, joined, locate = self._waiting.pop()
            self._parts[position] = self._parse(joined.split("\0"), joined, locate)
        parts, self._parts = self._parts, []
        return np.concatenate(parts) if parts else np.empty(0)

    def _likely_mark(self) -> str:
        if self._source.options.decimal:
            return _MARKS[self._source.options.decimal]
        if len(self._marks) == 1:
            return next(iter(self._marks))
        usual = "," if self._delimiter == ";" else "."
        for _, joined, locate in self._waiting:
            if _OTHER[usual] not in joined:
                continue
            if self._kind == "degrees":
                return _OTHER[usual]
            for position, cell in enumerate(joined.split("\0")):
                if _OTHER[usual] in cell and is_number(cell):
                    raise self._source.question(
                        f"{quote(cell.strip())} could have decimals or thousands.",
                        *(Answer(f"the decimal mark is a {m}", {"decimal": m}) for m in _MARKS),
                        where=locate(position),
                    )
        return usual

    def _parse(self, cells: Sequence[str], joined: str, locate: Locate) -> Floats:
        mark = self._mark or "."
        try:
            # Python alone would take 1_000, and 1.234 for a decimal among decimal commas.
            if "_" in joined or _OTHER[mark] in joined:
                raise ValueError
            plain = joined.replace(",", ".").split("\0") if "," in joined else cells
            values = _floats(plain)
        except ValueError:
            values = np.array([self._one(cell, mark, locate, n) for n, cell in enumerate(cells)])
        if self._kind == "amount":
            self._source.refuse_negative(values, locate)
        return values + 0.0

    def _one(self, cell: str, mark: str, locate: Locate, position: int) -> float:
        word = cell.strip().lower().replace("−", "-")
        if _WRITTEN[mark].fullmatch(word):
            return float(word.translate(_TO_PYTHON[mark]))
        if word in _MISSING:
            return math.nan
        if word in _INFINITE:
            return math.inf
        if is_number(word):
            fault = f"does not use the decimal mark {mark!r} like the other numbers. Use one mark."
        else:
            fault = "is not a number. Correct it, or leave the cell empty if it has no value."
        raise self._source.error(f"{quote(cell.strip())} {fault}", locate(position))


def _floats(cells: Sequence[str]) -> Floats:
    try:
        return np.fromiter(map(float, cells), np.float64, len(cells))
    except ValueError:
        return np.fromiter(map(float, map(_USUAL_BLANKS.get, cells, cells)), np.float64, len(cells))


def _proven_mark(joined: str) -> str | None:
    for mark, other in _OTHER.items():
        if _PROOF[mark].search(joined) or _GROUPED_TWICE[other].search(joined):
            return mark
    return None
