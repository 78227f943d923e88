"""Proves the ranking value by value, on one SAT formula."""

from dataclasses import dataclass, field

import numpy as np

from evenreach.numbers import Flags, Floats, Ints
from evenreach_worker.solver.backends.sat import AtMost, Formula
from evenreach_worker.solver.model import schedule
from evenreach_worker.solver.model.audit import Audit
from evenreach_worker.solver.model.board import Question
from evenreach_worker.solver.model.covering.finder import ClauseFinder
from evenreach_worker.solver.objectives.lexicographic.ranking import Ranking
from evenreach_worker.solver.provers.maxsat import CLAUSES_PER_ROUND, CoveringFormula


@dataclass
class _Tier:
    """Users above `threshold` need an excuse: one of an earlier tier, or one of this tier's few."""

    formula: Formula
    threshold: float
    earlier: "_Tier | None"
    allowance: AtMost
    own: list[int] = field(default_factory=list)
    excuses: dict[int, int] = field(default_factory=dict)

    def excuse(self, user: int) -> list[int]:
        """The literal that lets this user be above the threshold."""
        missing, tier = [], self
        while user not in tier.excuses and tier.earlier is not None:
            missing.append(tier)
            tier = tier.earlier
        literals = [tier.excuses[user]] if user in tier.excuses else []
        for tier in reversed(missing):
            own, either = self.formula.variable(), self.formula.variable()
            self.formula.add([-either, own, *literals])
            tier.own.append(own)
            tier.allowance.include(own)
            tier.excuses[user], literals = either, [either]
        return literals

    def unexcused(self, values: Floats, model: Flags) -> Ints:
        above = np.flatnonzero(values > self.threshold).tolist()
        return np.array([user for user in above if not model[self.excuses.get(user, 0)]], np.int64)


class RankProver:
    """Asks, for the next value v of the ranking: can fewer users be at v, with none worse off?

    A plan that does so is a better one. If there is none, every value equal to v is proven, and
    their number becomes a limit for all later questions. One formula serves throughout.
    """

    def __init__(self, ranking: Ranking, finder: ClauseFinder) -> None:
        self._ranking, self._finder, self._budget = ranking, finder, len(ranking.plan)
        self._audit = Audit(ranking.instance)
        worst = float(ranking.ceilings[0])
        self._covering = CoveringFormula(finder, Question(worst, self._budget))
        formula = self._formula = self._covering.formula
        self._tiers = [_Tier(formula, worst, None, AtMost(formula, 0))]
        self._settled_cores = self._covering.cores
        self._asked: tuple[float, int] | None = None
        self._rounds = 0

    @property
    def debt(self) -> float:
        return self._covering.seconds + self._audit.seconds + self._rounds * schedule.ROW_ROUND

    def step(self) -> None:
        ranking = self._ranking
        floor, count = ranking.floor, ranking.tied
        if floor < 0 or np.array_equal(ranking.values, ranking.best_possible):
            ranking.proven = len(ranking.values)
            return
        if self._asked not in (None, (floor, count)):
            self._tiers.pop()
            self._drop_question()
        if self._asked is None:
            self._tiers[-1].threshold = float(ranking.ceilings[-1])
        cores = self._covering.cores
        answer = cores.advance(self._budget)
        if cores.cost > self._budget:
            assert self._asked is not None, "The best plan keeps every settled limit."
            self._settle(count)
            return
        refined = bool(answer) and self._refine(self._formula.model())
        if self._asked is None and answer and self._is_the_only_plan():
            ranking.proven = len(ranking.values)
            return
        # Cores found between questions are kept for good, so look for them while that is easy.
        if self._asked is None and (cores.cost == self._budget or not (refined or answer is False)):
            self._tiers[-1].threshold = float(ranking.ceilings[-1])
            self._ask(ranking.floor, ranking.tied)

    def _is_the_only_plan(self) -> bool:
        """Whether the settled limits already rule out every plan that lacks one of its slots."""
        if self._covering.cores.cost < self._budget:
            return False
        differs = self._formula.variable()
        self._formula.add([-differs, *(-self._ranking.plan - 1).tolist()])
        return self._formula.solve([differs], conflicts=1000) is False

    def _ask(self, floor: float, count: int) -> None:
        question = self._formula.variable()
        allowance = AtMost(self._formula, count - 1, unless=[-question])
        self._tiers.append(_Tier(self._formula, floor, self._tiers[-1], allowance))
        self._covering.resume(self._settled_cores.supposing(question))
        self._asked = (floor, count)

    def _drop_question(self) -> None:
        self._formula.add([-self._covering.cores.given[0]])
        self._covering.resume(self._settled_cores)
        self._asked = None

    def _settle(self, count: int) -> None:
        tier = self._tiers[-1]
        tier.allowance = AtMost(self._formula, count)
        for own in tier.own:
            tier.allowance.include(own)
        self._drop_question()
        self._ranking.settle()

    def _refine(self, model: Flags) -> bool:
        """Add clauses for users who are above a tier with no excuse. False if there are none."""
        plan = self._covering.plan_of(model)
        self._ranking.offer(plan)
        self._rounds += 1
        values = self._audit.disutilities(plan)
        waiting = np.ones(len(values), np.bool_)
        # All are found before any is added, since the model knows no new excuse.
        failing = [(tier, tier.unexcused(values, model)) for tier in self._tiers]
        for tier, users in failing:
            if len(users := users[waiting[users]]):
                waiting[users] = False
                self._covering.add(
                    self._finder.against(plan, users, tier.threshold, CLAUSES_PER_ROUND),
                    tier.excuse,
                )
        return not waiting.all()
