"""What to ask of a table that shows signs of being no matrix."""

from evenreach.errors import name_some
from evenreach.formats.findings import Answer, QuestionError
from evenreach.formats.options import flag, write_roles
from evenreach.formats.readers.matrix.evidence import (
    Block,
    Sign,
    coordinates_in,
    outside_series,
    signs_against,
    span_a_country,
)
from evenreach.formats.source import Source

ALL_DISTANCES = Answer("all its numbers are distances", {"input_format": "matrix"})


def doubt_about(source: Source, block: Block, first_column: int) -> QuestionError | None:
    """`first_column` is the number, from 1, that the block's first column has in the file."""
    if source.options.input_format == "matrix" or not (signs := signs_against(block)):
        return None
    labels = block.column_labels or [str(first_column + n) for n in range(block.values.shape[1])]
    reasons = "; ".join(_worded(sign, labels) for sign in signs[:3])
    others = outside_series(labels)
    if others and not signs_against(_without(block, others)):
        ignored = [*filter(None, [source.options.ignore]), *(labels[n] for n in others)]
        extras = name_some([labels[n] for n in others])
        return source.question(
            f"It looks like a matrix with other columns beside it ({reasons}).",
            Answer(f"{extras} are not places", {"ignore": ",".join(ignored)}),
            ALL_DISTANCES,
        )
    if answers := _as_coordinates(block, labels):
        doubt = f"It looks like a list of places, not like a matrix of distances ({reasons})."
        return source.question(doubt, *answers, ALL_DISTANCES)
    return source.question(
        f"It looks like a list with attributes, not like a matrix of distances ({reasons}). A "
        "list of places needs coordinates: add the columns lat and lon, name them with "
        f"{flag('columns')}, or give the list as --sites or --users beside a file of distances.",
        ALL_DISTANCES,
        is_last_resort=True,
    )


def _worded(sign: Sign, labels: list[str]) -> str:
    columns = name_some([labels[column] for column in sign.columns], 3)
    return f"{columns}: {sign.reason}" if columns else sign.reason


def _without(block: Block, columns: list[int]) -> Block:
    kept = [n for n in range(block.values.shape[1]) if n not in columns]
    labels = block.column_labels and [block.column_labels[n] for n in kept]
    return Block(block.values[:, kept], labels, block.row_labels, 0, block.no_route)


def _as_coordinates(block: Block, labels: list[str]) -> list[Answer]:
    def answer(**columns: int) -> Answer:
        roles = {role: labels[column] for role, column in columns.items()}
        said = " and ".join(f"{name_some([name])} is {role}" for role, name in roles.items())
        return Answer(said, {"columns": write_roles(roles)})

    is_wide = span_a_country(block)
    in_degrees = is_wide and all(each.values.max() <= 180 for each in block.profiles.values())
    if pair := coordinates_in(block) or ((0, 1) if in_degrees else None):
        orders = (order for order in (pair, pair[::-1]) if block.profiles[order[0]].level <= 90)
        return [answer(lat=lat, lon=lon) for lat, lon in orders]
    grid = [n for n, each in block.profiles.items() if each.is_narrow and 20_000 < each.level < 2e7]
    if len(grid) == 2 and grid[1] == grid[0] + 1:
        return [answer(x=grid[0], y=grid[1])]
    return [answer(x=0, y=1)] if is_wide or (not block.column_labels and len(labels) == 2) else []
