"""Places as the fields of a request, and the remarks on which columns went into them."""

from typing import Any

from evenreach.errors import Fault, InputError, name_some
from evenreach.formats.options import PAIR_ROLES, ReadOptions, flag
from evenreach.formats.readers.content import FIELDS, Content, Grid, Places, Roads
from evenreach.formats.source import SHOWN_COLUMNS, SHOWN_ROWS, Source, counted, quote

_FEWEST_PEOPLE = 10


def as_documents(sites: Places | None = None, users: Places | None = None) -> dict[str, Any]:
    documents = {}
    if sites:
        documents["sites"] = sites.documents("sites")
        for site in documents["sites"]:
            if site.get("current", 0) > 1 and "max_centers" not in site:
                site["max_centers"] = site["current"]
                sites.source.note("a site can hold as many centers as it has today.")
    if users:
        documents["users"] = users.documents("users")
    return documents


def sizes(sites: int, users: int, *, same: bool = False) -> str:
    return f"{counted(sites, 'site')} and {counted(users, 'user')}{' (the same places)' * same}"


def note_columns(places: Places, *roles: str, weighted: bool = False) -> None:
    """`weighted` says that the users' weights are for another file to give."""
    source = places.source
    shown = dict.fromkeys(("id", *(name for role in roles for name in FIELDS[role])))
    used = [f"{name} from {places.columns[name]}" for name in shown if name in places.columns]
    if used:
        source.note(f"took {', '.join(used)}.")
    stated = source.options.weight_column or "weight" in source.options.roles(source.part)
    if "users" in roles and places.spare and not ("weight" in places.values or weighted or stated):
        likeliest = max(places.spare, key=places.spare.__getitem__)
        remark = (
            f"the weights are all 1, and the numbers in {name_some(list(places.spare), 5)} "
            f"were not used. To weigh the users, set {flag('weight_column', quote(likeliest))}; "
            "if they weigh the same, --weight-column none."
        )
        # Small numbers are more often grades or flags than people or calls.
        if places.spare[likeliest] >= _FEWEST_PEOPLE:
            source.warn("unused_numbers", remark[0].upper() + remark[1:])
        else:
            source.note(remark)


def show_as_read(content: Content) -> None:
    """A file that is no table, such as a router's answer, is shown as the table that it became."""
    source, first = content.source, range(SHOWN_ROWS)
    if source.found.columns:
        return
    if isinstance(content, Grid):
        roles = ["id", *["distance"] * content.columns.count]
        header = ["", *content.columns.labels()]
        rows = [
            [label, *content.values[row, :SHOWN_COLUMNS]]
            for row, label in zip(first, content.rows.labels(), strict=False)
        ]
    elif isinstance(content, Roads):
        header = roles = list(PAIR_ROLES)
        edges = zip(first, content.tails, content.heads, content.lengths, strict=False)
        rows = [[content.nodes[tail], content.nodes[head], cost] for _, tail, head, cost in edges]
    else:
        header = roles = ["id", *content.values]
        listed = zip(first, content.labels(), *content.values.values(), strict=False)
        rows = [list(row[1:]) for row in listed]
    source.show(
        header,
        (
            [f"{cell:.12g}" if isinstance(cell, float) else str(cell) for cell in row]
            for row in rows
        ),
    )
    source.assign(dict(enumerate(roles)))


def note_unused(source: Source, *options: str) -> None:
    for name in options:
        if getattr(source.options, name) is not None:
            source.note(f"{flag(name)} does not apply to it.")


def check_named_columns(document: dict[str, Any], options: ReadOptions) -> None:
    """These options are for whichever file has the column, so only the outcome shows a slip."""
    for side, field in (
        ("users", "weight"),
        ("users", "target"),
        ("users", "zone"),
        ("sites", "delay"),
    ):
        option = f"{field}_column"
        name, places = getattr(options, option), document.get(side)
        if not name or name.lower() == "none":
            continue
        if not isinstance(places, list) or not any(
            isinstance(p, dict) and field in p for p in places
        ):
            message = f"The {side} have no column {quote(name)}. Correct {flag(option)}."
            raise InputError(Fault(option, message))
