"""What a file can hold: places, a grid of distances, or roads."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from evenreach.formats.findings import QuestionError
from evenreach.formats.source import Source
from evenreach.numbers import Floats, Ints
from evenreach.units import Unit

PLACE_FIELDS = ("name", "lat", "lon", "x", "y", "node")
FIELDS = {
    "sites": (*PLACE_FIELDS, "status", "max_centers", "current", "delay"),
    "users": (*PLACE_FIELDS, "weight", "target", "zone"),
}


@dataclass(eq=False)
class Places:
    """Places as lists: `values` has one for each field of a request that the file fills.

    `columns` names the column behind the id and each field. `keys` holds, by title, the columns
    that another file's ids might refer to, and `names` their headers as written. `lines` are the
    places' line numbers. `spare` has the unused columns that could be weights, and `crs` is the
    system that the file names for its x and y.
    """

    source: Source
    count: int
    ids: list[str] | None = None
    values: dict[str, list[Any]] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    keys: dict[str, list[str]] = field(default_factory=dict)
    lines: list[int] | None = None
    unit: str = "line"
    names: dict[str, str] = field(default_factory=dict)
    spare: dict[str, float] = field(default_factory=dict)
    crs: str | None = None

    def labels(self) -> list[str]:
        return self.ids or [str(number + 1) for number in range(self.count)]

    def where(self, position: int) -> str:
        return f"{self.unit} {self.lines[position]}" if self.lines else f"place {position + 1}"

    def take(self, positions: Sequence[int]) -> "Places":
        def pick(items: list[Any]) -> list[Any]:
            return [items[position] for position in positions]

        return replace(
            self,
            count=len(positions),
            ids=pick(self.labels()),
            values={name: pick(items) for name, items in self.values.items()},
            keys={},
            lines=self.lines and pick(self.lines),
        )

    def keep(self, positions: Sequence[int]) -> None:
        vars(self).update(vars(self.take(positions)))

    def called(self, position: int) -> str:
        """What a person knows the place by."""
        name = self.values["name"][position] if "name" in self.values else None
        return name or (self.ids[position] if self.ids else self.where(position))

    def documents(self, role: str) -> list[dict[str, Any]]:
        documents = [{"id": id_} for id_ in self.labels()]
        for name in filter(self.values.__contains__, FIELDS[role]):
            for document, value in zip(documents, self.values[name], strict=True):
                if value is not None:
                    document[name] = value
        return documents


@dataclass(eq=False)
class Grid:
    """Distances as the file has them, with NaN where it gives none.

    `words` is what the file's kind calls its rows and columns. `rows_are` is set if the file
    itself says whether the rows are sites or users, and `likely_rows` if it only hints at
    it. `doubt` says why it may be no matrix, unless a places file shows that it is one.
    """

    source: Source
    kind: str
    values: Floats
    rows: Places
    columns: Places
    words: tuple[str, str] = ("rows", "columns")
    rows_are: str | None = None
    likely_rows: str = "sites"
    unit: Unit | None = None
    doubt: QuestionError | None = None

    @classmethod
    def unlabelled(cls, source: Source, kind: str, values: Floats) -> "Grid":
        rows, columns = values.shape
        return cls(source, kind, values, Places(source, rows), Places(source, columns))


@dataclass(frozen=True, eq=False)
class Joined:
    """A grid with its sites and users. `values` stays the way round that the file has it."""

    values: Floats
    rows_are: str
    sites: Places
    users: Places


@dataclass(eq=False)
class Roads:
    """Edges whose `tails` and `heads` are positions in `nodes`.

    `junctions` is set if the file itself says where the nodes lie.
    """

    source: Source
    kind: str
    nodes: list[str]
    tails: Ints
    heads: Ints
    lengths: Floats
    directed: bool
    p: int | None = None
    unit: Unit | None = None
    junctions: Places | None = None


Content = Places | Grid | Roads
