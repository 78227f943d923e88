"""Where the solver and the service can run. They need POSIX; the client does not."""

import sys

from evenreach.errors import EvenreachError

ON_WINDOWS = sys.platform == "win32"


def require_posix(what: str, instead: str = "") -> None:
    if ON_WINDOWS:
        raise EvenreachError(
            f"{what} does not run on Windows. Run it in WSL (`wsl --install`), or in the container "
            f"of deploy/Dockerfile. {instead}".strip()
        )
