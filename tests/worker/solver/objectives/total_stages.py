"""On small problems the search and the first bound leave little to prove, so try without them."""

import math

import numpy as np
import pytest

from evenreach_worker.solver.objectives.total import coverage, minsum
from evenreach_worker.solver.objectives.total.contest import Contest
from evenreach_worker.solver.provers.total.ascent import Ascent
from evenreach_worker.solver.provers.total.linear import Linear
from evenreach_worker.solver.provers.total.tree import Estimate
from evenreach_worker.solver.search.total.cooling import Cooling

LIMITS = {
    "plain": {},
    "fleets": {"statuses": True, "fleets": True},
    "capped": {"capped": True},
    "combined": {"statuses": True, "fleets": True, "capped": True},
}
each_kind = pytest.mark.parametrize("limits", LIMITS.values(), ids=LIMITS)


@pytest.fixture(params=["whole", "ascent_alone", "linear_alone"])
def stages(request, monkeypatch):
    if request.param != "whole":
        monkeypatch.setattr(minsum, "_swap", lambda *_: None)
        monkeypatch.setattr(coverage, "break_ties", lambda _walker, counts, _stop: counts)
        monkeypatch.setattr(Cooling, "_offer", lambda *_: None)
        monkeypatch.setattr(Cooling, "step", _skip_cooling)
    if request.param == "ascent_alone":
        monkeypatch.setattr(Contest, "_linear_tree", lambda *_: [])
    if request.param == "linear_alone":
        monkeypatch.setattr(Ascent, "estimate", _know_nothing)
        monkeypatch.setattr(Contest, "_price", _only_linear_is_free)


def _skip_cooling(search):
    search._coolings += 1
    search._hint = search._standing.hint
    search._scoring_seconds += 1e9


def _know_nothing(ascent, limits, *_):
    return Estimate(0.0, np.zeros(len(limits.upper)), limits.lower * 1.0, True, ascent.radii)


def _only_linear_is_free(_contest, part, _helped):
    return 0.0 if isinstance(getattr(part, "_estimator", None), Linear) else math.inf
