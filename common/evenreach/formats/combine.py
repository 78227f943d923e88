"""Several files into one request document, by the kind of the main one."""

from dataclasses import fields, replace
from typing import Any

from evenreach.errors import Fault, InputError
from evenreach.formats.assembly import coordinates, network
from evenreach.formats.assembly.documents import (
    as_documents,
    check_named_columns,
    note_columns,
    note_unused,
    show_as_read,
    sizes,
)
from evenreach.formats.assembly.gaps import fill_gaps, without_unlocated, without_unreachable
from evenreach.formats.assembly.geography import doubt_snaps
from evenreach.formats.assembly.join import join
from evenreach.formats.assembly.road_map import on_map
from evenreach.formats.options import ReadOptions, flag
from evenreach.formats.readers.content import PLACE_FIELDS, Content, Grid, Places, Roads
from evenreach.formats.readers.roads.maps import is_extract
from evenreach.formats.recognise import read_main, read_places_file
from evenreach.formats.source import counted
from evenreach.formats.tables.features import Features
from evenreach.formats.unpacking import Files
from evenreach.schemas.sizes import length, matrix_shape
from evenreach.units import Unit

_ROLES = ("sites", "users")
_FOR_MAPS = ("stations", "emergency_access", "siren_factor")
# The document, and a sentence that sums it up.
Outcome = tuple[dict[str, Any], str]


def combine(files: Files, options: ReadOptions) -> Outcome:
    if not files.keys() & {"distances", *_ROLES}:
        raise InputError(Fault("distances", "Give a file of distances, or of places."))
    main = _read_main(files)
    if "nodes" in files and not isinstance(main, Roads):
        raise files["nodes"][0].error("Nodes go with an edge list, and the main file is not one.")
    if not isinstance(main, bytes | Features):
        _refuse_map_options(files, options)
    if isinstance(main, Content):
        show_as_read(main)
    match main:
        case dict():
            outcome = _from_request(main, files)
        case Grid():
            outcome = _from_grid(main, files)
        case Roads():
            outcome = _from_roads(main, files)
        case bytes() | Features():
            outcome = _from_map(main, files)
        case _:
            outcome = _from_places(main, files)
    check_named_columns(outcome[0], options)
    return outcome


def places_alone(role: str, files: Files) -> Outcome:
    source, content = files[role]
    places = read_places_file(source, content, (role,))
    coordinates.settle([places], needed=bool(source.options.drop_unlocated))
    note_columns(places, role)
    documents = as_documents(**{role: places})
    return documents, f"Read {counted(places.count, role[:-1])} from {places.source}."


def _read_main(files: Files) -> Content | Features | bytes | dict[str, Any] | None:
    """A map extract stays as its bytes."""
    for part, (source, content) in files.items():
        if part != "distances" and is_extract(content):
            raise source.error("It is a map extract. Give it as the main file.")
    if "distances" not in files:
        return None
    source, content = files["distances"]
    if is_extract(content):
        return content
    open_roles = tuple(role for role in _ROLES if role not in files)
    return read_main(source, content, open_roles, files.keys() & {*_ROLES, "nodes"})


def _refuse_map_options(files: Files, options: ReadOptions) -> None:
    given = [name for name in _FOR_MAPS if getattr(options, name)]
    for name in given + ["road_speeds"] * ("road_speeds" in files):
        message = f"{flag(name)} applies only to a map, and the main file is not one. Leave it out."
        raise InputError(Fault(name, message))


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
    note_unused(source, *unused)
    return document, f"Read a request from {source}: {sizes(sites, users)}{how}."


def _from_grid(grid: Grid, files: Files) -> Outcome:
    fill_gaps(grid)
    places = {role: read_places_file(*files[role], (role,)) for role in _ROLES if role in files}
    coordinates.settle(list(places.values()), needed=False)
    if grid.source.found.kind == "unknown":
        grid.source.found.kind = "matrix"
    joined = without_unreachable(grid.source, without_unlocated(grid.source, join(grid, places)))
    doubt_snaps(grid.source, joined.sites, joined.users)
    document = _distances(grid.unit, matrix=joined.values, rows=joined.rows_are)
    document |= as_documents(joined.sites, joined.users)
    for role, side in (("sites", joined.sites), ("users", joined.users)):
        note_columns(side, role)
    if "users" in places:
        for side in (grid.rows, grid.columns):
            note_columns(side, "users", weighted=True)
    if grid.words[0] == "rows":
        note_unused(grid.source, "cost_column")
    site_word, user_word = grid.words if joined.rows_are == "sites" else grid.words[::-1]
    return document, (
        f"Read {grid.kind} from {grid.source}: {counted(joined.sites.count, 'site')} (its "
        f"{site_word}) and {counted(joined.users.count, 'user')} (its {user_word})."
    )


def _from_roads(roads: Roads, files: Files) -> Outcome:
    roads.source.found.kind = "edges"
    places = _places_on_roads(files)
    nodes = roads.junctions
    if "nodes" in files:
        nodes = read_places_file(*files["nodes"], ("nodes",) if "users" in files else ("users",))
    placed = any(map(network.has_coordinates, places.values())) and network.has_coordinates(nodes)
    coordinates.settle([*places.values(), *filter(None, [nodes])], needed=placed)
    if nodes:
        note_columns(nodes, "users", weighted="users" in places)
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
    document = _distances(roads.unit, network=network.network_document(roads, nodes))
    document |= as_documents(sites, users) | ({"p": roads.p} if roads.p else {})
    for role, side in places.items():
        note_columns(side, *_roles_on_roads(role, files))
    note_unused(roads.source, "rows", "diagonal", "drop_unreachable")
    edges = counted(len(roads.lengths), "one-way edge" if roads.directed else "two-way edge")
    return document, (
        f"Read {roads.kind} from {roads.source}: {edges} between {len(roads.nodes):,} nodes, with "
        f"{sizes(sites.count, users.count, same=sites is users)}. Distances are shortest paths "
        "from site to user."
    )


def _from_map(content: bytes | Features, files: Files) -> Outcome:
    is_layer = isinstance(content, Features)
    source = content.source if isinstance(content, Features) else files["distances"][0]
    source.found.kind = "roads" if is_layer else "extract"
    places = _places_on_roads(files)
    found = on_map(source, content, places, files.get("road_speeds"))
    for role, side in places.items():
        note_columns(side, *_roles_on_roads(role, files))
    note_unused(source, "rows", "diagonal", "drop_unreachable")
    return {"distances": found.distances} | as_documents(found.sites, found.users), found.summary


def _places_on_roads(files: Files) -> dict[str, Places]:
    given = filter(files.__contains__, _ROLES)
    return {role: read_places_file(*files[role], _roles_on_roads(role, files)) for role in given}


def _roles_on_roads(role: str, files: Files) -> tuple[str, ...]:
    """Without a sites file, the users are the sites too."""
    return (role,) if "sites" in files else _ROLES


def _from_places(main: Places | None, files: Files) -> Outcome:
    given = [role for role in _ROLES if role in files]
    if main and len(given) == 2:
        raise main.source.error(
            "It holds places, not distances, and so do the sites and users files."
        )
    alone = len(given) + bool(main) == 1
    places = {role: read_places_file(*files[role], _ROLES if alone else (role,)) for role in given}
    rest = main or places[given[0]]
    rest.source.found.kind = "places"
    sites, users = places.get("sites", rest), places.get("users", rest)
    both = [users] if alone else [users, sites]
    coordinates.settle(both, needed=True)
    metric = coordinates.metric_of(both)
    for side in both:
        coordinates.points_of(side, metric)
    note_columns(users, *(_ROLES if alone else ("users",)))
    if not alone:
        note_columns(sites, "sites")
    note_unused(rest.source, "rows", "cost_column", "directed", "diagonal")
    read = f"places from {users.source}"
    if not alone:
        read = f"sites from {sites.source} and users from {users.source}"
    unit = coordinates.unit_of_grid(users)
    how = f"Euclidean, in {unit or 'the unit of x and y'}"
    how = "great-circle km" if metric.kind == "haversine" else how
    return _distances(unit, metric=metric.kind) | as_documents(sites, users), (
        f"Read {read}: {sizes(sites.count, users.count, same=alone)}. Distances are {how}."
    )


def _distances(unit: Unit | None, **kind: Any) -> dict[str, Any]:
    return {"distances": kind | ({"unit": unit} if unit else {})}
