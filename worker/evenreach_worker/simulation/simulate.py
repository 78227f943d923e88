"""Tries a plan, and today's, on the same calls."""

import time
from dataclasses import replace
from functools import cache

import numpy as np
from msgspec import structs

from evenreach.events import OnStage, Stage
from evenreach.numbers import tidy
from evenreach.options import Request, Resources
from evenreach.results.build import evaluate
from evenreach.results.document import Result
from evenreach.results.simulation import SimulationResult
from evenreach_worker.simulation.calls import Workload, draw_workload
from evenreach_worker.simulation.caveats import caveats
from evenreach_worker.simulation.dispatch import dispatch
from evenreach_worker.simulation.figures import compare, histogram_bins, measure
from evenreach_worker.simulation.intervals import Batches
from evenreach_worker.simulation.overload import TRIAL_CALLS, excess_load
from evenreach_worker.simulation.region import map_region
from evenreach_worker.simulation.trial import Trial

_ONE_CORE = Resources()


def simulate(
    request: Request, resources: Resources = _ONE_CORE, on_stage: OnStage = lambda _: None
) -> Result:
    """The evaluation of the request's `centers`, with its `simulation`."""
    began = time.monotonic()
    problem, simulation, centers = request.problem, request.simulation, request.centers
    assert simulation is not None
    assert centers is not None
    current = tuple(np.repeat(np.arange(len(problem.sites)), problem.current).tolist())
    sites = np.unique(centers + current)
    region = map_region(problem, simulation, sites, resources.threads, on_stage)
    workload = draw_workload(problem, simulation, request.options.seed)

    @cache
    def long_run() -> Workload:
        days = TRIAL_CALLS / 24 / (simulation.calls_per_hour or 1)
        return draw_workload(problem, replace(simulation, days=days, hourly_profile=None), seed=0)

    def try_plan(plan: tuple[int, ...], stage: str) -> Trial:
        bases = np.searchsorted(sites, plan)
        answers = dispatch(region, bases, workload.calls, lambda done: on_stage(Stage(stage, done)))
        load = excess_load(region, bases, workload, answers, long_run)
        in_reach = np.isfinite(region.out) @ np.bincount(bases, minlength=len(sites))
        return Trial(problem, plan, workload, answers, load, max(1, int(in_reach.min())))

    trials = [plan := try_plan(centers, "simulating the calls")]
    today = plan if sorted(centers) == sorted(current) else None
    if current and today is None:
        trials.append(today := try_plan(current, "simulating today's plan"))
    memory = max((trial.memory for trial in trials if not trial.overloaded), default=0.0)
    end = max(trial.end for trial in trials)
    batches = Batches.cut(plan.times, workload.start, end, workload.day, memory)
    bins = histogram_bins(trials)
    measured = [measure(trial, batches, bins) for trial in trials]
    figures = SimulationResult(
        **structs.asdict(measured[0]),
        model="full" if len(region.stops) else "round_trip",
        days=tidy((workload.end - workload.start) / workload.day),
        warm_up_days=tidy(workload.start / workload.day) if workload.listed is None else 0.0,
        responses=_listed_responses(plan),
        today=measured[-1] if today else None,
        difference=compare(plan, today, batches) if today else None,
    )
    result = evaluate(problem, centers)
    return structs.replace(
        result,
        seconds=round(time.monotonic() - began, 3),
        warnings=[*caveats(simulation, region, batches, plan, today), *result.warnings],
        simulation=figures,
    )


def _listed_responses(trial: Trial) -> list[float | None] | None:
    if trial.workload.listed is None:
        return None
    responses = trial.responses[trial.workload.listed.argsort()].tolist()
    return [tidy(response) if response < np.inf else None for response in responses]
