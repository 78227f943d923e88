"""Celery's part: waking a worker.

A message names no job. It tells a worker to claim the first in line, so a message that comes twice
does no harm, and one that is lost shows as a queue with fewer messages than jobs.
"""

import logging
import ssl
from typing import Any
from urllib.parse import quote, urlsplit

from celery import Celery
from kombu.entity import Queue
from kombu.exceptions import KombuError
from redis import ConnectionPool

from evenreach.jobs.database import StoreError, key
from evenreach.logs import Trouble

TASK = "evenreach.work"

_waking = Trouble(logging.getLogger(__name__), "Waking the workers")


def create_celery(redis_url: str) -> Celery:
    celery = Celery("evenreach", set_as_current=False)
    celery.conf.update(
        # These two outrank a CELERY_BROKER_URL that was meant for another program.
        broker_read_url=_broker_url(redis_url),
        broker_write_url=_broker_url(redis_url),
        broker_use_ssl=_tls_options(redis_url),
        # kombu's records of deliveries and of queues lie outside our prefix, and a full store
        # refuses them. Without the two, a worker only takes from one list.
        broker_transport_options={"max_retries": 0, "socket_timeout": 5, "ack_emulation": False},
        task_queues=[Queue(key("messages"), no_declare=True)],  # type: ignore[no-untyped-call]
        # Otherwise a store that is a replica for a moment ends the worker.
        broker_channel_error_retry=True,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        task_default_queue=key("messages"),
        accept_content=["json"],
        task_serializer="json",
        task_ignore_result=True,
        task_publish_retry=False,
        # With late acknowledgement, a restart of Redis during a task stops the worker consuming.
        # So Celery only delivers, and the job's lease does the recovering.
        task_acks_late=False,
        worker_disable_prefetch=True,
        worker_prefetch_multiplier=1,
        worker_enable_prefetch_count_reduction=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_remote_control=False,
        worker_proc_alive_timeout=60,
        worker_lost_wait=0.5,
    )
    return celery


def wake_workers(celery: Celery, count: int = 1) -> None:
    """A failure is no loss: the reaper sends what is missing."""
    try:
        for _ in range(count):
            celery.send_task(TASK, ignore_result=True)
            _waking.over()
    except (KombuError, StoreError, OSError) as error:
        _waking.note(error)


def _broker_url(redis_url: str) -> str:
    """The server as redis-py understands the URL, in Celery's own spelling."""
    parts, scheme = _parse(redis_url), urlsplit(redis_url).scheme
    user, password = (quote(parts.get(name, ""), safe="") for name in ("username", "password"))
    login, database = f"{user}:{password}@" if user or password else "", parts.get("db", 0)
    if scheme == "unix":
        return f"redis+socket://{login}{quote(parts['path'])}?virtual_host={database}"
    host = f"[{parts['host']}]" if ":" in parts["host"] else parts["host"]
    return f"{scheme}://{login}{host}:{parts.get('port', 6379)}/{database}"


def _tls_options(redis_url: str) -> dict[str, object] | None:
    """The same checks as redis-py makes; left to itself, Celery would trust any certificate."""
    if urlsplit(redis_url).scheme != "rediss":
        return None
    given = {name: value for name, value in _parse(redis_url).items() if name.startswith("ssl_")}
    return {"ssl_cert_reqs": ssl.CERT_REQUIRED, **given}


def _parse(redis_url: str) -> dict[str, Any]:
    return dict(ConnectionPool.from_url(redis_url).connection_kwargs)
