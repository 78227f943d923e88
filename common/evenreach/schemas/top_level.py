"""The fields of a request, each checked by itself."""

from collections.abc import Mapping
from typing import Any, get_args

from marshmallow import ValidationError, fields

from evenreach.options import Method
from evenreach.places import Site, User
from evenreach.problem import Objective
from evenreach.schemas import limits as bounds
from evenreach.schemas.distances import DistancesSchema
from evenreach.schemas.faults import input_error
from evenreach.schemas.fields import (
    Choice,
    Flag,
    Id,
    Items,
    JobId,
    Number,
    StrictSchema,
    Text,
    WebAddress,
    Whole,
)
from evenreach.schemas.limits import MAX_CENTERS, Limits
from evenreach.schemas.places import Places, SiteSchema, UserSchema
from evenreach.schemas.simulation import SimulationSchema
from evenreach.schemas.sizes import check_sizes
from evenreach.schemas.warnings import warnings_field
from evenreach.units import Unit

_NO_DISTANCES = "Give the distances: an object with a `matrix`, a `metric` or a `network`."


class RequestSchema(StrictSchema):
    """A problem to solve, or a plan to score."""

    sites = Places(
        'Where centers could go. Left out: "1", "2", … for a matrix, otherwise every user.',
        SiteSchema,
        Site,
    )
    users = Places('Who is served. Left out with a matrix: "1", "2", …', UserSchema, User)
    distances = fields.Nested(
        DistancesSchema,
        error_messages={"null": _NO_DISTANCES},
    )
    based_on = JobId(
        "A job of yours. Its request is taken, with the fields given here in place of its own.",
        load_default=None,
    )
    unit = Choice(
        "The unit of the result, and of target, standards, max_disutility and delay. By default "
        "that of the distances; minutes for a map extract, or with a speed.",
        get_args(Unit),
        load_default=None,
    )
    speed = Number(
        "In km/h, to turn lengths into times.",
        bounds.MIN_SPEED,
        bounds.MAX_SPEED,
        load_default=None,
    )
    delay = Number("Added to every trip from a site: call handling and turnout.", load_default=0.0)
    p = Whole(
        "At most this many centers, required ones included.", 1, MAX_CENTERS, load_default=None
    )
    q = Items(
        "The weights of a user's nearest center, second nearest and so on: positive and never "
        "increasing. By default [1].",
        Number("", 0, bounds.MAX_Q, exclusive=True),
        "[1, 0.2, 0.1]",
        load_default=None,
    )
    busy_fraction = Number(
        "In place of q, with r: the share b of time that a center is busy. q_k = (1 − b) b^(k−1).",
        0,
        1,
        exclusive=True,
        load_default=None,
    )
    r = Whole("With busy_fraction: how many nearest centers count.", 1, 1000, load_default=None)
    normalize_q = Flag(
        "Divide q by its sum, so that a disutility is a weighted mean and compares across q.",
        load_default=False,
    )
    objective = Choice(
        "What to seek: the least worst disutility; the worst, then the second worst and so on; the "
        "least weighted sum; the fewest centers; or the greatest coverage.",
        get_args(Objective),
        load_default="minmax",
    )
    max_disutility = Number(
        "No user may be above this. For fewest_centers, minsum and max_coverage.",
        load_default=None,
    )
    target = Number("A center covers a user when it is at most this far away.", load_default=None)
    min_coverage = Number(
        "For fewest_centers: the coverage to reach, as a share such as 0.9.",
        0,
        1,
        load_default=None,
    )
    required = Items(
        "The ids of sites that must have a center.", Id(), '["north"]', fewest=0, load_default=None
    )
    forbidden = Items(
        "The ids of sites that must not.", Id(), '["south"]', fewest=0, load_default=None
    )
    max_relocations = Whole(
        "At most this many of today's centers leave their site.", 0, MAX_CENTERS, load_default=None
    )
    standards = Items(
        "Distances for which to report the share of weight that has a center within them.",
        Number(),
        "[8, 15]",
        fewest=0,
        most=bounds.MAX_STANDARDS,
        load_default=tuple,
    )
    centers = Items(
        "The plan to score or simulate: a site's id once for each of its centers. "
        "By default today's plan.",
        Id(),
        '["north", "east"]',
        most=MAX_CENTERS,
        load_default=None,
    )
    simulation = fields.Nested(
        SimulationSchema,
        load_default=None,
        metadata={"description": "Simulations only: the calls, and how they are served."},
    )
    method = Choice(
        "`auto`, or one of the paper's methods; any letter case.",
        get_args(Method),
        load_default="auto",
    )
    initial_phase = Flag(
        "For the paper's methods: start from the initial phase.", load_default=True
    )
    accelerate = Flag(
        "For the paper's methods: use exact reductions and row generation.", load_default=True
    )
    time_limit = Number(
        "Wall-clock seconds for the whole job; by default 60, and 600 for a simulation.",
        exclusive=True,
    )
    step_time_limit = Number(
        "Wall-clock seconds for one bisection step.", high=10**9, exclusive=True, load_default=None
    )
    gap = Number("Stop once (upper − lower) / upper is at most this.", 0, 1, load_default=0.0)
    seed = Whole("The random seed.", 0, bounds.MAX_SEED, load_default=0)
    name = Text("A label for the job.", bounds.MAX_NAME_LENGTH, load_default=None)
    callback_url = WebAddress("A webhook to call when the job ends.", load_default=None)
    warnings = warnings_field()


_SCHEMA = RequestSchema()


def load_fields(document: Any, limits: Limits) -> dict[str, Any]:
    if isinstance(document, Mapping):
        check_sizes(document, limits)
        # A request that is based on another needs none, so the schema cannot require them.
        document = {"distances": None, **document}
    try:
        data = dict(_SCHEMA.load(document))
    except ValidationError as error:
        raise input_error(error) from None
    data["distances"], data["input_unit"] = data["distances"]
    return data
