"""From what happened to each call to the figures of the result."""

import math
from collections.abc import Mapping

import numpy as np

from evenreach.numbers import Flags, Floats, Ints
from evenreach.results.simulation import (
    Difference,
    Histogram,
    Interval,
    Performance,
    SimulatedCenter,
    SimulatedUser,
    SimulatedZone,
)
from evenreach_worker.simulation.intervals import (
    Batches,
    mean_interval,
    percentile,
    percentile_interval,
    ratio_interval,
    share_interval,
)
from evenreach_worker.simulation.ranks import weights_from_ranks
from evenreach_worker.simulation.trial import Trial

_PERCENTILES = (50, 90, 95, 99)
_MOST_BINS = 60


def measure(trial: Trial, batches: Batches, bins: Floats) -> Performance:
    answered = trial.answered
    overall = _summarise(trial, None, np.arange(len(answered)), batches)
    waits, steady = trial.waits[answered], answered.any() and not trial.overloaded
    busy, lengths = trial.busy_times(batches.edges), np.diff(batches.edges)
    ranks = trial.answers.ranks[trial.workload.measured][answered]
    rank_shares = np.bincount(ranks, minlength=len(trial.centers)) / max(1, len(ranks))
    intervals = dict(overall.intervals)
    if intervals:
        intervals |= _further_intervals(trial, batches)
        intervals["busy_fraction"] = _of_time(busy.mean(axis=1), lengths)
    return Performance(
        overloaded=trial.overloaded,
        calls=len(answered),
        unanswered=int((~answered).sum()),
        mean_response=overall.mean_response,
        percentiles=overall.percentiles,
        within_target=overall.within_target,
        queued_share=_mean(trial.waits > 0) or 0.0,
        mean_wait=_mean(waits) if steady else None,
        busy_fraction=_figure(busy.sum() / busy.shape[1] / (lengths.sum() or 1)),
        intervals=intervals,
        histogram=_histogram(trial.responses[answered], bins) if steady else None,
        rank_shares=[_figure(share) for share in rank_shares],
        q=weights_from_ranks(rank_shares, trial.fewest_in_reach) if steady else None,
        centers=_describe_centers(trial, busy, lengths, with_intervals=bool(intervals)),
        zones=_describe_zones(trial, batches),
        users=_describe_users(trial),
    )


def compare(plan: Trial, today: Trial, batches: Batches) -> Difference:
    """Call by call, which takes out the chance that both plans share."""
    both = plan.answered & today.answered
    changes = {"queued_share": ((plan.waits > 0) * 1.0 - (today.waits > 0), batches)}
    steady = not (plan.overloaded or today.overloaded)
    if steady:
        changes["mean_response"] = (plan.responses[both] - today.responses[both], batches.of(both))
    if steady and plan.in_time is not None and today.in_time is not None:
        changes["within_target"] = (plan.in_time * 1.0 - today.in_time, batches)
    means = {name: _mean(values) for name, (values, _) in changes.items()}
    intervals = {name: mean_interval(*change) for name, change in changes.items() if steady}
    return Difference(
        mean_response=means.get("mean_response"),
        within_target=means.get("within_target"),
        queued_share=means["queued_share"] or 0.0,
        intervals=_stated(intervals, lowest=-math.inf),
    )


def histogram_bins(trials: list[Trial]) -> Floats:
    """Edges at round numbers, that take in nearly all responses of each plan."""
    samples = [trial.responses[trial.answered] for trial in trials if not trial.overloaded]
    longest = max((float(np.quantile(each, 0.995)) for each in samples if len(each)), default=0.0)
    least = (longest or 1.0) / _MOST_BINS
    power = 10.0 ** math.floor(math.log10(least))
    width = next(power * step for step in (1, 2, 5, 10) if power * step >= least)
    return np.arange(longest // width + 2) * width


def _summarise(trial: Trial, zone: str | None, calls: Ints, batches: Batches) -> SimulatedZone:
    percentiles: dict[str, float | None] = dict.fromkeys(map(str, _PERCENTILES))
    if trial.overloaded or not len(calls):
        return SimulatedZone(zone, len(calls), None, percentiles, None, {})
    answered = calls[trial.answered[calls]]
    responses = trial.responses[answered]
    if len(ordered := np.sort(responses)):
        percentiles = {str(k): _figure(percentile(ordered, k / 100)) for k in _PERCENTILES}
    intervals, within = {"mean_response": mean_interval(responses, batches.of(answered))}, None
    if trial.in_time is not None:
        within = _mean(trial.in_time[calls])
        intervals["within_target"] = share_interval(trial.in_time[calls], batches.of(calls))
    return SimulatedZone(
        zone, len(calls), _mean(responses), percentiles, within, _stated(intervals)
    )


def _further_intervals(trial: Trial, batches: Batches) -> dict[str, Interval]:
    answered, queued = trial.answered, trial.waits > 0
    responses, theirs = trial.responses[answered], batches.of(answered)
    ordered = np.sort(responses)
    intervals = {"queued_share": share_interval(queued, batches)}
    if not batches.seldom(queued):
        intervals["mean_wait"] = mean_interval(trial.waits[answered], theirs)
    for k in _PERCENTILES:
        intervals[f"percentile_{k}"] = percentile_interval(responses, ordered, theirs, k / 100)
    return _stated(intervals)


def _describe_zones(trial: Trial, batches: Batches) -> list[SimulatedZone]:
    zones = trial.problem.zones
    if not zones:
        return []
    zone_of = np.empty(len(trial.problem.users), dtype=np.int64)
    for number, users in enumerate(zones.values()):
        zone_of[users] = number
    numbers = zone_of[trial.users]
    ends = np.bincount(numbers, minlength=len(zones)).cumsum()
    groups = np.split(np.argsort(numbers, kind="stable"), ends[:-1])
    return [_summarise(trial, *zone, batches) for zone in zip(zones, groups, strict=True)]


def _describe_users(trial: Trial) -> list[SimulatedUser]:
    users = trial.problem.users
    counts = np.bincount(trial.users, minlength=len(users)).tolist()

    def means(values: Floats | Flags | None) -> list[float | None]:
        if values is None or trial.overloaded:
            return [None] * len(users)
        sums = np.bincount(trial.users, values, len(users)).tolist()
        return [
            _figure(total / count) if count and total < math.inf else None
            for total, count in zip(sums, counts, strict=True)
        ]

    rows = zip(users, counts, means(trial.responses), means(trial.in_time), strict=True)
    return [SimulatedUser(user.id, count, mean, share) for user, count, mean, share in rows]


def _describe_centers(
    trial: Trial, busy: Floats, lengths: Floats, *, with_intervals: bool
) -> list[SimulatedCenter]:
    vehicles = trial.answers.vehicles[trial.workload.measured][trial.answered]
    counts = np.bincount(vehicles, minlength=len(trial.centers)).tolist()
    return [
        SimulatedCenter(
            id=trial.problem.sites[site].id,
            calls=count,
            utilisation=_figure(times.sum() / (lengths.sum() or 1)),
            interval=_of_time(times, lengths) if with_intervals else None,
        )
        for site, count, times in zip(trial.centers, counts, busy.T, strict=True)
    ]


def _histogram(responses: Floats, bins: Floats) -> Histogram:
    counts = np.bincount(np.searchsorted(bins, responses, side="right") - 1, minlength=len(bins))
    *shares, beyond = (_figure(count / len(responses)) for count in counts)
    return Histogram(_figure(bins[1]), shares, beyond)


def _of_time(busy: Floats, lengths: Floats) -> Interval:
    low, high = ratio_interval(busy, lengths)
    return _figure(max(low, 0)), _figure(min(high, 1))


def _stated(intervals: Mapping[str, Interval | None], lowest: float = 0) -> dict[str, Interval]:
    return {
        name: (_figure(max(ends[0], lowest)), _figure(ends[1]))
        for name, ends in intervals.items()
        if ends is not None
    }


def _mean(values: Floats | Flags) -> float | None:
    return _figure(values.mean()) if len(values) else None


def _figure(value: float) -> float:
    return float(f"{value:.9g}")
