"""`make demo`: starts the whole service, solves the example on it, and writes its report."""

import os
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from evenreach import Client, EvenreachError, example_document
from evenreach.client.errors import raise_if_failed
from evenreach_cli.display.plan import show_result
from evenreach_cli.display.question import Question
from evenreach_cli.display.terminal import note
from evenreach_cli.exits import exit_for, exit_on_error
from evenreach_cli.outputs import write_outputs
from evenreach_cli.remote import follow
from evenreach_worker.tether import TetheredProcess

_START_SECONDS = 300
_STOP_SECONDS = 30
# The example has straight-line kilometres, so these minutes are only an illustration.
_IN_MINUTES = {"speed": 60, "delay": 1, "normalize_q": True, "target": 15, "standards": None}
_REPORT = Path("demo-report.html")


def main() -> None:
    with exit_on_error():
        note(
            "Starting the API, a worker and an embedded Valkey. A first start compiles the solver."
        )
        with _service() as url, Client(url) as client:
            job = client.submit(example_document() | _IN_MINUTES)
            asked = Question.of(client.request(job, distances=False), job.unit)
            note(f"POST {url}/v1/jobs: {job.name}")
            note(asked.describe())
            raise_if_failed(follow(client, job))
            result = client.result(job)
            show_result(result, asked)
            write_outputs([_REPORT], lambda _: client.report(job, "html"))
        note("The service has stopped. `make serve` starts one that stays, with a web page.")
    sys.exit(exit_for(result))


@contextmanager
def _service() -> Iterator[str]:
    """The address of a service that shares no setting, port or data with the user's own."""
    environment = {k: v for k, v in os.environ.items() if not k.startswith("EVENREACH_")}
    with TemporaryDirectory(prefix="evenreach-demo-") as folder:
        log = Path(folder, "serve.log")
        flags = ["--port", "0", "--workers", "1", "--data-dir", str(Path(folder, "data"))]
        with log.open("wb") as output:
            service = TetheredProcess(
                [sys.executable, "-P", "-m", "evenreach_cli", "serve", *flags],
                stdout=output,
                stderr=output,
                env=environment,
            )
        try:
            yield _wait_until_ready(service, log)
        finally:
            service.process.terminate()
            try:
                service.process.wait(_STOP_SECONDS)
            except subprocess.TimeoutExpired:
                note("The service did not stop in time, and was killed.")
            finally:
                service.kill()


def _wait_until_ready(service: TetheredProcess, log: Path) -> str:
    deadline = time.monotonic() + _START_SECONDS
    while service.alive and time.monotonic() < deadline:
        text = log.read_text(errors="replace")
        if found := re.search(
            r"Starting Evenreach on (\S+)\n.*Evenreach is ready", text, re.DOTALL
        ):
            return found[1]
        time.sleep(0.05)
    for line in log.read_text(errors="replace").splitlines()[-20:]:
        note(line)
    raise EvenreachError("The service did not start. Its last words are above.")


if __name__ == "__main__":
    main()
