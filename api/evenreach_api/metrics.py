"""The store's counters in Prometheus's format. Every API process gives the same figures."""

from collections.abc import Iterator
from itertools import accumulate

from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.metrics_core import Metric
from prometheus_client.registry import Collector

from evenreach.jobs.census import Census, take_census
from evenreach.jobs.database import BUCKETS, Database
from evenreach.jobs.room import Disk, memory_use
from evenreach.settings import Settings

# Each counter's stored name, public name, help, labels, and the series that exist from the start.
_COUNTERS: tuple[tuple[str, str, str, list[str], list[str]], ...] = (
    ("accepted", "jobs_accepted", "Jobs accepted.", [], [""]),
    ("ended", "jobs_ended", "Jobs ended.", ["status", "outcome"], ["failed:none"]),
    ("retries", "job_retries", "Jobs queued again.", ["cause"], ["crash", "lease", "shutdown"]),
    ("callbacks", "callbacks", "Callback attempts.", ["result"], ["abandoned"]),
)
_ROOM = {
    "store_bytes": "Memory that the store uses.",
    "store_limit_bytes": "The store's maxmemory, or 0.",
    "disk_free_bytes": "Room on the store's disk.",
}
_HISTOGRAMS = (
    ("wait", "queue_wait_seconds", "From entering the queue to a worker's claim."),
    ("solve", "solve_seconds", "Solving time of ended jobs, over all their attempts."),
)


def render_metrics(database: Database, settings: Settings) -> bytes:
    (used, limit), disk = memory_use(database), Disk.measure(settings)
    room = {"store_bytes": used, "store_limit_bytes": limit} if used else {}
    room |= {"disk_free_bytes": disk.free} if disk else {}
    return generate_latest(_CensusCollector(take_census(database), room))


class _CensusCollector(Collector):
    def __init__(self, census: Census, room: dict[str, int]) -> None:
        self._census, self._room = census, room

    def collect(self) -> Iterator[Metric]:
        census = self._census
        yield GaugeMetricFamily("evenreach_queue_depth", "Jobs waiting.", census.queued)
        yield GaugeMetricFamily("evenreach_jobs_running", "Jobs being solved.", census.running)
        yield GaugeMetricFamily("evenreach_workers", "Workers with a warm solver.", census.workers)
        yield GaugeMetricFamily("evenreach_jobs_kept", "Jobs that never expire.", census.kept)
        for name, amount in self._room.items():
            yield GaugeMetricFamily(f"evenreach_{name}", _ROOM[name], amount)
        for stored, name, text, labels, initial in _COUNTERS:
            counter = CounterMetricFamily(f"evenreach_{name}", text, labels=labels)
            for series, value in sorted(
                (dict.fromkeys(initial, 0.0) | self._under(stored)).items()
            ):
                counter.add_metric(series.split(":") if labels else [], value)
            yield counter
        for stored, name, text in _HISTOGRAMS:
            values, limits = self._under(stored), [*BUCKETS, "+Inf"]
            totals = accumulate(values.get(limit, 0.0) for limit in limits)
            buckets = list(zip(limits, totals, strict=True))
            yield HistogramMetricFamily(f"evenreach_{name}", text, buckets, values.get("sum", 0.0))

    def _under(self, stored: str) -> dict[str, float]:
        parts = ((name.partition(":"), value) for name, value in self._census.counters.items())
        return {series: value for (first, _, series), value in parts if first == stored}
