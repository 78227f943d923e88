"""Checks before anything starts, so that a mistake gets one clear sentence."""

import errno
import ipaddress
import logging
import socket
from contextlib import closing

import redis

from evenreach.errors import EvenreachError
from evenreach.jobs.census import count_workers
from evenreach.jobs.database import Database, StoreError, key
from evenreach.settings import Settings

_log = logging.getLogger(__name__)


class StartError(EvenreachError):
    pass


def listen(settings: Settings) -> socket.socket:
    host, port = settings.host.strip("[]"), settings.port
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        family, *_, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        guarded = settings.api_keys or settings.allow_open_access
        if not (guarded or ipaddress.ip_address(address[0]).is_loopback):
            raise StartError(
                f"Without API keys, anyone who can reach {host} could read and delete every job. "
                "Set EVENREACH_API_KEYS or, on a network that you trust, "
                "EVENREACH_ALLOW_OPEN_ACCESS=true."
            )
        return socket.create_server(address, family=family, backlog=2048)
    except (OSError, UnicodeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise StartError(
                f"Port {port} on {host} is in use. Stop the program that has it, or choose "
                "another with --port."
            ) from None
        raise StartError(
            f"It cannot listen on {host}, port {port}: {error}. Check --host and --port."
        ) from None


def url_of(listener: socket.socket) -> str:
    """Where this machine reaches the listener."""
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def check_store(settings: Settings) -> None:
    """A store that is down may come up, so only a refusal stops the start."""
    if settings.redis_url is None:
        raise StartError(
            "Give the shared store with --redis-url or EVENREACH_REDIS_URL. To run everything on "
            "one machine, use `evenreach serve`."
        )
    try:
        with closing(Database(settings.redis_url)) as database:
            database.redis.ping()
            _check_rights(database)
    except (redis.AuthenticationError, redis.ResponseError, ValueError, TypeError) as error:
        raise StartError(
            f"The store refused the connection: {str(error).rstrip('.')}. Check the password and "
            "the database in --redis-url or EVENREACH_REDIS_URL."
        ) from None
    except StoreError as error:
        _log.warning("Waiting for the store: %s", error)


def _check_rights(database: Database) -> None:
    try:
        # What Celery does, on a list that is always empty.
        database.redis.brpop([key("nothing")], 0.01)
        count_workers(database)
    except redis.exceptions.NoPermissionError as error:
        raise StartError(
            f"The store's user lacks a right: {str(error).rstrip('.')}. Give it "
            f"`~{key('*')} +@all -@dangerous +info`."
        ) from None
    except redis.ResponseError as error:
        _log.warning("Waiting for the store: %s", error)
