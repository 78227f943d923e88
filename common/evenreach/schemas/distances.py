"""The three kinds of `distances` on the wire.

Within one process there is a fourth: `roads` holds distances that have been built already, by a
reader or for an earlier job.
"""

from math import isnan
from typing import Any, get_args

import numpy as np
from marshmallow import ValidationError, fields, post_load, validates_schema

from evenreach.distances import Distances, Matrix, Metric, Network
from evenreach.errors import Fault, InputError
from evenreach.schemas.fields import Choice, Flag, Id, Items, Number, StrictSchema
from evenreach.schemas.limits import MAX_NUMBER
from evenreach.schemas.matrix import MatrixField, distance_error
from evenreach.units import Unit

_KINDS = ("matrix", "metric", "network")


class Edges(Items):
    def __init__(self, description: str) -> None:
        self.node = Id()
        end_or_length = {"type": ["string", "number"]}
        edge = {"type": "array", "minItems": 3, "maxItems": 3, "items": end_or_length}
        super().__init__(description, fields.Raw(metadata=edge), '[["a", "b", 2.5]]', required=True)

    def read_item(self, item: Any) -> tuple[str, str, float]:
        if not isinstance(item, list | tuple) or len(item) != 3:
            raise ValidationError('Give each edge as [from, to, length], such as ["a", "b", 2.5].')
        tail, head, length = item
        ordinary = type(length) in (float, int) and 0 <= length <= MAX_NUMBER
        if not ordinary and (error := distance_error(length, "leave the edge out")):
            raise ValidationError({2: [error]})
        return self._read_end(tail, 0), self._read_end(head, 1), length

    def _read_end(self, end: Any, position: int) -> str:
        if type(end) is int and 0 <= end < 2**63:
            return str(end)
        try:
            return self.node.read(end)
        except ValidationError as error:
            raise ValidationError({position: error.messages}) from None


class Positions(Items):
    def __init__(self, description: str) -> None:
        self.parts = (Id(), Number("", -90, 90), Number("", -180, 180))
        node_or_degrees = {"type": ["string", "number"]}
        row = {"type": "array", "minItems": 3, "maxItems": 3, "items": node_or_degrees}
        example = '[["a", 49.2, 18.7]]'
        super().__init__(description, fields.Raw(metadata=row), example, load_default=None)

    def read_item(self, item: Any) -> tuple[Any, ...]:
        if not isinstance(item, list | tuple) or len(item) != 3:
            raise ValidationError('Give each as [node, lat, lon], such as ["a", 49.2, 18.7].')
        return tuple(part.read(value) for part, value in zip(self.parts, item, strict=True))


class NetworkSchema(StrictSchema):
    """Roads, over which distances are shortest paths from the site to the user."""

    edges = Edges("Each is [from, to, length]. Of parallel edges the shortest counts.")
    directed = Flag("Whether an edge can be travelled in its direction only.", load_default=False)
    positions = Positions(
        "Each is [node, lat, lon]. With these the roads can be drawn, and a place that has lat and "
        "lon but no `node` sits at the nearest."
    )

    @post_load
    def _build(self, data: dict[str, Any], **kwargs: object) -> Network:
        edges = data["edges"]
        index: dict[str, int] = {}
        tails = np.array([index.setdefault(edge[0], len(index)) for edge in edges], dtype=np.int64)
        heads = np.array([index.setdefault(edge[1], len(index)) for edge in edges], dtype=np.int64)
        lengths = np.array([edge[2] for edge in edges], dtype=np.float64)
        positions = None
        if located := [row for row in data["positions"] or () if row[0] in index]:
            positions = np.full((len(index), 2), np.nan)
            positions[[index[row[0]] for row in located]] = [row[1:] for row in located]
        elif data["positions"]:
            raise ValidationError("No edge touches these nodes. Use the edges' ids.", "positions")
        return Network(tuple(index), tails, heads, lengths, data["directed"], positions)


class DistancesSchema(StrictSchema):
    """Exactly one of `matrix`, `metric` and `network`."""

    matrix = MatrixField(
        "A row per site and a column per user: travel from the site to the user. "
        "null is unreachable."
    )
    rows = Choice("What the matrix's rows are; by default sites.", ["sites", "users"])
    metric = Choice(
        "haversine is in km, from `lat` and `lon`; euclidean is from `x` and `y`.",
        ["haversine", "euclidean"],
    )
    network = fields.Nested(
        NetworkSchema, error_messages={"null": "Give an object with `edges`, or leave this out."}
    )
    unit = Choice("What the given numbers are. haversine is always km.", get_args(Unit))

    def load(self, data: Any, **kwargs: Any) -> Any:
        if isinstance(data, dict) and isinstance(built := data.get("roads"), Distances):
            others = {name: value for name, value in data.items() if name != "roads"}
            return built, super().load(others | {"metric": "euclidean"}, **kwargs)[1]
        return super().load(data, **kwargs)

    @validates_schema
    def _check_one_kind(self, data: dict[str, Any], **kwargs: object) -> None:
        given = [kind for kind in _KINDS if kind in data]
        if len(given) != 1:
            found = f", not {' and '.join(given)}" if given else ""
            raise ValidationError(f"Give exactly one of matrix, metric and network{found}.")
        if "rows" in data and "matrix" not in data:
            raise ValidationError("This applies only to a matrix. Leave it out.", "rows")
        if data.get("metric") == "haversine" and data.get("unit", "km") != "km":
            message = "haversine gives km. Leave this out, and ask for another with `unit`."
            raise ValidationError(message, "unit")

    @post_load
    def _build(self, data: dict[str, Any], **kwargs: object) -> tuple[Distances, Unit | None]:
        unit = data.get("unit")
        if "matrix" in data:
            values = data["matrix"].T if data.get("rows") == "users" else data["matrix"]
            return Matrix(np.ascontiguousarray(values)), unit
        return Metric(data["metric"]) if "metric" in data else data["network"], unit


def dump_distances(distances: Distances) -> dict[str, Any]:
    match distances:
        case Matrix(_, Network() as network):
            return dump_distances(network)
        case Matrix(values) if not np.isnan(values[:, 0]).any():
            rows = [np.where(np.isinf(row), np.array(None), row).tolist() for row in values]
            return {"matrix": rows}
        case Metric(kind):
            return {"metric": kind}
        case Network(nodes, tails, heads, lengths, directed, positions):
            ends = zip(tails.tolist(), heads.tolist(), lengths.tolist(), strict=True)
            edges = [[nodes[tail], nodes[head], length] for tail, head, length in ends]
            document: dict[str, Any] = {"edges": edges, "directed": directed}
            if positions is not None:
                located = zip(nodes, positions.tolist(), strict=True)
                document["positions"] = [[node, *at] for node, at in located if not isnan(at[0])]
            return {"network": document}
    message = "The travel times have not been found yet. Wait for the job, or leave them out."
    raise InputError(Fault("distances", message))
