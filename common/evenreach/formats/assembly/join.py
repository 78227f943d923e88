"""Joins a grid of distances with files of sites and users."""

from collections import Counter
from dataclasses import replace

import numpy as np

from evenreach.formats.assembly.gaps import same_places
from evenreach.formats.assembly.mismatches import Match, check_order, check_unmatched
from evenreach.formats.findings import Answer
from evenreach.formats.options import flag
from evenreach.formats.readers.content import PLACE_FIELDS, Grid, Joined, Places
from evenreach.formats.source import counted
from evenreach.formats.tables.cells import whole

_OTHER_ROLE = {"sites": "users", "users": "sites"}


def join(grid: Grid, files: dict[str, Places]) -> Joined:
    """`files` holds the files of sites and of users that were given, by role."""
    if grid.doubt and not any(_knows(grid.columns, places) for places in files.values()):
        raise grid.doubt
    one_set = _is_one_set(grid)
    if grid.words == ("origins", "destinations"):
        for side in (grid.rows, grid.columns):
            _prefer_names(side, list(files.values()))
    if one_set:
        _share_labels(grid, files)
    rows_are = _orientation(grid, files)
    roles = (rows_are, _OTHER_ROLE[rows_are])
    values, sides = grid.values, {}
    for axis, (role, side) in enumerate(zip(roles, (grid.rows, grid.columns), strict=True)):
        if role in files:
            side, kept = _merge(grid, axis, side, files[role], role)
            values = values if len(kept) == values.shape[axis] else values.take(kept, axis)
        sides[role] = side
    if one_set:
        _share_details(grid, sides, files)
    return Joined(values, rows_are, sides["sites"], sides["users"])


def _knows(side: Places, places: Places) -> bool:
    """Whether the file lists most of the side's labels, which shows that they are places."""
    match = _match(side, places)
    return match.key is not None and 2 * len(match.found) > max(side.count, 2)


def _prefer_names(side: Places, files: list[Places]) -> None:
    """ArcGIS's ids are those of one run. Where a places file has its names, those decide."""
    names = side.values.get("name")
    if not side.ids or not names or len(set(names)) < side.count:
        return
    for places in files:
        by_name = _match(replace(side, ids=names), places)
        if by_name.key and 2 * len(by_name.found) >= side.count:
            if by_name.found != _match(side, places).found:
                side.source.note(f"joined to {places.source} by the names in its column Name.")
                side.ids = names
                places.keys = {by_name.key: places.keys[by_name.key]}
            return


def _is_one_set(grid: Grid) -> bool:
    """Whether rows and columns are the same places, as the zeros between them show."""
    rows, columns = same_places(grid)
    square = len(rows) == grid.rows.count == grid.columns.count
    return square and len(rows) > 1 and not grid.values[rows, columns].any()


def _share_labels(grid: Grid, files: dict[str, Places]) -> None:
    for side, other in ((grid.rows, grid.columns), (grid.columns, grid.rows)):
        # A file that knows none of the other side's labels is still joined by position.
        if side.ids is None and other.ids and all(_match(other, f).found for f in files.values()):
            side.ids = other.ids


def _share_details(grid: Grid, sides: dict[str, Places], files: dict[str, Places]) -> None:
    """A side learns its names and coordinates from the same places on the other."""
    for role, side in sides.items():
        other = sides[_OTHER_ROLE[role]]
        if side.count != other.count or side.count != grid.rows.count:
            continue
        if side.ids is None:
            side.ids = other.ids
        position = {id_: index for index, id_ in enumerate(other.labels())}
        if _OTHER_ROLE[role] in files and all(id_ in position for id_ in side.labels()):
            shared = other.take([position[id_] for id_ in side.labels()]).values
            side.values = {k: v for k, v in shared.items() if k in PLACE_FIELDS} | side.values


def _orientation(grid: Grid, files: dict[str, Places]) -> str:
    source, word = grid.source, grid.words[0]
    if stated := source.options.rows:
        if "weight" in (grid.rows if stated == "sites" else grid.columns).values:
            raise source.error(
                f"The weights belong to the {word if stated == 'sites' else grid.words[1]}, but "
                f"{flag('rows')} makes those the sites. Change it, or use {flag('ignore')}."
            )
        return stated
    if grid.rows_are:
        return grid.rows_are
    if files:
        sides = {"sites": (grid.rows, grid.columns), "users": (grid.columns, grid.rows)}
        straight = [_match(sides[role][0], places) for role, places in files.items()]
        turned = [_match(sides[role][1], places) for role, places in files.items()]
        by_position = not any(match.key for match in straight)
        if all(match.complete for match in straight) and not (
            by_position and grid.likely_rows == "users" and all(each.complete for each in turned)
        ):
            return "sites"
        fits = all(match.complete for match in turned) and not source.options.drop_unmatched
        by_id = any(match.key and match.found for match in turned)
        if (fits and (by_id or len(files) == 2)) or (by_id and not any(m.found for m in straight)):
            source.note(f"the places show that the {word} are the users.")
            return "users"
        if any(match.key and match.found for match in straight) or grid.likely_rows == "sites":
            return "sites"
    if grid.likely_rows == "users":
        source.note(
            f"its columns are called sites, so the {word} are the users; if not, set "
            f"{flag('rows', 'sites')}."
        )
        return "users"
    values = grid.values
    if values.shape[0] != values.shape[1] or not np.array_equal(values, values.T):
        source.note(f"if the {word} are the users, set {flag('rows', 'users')}.")
    return "sites"


def _match(side: Places, places: Places) -> Match:
    matches = [_match_key(side.ids, *key) for key in places.keys.items()] if side.ids else []
    has_ids = places.ids or "name" in places.values or any(match.found for match in matches)
    if not matches or not has_ids:
        same_count = side.count == places.count
        return Match(None, {n: n for n in range(side.count * same_count)}, same_count)
    own = next((match for match in matches if match.key == places.columns.get("id")), None)
    if own and own.complete:
        return own
    best = max(matches, key=lambda match: (match.complete, len(match.found)))
    # A column of row numbers can match by chance, so it must not overrule the ids.
    return own if own and own.found and not best.complete else best


def _match_key(ids: list[str], key: str, cells: list[str]) -> Match:
    positions = find_ids(ids, cells)
    found = {index: position for index, position in enumerate(positions) if position is not None}
    return Match(key, found, len(set(found.values())) == len(ids) == len(cells))


def find_ids(wanted: list[str], among: list[str]) -> list[int | None]:
    """Where each id stands: as written, or else in another case or with a final .0.

    An id that could be either of two is not found.
    """
    exact = _unique_positions(among)
    found = [exact.get(id_) for id_ in wanted]
    if None in found:
        loose = _unique_positions([whole(id_).casefold() for id_ in among])
        taken = set(found)
        for index, id_ in enumerate(wanted):
            if found[index] is None:
                position = loose.get(whole(id_).casefold())
                found[index] = None if position in taken else position
    return found


def _unique_positions(ids: list[str]) -> dict[str, int]:
    counts = Counter(ids)
    return {id_: position for position, id_ in enumerate(ids) if counts[id_] == 1}


def _merge(
    grid: Grid, axis: int, side: Places, places: Places, role: str
) -> tuple[Places, list[int]]:
    """The side with the file's details, and the positions in the grid that remain."""
    match = _match(side, places)
    word = f"{grid.words[axis]} of {grid.source}"
    if match.key is None:
        if not match.complete:
            fits_turned = places.count == grid.values.shape[1 - axis]
            turned = {"rows": role if axis else _OTHER_ROLE[role]}
            raise places.source.question(
                f"It has {counted(places.count, 'place')}, but the {word} number {side.count:,}, "
                "and without ids on both sides they are joined by position. Make them agree.",
                *[Answer("the distances are the other way round", turned)] * fits_turned,
            )
        check_order(side, places, word)
        places.source.note(f"joined to the {word} by position, as one of them has no ids.")
    else:
        _check_rivals(side, places, match, role)
        check_unmatched(side, places, match, word, role)
        places.columns["id"] = match.key
        for column in places.source.found.columns:
            if column.name == places.names.get(match.key) and column.role is None:
                column.role = "id"
    kept = list(match.found)
    if role == "sites" and places.source.options.other_sites == "forbid" and len(kept) < side.count:
        return _with_others_forbidden(side, places, match), list(range(side.count))
    merged = places.take([match.found[position] for position in kept])
    own = side.take(kept)
    if "x" in merged.values:
        own.values = {k: v for k, v in own.values.items() if k not in ("lat", "lon")}
    if "weight" in merged.values:
        side.columns.pop("weight", None)
    ids = own.ids if side.ids else merged.ids
    return replace(merged, ids=ids, values=own.values | merged.values), kept


def _with_others_forbidden(side: Places, places: Places, match: Match) -> Places:
    """Their rows stay, as a simulation needs them for the trips from a call to a hospital."""
    found = [match.found.get(position) for position in range(side.count)]
    values = dict(side.values)
    for name, given in ({"status": [None] * places.count} | places.values).items():
        own = (
            ["forbidden"] * side.count
            if name == "status"
            else values.get(name, [None] * side.count)
        )
        values[name] = [own[n] if at is None else given[at] for n, at in enumerate(found)]
    places.source.note(
        f"the {side.count - len(match.found):,} sites that it does not list are forbidden."
    )
    return replace(places, count=side.count, ids=side.ids, values=values, keys={}, lines=None)


def _check_rivals(side: Places, places: Places, match: Match, role: str) -> None:
    """Two columns that both fit, each in its own way, leave the join in doubt."""
    own = places.columns.get("id")
    if match.key == own or side.ids is None:
        return
    for key, cells in places.keys.items():
        rival = _match_key(side.ids, key, cells)
        if (rival.complete or (key == own and rival.found)) and rival.found != match.found:
            raise places.source.question(
                f"The columns {match.key} and {key} could each hold the distances' ids.",
                *(
                    Answer(f"{title} holds them", {f"{role[:-1]}_id_column": places.names[title]})
                    for title in (match.key, key)
                    if title in places.names
                ),
            )
