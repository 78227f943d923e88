"""Who is at work, and the service's counters. They live in the store, so all processes agree."""

from dataclasses import dataclass

from evenreach.jobs.database import Database, key, milliseconds


@dataclass(frozen=True)
class Census:
    """`counters` has names such as `ended:succeeded:optimal`, `retries:crash` and `wait:0.5`."""

    queued: int
    running: int
    kept: int
    workers: int
    counters: dict[str, float]


def announce_listener(database: Database, name: str, seconds: float) -> None:
    """Say that this process takes Celery's messages, for this long; 0 withdraws it."""
    database.call("announce_listener", name, milliseconds(seconds))


def announce_worker(database: Database, name: str, listener: str, seconds: float) -> bool:
    """Count a worker as present for this long; 0 withdraws it. False if its listener is silent."""
    return bool(database.call("announce", name, listener, milliseconds(seconds)))


def count_workers(database: Database) -> int:
    return int(database.call("count_workers"))


def take_census(database: Database) -> Census:
    with database.redis.pipeline(transaction=False) as pipeline:
        pipeline.zcard(key("queued")).zcard(key("leases")).scard(key("kept"))
        queued, running, kept, stored = pipeline.hgetall(key("metrics")).execute()
    counters = {name.decode(): float(value) for name, value in stored.items()}
    return Census(queued, running, kept, count_workers(database), counters)
