"""Which column of a places table plays which role: as the user says, or else by its name."""

import re

from evenreach.errors import name_some
from evenreach.formats.findings import Answer
from evenreach.formats.options import (
    PLACE_ROLES,
    SITE_ROLES,
    USER_ROLES,
    flag,
    option_for,
    write_roles,
)
from evenreach.formats.readers.content import Places
from evenreach.formats.source import quote
from evenreach.formats.tables import names
from evenreach.formats.tables.locations import holds_locations
from evenreach.formats.tables.profile import Profile
from evenreach.formats.tables.records import Records

_AXES = {"lon": names.LONGITUDE, "lat": names.LATITUDE, "x": names.X, "y": names.Y}
_USUAL = {
    "node": names.NODE,
    "status": names.STATUS,
    "max_centers": names.MAX_CENTERS,
    "current": names.CURRENT,
}
_NO_WEIGHTS = (names.ID, names.NOT_COST, names.CODE, names.MAX_CENTERS, *_AXES.values())
_MOST_PROBED = 100


def named_column(records: Records, role: str, sides: tuple[str, ...] = ()) -> int | None:
    """The column that an option names for the role, if one does."""
    source = records.source
    name = source.options.roles(source.part).get(role)
    if name is None:
        options = [f"{side[:-1]}_id_column" for side in sides if role == "id" and side != "nodes"]
        return next((n for n in map(records.named, options) if n is not None), None)
    found = records.matching(name)
    if len(found) != 1 and name.lower() != "none":
        raise source.error(
            f"It has {'several columns' if found else 'no column'} {quote(name)}. Give {role} in "
            f"{flag(option_for(source.part, 'columns'))} one of {name_some(records.header, 30)}."
        )
    return found[0] if found else None


def find_axes(records: Records) -> dict[str, int]:
    """The columns of lon and lat, or of x and y, or the one that holds both."""
    named = records.source.options.roles(records.source.part)

    def columns(role: str) -> list[int]:
        return records.matching(named[role]) if role in named else records.find_best(_AXES[role])

    if location := records.matching(named.get("location", "none")):
        return {"location": location[0]}
    pairs = [("lon", "lat"), ("x", "y")]
    for pair in sorted(pairs, key=lambda roles: not named.keys() & set(roles)):
        first, second = map(columns, pair)
        is_named = named.keys() & set(pair)
        if first and second and (is_named or _belong_together(records, first[0], second[0])):
            for role, found in zip(pair, (first, second), strict=True):
                _check_single(records, role, found)
            return {pair[0]: first[0], pair[1]: second[0]}
    if "location" in named:
        return {}
    others = range(min(len(records.header), _MOST_PROBED))
    for column in dict.fromkeys([*records.find_all(names.WKT), *others]):
        # A row of data that is tried as the header has a location in that place too.
        if holds_locations(records.sample(column)) and not holds_locations(
            [records.header[column]]
        ):
            return {"location": column}
    return {}


def _belong_together(records: Records, first: int, second: int) -> bool:
    """site_lat and site_lon do; Eilat and Toulon do not."""
    simple = (names.simplify(records.header[column]) for column in (first, second))
    stems = {re.sub("(l(at|on|ng)[a-z]*)$", "", name) for name in simple}
    plain = names.is_among(records.header[second], names.LATITUDE[:1], names.Y)
    return plain or len(stems) == 1


def _check_single(records: Records, role: str, found: list[int]) -> None:
    if len(found) < 2:
        return
    source = records.source
    named, option = source.options.roles(source.part), option_for(source.part, "columns")
    doubt = f"The columns {records.listed(found)} seem to mean the same."
    if len({records.header[column].casefold() for column in found}) < len(found):
        raise source.error(f"{doubt} Rename all but one.")
    raise source.question(
        doubt,
        *(
            Answer(
                f"{records.title(column)} is the one to use",
                {option: write_roles(named | {role: records.header[column]})},
            )
            for column in found
        ),
    )


class Columns:
    """`used` has the column for each field that the places have, as sites, users or nodes."""

    def __init__(self, records: Records, sides: tuple[str, ...], axes: dict[str, int]) -> None:
        self.records, self.sides = records, sides
        source = records.source
        if sides:
            records.show()
        self.roles = [
            *PLACE_ROLES,
            *USER_ROLES * ("users" in sides),
            *SITE_ROLES * ("sites" in sides),
        ]
        stated = source.options.roles(source.part)
        found = {role: named_column(records, role) for role in self.roles if role in stated}
        for role in ("weight", "target", "zone", "delay"):
            name = getattr(source.options, f"{role}_column")
            if name and role in self.roles and role not in found:
                found[role] = next(iter(records.matching(name)), None)
        self.named = set(found)
        self._taken = {column for role, column in found.items() if role not in ("id", "name")}
        found = {role: found[role] for role in found.keys() - {"id", "location", *_AXES}} | axes
        if sides != ("nodes",):
            found |= {role: self._usual(role) for role in self.roles if role not in {*found, *axes}}
        for status in ("required", "forbidden") * ("sites" in sides):
            found[status] = next(iter(records.matching(status)), None)
        self.used = {field: column for field, column in found.items() if column is not None}

    def _usual(self, role: str) -> int | None:
        records = self.records
        found: list[int] = []
        if role == "name":
            by_start = [n for n, name in enumerate(records.header) if name[:4].lower() == "name"]
            found = records.find_all(names.NAME) + by_start
        elif role in ("target", "zone"):
            found = records.find_best(names.TARGET if role == "target" else names.ZONE)
        elif role == "weight":
            found = [n for n in records.find_best(names.WEIGHT) if records.sample(n)]
        elif role in _USUAL:
            found = records.find_best(_USUAL[role])
        found = [column for column in found if column not in self._taken]
        if role in _USUAL:
            _check_single(records, role, found)
        if role == "weight" and len(found) > 1:
            raise ask_for_weights(records, found)
        return found[0] if found else None

    def show(self) -> None:
        found = self.records.source.found
        found.kind, found.roles = "places", self.roles
        self.records.source.assign({column: role for role, column in self.used.items()})

    def finish(self, places: Places) -> dict[str, float]:
        """Show the roles as they turned out, and name the unused columns that could be weights."""
        records = self.records
        titles = {records.title(column): column for column in range(len(records.header))}
        roles = {titles[places.columns["id"]]: "id"} if "id" in places.columns else {}
        for role, column in self.used.items():
            if role in (*places.values, "location", "required", "forbidden"):
                roles[column] = "status" if role in ("required", "forbidden") else role
        records.show()
        records.source.assign(roles)
        return spare_numbers(records, [n for n in titles.values() if n not in roles])


def ask_for_weights(records: Records, columns: list[int]) -> Exception:
    return records.source.question(
        f"The columns {records.listed(columns)} could each be the weight.",
        *records.choices("weight_column", columns[:7], "the weight"),
        Answer("all users weigh the same", {"weight_column": "none"}),
    )


def spare_numbers(records: Records, unused: list[int]) -> dict[str, float]:
    """Those columns that hold amounts, not ids, codes or coordinates, each with a large value."""
    named = (n for n in unused[:_MOST_PROBED] if records.header[n] and records.is_numeric(n))
    profiles = {records.header[n]: Profile.of(records.sample(n)) for n in named}
    return {
        name: float(profile.values.max())
        for name, profile in profiles.items()
        if profile.could_be_amounts and not names.is_among(name, *_NO_WEIGHTS)
    }
