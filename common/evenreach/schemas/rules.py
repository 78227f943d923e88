"""Which of a request's options go together. Each rule takes the fields as the schema read them."""

from collections.abc import Iterator, Mapping
from typing import Any

from evenreach.distances import Matrix, Metric
from evenreach.errors import Fault, name_some
from evenreach.problem import busy_weights, roads_of
from evenreach.roads import RoadMap
from evenreach.schemas.limits import MAX_CENTERS, MIN_Q, Limits
from evenreach.schemas.sizes import way_out
from evenreach.units import Unit, is_length, is_time

Fields = Mapping[str, Any]


def weights(data: Fields) -> tuple[float, ...]:
    """q as given, or from the chance that a center is busy."""
    if data["busy_fraction"] is None:
        return data["q"] or (1.0,)
    return busy_weights(data["busy_fraction"], data["r"])


def default_r(data: Fields, limits: Limits, *, evaluation: bool) -> int | None:
    busy, count = data["busy_fraction"], data["p"]
    if evaluation:
        today = sum(site.current for site in data["sites"] or ())
        count = len(data["centers"] or ()) or today or count
    if busy in (None, 1) or data["objective"] != "max_coverage" or not count:
        return None
    return centers_that_count(busy, count, limits)


def centers_that_count(busy: float, count: int, limits: Limits) -> int:
    """Expected coverage counts every center, as far as the weights and the limit go."""
    return sum(weight >= MIN_Q for weight in busy_weights(busy, min(count, limits.max_r)))


def option_faults(data: Fields, limits: Limits, *, evaluation: bool) -> Iterator[Fault]:
    yield from _weight_faults(data, limits)
    yield from _objective_faults(data, evaluation=evaluation)
    yield from _unit_faults(data)
    if data["based_on"] is not None:
        yield Fault("based_on", "Only a service knows earlier jobs. Send this request to it.")
    if data["users"] is None and not isinstance(data["distances"], Matrix):
        yield Fault("users", 'Only a matrix can do without users. List them: [{"id": "a"}, …].')
    if sum(site.current for site in data["sites"] or ()) > MAX_CENTERS:
        yield Fault("sites", f"Today's plan can have at most {MAX_CENTERS:,} centers. Use fewer.")
    if evaluation:
        return
    if data["centers"] is not None:
        yield Fault(
            "centers",
            "A job chooses its own centers. To score these, ask for an evaluation; to keep them, "
            "make their sites required.",
        )
    if data.get("time_limit", 0) > limits.max_time_limit:
        advice = way_out("max_time_limit", "Ask for less")
        yield Fault("time_limit", f"The limit is {limits.max_time_limit:g} seconds. {advice}")
    if data["method"] != "auto":
        yield from _paper_faults(data)


def _weight_faults(data: Fields, limits: Limits) -> Iterator[Fault]:
    q, busy, r = data["q"], data["busy_fraction"], data["r"]
    if (count := len(q) if q else r or 1) > limits.max_r:
        advice = way_out("max_r", "Count fewer")
        message = f"This counts {count:,} centers a user; the limit is {limits.max_r}. {advice}"
        yield Fault("q" if q else "r", message)
    elif busy is None:
        if q is not None and min(q) < MIN_Q:
            yield Fault("q", f"A weight of {min(q):g} counts for nothing. Leave it out.")
        elif r is not None and q is None and r > 1:
            yield Fault("r", f"Say how the {r} nearest centers count: add busy_fraction, or q.")
        elif r is not None and q is not None and r != len(q):
            yield Fault("r", f"r is {r}, but q has {len(q)} weights. Leave r out.")
    elif q is not None:
        yield Fault("busy_fraction", "This is another way to give q. Leave one of the two out.")
    elif r is None:
        yield Fault("r", "busy_fraction needs r, the number of nearest centers that count. Add it.")
    elif busy == 1:
        yield Fault("busy_fraction", "Centers that are always busy serve no one. Give less than 1.")
    elif weights(data)[-1] < MIN_Q:
        yield Fault("r", f"At this busy_fraction, center {r} has next to no weight. Lower r.")


def _objective_faults(data: Fields, *, evaluation: bool) -> Iterator[Fault]:
    objective, capped = data["objective"], data["max_disutility"] is not None
    if objective == "fewest_centers":
        if not capped and data["min_coverage"] is None:
            message = (
                "fewest_centers needs the worst disutility that you accept, or min_coverage with "
                "a target. Add one."
            )
            yield Fault("max_disutility", message)
        if data["p"] is not None:
            yield Fault("p", "fewest_centers finds the number of centers itself. Leave p out.")
        return
    if data["p"] is None and not evaluation:
        yield Fault("p", "Say how many centers to place, such as 5.")
    if data["min_coverage"] is not None:
        message = f"This goes with fewest_centers, not {objective}. Choose that, or leave it out."
        yield Fault("min_coverage", message)
    if capped and objective not in ("minsum", "max_coverage"):
        yield Fault(
            "max_disutility",
            f"This goes with the objectives fewest_centers, minsum and max_coverage, not "
            f"{objective}. Choose one of those, or leave it out.",
        )


def _unit_faults(data: Fields) -> Iterator[Fault]:
    given: Unit | None = "km" if data["distances"] == Metric("haversine") else data["input_unit"]
    wanted, speed = data["unit"], data["speed"]
    if isinstance(roads := roads_of(data["distances"]), RoadMap) and given != roads.unit:
        message = (
            f"This map gives {roads.unit}. Leave --input-unit (field input_unit) out, and ask for "
            "another unit with --unit (field unit)."
        )
        yield Fault("distances.unit", message)
    elif given is None and (wanted or speed):
        message = (
            f"To give the result in {wanted}, say what the distances are: seconds, minutes, hours, "
            "days, m, km or miles (--input-unit, field input_unit)."
        )
        yield Fault("distances.unit", message)
    elif is_time(given) and is_length(wanted):
        yield Fault(
            "unit", f"The distances are {given}, which do not give {wanted}. Choose a time."
        )
    elif is_length(given) and is_time(wanted) and speed is None:
        yield Fault(
            "speed", f"From {given} to {wanted} takes a speed in km/h. Give one, such as 60."
        )
    elif speed is not None and not (is_length(given) and is_time(wanted)):
        message = f"A speed turns lengths into times, not {given} into {wanted}. Leave it out."
        yield Fault("speed", message)


def _paper_faults(data: Fields) -> Iterator[Fault]:
    def refuse(field: str, what: str) -> Fault:
        return Fault(field, f"Method {data['method']} {what}. Use method `auto`.")

    if data["objective"] != "minmax":
        yield refuse("objective", f"solves only minmax, not {data['objective']}")
    if data["max_relocations"] is not None:
        yield refuse("max_relocations", "cannot limit relocations")
    sites = data["sites"] or ()
    if roomy := [index for index, site in enumerate(sites) if site.capacity > 1]:
        ids = name_some([sites[index].id for index in roomy], 3)
        what = f"places one center a site, but max_centers is above 1 for {ids}"
        yield refuse(f"sites[{roomy[0]}].max_centers", what)
