"""Options that name sites as text: `north, "Main St, east", south=2`."""

import csv
import io
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import Any

import msgspec
from marshmallow import ValidationError

from evenreach.errors import name_some
from evenreach.schemas.fields import Id, quote
from evenreach.schemas.limits import MAX_CENTERS_AT_SITE
from evenreach.schemas.places import PlaceSchema
from evenreach.schemas.sizes import matrix_shape

_ID = Id()
_MARKS = {"0": False, "false": False, "1": True, "true": True}
_MOST_SITES_TO_SUGGEST_FROM = 5000


def list_sites(document: Mapping[str, Any]) -> list[dict[str, Any]] | None:
    """Copies of the document's sites, written out if it leaves them implicit.

    None means that the document is malformed, which validation will put into words.
    """
    sites, distances = document.get("sites"), document.get("distances")
    if sites is None and isinstance(distances, Mapping) and "matrix" in distances:
        return [{"id": str(row + 1)} for row in range(matrix_shape(distances)[0])] or None
    places = document.get("users") if sites is None else sites
    if not isinstance(places, list | tuple) or not all(isinstance(p, Mapping) for p in places):
        return None
    if sites is not None:
        return [dict(site) for site in sites]
    shared = PlaceSchema().fields
    return [{name: value for name, value in user.items() if name in shared} for user in places]


def split_list(text: str) -> list[str]:
    """Items apart by commas or line breaks and quoted as in CSV, or a JSON list."""
    try:
        return [str(item) for item in msgspec.json.decode(text, type=list[str | int])]
    except (msgspec.DecodeError, UnicodeError):
        pass
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), skipinitialspace=True))
    except csv.Error:
        raise ValidationError("Give ids with commas between them, such as north,south.") from None
    return [item.strip() for row in rows for item in row if item.strip()]


class SiteFinder:
    """Finds a site by its id or else by its id or name, in any case and without accents."""

    def __init__(self, sites: list[dict[str, Any]]) -> None:
        self._ids = [_id_text(site.get("id")) for site in sites]
        self._exact = {id_: index for index, id_ in enumerate(self._ids)}
        self._loose: dict[str, set[int]] = defaultdict(set)
        for index, (id_, site) in enumerate(zip(self._ids, sites, strict=True)):
            for label in (id_, site.get("name")):
                if isinstance(label, str) and label.strip():
                    self._loose[fold(label)].add(index)

    def id(self, index: int) -> str:
        return self._ids[index]

    def has_id(self, label: str) -> bool:
        return label in self._exact

    def knows(self, label: str) -> bool:
        return label in self._exact or fold(label) in self._loose

    def calls(self, index: int, label: str) -> bool:
        return index in self._loose.get(fold(label), ())

    def find(self, label: str) -> int:
        if label in self._exact:
            return self._exact[label]
        matches = sorted(self._loose.get(fold(label), ()))
        if len(matches) == 1:
            return matches[0]
        if matches:
            ids = name_some([self._ids[index] for index in matches])
            raise ValidationError(f"Several sites are called {quote(label)}. Use an id: {ids}.")
        raise ValidationError(f"No site has the id or name {quote(label)}. {self._hint(label)}")

    def find_counted(self, item: str) -> tuple[int, int]:
        """The site and the count of `north=2`; a bare `north` counts 1."""
        label, equals, count = (part.strip() for part in item.rpartition("="))
        if not equals or self.knows(item):
            return self.find(item), 1
        return self.find(label), read_count(count)

    def _hint(self, label: str) -> str:
        few = len(self._ids) <= _MOST_SITES_TO_SUGGEST_FROM and not label.isdigit()
        if few and (close := get_close_matches(fold(label[:200]), self._loose, n=1, cutoff=0.7)):
            return f"Did you mean {quote(self._ids[min(self._loose[close[0]])])}?"
        return f"Use the sites' ids: {name_some(self._ids, 3)}."


def mask_fault(items: Sequence[str], ids: Sequence[str]) -> str | None:
    """What to say if a list of sites is rather a yes or a no for each site, as in 0,0,1,0,1."""
    marks = [_MARKS.get(item.lower()) for item in items]
    if None in marks or len(set(marks)) == len(marks) or len(marks) < min(3, len(ids)):
        return None
    marked = [id_ for id_, mark in zip(ids, marks, strict=False) if mark]
    meant = f": {name_some(marked)}" if len(marks) == len(ids) and marked else ""
    return (
        f"This looks like a mask, with a 0 or 1 for each site. List the sites' ids instead{meant}."
    )


def read_count(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 9) or int(text) > MAX_CENTERS_AT_SITE:
        raise ValidationError(
            f"Give a number of centers from 0 to {MAX_CENTERS_AT_SITE}, not {quote(text)}."
        )
    return int(text)


def _id_text(value: object) -> str:
    try:
        return _ID.read(value)
    except ValidationError:
        return ""


def fold(label: str) -> str:
    if label.isascii():
        return label.strip().lower()
    letters = unicodedata.normalize("NFKD", label.strip().casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
