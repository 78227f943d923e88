"""Requests, and the steps of a job, that the service's tests share."""

import json
from collections import Counter
from itertools import pairwise

import numpy as np
from prometheus_client.parser import text_string_to_metric_families

from tests.stack import until

# North and east give user a 4 + 0.2 × 6 = 5.2; every plan with south strands user b.
TINY = {
    "sites": [{"id": "north"}, {"id": "south"}, {"id": "east"}],
    "users": [{"id": "a", "weight": 1200}, {"id": "b"}],
    "distances": {"matrix": [[4, 9], [7, None], [6, 2]]},
    "p": 2,
    "q": [1, 0.2],
}
ENDED = ("succeeded", "failed", "cancelled")


def endless(**options):
    """Has a plan at once, and no proof for far longer than any test runs."""
    points = np.random.default_rng(0).uniform(0, 1000, (2000, 2)).round(1).tolist()
    users = [{"id": str(index), "x": x, "y": y} for index, (x, y) in enumerate(points)]
    problem = {"users": users, "distances": {"metric": "euclidean"}, "p": 150, "q": [1, 1, 1]}
    return problem | {"time_limit": 600} | options


def submit(http, document=TINY, **arguments):
    """The new job's path."""
    response = http.post("/v1/jobs", json=document, **arguments)
    assert response.status_code == 202, response.text
    return response.headers["Location"]


def get(http, path, **params):
    response = http.get(path, params=params)
    assert response.status_code == 200, response.text
    return response.json()


def ended(http, path):
    # A job's kind may be the first on this machine, and have to be compiled.
    for _ in range(3):
        if (job := get(http, path, wait=60))["status"] in ENDED:
            return job
    raise AssertionError(job)


def has_plan(http, path, attempt=1):
    """The job, once that attempt is running and there is a plan."""

    def look():
        response = http.get(path)
        job = response.json()
        if response.status_code == 503:
            return None
        assert job["status"] not in ENDED, job
        started = job["status"] == "running" and job["attempt"] >= attempt
        return started and job["bounds"]["upper"] is not None and job

    return until(look)


def solves_tiny(http, path=None):
    path = path or submit(http)
    assert ended(http, path)["status"] == "succeeded"
    result = get(http, f"{path}/result")
    assert (result["outcome"], result["objective"]) == ("optimal", 5.2)
    return path


def checked_history(http, path):
    """An ended job's statuses, having checked that it ended once and no bound went backwards."""
    events = get(http, f"{path}/events")["events"]
    assert [event["id"] for event in events] == list(range(1, len(events) + 1))
    statuses = [event["status"] for event in events if event["type"] == "status"]
    assert [status for status in statuses if status in ENDED] == [events[-1]["status"]]
    for name, sign in (("lower", 1), ("upper", -1), ("elapsed", 1)):
        values = [sign * event[name] for event in events if name in event]
        assert all(earlier <= later for earlier, later in pairwise(values)), (name, values)
    return statuses


def frames(lines):
    """The events of a server-sent stream."""
    return (json.loads(line[5:]) for line in lines if line.startswith("data:"))


def refused(response, status):
    """The problem document."""
    assert response.status_code == status, response.text
    assert response.headers["Content-Type"] == "application/problem+json"
    assert response.json()["status"] == status
    return response.json()


def metrics(http):
    """Values by name, followed by the labels' values in the order of the labels' names."""
    values = Counter()
    for family in text_string_to_metric_families(http.get("/metrics").text):
        for sample in family.samples:
            labels = [value for _, value in sorted(sample.labels.items())]
            values[" ".join([sample.name.removeprefix("evenreach_"), *labels])] = sample.value
    return values
