"""Runs a converter in a process of its own, with limits on memory and time.

The libraries that read workbooks and GIS files trust them: they make room for whatever size a file
claims, and end the process when there is none.
"""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

# Run before the script, which imports nothing of the package so that it starts at once. Windows
# has no such limits, macOS none on memory, and a tighter limit may already be in force.
_START = """
import contextlib, runpy, sys
script, memory, seconds = sys.argv[1], *map(int, sys.argv[2:4])
with contextlib.suppress(ImportError):
    import resource
    for kind, most in (("CORE", 0), ("DATA", memory), ("CPU", seconds)):
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(getattr(resource, "RLIMIT_" + kind), (most, most))
runpy.run_path(script, run_name="__main__")
"""
# A process that waits for something uses no CPU time.
_WALL_CLOCK_TIMES = 20


def convert(
    script: str, task: dict[str, Any], content: bytes, *, memory: int, seconds: int
) -> tuple[dict[str, Any], bytes] | None:
    """The script's line of JSON and what follows it. None if it failed or passed a limit."""
    path = Path(__file__).with_name(script)

    command = [sys.executable, "-P", "-c", _START, *map(str, (path, memory, seconds))]
    try:
        done = subprocess.run(
            [*command, json.dumps(task)],
            input=content,
            capture_output=True,
            check=True,
            timeout=_WALL_CLOCK_TIMES * seconds,
        )
    except subprocess.SubprocessError:
        return None
    line, _, rest = done.stdout.partition(b"\n")
    return json.loads(line), rest
