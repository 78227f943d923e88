"""Strict marshmallow fields, whose messages quote the value and say how to mend it."""

import json
import math
import re
from collections.abc import Collection, Iterable, Mapping
from difflib import get_close_matches
from numbers import Real
from typing import Any, ClassVar
from urllib.parse import urlsplit

from marshmallow import RAISE, Schema, ValidationError, fields, pre_load

from evenreach.errors import MAX_FAULTS
from evenreach.schemas.limits import MAX_ID_LENGTH, MAX_NUMBER, MAX_URL_LENGTH

JOB_ID = "[0-9a-f]{32}"

_MOST_KEYS = 200
_ABSENT: dict[str, Any] = {
    "required": "This field is missing. Add it.",
    "null": "This cannot be null. Give a value, or leave it out.",
}


def quote(value: object) -> str:
    """A value as a message shows it: short, and as JSON writes it."""
    if isinstance(value, str):
        return repr(value if len(value) <= 40 else value[:40] + "…")
    if isinstance(value, Mapping):
        return "an object"
    if isinstance(value, list | tuple):
        return "a list"
    if isinstance(value, int) and abs(value) >= 10**20:
        return "a huge number"
    if value is None or isinstance(value, int | float):
        return json.dumps(value)
    return f"a {type(value).__name__}"


def unknown_name(name: str, known: Collection[str]) -> str:
    close = get_close_matches(name[:80].lower(), known, n=1)
    hint = f"Did you mean `{close[0]}`?" if close else f"The fields are: {', '.join(known)}."
    return f"There is no such field. {hint}"


def is_number(value: object) -> bool:
    return type(value) in (float, int) or (isinstance(value, Real) and not isinstance(value, bool))


class StrictSchema(Schema):
    """Refuses unknown fields, so that a typo never passes in silence."""

    class Meta:
        unknown = RAISE

    @pre_load
    def _check_shape(self, data: object, **kwargs: object) -> object:
        names = ", ".join(self.load_fields)
        if not isinstance(data, Mapping):
            raise ValidationError(f"Give an object, not {quote(data)}. Its fields are: {names}.")
        if len(data) > _MOST_KEYS:
            raise ValidationError(f"There are {len(data):,} fields here. Use only: {names}.")
        return data

    def handle_error(self, error: ValidationError, data: Any, **kwargs: Any) -> None:
        messages = error.messages
        if isinstance(data, Mapping) and isinstance(messages, dict):
            for name in (data.keys() & messages.keys()) - self.load_fields.keys() - {"_schema"}:
                messages[name] = [unknown_name(str(name), self.load_fields)]


class Value(fields.Field[Any]):
    """Base of the fields here. `documentation` holds JSON Schema keywords for OpenAPI."""

    def __init__(self, description: str, documentation: dict[str, Any], **kwargs: Any) -> None:
        if description:
            documentation["description"] = description
        super().__init__(metadata=documentation, error_messages=_ABSENT, **kwargs)

    def read(self, value: Any) -> Any:
        raise NotImplementedError

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Any:
        return self.read(value)


class Number(Value):
    """A finite number from `low` to `high`; with `exclusive`, above `low`."""

    kind: ClassVar[str] = "number"
    wording: ClassVar[str] = "a number"

    def __init__(
        self,
        description: str = "",
        low: float = 0,
        high: float = MAX_NUMBER,
        *,
        exclusive: bool = False,
        **kwargs: Any,
    ) -> None:
        self.low, self.high, self.exclusive = low, high, exclusive
        lower_keyword = "exclusiveMinimum" if exclusive else "minimum"
        documentation = {"type": self.kind, lower_keyword: low, "maximum": high}
        super().__init__(description, documentation, **kwargs)

    def read(self, value: Any) -> float:
        if not is_number(value):
            quotes = " Write numbers without quotes." if isinstance(value, str) else ""
            raise ValidationError(f"Give {self.wording}, not {quote(value)}.{quotes}")
        if not self.low <= value <= self.high or (self.exclusive and value == self.low):
            low, high = (
                f"{x:,}" if isinstance(x, int) else f"{x:g}" for x in (self.low, self.high)
            )
            span = f"above {low}, up to {high}" if self.exclusive else f"from {low} to {high}"
            raise ValidationError(f"Give {self.wording} {span}, not {quote(value)}.")
        return float(value)


class Whole(Number):
    kind = "integer"
    wording = "a whole number"

    def read(self, value: Any) -> int:
        number = super().read(value)
        if not number.is_integer():
            raise ValidationError(f"Give a whole number, not {quote(value)}.")
        return int(number)


class Flag(Value):
    def __init__(self, description: str, **kwargs: Any) -> None:
        super().__init__(description, {"type": "boolean"}, **kwargs)

    def read(self, value: Any) -> bool:
        if not isinstance(value, bool):
            raise ValidationError(f"Give true or false, not {quote(value)}.")
        return value


class Choice(Value):
    """One of a few words, in any letter case."""

    def __init__(self, description: str, choices: Iterable[str], **kwargs: Any) -> None:
        self.choices = list(choices)
        listed = [*self.choices, None] if kwargs.get("load_default", "") is None else self.choices
        super().__init__(description, {"type": "string", "enum": listed}, **kwargs)

    def read(self, value: Any) -> str:
        if not isinstance(value, str) or value.lower() not in self.choices:
            raise ValidationError(f"Choose one of {', '.join(self.choices)}; not {quote(value)}.")
        return value.lower()


class Text(Value):
    def __init__(self, description: str, longest: int, **kwargs: Any) -> None:
        self.longest = longest
        super().__init__(description, {"type": "string", "maxLength": longest}, **kwargs)

    def read(self, value: Any) -> str:
        if not isinstance(value, str):
            raise ValidationError(f"Give text in quotes, not {quote(value)}.")
        if len(value) > self.longest:
            raise ValidationError(f"Shorten this from {len(value):,} characters to {self.longest}.")
        try:
            value.encode()
        except UnicodeEncodeError:
            raise ValidationError(
                f"{quote(value)} holds a broken character. Write the text as UTF-8."
            ) from None
        return value


class Id(Text):
    """Text kept as written. A whole number stands for its digits."""

    def __init__(self, description: str = "", **kwargs: Any) -> None:
        super().__init__(description, MAX_ID_LENGTH, **kwargs)
        self.metadata = {**self.metadata, "type": ["string", "integer"], "minLength": 1}

    def read(self, value: Any) -> str:
        if not isinstance(value, str) and is_number(value):
            # A larger float has already lost digits.
            exact = 2**53 if isinstance(value, float) else 10**100
            if abs(value) < exact and value == math.floor(value):
                return str(int(value))
        if isinstance(value, str) and not value:
            raise ValidationError("This is empty. Give an id of at least one character.")
        return super().read(value)


class JobId(Text):
    def __init__(self, description: str, **kwargs: Any) -> None:
        super().__init__(description, MAX_ID_LENGTH, **kwargs)
        self.metadata = {**self.metadata, "pattern": f"^{JOB_ID}$"}

    def read(self, value: Any) -> str:
        if not re.fullmatch(JOB_ID, text := super().read(value)):
            raise ValidationError(f"Give a job's id, 32 digits and letters; not {quote(value)}.")
        return text


class WebAddress(Text):
    def __init__(self, description: str, **kwargs: Any) -> None:
        super().__init__(description, MAX_URL_LENGTH, **kwargs)

    def read(self, value: Any) -> str:
        text = super().read(value)
        try:
            url = urlsplit(text)
            complete = url.scheme in ("http", "https") and url.hostname and url.port != 0
        except ValueError:
            complete = False
        if not complete or " " in text or not text.isprintable():
            raise ValidationError("Give a full address, such as https://example.org/hook.")
        return text


class Items(fields.List[Any]):
    """A list that stops reading after many faults, so that a huge bad one is refused quickly."""

    def __init__(
        self,
        description: str,
        inner: fields.Field[Any],
        example: str,
        *,
        fewest: int = 1,
        most: int | None = None,
        **kwargs: Any,
    ) -> None:
        self.example, self.fewest, self.most = example, fewest, most
        documentation: dict[str, Any] = {"description": description, "minItems": fewest}
        if most is not None:
            documentation["maxItems"] = most
        super().__init__(inner, metadata=documentation, error_messages=_ABSENT, **kwargs)

    def read_item(self, item: Any) -> Any:
        return self.inner.deserialize(item)

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Any:
        if not isinstance(value, list | tuple):
            raise ValidationError(f"Give a list such as {self.example}, not {quote(value)}.")
        if len(value) < self.fewest:
            raise ValidationError(f"The list is empty. Give one such as {self.example}.")
        if self.most is not None and len(value) > self.most:
            raise ValidationError(f"Shorten the list from {len(value):,} to {self.most:,} items.")
        items, errors = [], {}
        for index, item in enumerate(value):
            try:
                items.append(self.read_item(item))
            except ValidationError as error:
                errors[index] = error.messages
                if len(errors) == MAX_FAULTS:
                    break
        if errors:
            raise ValidationError(errors)
        return tuple(items)
