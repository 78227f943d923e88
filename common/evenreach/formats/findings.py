"""What was made of some files, as data that a page can show."""

from dataclasses import dataclass, field
from typing import Any, Literal

import msgspec

from evenreach.errors import InputError
from evenreach.events import InputWarning

FileKind = Literal[
    "matrix", "long", "router", "edges", "roads", "extract", "places", "request", "unknown"
]


class Answer(msgspec.Struct, frozen=True):
    """One way to settle a question: send the files again with these `fields`."""

    label: str
    fields: dict[str, str]


class OpenQuestion(msgspec.Struct, frozen=True):
    """Why the files cannot be used yet. Without `answers`, the `message` says what to change."""

    part: str
    message: str
    answers: list[Answer] = []


class QuestionError(InputError):
    """A fault that an option settles. `likeliest` has the fields of the answer to expect."""

    question: OpenQuestion
    likeliest: dict[str, str]


class Column(msgspec.Struct):
    """A column without a `role` is unused."""

    name: str
    role: str | None = None


class FileReading(msgspec.Struct):
    """One file. `columns`, `unused` and `rows` are the first of each.

    To correct a column, give the field named by `roles_field` as `role=column`, with one of
    `roles`.
    """

    part: str
    name: str
    kind: FileKind = "unknown"
    columns: list[Column] = []
    column_count: int = 0
    unused: list[str] = []
    rows: list[list[str]] = []
    roles: list[str] = []
    roles_field: str = "columns"
    notes: list[str] = []


@dataclass
class Findings:
    """Gathered while the files are read, and so still there if the reading stops."""

    files: dict[str, FileReading] = field(default_factory=dict)
    warnings: list[InputWarning] = field(default_factory=list)


class Survey(msgspec.Struct):
    """The files can be solved as they are if they are `ready`.

    While there are `questions`, the rest shows the reading that their first answers would give,
    where those are likely. `sites` and `users` are as in a request, and a sample if they are many.
    """

    ready: bool
    files: list[FileReading]
    questions: list[OpenQuestion]
    warnings: list[InputWarning]
    description: str | None = None
    site_count: int | None = None
    user_count: int | None = None
    unit: str | None = None
    sites: list[dict[str, Any]] = []
    users: list[dict[str, Any]] = []
