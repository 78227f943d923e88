"""From marshmallow's nested messages to a flat list of faults."""

from collections.abc import Iterator
from itertools import islice

from marshmallow import ValidationError
from marshmallow.exceptions import SCHEMA

from evenreach.errors import MAX_FAULTS, Fault, InputError

Path = tuple[str | int, ...]


def input_error(error: ValidationError, path: Path = ()) -> InputError:
    return InputError(*islice(_flatten(error.messages, path), MAX_FAULTS))


def fault_at(path: Path, message: str) -> Fault:
    match path:
        case ("distances", "matrix", int(row), int(column)):
            return Fault("distances.matrix", message, (row, column))
    steps = (f"[{step}]" if isinstance(step, int) else f".{field_name(step)}" for step in path)
    return Fault("".join(steps).removeprefix("."), message)


def field_name(name: object) -> str:
    """An unknown field's name is the user's own text, so it is cut short and made printable."""
    text = str(name)[:80]
    return text if text.isprintable() else ascii(text)[1:-1]


def _flatten(messages: object, path: Path) -> Iterator[Fault]:
    if isinstance(messages, dict):
        for key, inner in messages.items():
            yield from _flatten(inner, path if key == SCHEMA else (*path, key))
    elif isinstance(messages, list):
        for message in messages:
            yield from _flatten(message, path)
    else:
        yield fault_at(path, str(messages))
