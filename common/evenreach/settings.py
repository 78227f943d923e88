"""What the operator can set. Each field, the limits' too, is an `EVENREACH_*` variable."""

import base64
import dataclasses
import math
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_type_hints
from urllib.parse import urlsplit

import msgspec

from evenreach.errors import Fault, InputError
from evenreach.options import Resources
from evenreach.schemas.limits import DEFAULT_LIMITS, Limits

# It may not begin as one of the service's own paths, or a stripped path could not be told from it.
PATH_PREFIX = r"(?!/(v1|docs|assets|healthz|readyz|metrics)(/|$))(?a:/[\w~-][\w.~-]*)+"

_Count = Annotated[int, msgspec.Meta(ge=1, le=2**53)]
_Seconds = Annotated[float, msgspec.Meta(ge=0.01, le=1e10)]
_Words = tuple[str, ...]


def variable(name: str) -> str:
    return f"EVENREACH_{name.upper()}"


def usable_cores() -> int:
    """The cores that this process may use, a container's quota included."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        return min(cores or 1, math.ceil(int(quota) / int(period)))
    return cores or 1


def _default_data_dir() -> str:
    return f"{os.environ.get('XDG_DATA_HOME') or '~/.local/share'}/evenreach"


@dataclass(frozen=True)
class Settings:
    """docs/operations.md explains each one."""

    host: str = "127.0.0.1"
    port: Annotated[int, msgspec.Meta(ge=0, le=65535)] = 8000
    path_prefix: str = ""
    data_dir: str = field(default_factory=_default_data_dir)
    redis_url: str | None = field(default=None, repr=False)
    store_dir: str | None = None
    store_memory_mb: _Count | None = None
    disk_reserve_mb: _Count | None = None
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    workers: _Count = field(default_factory=lambda: min(2, usable_cores()))
    solver_threads: _Count | None = None
    job_memory_mb: _Count = 4096
    api_processes: _Count = 1
    health_file: str | None = None

    api_keys: _Words = field(default=(), repr=False)
    allow_open_access: bool = False
    allowed_hosts: _Words = ()
    cors_origins: _Words = ()

    limits: Limits = DEFAULT_LIMITS
    max_result_bytes: _Count = 500_000_000
    max_queued_jobs: _Count = 1000
    max_kept_jobs: _Count = 1000
    max_streams: _Count = 64
    evaluation_wait_seconds: _Seconds = 30.0
    retention_seconds: _Seconds = 7 * 24 * 3600.0

    lease_seconds: _Seconds = 10.0
    reap_seconds: _Seconds = 1.0
    max_crashes: _Count = 3
    max_lost_leases: _Count = 8

    callback_hosts: _Words = ()
    callback_secret: str | None = field(default=None, repr=False)
    callback_attempts: _Count = 12
    callback_backoff_seconds: _Seconds = 5.0

    tile_url: str | None = None
    tile_attribution: str | None = None

    def __post_init__(self) -> None:
        if faults := [Fault(variable(name), message) for name, message in self._faults()]:
            raise InputError(*faults)

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> Self:
        """Raises InputError, naming each variable at fault. An empty one counts as not set."""
        return cls(limits=Limits(**_read(Limits, environment)), **_read(cls, environment))

    @property
    def resources(self) -> Resources:
        threads = self.solver_threads or max(1, usable_cores() // self.workers)
        return Resources(threads, self.job_memory_mb)

    def _faults(self) -> Iterator[tuple[str, str]]:
        for name, limit in dataclasses.asdict(self.limits).items():
            if not 0 < limit < math.inf:
                yield name, "Give a number above 0."
        if self.redis_url and not _is_redis_url(self.redis_url):
            yield "redis_url", "Write it like redis://:password@host:6379/0, rediss://… or unix://…"
        if self.store_dir and not Path(self.store_dir).expanduser().is_dir():
            yield "store_dir", "Give the folder in which the store on this machine has its files."
        if (prefix := self.path_prefix.rstrip("/")) and not re.fullmatch(PATH_PREFIX, prefix):
            yield "path_prefix", "Write it like /planning, and unlike the service's own paths."
        if not all(re.fullmatch(r"[!-~]+", key) for key in self.api_keys):
            yield "api_keys", "A key is sent in a header: use printable ASCII, without spaces."
        if not all(re.fullmatch(r"\*|https?://[^/\s]+", origin) for origin in self.cors_origins):
            yield "cors_origins", "Write each like https://planning.example.org, without a path."
        for name in ("allowed_hosts", "callback_hosts"):
            if any(re.search(r"[/*\s]", host) for host in getattr(self, name)):
                yield name, "Write each like planning.example.org: no scheme, path or wildcard."
        if self.callback_hosts and not _is_webhook_secret(self.callback_secret or ""):
            yield (
                "callback_secret",
                "Callbacks are signed with a secret of at least 24 bytes in base64. Make one "
                'with: echo "whsec_$(openssl rand -base64 32)"',
            )


def _read(kind: type, environment: Mapping[str, str]) -> dict[str, Any]:
    values, faults = {}, []
    for name, hint in get_type_hints(kind, include_extras=True).items():
        if name == "limits" or not (text := environment.get(variable(name), "").strip()):
            continue
        given: object = text.lower() if name == "log_level" else text
        if hint == _Words:
            # A list of commas alone is a slip; read as no keys, it would open the service.
            given = [word.strip() for word in text.split(",") if word.strip()] or text
        try:
            values[name] = msgspec.convert(given, hint, strict=False)
        except msgspec.ValidationError as error:
            faults.append(Fault(variable(name), f"{text!r} cannot be used. {error}."))
    if faults:
        raise InputError(*faults)
    return values


def _is_redis_url(text: str) -> bool:
    try:
        url = urlsplit(text)
        if url.scheme == "unix":
            return bool(url.path)
        return url.scheme in ("redis", "rediss") and bool(url.hostname) and url.port != 0
    except ValueError:
        return False


def _is_webhook_secret(text: str) -> bool:
    try:
        return len(base64.b64decode(text.removeprefix("whsec_") + "==")) >= 24
    except ValueError:
        return False
