"""The names that a report gives to things."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from evenreach.places import Place
from evenreach.problem import Problem
from evenreach.reports.figures import given
from evenreach.units import is_time

# Control characters, those that turn the direction of writing, and those that XML cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_MOST_NAMES = 3


class Words:
    """`trip` is one vehicle's journey, and `measure` a place's disutility."""

    def __init__(self, problem: Problem) -> None:
        quantity = "time" if is_time(problem.unit) else "distance"
        self.trip = quantity
        if quantity == "time":
            self.trip = "response time" if problem.delays.any() else "travel time"
        self.counts_backups = problem.q != (1.0,)
        self.measure = f"weighted {quantity}" if self.counts_backups else self.trip
        self.has_weights = bool((problem.weights != 1).any())
        self.demand = "demand" if self.has_weights else "places"
        self.has_target = problem.targets is not None
        self.site_names = _distinct_names(problem.sites, "Site")
        self.user_names = _distinct_names(problem.users, "Place")
        self._problem = problem

    @property
    def target(self) -> str:
        """What follows "within"."""
        targets = self._problem.targets
        assert targets is not None
        if targets.min() == targets.max():
            return given(targets[0], self._problem.unit)
        return "target"

    @property
    def plain_coverage(self) -> bool:
        """Whether coverage is simply the share whose nearest vehicle is within the target."""
        return tuple(self._problem.coverage_q) == (1.0,)

    @property
    def coverage(self) -> str:
        if self.plain_coverage:
            return f"share of {self.demand} within {self.target}"
        kind = "weighted" if self._problem.busy_fraction is None else "expected"
        return f"{kind} coverage within {self.target}"

    def some_places(self, ids: Sequence[str]) -> str:
        names = [self.user_names.get(id_, id_) for id_ in ids[:_MOST_NAMES]]
        return joined(names + [f"{len(ids) - len(names):,} more"] * (len(ids) > len(names)))


def alphabetical(name: str) -> str:
    """A key that puts Čadca among the Cs, and Site 9 before Site 10."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), bare)


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def joined(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(" ", text)


def _distinct_names(places: Sequence[Place], word: str) -> dict[str, str]:
    """A name for each id. A bare number, or a name that two places share, would be unclear."""
    uses = Counter(place.name or place.id for place in places)

    def distinct(place: Place) -> str:
        if not place.name or place.name == place.id:
            return f"{word} {place.id}" if place.id.isdigit() else place.id
        return place.name if uses[place.name] == 1 else f"{place.name} ({place.id})"

    return {place.id: distinct(place) for place in places}
