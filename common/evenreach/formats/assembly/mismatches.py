"""What is wrong when a places file and the distances do not list the same places."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from evenreach.distances import Metric
from evenreach.errors import name_some
from evenreach.formats.findings import Answer
from evenreach.formats.options import flag, option_for, write_roles
from evenreach.formats.readers.content import Places
from evenreach.formats.source import quote

_CHECKED_POSITIONS = 200


@dataclass(frozen=True)
class Match:
    """`found` maps a position in the grid to one in the file, by the file's column `key`."""

    key: str | None
    found: dict[int, int]
    complete: bool


def check_unmatched(side: Places, places: Places, match: Match, word: str, role: str) -> None:
    if match.complete or match.key is None:
        return
    used, cells = set(match.found.values()), places.keys[match.key]
    counts = Counter(cells)
    ungiven = [id_ for n, id_ in enumerate(side.labels()) if n not in match.found]
    unused = [id_ for n, id_ in enumerate(cells) if n not in used]
    if repeated := [id_ for id_ in ungiven if counts[id_] > 1]:
        raise places.source.error(f"{name_some(repeated)}: repeated in {match.key}. Keep one each.")
    lists = [f"only in the {word}: {name_some(ungiven)}"] * bool(ungiven)
    lists += [f"only in its column {match.key}: {name_some(unused)}"] * bool(unused)
    source, options = places.source, places.source.options
    is_subset = role == "sites" and not unused
    if match.found and is_subset and options.other_sites == "forbid":
        return
    if match.found and (options.drop_unmatched or (is_subset and options.other_sites)):
        source.note(f"left out {'; '.join(lists)}.")
        return
    if match.found and is_subset:
        raise source.question(
            f"It lists {len(match.found):,} of the {side.count:,} sites; {lists[0]}.",
            Answer("no center may go to the others", {"other_sites": "forbid"}),
            Answer("the others can be left out", {"drop_unmatched": "true"}),
        )
    doubt = f"Ids do not match; {'; '.join(lists)}. Correct them"
    if match.found:
        left_out = Answer("they can be left out", {"drop_unmatched": "true"})
        raise source.question(f"{doubt}.", left_out)
    numbered = {
        option_for(source.part, "columns"): write_roles(options.roles(source.part) | {"id": "none"})
    }
    raise source.question(
        f"{doubt}, or name the column of ids with {flag(f'{role[:-1]}_id_column')}.",
        *[Answer("both list the places in the same order", numbered)]
        * (side.count == places.count),
    )


def check_order(side: Places, places: Places, word: str) -> None:
    """A router's answer has coordinates, which show a places file that is in another order."""
    if "lat" not in side.values or "lat" not in places.values:
        return
    metric = Metric("haversine")
    given, routed = (
        metric.points(np.array([each.values["lat"], each.values["lon"]], dtype=np.float64).T)
        for each in (places, side)
    )
    apart = np.nan_to_num(metric.from_straight_line(np.linalg.norm(given - routed, axis=1)))
    for position in np.argsort(-apart)[:_CHECKED_POSITIONS].tolist():
        if apart[position] < 0.5:
            return
        if (metric.between(given[[position]], routed) < apart[position] / 10).any():
            raise places.source.error(
                f"{quote(places.labels()[position])} lies {apart[position]:.1f} km from number "
                f"{position + 1} of the {word}, and right at another. List the places in the order "
                "in which the router got them.",
                places.where(position),
            )
