"""The service's speed when left alone, and its answers while its processes are being
killed and its store fills up.

python -m benchmarks.soak [--jobs 1000] [--clients 20] [--kill-every 10] [--quick]
    [--only-soak]
"""

import argparse
import itertools
import statistics
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import dataclass

import httpx
import msgspec
import numpy as np
import psutil

from evenreach.jobs.database import Database, StoreError
from tests.extracts import Extract
from tests.jobs import (
    ENDED,
    checked_history,
    ended,
    endless,
    get,
    has_plan,
    metrics,
    solves_tiny,
    submit,
)
from tests.stack import Stack, connect, until

SITES, USERS, P, Q = 16, 120, 4, (1, 0.2, 0.1)
FAULTS = ("pool child", "full store", "store", "worker", "full store", "store")
FULL_SECONDS = 3


def timed(action, *arguments, **keywords):
    began = time.perf_counter()
    value = action(*arguments, **keywords)
    return time.perf_counter() - began, value


def in_pieces(body):
    """Given a large body whole, httpx copies the rest of it after every write."""
    pieces = (body[start : start + 2**20] for start in range(0, len(body), 2**20))
    return {"content": pieces, "headers": {"Content-Length": str(len(body))}}


def speed(stack, sizes):
    http = stack.http
    tiny = statistics.median(timed(solves_tiny, http)[0] for _ in range(100))
    yield "A tiny job from POST to result, median of 100", "under 100 ms", f"{tiny * 1e3:.0f} ms"

    path = submit(http, endless())
    has_plan(http, path)
    poll = np.percentile([timed(get, http, path)[0] for _ in range(2000)], 99)
    yield "A poll during a solve, 99th percentile of 2,000", "under 20 ms", f"{poll * 1e3:.1f} ms"
    seconds, response = timed(http.post, f"{path}/cancel")
    assert response.json()["status"] == "cancelled"
    yield "Cancelling that solve", "under 2 s", f"{seconds:.2f} s"

    for size, target in sizes:
        rng = np.random.default_rng(size)
        rows = (
            msgspec.json.encode((rng.integers(0, 9999, size) / 10).tolist()) for _ in range(size)
        )
        body = b'{"p": 10, "distances": {"matrix": [' + b",".join(rows) + b"]}}"
        times = []
        for _ in range(3):
            solves_tiny(http)
            seconds, response = timed(http.post, "/v1/jobs", **in_pieces(body))
            http.delete(response.headers["Location"])
            times.append(seconds)
        what = f"Accepting a {size:,} × {size:,} matrix ({len(body) / 1e6:.0f} MB), median of 3"
        yield what, target, f"{statistics.median(times):.2f} s"


@dataclass
class Case:
    """What is posted, and fields that the result must have."""

    kind: str
    route: str
    body: dict
    expected: dict


def matrix_case(seed):
    """Its optimum comes from enumeration."""
    matrix = np.random.default_rng(seed).integers(1, 100, (SITES, USERS))
    plans = np.array(list(itertools.combinations(range(SITES), P)))
    nearest = np.sort(matrix[plans], axis=1)[:, : len(Q)]
    optimum = round(float(np.einsum("k,pku->pu", Q, nearest).max(axis=1).min()), 6)
    document = {"distances": {"matrix": matrix.tolist()}, "p": P, "q": Q}
    expected = {"outcome": "optimal", "objective": optimum}
    return Case("matrices", "/v1/jobs", {"json": document}, expected)


def extract_case(seed):
    """Villages along a road that takes a minute a kilometre, so the optimum is plain to see."""
    stops = np.random.default_rng(seed).integers(1, 6, 6).cumsum().tolist()
    extract = Extract().road(*((km, 0) for km in stops))
    for km in stops:
        extract.node((km, 0), place="village", name=f"Km {km}")
    optimum = min(max(km - stops[0], stops[-1] - km) for km in stops)
    form = {"files": {"distances": ("road.osm.pbf", extract.pbf())}, "data": {"p": 1}}
    return Case("extracts", "/v1/jobs", form, {"outcome": "optimal", "objective": optimum})


def simulation_case(seed, http):
    """Its figures come from a run on the undisturbed service."""
    matrix = np.random.default_rng(seed).integers(1, 30, (P, USERS))
    document = {
        "sites": [{"id": f"s{index}"} for index in range(P)],
        "distances": {"matrix": matrix.tolist(), "unit": "minutes"},
        "centers": [f"s{index}" for index in range(P)],
        "simulation": {"calls_per_hour": 2, "scene_minutes": 20, "days": 100},
        "seed": seed,
    }
    path = http.post("/v1/simulations", json=document).raise_for_status().headers["Location"]
    assert ended(http, path)["status"] == "succeeded"
    expected = {"simulation": get(http, f"{path}/result")["simulation"]}
    return Case("simulations", "/v1/simulations", {"json": document}, expected)


def make_case(number, http):
    if number % 10 == 3:
        return extract_case(number)
    return simulation_case(number, http) if number % 10 == 7 else matrix_case(number)


def insist(http, method, path, **arguments):
    """Retry as a careful client would."""

    def answer():
        with suppress(httpx.TransportError):
            response = http.request(method, path, **arguments)
            return response.status_code not in (429, 503) and response.raise_for_status()

    return until(answer, 120)


def run_job(http, number, case):
    headers = {"Idempotency-Key": str(number)}
    path = insist(http, "POST", case.route, headers=headers, **case.body).headers["Location"]
    until(lambda: insist(http, "GET", path, params={"wait": 30}).json()["status"] in ENDED, 300)
    return path


def cause(fault, stack):
    if fault == "full store":
        with closing(Database(stack.redis_url)) as database:
            usual = database.redis.config_get("maxmemory")["maxmemory"]
            database.redis.config_set("maxmemory", 1)
            time.sleep(FULL_SECONDS)
            database.redis.config_set("maxmemory", usual)
    elif fault == "pool child":
        stack.program.solvers()[0].parent().kill()
    else:
        stack.part(fault).kill()


def keep_harming(stack, period, done, faults):
    for fault in itertools.cycle(FAULTS):
        if done.wait(period):
            return
        # What is to be harmed may not yet be back from the fault before.
        with suppress(psutil.Error, IndexError, StoreError):
            cause(fault, stack)
            faults[fault] += 1


def listed(counts):
    return ", ".join(f"{name} {count}" for name, count in counts.items())


def soak(stack, jobs, clients, period):
    cases = [make_case(number, stack.http) for number in range(jobs)]
    before, done, faults = metrics(stack.http), threading.Event(), Counter()
    killer = threading.Thread(target=keep_harming, args=(stack, period, done, faults))
    began = time.perf_counter()
    killer.start()
    try:
        with connect(stack.url) as http, ThreadPoolExecutor(clients) as pool:
            runs = list(pool.map(lambda n: timed(run_job, http, n, cases[n]), range(jobs)))
    finally:
        done.set()
        killer.join()
    seconds = time.perf_counter() - began

    insist(stack.http, "GET", "/readyz")
    right = Counter()
    for (_, path), case in zip(runs, cases, strict=True):
        result = get(stack.http, f"{path}/result")
        once = checked_history(stack.http, path)[-1] == "succeeded"
        right[case.kind] += once and all(
            result[name] == value for name, value in case.expected.items()
        )
    added = metrics(stack.http) - before
    endings = sum(count for name, count in added.items() if name.startswith("jobs_ended_total"))
    assert added["jobs_accepted_total"] == endings == jobs, added
    waits = [wait for wait, _ in runs]
    what = f"Soak: jobs from {clients} clients that ended once, with the right answer"
    yield what, f"{jobs:,}", f"{right.total():,} in {seconds:.0f} s: {listed(right)}"
    yield (
        f"Soak: kill -9, or a store that is full for {FULL_SECONDS} s",
        f"one every {period:g} s",
        listed(faults),
    )
    yield (
        "Soak: jobs resumed after losing their worker",
        "",
        f"{added['job_retries_total lease']:g}",
    )
    yield (
        "Soak: POST to end, median and longest",
        "",
        f"{np.median(waits):.2f} s, {max(waits):.1f} s",
    )
    assert right.total() == jobs, "some jobs were wrong"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=1000)
    parser.add_argument("--clients", type=int, default=20)
    parser.add_argument("--kill-every", type=float, default=10, metavar="SECONDS")
    parser.add_argument("--quick", action="store_true", help="leave out the 5,000 × 5,000 matrix")
    parser.add_argument("--only-soak", action="store_true", help="leave out the speeds")
    given = parser.parse_args()
    sizes = [(1000, "under 0.5 s")] + ([] if given.quick else [(5000, "accepted")])
    with tempfile.TemporaryDirectory() as folder, Stack(folder, workers=2) as stack:
        until(lambda: metrics(stack.http)["workers"] == 2)
        print("| Measure | Target | Measured |\n|---|---|---|")
        speeds = () if given.only_soak else speed(stack, sizes)
        for row in itertools.chain(
            speeds, soak(stack, given.jobs, given.clients, given.kill_every)
        ):
            print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
