"""The files of `--output`, and JSON on standard output."""

import sys
from collections.abc import Callable, Collection, Iterable
from pathlib import Path

import msgspec

from evenreach.errors import Fault, InputError
from evenreach.reports.formats import FORMATS
from evenreach_cli.display.terminal import note
from evenreach_cli.flags import OutputFlags


def format_of(path: Path) -> str:
    return path.suffix.lower().removeprefix(".")


def check_outputs(
    paths: Iterable[Path], inputs: Collection[Path] = (), formats: Collection[str] = FORMATS
) -> None:
    """Before the solve, so that its result is not lost to a slip in a path."""
    for path in paths:
        try:
            if format_of(path) not in formats:
                endings = ", ".join(f".{ending}" for ending in formats)
                raise _refusal(path, f"Its ending says what to write: use one of {endings}.")
            if not path.parent.is_dir() or path.is_dir():
                raise _refusal(path, "Name a file in a folder that exists.")
            if path.exists() and any(each.exists() and each.samefile(path) for each in inputs):
                raise _refusal(path, "It is also an input. Choose another name.")
        except OSError as error:
            raise _refusal(path, f"{error.strerror}. Choose another path.") from None


def write_outputs(paths: Iterable[Path], render: Callable[[str], bytes]) -> None:
    """`render` gives the content for a format."""
    for path in paths:
        try:
            path.write_bytes(render(format_of(path)))
        except OSError as error:
            raise _refusal(path, f"{error.strerror}. Choose another path.") from None
        note(f"Wrote {path}.")


def as_json(document: object) -> bytes:
    return msgspec.json.encode(document) + b"\n"


def print_bytes(content: bytes) -> None:
    """JSON is UTF-8 whatever the terminal's encoding is."""
    sys.stdout.flush()
    sys.stdout.buffer.write(content)
    sys.stdout.buffer.flush()


def _refusal(path: Path, advice: str) -> InputError:
    return InputError(Fault("output", f"Cannot write {str(path)!r}. {advice}"))


def deliver(
    out: OutputFlags, document: object, show: Callable[[], None], render: Callable[[str], bytes]
) -> None:
    """Write the files and print. Trouble with either, such as a closed pipe, spares the other."""
    try:
        write_outputs(out.output or (), render)
    finally:
        print_bytes(as_json(document)) if out.json else show()
