"""Turns the uploaded files into one request document, and says what was read."""

from dataclasses import dataclass, fields, replace
from typing import Any

from evenreach.errors import Fault, InputError, name_some
from evenreach.formats.assembly import coordinates, network
from evenreach.formats.assembly.gaps import fill_gaps, without_unreachable
from evenreach.formats.assembly.join import join
from evenreach.formats.bytes import archive
from evenreach.formats.options import ReadOptions, flag
from evenreach.formats.readers.content import FIELDS, PLACE_FIELDS, Grid, Places, Roads
from evenreach.formats.recognise import read_main, read_places_file
from evenreach.formats.source import Notes, Source, Upload, counted, quote
from evenreach.schemas.limits import Limits
from evenreach.schemas.sizes import length, matrix_shape

_ROLES = ("sites", "users")
Files = dict[str, tuple[Source, bytes]]
Outcome = tuple[dict[str, Any], str]


@dataclass(frozen=True)
class Reading:
    """A document for `load_request`, and sentences that say what was read."""

    document: dict[str, Any]
    description: str


def read_files(
    distances: Upload | None,
    sites: Upload | None,
    users: Upload | None,
    nodes: Upload | None,
    options: ReadOptions,
    limits: Limits,
) -> Reading:
    """Raises InputError, whose faults have the part at fault as their field."""
    notes: Notes = {}
    uploads = {"distances": distances, "sites": sites, "users": users, "nodes": nodes}
    files: Files = {}
    for part, upload in uploads.items():
        if upload is not None:
            files |= _unpack(Source(part, upload.name, options, limits, notes), upload.content)
    if not files.keys() - {"nodes"}:
        raise InputError(Fault("distances", "Give a file of distances, or of places."))

    open_roles = tuple(role for role in _ROLES if role not in files)
    given = set(files) - {"distances"}
    main = read_main(*files["distances"], open_roles, given) if "distances" in files else None
    if "nodes" in files and not isinstance(main, Roads):
        raise files["nodes"][0].error("Nodes go with an edge list, and the main file is not one.")
    if isinstance(main, dict):
        document, summary = _from_request(main, files)
    elif isinstance(main, Grid):
        document, summary = _from_grid(main, files)
    elif isinstance(main, Roads):
        document, summary = _from_roads(main, files)
    else:
        document, summary = _from_places(main, files)
    _check_weights(document, options)
    sentences = [summary]
    for name, (first, *others) in notes.items():
        sentences += [f"{name}: {first}", *(each[0].upper() + each[1:] for each in others)]
    return Reading(document, " ".join(sentences))


def _unpack(source: Source, content: bytes) -> Files:
    """An archive holds one file, or a network's edges and nodes."""
    source.check(len(content), "bytes", "max_body_bytes")
    members = archive.unpack(source, content)
    parts = {source.part: members}
    if source.part == "distances" and len(members) == 2:
        nodes = [member for member in members if "node" in member.name.rpartition("/")[2].lower()]
        parts = {"distances": [m for m in members if m not in nodes], "nodes": nodes}
    if any(len(found) != 1 for found in parts.values()):
        held = name_some([member.name for member in members], 5) or "no table"
        raise source.error(f"The archive holds {held}. Send one file, as CSV, xlsx or GeoJSON.")
    return {
        part: (replace(source, part=part, name=member.name), member.content)
        for part, (member,) in parts.items()
    }


def _from_request(document: dict[str, Any], files: Files) -> Outcome:
    source = files["distances"][0]
    if len(files) > 1:
        raise source.error("A request holds its own sites and users. Leave the other files out.")
    distances = document.get("distances")
    distances = distances if isinstance(distances, dict) else {}
    users = length(document.get("users"))
    sites, how = length(document.get("sites")) or users, ""
    unused = [each.name for each in fields(source.options) if each.name != "input_format"]
    if "matrix" in distances:
        unused.remove("rows")
        if source.options.rows:
            distances["rows"] = source.options.rows
        sites, users = matrix_shape(distances)
        turned = str(distances.get("rows")).lower() == "users"
        how = f", with a row for each {'user' if turned else 'site'}"
    _note_unused(source, *unused)
    return document, f"Read a request from {source}: {_sizes(sites, users)}{how}."


def _from_grid(grid: Grid, files: Files) -> Outcome:
    fill_gaps(grid)
    places = {role: read_places_file(*files[role], (role,)) for role in _ROLES if role in files}
    coordinates.settle(list(places.values()), needed=False)
    joined = without_unreachable(grid.source, join(grid, places))
    document: dict[str, Any] = {"distances": {"matrix": joined.values, "rows": joined.rows_are}}
    document |= _documents(joined.sites, joined.users)
    for role, side in (("sites", joined.sites), ("users", joined.users)):
        _note_columns(side, role)
    if "users" in places:
        for side in (grid.rows, grid.columns):
            _note_columns(side, "users")
    if grid.words[0] == "rows":
        _note_unused(grid.source, "cost_column")
    site_word, user_word = grid.words if joined.rows_are == "sites" else grid.words[::-1]
    return document, (
        f"Read {grid.kind} from {grid.source}: {counted(joined.sites.count, 'site')} (its "
        f"{site_word}) and {counted(joined.users.count, 'user')} (its {user_word})."
    )


def _from_roads(roads: Roads, files: Files) -> Outcome:
    # Without a sites file the users are the sites too, and without a users file the nodes are.
    roles = {"sites": ("sites",), "users": ("users",) if "sites" in files else _ROLES}
    places = {role: read_places_file(*files[role], roles[role]) for role in _ROLES if role in files}
    nodes = None
    if "nodes" in files:
        nodes = read_places_file(*files["nodes"], ("nodes",) if "users" in files else ("users",))
    placed = any(map(network.has_coordinates, places.values())) and network.has_coordinates(nodes)
    coordinates.settle([*places.values(), *filter(None, [nodes])], needed=placed)
    if nodes:
        _note_columns(nodes, "users")
        nodes = network.on_roads(roads, nodes)
        nodes.values.pop("node", None)
    users = places.get("users") or nodes or Places(roads.source, len(roads.nodes), roads.nodes)
    roads.source.check(users.count, "nodes to take as users (give --users)", "max_users")
    if "users" in places:
        network.place_on(roads, users, nodes, "users")
    else:
        users.source.note("every node in it is a user.")
    sites = places.get("sites", users)
    if sites is not users and set(sites.values) == {"current"} and sites.count == users.count:
        sites.source.note("joined to the users by position, as it has no ids.")
        shared = {name: each for name, each in users.values.items() if name in PLACE_FIELDS}
        sites = replace(sites, ids=users.ids, values=shared | sites.values)
    elif sites is not users:
        network.place_on(roads, sites, nodes, "sites")
    document: dict[str, Any] = {"distances": {"network": network.network_document(roads)}}
    document |= _documents(sites, users) | ({"p": roads.p} if roads.p else {})
    for role, side in places.items():
        _note_columns(side, *roles[role])
    _note_unused(roads.source, "rows", "diagonal", "drop_unreachable")
    edges = counted(len(roads.lengths), "one-way edge" if roads.directed else "two-way edge")
    return document, (
        f"Read {roads.kind} from {roads.source}: {edges} between {len(roads.nodes):,} nodes, with "
        f"{_sizes(sites.count, users.count, same=sites is users)}. Distances are shortest paths "
        "from site to user."
    )


def _from_places(main: Places | None, files: Files) -> Outcome:
    given = [role for role in _ROLES if role in files]
    if main and len(given) == 2:
        raise main.source.error(
            "It holds places, not distances, and so do the sites and users files."
        )
    alone = len(given) + bool(main) == 1
    places = {role: read_places_file(*files[role], _ROLES if alone else (role,)) for role in given}
    rest = main or places[given[0]]
    sites, users = places.get("sites", rest), places.get("users", rest)
    both = [users] if alone else [users, sites]
    coordinates.settle(both, needed=True)
    metric = coordinates.metric_of(both)
    for side in both:
        coordinates.points_of(side, metric)
    _note_columns(users, *(_ROLES if alone else ("users",)))
    if not alone:
        _note_columns(sites, "sites")
    _note_unused(rest.source, "rows", "cost_column", "directed", "diagonal")
    read = f"places from {users.source}"
    if not alone:
        read = f"sites from {sites.source} and users from {users.source}"
    how = "great-circle km" if metric.kind == "haversine" else "Euclidean, in the unit of x and y"
    return {"distances": {"metric": metric.kind}, **_documents(sites, users)}, (
        f"Read {read}: {_sizes(sites.count, users.count, same=alone)}. Distances are {how}."
    )


def _documents(sites: Places, users: Places) -> dict[str, Any]:
    documents = sites.documents("sites")
    for site in documents:
        if site.get("current", 0) > 1 and "max_centers" not in site:
            site["max_centers"] = site["current"]
            sites.source.note("a site can hold as many centers as it has today.")
    return {"sites": documents, "users": users.documents("users")}


def _sizes(sites: int, users: int, *, same: bool = False) -> str:
    return f"{counted(sites, 'site')} and {counted(users, 'user')}{' (the same places)' * same}"


def _note_columns(places: Places, *roles: str) -> None:
    shown = dict.fromkeys(("id", *(name for role in roles for name in FIELDS[role])))
    used = [f"{name} from {places.columns[name]}" for name in shown if name in places.columns]
    if used:
        places.source.note(f"took {', '.join(used)}.")


def _note_unused(source: Source, *options: str) -> None:
    for name in options:
        if getattr(source.options, name) is not None:
            source.note(f"{flag(name)} does not apply to it.")


def _check_weights(document: dict[str, Any], options: ReadOptions) -> None:
    name, users = options.weight_column, document.get("users")
    if name and name.lower() != "none":
        first = users[0] if isinstance(users, list) and users else None
        if not isinstance(first, dict) or "weight" not in first:
            message = f"The users have no column {quote(name)}. Correct {flag('weight_column')}."
            raise InputError(Fault("weight_column", message))
