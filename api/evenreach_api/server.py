"""Runs the application under gunicorn."""

import resource
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from flask import Flask
from gunicorn.app.base import BaseApplication
from gunicorn.glogging import Logger

from evenreach.settings import Settings
from evenreach_api import prefix
from evenreach_api.app import create_app
from evenreach_api.connections import Worker

# Connections that streams and long polls can never take.
_ORDINARY_CONNECTIONS = 1000
# A connection may need another to the store, and some are in use besides.
_FILES_PER_CONNECTION = 3
_SHORT_BODY_BYTES = 32_000


class _RootLogger(Logger):  # type: ignore[misc]
    """Leaves gunicorn's messages to the service's own JSON handler."""

    def setup(self, cfg: Any) -> None:
        self.error_log.propagate = True


class _Server(BaseApplication):  # type: ignore[misc]
    def __init__(self, settings: Settings, descriptor: int) -> None:
        self._settings, self._descriptor = settings, descriptor
        self._closing: Callable[[], bool] = lambda: False
        super().__init__()

    def load_config(self) -> None:
        options = {
            "bind": f"fd://{self._descriptor}",
            "workers": self._settings.api_processes,
            "worker_class": Worker,
            "worker_connections": _most_connections(self._settings),
            # Files, too, go through the socket's own methods.
            "sendfile": False,
            # Longer than clients and load balancers keep an idle connection, so they close first.
            "keepalive": 75,
            "timeout": 120,
            "graceful_timeout": 3,
            "logger_class": _RootLogger,
            "control_socket_disable": True,
            "post_fork": self._follow,
            "pre_request": _prepare,
        }
        for name, value in options.items():
            self.cfg.set(name, value)

    def load(self) -> Flask:
        app = create_app(self._settings, self._closing)
        prefix.register(app, self._settings.path_prefix)
        return app

    def _follow(self, _: Any, worker: Any) -> None:
        self._closing = lambda: not worker.alive


def _most_connections(settings: Settings) -> int:
    """As many as are wanted, if the process may open that many files."""
    wanted = _ORDINARY_CONNECTIONS + settings.max_streams * max(1, len(settings.api_keys))
    files, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    needed = _FILES_PER_CONNECTION * wanted
    if 0 <= files < needed:
        with suppress(ValueError, OSError):
            raised = needed if hard == resource.RLIM_INFINITY else min(needed, hard)
            resource.setrlimit(resource.RLIMIT_NOFILE, (raised, hard))
            files = raised
        return files // _FILES_PER_CONNECTION
    return wanted


def _prepare(_: Any, request: Any) -> None:
    # If a long body is refused unread, gunicorn drops the connection after promising to keep it,
    # and the client's next request fails. So no such promise is made.
    headers = dict(request.headers)
    if "TRANSFER-ENCODING" in headers or int(headers.get("CONTENT-LENGTH", 0)) > _SHORT_BODY_BYTES:
        request.force_close()


def run(settings: Settings, descriptor: int) -> None:
    """Serve on a socket that is already listening, until SIGTERM or SIGINT."""
    _Server(settings, descriptor).run()
