"""The connection to Redis, and the script through which every change goes."""

from importlib import resources
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from evenreach.jobs.codec import FORMAT

StoreError = redis.RedisError

BUCKETS = ("0.01", "0.05", "0.1", "0.5", "1", "5", "10", "30", "60", "300", "1800", "3600")

_PREFIX = "evenreach:"
_SCRIPT_PARTS = ("shared", "callers", "workers", "upkeep")
_DISPATCH = "return call[ARGV[1]](unpack(ARGV, 2))"


def key(*parts: str) -> str:
    return _PREFIX + ":".join(parts)


def milliseconds(seconds: float) -> int:
    return round(seconds * 1000)


class Database:
    """Safe to share between threads. Connects when first used, and again after an outage."""

    def __init__(self, url: str) -> None:
        self._url = url
        # No silent retries: the API must answer 503 at once, and a worker retries by itself.
        self.redis: Any = redis.Redis.from_url(
            url,
            socket_timeout=5,
            socket_connect_timeout=2,
            retry=Retry(NoBackoff(), 0),
            max_connections=10_000,
            protocol=2,
        )
        buckets = ", ".join(map(repr, BUCKETS))
        constants = f"local PREFIX, FORMAT, BUCKETS = {_PREFIX!r}, {FORMAT}, {{{buckets}}} "
        folder = resources.files(__package__) / "transitions"
        source = "".join((folder / f"{part}.lua").read_text("utf-8") for part in _SCRIPT_PARTS)
        self._script = self.redis.register_script(constants + source + _DISPATCH)

    def __reduce__(self) -> tuple[Any, ...]:
        """Sent to another process, it connects anew."""
        return Database, (self._url,)

    def call(self, name: str, *arguments: str | bytes | float) -> Any:
        """Run a function of the script in transitions/."""
        return self._script(args=[name, *arguments])

    def close(self) -> None:
        self.redis.close()
