"""`evenreach serve`: starts the parts, keeps them running, and ends them together."""

import http.client
import json
import os
import signal
import socket
import sys
import time
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from functools import partial
from urllib.parse import urlsplit

from evenreach.jobs.database import Database, StoreError
from evenreach.settings import Settings, variable
from evenreach_cli.service.embedded import EmbeddedStore, embedded_store
from evenreach_cli.service.janitor import Janitor
from evenreach_cli.service.part import Part
from evenreach_cli.service.preflight import StartError, check_store, listen, url_of

_TICK_SECONDS = 0.05
_STOP_SECONDS = 10
_PATIENCE_SECONDS = 5
_ROLE = (sys.executable, "-P", "-m", "evenreach_cli.service.roles")


def launch(settings: Settings) -> None:
    """Returns after Ctrl-C, SIGTERM or SIGHUP. A second signal cuts the farewells short."""
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        # Under nohup, SIGHUP stays ignored.
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda received, _: signals.append(received))

    with ExitStack() as stack:
        # The port is held here, so that callers wait for a restarting API and are not refused.
        listener = stack.enter_context(listen(settings))
        stores: list[Part] = []
        redis_url = settings.redis_url
        if redis_url is None:
            store = stack.enter_context(embedded_store(settings.data_dir))
            settings = replace(settings, store_dir=str(store.folder))
            janitor = Janitor(store.url, settings)
            janitor.watch_disk()
            command = partial(store.command, settings)
            stores.append(Part("store", command, shielded=True, pass_fds=[store.lock]))
            stack.callback(_stop, stores, signals)
            _wait_for_store(store, stores[0], signals)
            _say(f"Jobs are kept in {store.folder.parent}")
            stack.enter_context(janitor)
            redis_url = store.url
        else:
            check_store(settings)
        roles = _start_roles(redis_url, settings.store_dir, listener)
        stack.callback(_stop, roles, signals)
        _run([*stores, *roles], url_of(listener), redis_url, signals)
        _say("Stopping. Unfinished jobs resume at the next start.")


def _start_roles(redis_url: str, store_dir: str | None, listener: socket.socket) -> list[Part]:
    # In the environment, a password is hidden from the machine's other users.
    environment = os.environ | {variable("redis_url"): redis_url}
    environment[variable("store_dir")] = store_dir or ""
    descriptor = listener.fileno()
    return [
        Part("worker", lambda: [*_ROLE, "worker"], env=environment),
        Part(
            "api", lambda: [*_ROLE, "api", str(descriptor)], env=environment, pass_fds=[descriptor]
        ),
    ]


def _wait_for_store(store: EmbeddedStore, part: Part, signals: list[int]) -> None:
    began, said = time.monotonic(), False
    while not signals and not _answers(store.url):
        if not part.alive:
            log = store.log.read_text(errors="replace") if store.log.exists() else ""
            last_lines = "\n".join(log.splitlines()[-3:])
            raise StartError(f"The embedded store failed. The end of {store.log}:\n{last_lines}")
        if not said and time.monotonic() > began + _PATIENCE_SECONDS:
            said = True
            _say("Waiting for the store to load its jobs.")
        time.sleep(_TICK_SECONDS / 5)


def _run(parts: list[Part], url: str, redis_url: str, signals: list[int]) -> None:
    _say(f"Starting Evenreach on {url}")
    began, ready, said = time.monotonic(), False, False
    reason: str | None = None
    while not signals:
        for part in parts:
            part.tend()
        if not ready and (ready := (reason := _why_not_ready(url)) is None):
            _say(f"Evenreach is ready at {url} (API reference: {url}/docs). Ctrl-C stops it.")
        if not (ready or said) and reason and time.monotonic() > began + _PATIENCE_SECONDS:
            said = True
            _say(_explain_wait(reason, redis_url))
        time.sleep(_TICK_SECONDS if ready else 2 * _TICK_SECONDS)


def _explain_wait(reason: str, redis_url: str) -> str:
    if not _answers(redis_url):
        return "Waiting for the store to answer."
    if reason.startswith("The job store"):
        return f"Results can be read, but no new job is taken. {reason}"
    return (
        "Waiting for a worker to warm up. The first start compiles the solver, which can take "
        "20 seconds; jobs sent meanwhile wait."
    )


def _answers(redis_url: str) -> bool:
    with suppress(StoreError), closing(Database(redis_url)) as database:
        return bool(database.redis.ping())
    return False


def _why_not_ready(url: str) -> str | None:
    connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=1)
    with suppress(OSError, http.client.HTTPException, ValueError), closing(connection):
        connection.request("GET", "/readyz")
        answer = connection.getresponse()
        return None if answer.status == 200 else str(json.load(answer).get("detail"))
    return ""


def _stop(parts: list[Part], signals: list[int]) -> None:
    for part in parts:
        part.ask_to_stop()
    deadline = time.monotonic() + _STOP_SECONDS
    while any(part.alive for part in parts) and time.monotonic() < deadline and len(signals) < 2:
        time.sleep(_TICK_SECONDS / 5)
    for part in parts:
        part.kill()


def _say(text: str) -> None:
    # The terminal may be gone, and the parts must still be stopped in order.
    with suppress(OSError):
        print(text, flush=True)
