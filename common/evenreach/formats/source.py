"""A file being read, and how its faults and remarks are worded."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from itertools import islice

from evenreach.errors import Fault, InputError
from evenreach.events import InputWarning, OnStage
from evenreach.formats.findings import (
    Answer,
    Column,
    FileReading,
    Findings,
    OpenQuestion,
    QuestionError,
)
from evenreach.formats.options import ReadOptions, flag, option_for
from evenreach.numbers import Floats
from evenreach.schemas.limits import Limits
from evenreach.schemas.sizes import way_out

SHOWN_COLUMNS = 60
SHOWN_ROWS = 5
_MOST_IDS = 100
_MOST_ANSWERS = 8
_WITH_CHOICES = {option.name for option in fields(ReadOptions) if option.metadata["choices"]}


@dataclass(frozen=True)
class Upload:
    """A file's bytes. Its name serves messages only: the content decides how it is read."""

    name: str
    content: bytes


@dataclass(frozen=True)
class Source:
    """`part` is distances, sites, users or nodes. All files of a reading share `findings`."""

    part: str
    name: str
    options: ReadOptions
    limits: Limits
    findings: Findings = field(default_factory=Findings)
    on_stage: OnStage = lambda _: None

    def __str__(self) -> str:
        return quote(self.name or self.part, 120)

    def error(self, message: str, where: str = "") -> InputError:
        place = f"{self}, {where}" if where else str(self)
        return InputError(Fault(self.part, f"{place}: {message}"))

    def question(
        self, doubt: str, *answers: Answer, where: str = "", is_last_resort: bool = False
    ) -> QuestionError:
        """Each answer's label is a clause, such as 'they are ids'. The likeliest comes first.

        With `is_last_resort`, the file more likely needs mending than any of the answers.
        """
        answers = answers[:_MOST_ANSWERS]
        (fault,) = self.error(doubt, where).faults
        error = QuestionError(Fault(self.part, f"{fault.message} {_advice(answers)}".strip()))
        shown = [Answer(_capitalised(each.label), each.fields) for each in answers]
        error.question = OpenQuestion(self.part, fault.message, shown)
        error.likeliest = answers[0].fields if answers and not is_last_resort else {}
        return error

    @property
    def found(self) -> FileReading:
        """What has been made of the file so far."""
        found = self.findings.files.get(self.part)
        if found is None:
            found = FileReading(self.part, "", roles_field=option_for(self.part, "columns"))
            self.findings.files[self.part] = found
        # A workbook's name gains that of its sheet.
        found.name = max(self.name, found.name, key=len)
        return found

    def note(self, remark: str) -> None:
        if remark not in self.found.notes:
            self.found.notes.append(remark)

    def warn(self, code: str, message: str, ids: Sequence[str] = ()) -> None:
        """A doubt that stays with the request, and is repeated beside every result."""
        shown = tuple(id_[:200] for id_ in ids[:_MOST_IDS])
        warning = InputWarning(code, f"{self}: {message}"[:2000], shown)
        if warning not in self.findings.warnings:
            self.findings.warnings.append(warning)

    def show(self, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
        """Keep the start of the file's table, with no roles as yet."""
        found = self.found
        found.columns, found.column_count = [Column(name[:200]) for name in header], len(header)
        width = min(len(header), SHOWN_COLUMNS)
        found.rows = [
            [*(cell[:200] for cell in row[:width]), *[""] * (width - len(row))]
            for row in islice(rows, SHOWN_ROWS)
        ]

    def assign(self, roles: Mapping[int, str]) -> None:
        """Give the columns that are shown their roles, by position."""
        for position, column in enumerate(self.found.columns):
            column.role = roles.get(position, column.role)

    @property
    def no_route(self) -> float:
        """The number that stands for no route. NaN, which equals nothing, if there is none."""
        return float(self.options.no_route or "nan")

    def refuse_negative(self, values: Floats, locate: Callable[[int], str]) -> None:
        negative = (values < 0) & (values != self.no_route)
        if negative.any() and self.options.negative_as_zero and self.part == "distances":
            values[negative] = 0
            self.note("negative distances were taken as 0.")
        elif negative.any():
            position = int(negative.argmax())
            number = f"{values[position]:.15g}"
            if self.part != "distances":
                raise self.error(f"{number} is negative. Correct it.", locate(position))
            answers = [
                Answer("it means no route", {"no_route": number}),
                Answer("the two places are next to each other", {"negative_as_zero": "true"}),
            ]
            # A code is a whole number. Routers give a small negative for two points on one street.
            order = answers[::-1] if values[position] % 1 else answers
            raise self.question(f"{number} is negative.", *order, where=locate(position))

    def check(self, count: int, things: str, limit: str, times: int = 1) -> None:
        """Refuse a count above `times` the field of `Limits` that `limit` names."""
        if count > (most := times * getattr(self.limits, limit)):
            raise self.error(f"It has more than {most:,} {things}, the limit. {way_out(limit)}")

    @property
    def places_limit(self) -> str:
        """The limit for places of which it is not yet known whether they are sites or users."""
        return "max_users" if self.limits.max_users >= self.limits.max_sites else "max_sites"

    def check_matrix(self, rows: int, columns: int) -> None:
        self.check(max(rows, columns), "places", self.places_limit)
        self.check(rows * columns, "pairs of a site and a user", "max_cells")


def _advice(answers: Sequence[Answer]) -> str:
    named: set[str] = set()

    def setting(name: str, value: str) -> str:
        is_plain = name in _WITH_CHOICES or re.fullmatch(r"true|false|none|[-+\d.e]+", value)
        written = flag(name, value if is_plain else quote(value, 300))
        again = name in named
        named.add(name)
        return written.rpartition(" (field ")[0] if again else written

    ways = [
        f"{' '.join(setting(*item) for item in answer.fields.items())} if {answer.label}"
        for answer in answers
    ]
    return f"Set {', or '.join(ways)}." if ways else ""


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def describe_notes(found: FileReading) -> str:
    first, *others = found.notes
    return " ".join(
        [f"{quote(found.name or found.part, 120)}: {first}", *map(_capitalised, others)]
    )


def quote(text: str, most: int = 60) -> str:
    """A user's text, short and free of control characters."""
    return repr(text if len(text) <= most else text[:most] + "…")


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"
