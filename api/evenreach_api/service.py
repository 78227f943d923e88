"""What the views share within one API process."""

import threading
from collections.abc import Callable

import msgspec
from flask import Response, current_app, g

from evenreach.jobs.broker import create_celery
from evenreach.jobs.database import Database
from evenreach.jobs.store import JobStore
from evenreach.settings import Settings


class Service:
    def __init__(self, settings: Settings, closing: Callable[[], bool]) -> None:
        assert settings.redis_url
        self.settings = settings
        self.closing = closing
        self.database = Database(settings.redis_url)
        self.celery = create_celery(settings.redis_url)
        self._streams: dict[str, threading.BoundedSemaphore] = {}

    def streams_of(self, owner: str) -> threading.BoundedSemaphore:
        """Each key has its own, so that one's crowd shuts out no other."""
        fresh = threading.BoundedSemaphore(self.settings.max_streams)
        return self._streams.setdefault(owner, fresh)


def service() -> Service:
    current: Service = current_app.extensions["evenreach"]
    return current


def callers_jobs() -> JobStore:
    return JobStore(service().database, g.owner)


def json_response(document: object, status: int = 200) -> Response:
    return Response(msgspec.json.encode(document), status, mimetype="application/json")
