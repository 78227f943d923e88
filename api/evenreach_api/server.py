"""Runs the application under gunicorn."""

from collections.abc import Callable
from typing import Any

from flask import Flask
from gunicorn.app.base import BaseApplication
from gunicorn.glogging import Logger

from evenreach.settings import Settings
from evenreach_api import prefix
from evenreach_api.app import create_app

# Threads that streams and long polls can never take.
_ORDINARY_THREADS = 32
_SILENT_CLIENT_SECONDS = 30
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
            "worker_class": "gthread",
            "threads": self._settings.max_streams + _ORDINARY_THREADS,
            "worker_connections": self._settings.max_streams + 1000,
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


def _prepare(_: Any, request: Any) -> None:
    # A client that stops sending or reading gives its thread back.
    request.unreader.sock.settimeout(_SILENT_CLIENT_SECONDS)
    # If a long body is refused unread, gunicorn drops the connection after promising to keep it,
    # and the client's next request fails. So no such promise is made.
    headers = dict(request.headers)
    if "TRANSFER-ENCODING" in headers or int(headers.get("CONTENT-LENGTH", 0)) > _SHORT_BODY_BYTES:
        request.force_close()


def run(settings: Settings, descriptor: int) -> None:
    """Serve on a socket that is already listening, until SIGTERM or SIGINT."""
    _Server(settings, descriptor).run()
