"""A request in the form in which it is stored. Later releases must go on reading it.

It is `EVRQ`, the format number (2 bytes), the length of a JSON header (8 bytes), the header, and
then the arrays that the header lists, all little-endian. Format 2 adds fields to the header. A
request that uses none of them is still written as format 1, so that an idempotency key holds
across an upgrade. A draft begins with `EVDR`, and has its files where a request has arrays.
"""

import dataclasses
import struct
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeVar

import msgspec
import numpy as np
from numpy.typing import NDArray

from evenreach.distances import Distances, Matrix, Metric, Network
from evenreach.draft import Draft
from evenreach.errors import EvenreachError
from evenreach.events import InputWarning
from evenreach.formats import ReadOptions, Upload
from evenreach.numbers import Floats, decimal_places
from evenreach.options import JobKind, Options, Request
from evenreach.places import Place, Site, User
from evenreach.problem import Problem
from evenreach.roads import RoadMap
from evenreach.schemas.limits import Limits
from evenreach.simulation import Simulation

FORMAT = 2

_MAGIC, _DRAFT_MAGIC = b"EVRQ", b"EVDR"
_PREAMBLE = struct.Struct("<4sHQ")
_CELLS_AT_ONCE = 1 << 18
_BYTES_AT_ONCE = 1 << 21
_ROAD_KINDS: dict[str, type[Network | RoadMap]] = {"network": Network, "map": RoadMap}
# The fields of a problem and of its places that format 1 has.
_FIRST = frozenset(
    {"p", "q", "objective", "max_disutility", "max_relocations", "standards"}
    | {"id", "name", "lat", "lon", "x", "y", "node", "weight", "status", "max_centers", "current"}
)

_P = TypeVar("_P", bound=Place)


class FormatError(EvenreachError):
    """A stored record is not one that this release can read."""


def check_format(number: int) -> None:
    if number > FORMAT:
        raise FormatError(
            f"The job is stored in format {number}, and this release reads up to {FORMAT}. "
            "Upgrade Evenreach."
        )


class _Array(msgspec.Struct):
    """With `places`, the values are whole numbers of 10^-places, and the largest is infinity."""

    shape: tuple[int, ...]
    dtype: str
    places: int | None = None


class _Roads(msgspec.Struct):
    """The fields of a Network or a RoadMap. Its arrays come last, each in its own type."""

    kind: str
    fields: dict[str, Any]
    arrays: dict[str, _Array]


class _DraftHeader(msgspec.Struct):
    """`files` has each upload's name and size. Their contents follow."""

    kind: JobKind
    files: dict[str, tuple[str, int]]
    read_options: ReadOptions
    fields: dict[str, str]
    limits: Limits


class _Header(msgspec.Struct, kw_only=True):
    sites: dict[str, list[Any]]
    users: dict[str, list[Any]]
    distances: str
    nodes: tuple[str, ...] = ()
    directed: bool = False
    arrays: list[_Array]
    problem: dict[str, Any]
    options: Options
    name: str | None
    callback_url: str | None
    centers: tuple[int, ...] | None
    roads: _Roads | msgspec.UnsetType = msgspec.UNSET
    simulation: Simulation | msgspec.UnsetType = msgspec.UNSET


def encode_request(request: Request | Draft) -> list[bytes]:
    """Pieces of at most a few megabytes, header apart. Equal requests give equal bytes."""
    if isinstance(request, Draft):
        return _encode_draft(request)
    problem, distances = request.problem, request.problem.distances
    header = _Header(
        sites=_columns(Site, problem.sites),
        users=_columns(User, problem.users),
        distances="matrix",
        arrays=[],
        problem={
            field.name: value
            for field in dataclasses.fields(problem)
            if field.name not in ("sites", "users", "distances")
            and ((value := getattr(problem, field.name)) != field.default or field.name in _FIRST)
        },
        options=request.options,
        name=request.name,
        callback_url=request.callback_url,
        centers=request.centers,
        simulation=request.simulation or msgspec.UNSET,
    )
    arrays: list[Floats] = []
    roads = problem.roads
    match distances:
        case Matrix(values):
            arrays = [values]
        case Metric(kind):
            header.distances = kind
        case Network(nodes, tails, heads, lengths, directed, positions=None):
            header.distances, header.nodes, header.directed = "network", nodes, directed
            arrays = [tails.astype(np.float64), heads.astype(np.float64), lengths]
            roads = None
        case _:
            header.distances = "roads"
    header.arrays = [_smallest_exact_form(array) for array in arrays]
    pieces = [
        piece
        for array, form in zip(arrays, header.arrays, strict=True)
        for piece in _pack(array, form)
    ]
    if roads is not None:
        header.roads, tables = _describe_roads(roads)
        pieces += (piece for table in tables for piece in _split(table.tobytes()))
    fields = {*header.problem, *header.sites, *header.users}
    number = 1 if roads is None and request.simulation is None and fields <= _FIRST else FORMAT
    return [_with_preamble(_MAGIC, number, header), *pieces]


def decode_request(pieces: Iterable[bytes]) -> Request | Draft:
    data = memoryview(b"".join(pieces))
    if data[: len(_MAGIC)] not in (_MAGIC, _DRAFT_MAGIC):
        raise FormatError("The job's stored request is missing or damaged.")
    magic, number, length = _PREAMBLE.unpack_from(data)
    check_format(number)
    offset = _PREAMBLE.size + length
    text, rest = data[_PREAMBLE.size : offset], data[offset:]
    if magic == _DRAFT_MAGIC:
        return _decode_draft(text, rest)
    header = msgspec.json.decode(text, type=_Header)
    arrays = []
    for form in header.arrays:
        packed, rest = _take(form, rest)
        values = packed.astype(np.float64)
        if form.places is not None:
            values /= 10.0**form.places
            values[packed == np.iinfo(packed.dtype).max] = np.inf
        arrays.append(values)
    sites, users = _places(Site, header.sites), _places(User, header.users)
    fields = _tuples(header.problem)
    fields["warnings"] = msgspec.convert(fields.get("warnings", ()), tuple[InputWarning, ...])
    problem = Problem(sites, users, _distances(header, arrays, rest), **fields)
    simulation = None if header.simulation is msgspec.UNSET else header.simulation
    return Request(
        problem, header.options, header.name, header.callback_url, header.centers, simulation
    )


def _encode_draft(draft: Draft) -> list[bytes]:
    files = {part: (upload.name, len(upload.content)) for part, upload in draft.uploads.items()}
    header = _DraftHeader(draft.kind, files, draft.read_options, dict(draft.fields), draft.limits)
    contents = (piece for upload in draft.uploads.values() for piece in _split(upload.content))
    return [_with_preamble(_DRAFT_MAGIC, FORMAT, header), *contents]


def _decode_draft(text: memoryview, rest: memoryview) -> Draft:
    header = msgspec.json.decode(text, type=_DraftHeader)
    uploads = {}
    for part, (name, size) in header.files.items():
        uploads[part], rest = Upload(name, bytes(rest[:size])), rest[size:]
    return Draft(header.kind, uploads, header.read_options, header.fields, header.limits)


def _with_preamble(magic: bytes, number: int, header: msgspec.Struct) -> bytes:
    text = msgspec.json.encode(header)
    return _PREAMBLE.pack(magic, number, len(text)) + text


def _distances(header: _Header, arrays: list[Floats], rest: memoryview) -> Distances:
    roads = None if header.roads is msgspec.UNSET else _rebuild_roads(header.roads, rest)
    if header.distances == "matrix":
        return Matrix(arrays[0], roads)
    if header.distances == "network":
        tails, heads = (ends.astype(np.int64) for ends in arrays[:2])
        return Network(header.nodes, tails, heads, arrays[2], header.directed)
    return roads or msgspec.convert({"kind": header.distances}, Metric)


def _describe_roads(roads: Network | RoadMap) -> tuple[_Roads, list[NDArray[Any]]]:
    fields = {field.name: getattr(roads, field.name) for field in dataclasses.fields(roads)}
    tables = {name: fields.pop(name) for name in [*fields] if isinstance(fields[name], np.ndarray)}
    forms = {name: _Array(table.shape, table.dtype.str) for name, table in tables.items()}
    kind = next(name for name, each in _ROAD_KINDS.items() if isinstance(roads, each))
    return _Roads(kind, fields, forms), list(tables.values())


def _rebuild_roads(roads: _Roads, rest: memoryview) -> Network | RoadMap:
    fields = _tuples(roads.fields)
    for name, form in roads.arrays.items():
        table, rest = _take(form, rest)
        fields[name] = table.copy()
    return _ROAD_KINDS[roads.kind](**fields)


def _take(form: _Array, data: memoryview) -> tuple[NDArray[Any], memoryview]:
    """The array at the start of the data, and what follows it."""
    array = np.frombuffer(data, form.dtype, int(np.prod(form.shape)))
    return array.reshape(form.shape), data[array.nbytes :]


def _tuples(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: tuple(each) if isinstance(each, list) else each for name, each in fields.items()}


def _split(content: bytes) -> Iterator[bytes]:
    starts = range(0, len(content), _BYTES_AT_ONCE)
    return (content[start : start + _BYTES_AT_ONCE] for start in starts)


def _columns(kind: type[_P], places: Sequence[_P]) -> dict[str, list[Any]]:
    """A list for each field that some place sets."""
    columns = {}
    for field in dataclasses.fields(kind):
        column = [getattr(place, field.name) for place in places]
        if column.count(field.default) < len(column):
            columns[field.name] = column
    return columns


def _places(kind: type[_P], columns: dict[str, list[Any]]) -> tuple[_P, ...]:
    rows = zip(*columns.values(), strict=True)
    return tuple(kind(**dict(zip(columns, row, strict=True))) for row in rows)


def _smallest_exact_form(values: Floats) -> _Array:
    places = None if np.isnan(values).any() else decimal_places(values)
    if places is not None:
        largest = values.max(where=np.isfinite(values), initial=0.0) * 10.0**places
        for dtype in ("<u2", "<u4"):
            if round(largest) < np.iinfo(dtype).max:
                return _Array(values.shape, dtype, places)
    return _Array(values.shape, "<f8")


def _pack(values: Floats, form: _Array) -> Iterator[bytes]:
    rows = max(1, _CELLS_AT_ONCE // int(np.prod(form.shape[1:])))
    for start in range(0, len(values), rows):
        block = values[start : start + rows]
        if form.places is not None:
            block = np.minimum(np.rint(block * 10.0**form.places), np.iinfo(form.dtype).max)
        yield block.astype(form.dtype).tobytes()
