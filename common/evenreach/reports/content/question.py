"""What was asked, and the rules under which it was answered."""

from collections.abc import Iterator

from evenreach.problem import Problem
from evenreach.reports.content.words import Words, counted, joined
from evenreach.reports.figures import given, given_percent, number
from evenreach.reports.study import Study

_MOST_NAMES = 6
_MOST_WEIGHTS = 5


def question(study: Study, words: Words) -> str:
    problem, result = study.problem, study.result
    places = counted(len(problem.users), "place")
    if study.request.kind != "solve":
        as_today = result.comparison is not None and study.today is None
        whose = "today's plan" if as_today else "this plan"
        busy = " when its vehicles are kept busy by calls" * (study.request.kind == "simulation")
        return f"How well does {whose} serve {places}{busy}?"
    if problem.objective == "fewest_centers":
        return f"How many vehicles are needed for {places}, so that {joined(aims(problem, words))}?"
    aim = {
        "minmax": f"the worst {words.measure} is as low as possible",
        "lexicographic": f"the worst {words.measure} is as low as possible, then the second "
        "worst, and so on",
        "minsum": f"the mean {words.measure} is as low as possible",
    }.get(problem.objective) or f"the {words.coverage} is as high as possible"
    return (
        f"Where should {counted(problem.p or 0, 'vehicle')} stand to serve {places}, so that {aim}?"
    )


def aims(problem: Problem, words: Words) -> list[str]:
    """The standards that a plan has to meet."""
    found = []
    if problem.min_coverage is not None:
        found.append(f"the {words.coverage} is at least {given_percent(problem.min_coverage)}")
    if problem.max_disutility is not None:
        cap = given(problem.max_disutility, problem.unit)
        found.append(f"no place has a {words.measure} above {cap}")
    return found


def rules(study: Study, words: Words) -> Iterator[str]:
    """Every limit on the plans among which the solver chose. A proof holds under these."""
    problem = study.problem
    if study.request.kind != "solve":
        return
    room = problem.capacity[problem.capacity > 0]
    each = "each up to its own limit"
    if len(room) and room.min() == room.max():
        each = "one at each" if room[0] == 1 else f"up to {room[0]:,} at each"
    yield f"Vehicles may stand at {counted(len(room), 'site')}, {each}."
    for status, rule in (("required", "Must have a vehicle"), ("forbidden", "May not be used")):
        names = [words.site_names[site.id] for site in problem.sites if site.status == status]
        if names:
            shown = joined(names) if len(names) <= _MOST_NAMES else counted(len(names), "site")
            yield f"{rule}: {shown}."
    if (moves := problem.max_relocations) is not None:
        most = f"At most {moves:,}" if moves else "None"
        yield f"{most} of today's vehicles may be moved or withdrawn."
    if problem.max_disutility is not None and problem.objective != "fewest_centers":
        cap = given(problem.max_disutility, problem.unit)
        yield f"No place may have a {words.measure} above {cap}."
    elif problem.serves_all and problem.objective == "minsum":
        yield f"Every place must be in reach of {counted(problem.r, 'vehicle')}."


def definitions(study: Study, words: Words) -> Iterator[str]:
    """The terms that a reader could not guess."""
    problem = study.problem
    nearest = f"{problem.r} nearest vehicles" if problem.r > 1 else "nearest vehicle"
    if study.result.simulation is not None:
        yield "Maps show the trips from the stations, without the waiting for a busy vehicle."
    if words.counts_backups:
        weights = [number(weight, 3) for weight in problem.q[:_MOST_WEIGHTS]]
        listed = (
            joined(weights) if problem.r <= _MOST_WEIGHTS else f"{', '.join(weights)} and so on"
        )
        yield (
            f"The nearest vehicle may be out on a call. So a place's {words.measure} adds up the "
            f"{words.trip}s from its {nearest}, multiplied by {listed}. It is a score, and not "
            "the length of one trip."
        )
    plans = filter(None, (study.plan, study.today))
    if problem.r > 1 and any(plan.summary.worst_disutility is None for plan in plans):
        yield f"A place that fewer than {problem.r} vehicles can reach is marked out of reach."
    if problem.targets is None:
        return
    if (low := problem.targets.min()) < (high := problem.targets.max()):
        yield f"Each place has its own target, from {given(low)} to {given(high, problem.unit)}."
    if problem.busy_fraction is not None:
        yield (
            f"Expected coverage is the chance that a call finds {'one of ' * (problem.r > 1)}its "
            f"{nearest} free and within {words.target}, if each is busy "
            f"{given_percent(problem.busy_fraction)} of the time, independently of the others."
        )
    elif not words.plain_coverage:
        yield (
            f"Weighted coverage counts each of those vehicles that is within {words.target}, in "
            "the same proportions."
        )
