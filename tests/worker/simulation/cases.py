"""Small regions whose figures are known exactly."""

import math

from evenreach.schemas.request import load_request
from evenreach_worker.simulation.simulate import simulate


def run(document, **simulation):
    whole = document | {"simulation": document.get("simulation", {}) | simulation}
    return simulate(load_request(whole, kind="simulation"))


def codes(result):
    return [warning.code for warning in result.warnings]


def holds(interval, value):
    return interval[0] <= value <= interval[1]


def erlang(vehicles, calls_per_hour, **fields):
    """An M/M/c queue: no travel, and an hour on scene on average."""
    return {
        "sites": [{"id": "base", "max_centers": vehicles}],
        "users": [{"id": "town"}, {"id": "village"}],
        "distances": {"matrix": [[0, 0]], "unit": "minutes"},
        "centers": ["base"] * vehicles,
        "simulation": {"calls_per_hour": calls_per_hour, "scene_minutes": 60, "variability": 1},
        **fields,
    }


def erlang_figures(vehicles, load, target):
    last = load**vehicles / math.factorial(vehicles) / (1 - load / vehicles)
    queued = last / (last + sum(load**k / math.factorial(k) for k in range(vehicles)))
    clearing = (vehicles - load) / 60
    return {
        "queued_share": queued,
        "mean_wait": queued / clearing,
        "mean_response": queued / clearing,
        "within_target": 1 - queued * math.exp(-clearing * target),
        "busy_fraction": load / vehicles,
        "percentile_90": math.log(queued / 0.1) / clearing,
    }


def line(*positions, **fields):
    """Users a, b, c… on a line, a minute for each unit, each of them a site."""
    users = [{"id": chr(97 + n), "x": x, "y": 0} for n, x in enumerate(positions)]
    return {"users": users, "distances": {"metric": "euclidean", "unit": "minutes"}, **fields}


def call(minute, user, scene=10, handover=None):
    return {"minute": minute, "user": user, "scene_minutes": scene, "handover_minutes": handover}
