"""After the worst disutility, the second worst, and so on: by search and by proof, in turns."""

from dataclasses import dataclass, field

import numpy as np

from evenreach.numbers import Flags, Ints
from evenreach_worker.solver.backends.formula import AtMost, Formula
from evenreach_worker.solver.model.audit import Audit
from evenreach_worker.solver.model.board import Question
from evenreach_worker.solver.model.cuts import Cuts
from evenreach_worker.solver.model.instance import Instance
from evenreach_worker.solver.model.neighbours import Neighbours
from evenreach_worker.solver.provers.maxsat import (
    CLAUSES_PER_ROUND,
    SECONDS_PER_ROUND,
    CoveringFormula,
)
from evenreach_worker.solver.search.search import Search

_SECONDS_PER_TRY = 3e-4
_FIRST_PATIENCE, _MOST_PATIENCE = 5e-4, 0.2


class Ranking:
    """The best plan, whose `proven` worst values no plan can beat."""

    def __init__(self, instance: Instance, plan: Ints, best_possible: Ints) -> None:
        self.instance, self.plan = instance, plan
        self._audit = Audit(instance)
        self.values = self._audit.disutilities(plan)
        self.worst_first = np.sort(self.values)[::-1]
        self.best_possible = best_possible
        self.proven = 0

    @property
    def closed(self) -> bool:
        return self.proven == len(self.values)

    def offer(self, plan: Ints) -> bool:
        plan = self.instance.filled(plan, len(self.plan))
        values = self._audit.disutilities(plan)
        worst_first = np.sort(values)[::-1]
        first_change = int(np.argmax(worst_first != self.worst_first))
        better = bool(worst_first[first_change] < self.worst_first[first_change])
        if better:
            self.plan, self.values, self.worst_first = plan, values, worst_first
        return better


class RankSearch:
    """Goes down the ranking, and tries to lower each user without raising any that is worse off."""

    def __init__(self, ranking: Ranking, neighbours: Neighbours, seed: int) -> None:
        self._ranking = ranking
        self._search = Search(ranking.instance, neighbours, ranking.plan, seed)
        self._rank = self._tries = self.passes = 0
        self._patience = _FIRST_PATIENCE

    @property
    def debt(self) -> float:
        return (self._search.seconds + self._tries * _SECONDS_PER_TRY) * (0.5 + self.passes)

    def step(self) -> None:
        ranking, search = self._ranking, self._search
        self._rank, self._tries = max(self._rank, ranking.proven), self._tries + 1
        if self._rank == len(ranking.values):
            self._rank, self.passes = ranking.proven, self.passes + 1
            self._patience = min(4 * self._patience, _MOST_PATIENCE)
        value = ranking.worst_first[self._rank]
        user = np.flatnonzero(ranking.values == value)[self._rank - (ranking.values > value).sum()]
        plan = None
        if value > ranking.best_possible[user]:
            limits = np.maximum(ranking.values, value - 1)
            limits[user] = value - 1
            search.start_from(ranking.plan)
            search.aim(int(ranking.worst_first[0]), limits)
            plan = search.run(self._patience)
        if plan is None or not ranking.offer(plan):
            self._rank += 1


@dataclass
class _Tier:
    """Users above `threshold` need an excuse: one of an earlier tier, or one of this tier's few."""

    formula: Formula
    threshold: int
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

    def unexcused(self, values: Ints, model: Flags) -> Ints:
        above = np.flatnonzero(values > self.threshold).tolist()
        return np.array([user for user in above if not model[self.excuses.get(user, 0)]], np.int64)


class RankProver:
    """Asks, for the next value v of the ranking: can fewer users be at v, with none worse off?

    A plan that does so is a better one. If there is none, every value equal to v is proven, and
    their number becomes a limit for all later questions. One formula serves throughout.
    """

    def __init__(self, ranking: Ranking, cuts: Cuts) -> None:
        self._ranking, self._cuts, self._budget = ranking, cuts, len(ranking.plan)
        self._audit = Audit(ranking.instance)
        worst = int(ranking.worst_first[0])
        self._covering = CoveringFormula(ranking.instance, cuts, Question(worst, self._budget))
        formula = self._formula = self._covering.formula
        self._tiers = [_Tier(formula, worst, None, AtMost(formula, 0))]
        self._settled_cores = self._covering.cores
        self._asked: tuple[int, int] | None = None
        self._rounds = 0

    @property
    def debt(self) -> float:
        return self._formula.seconds + self._audit.seconds + self._rounds * SECONDS_PER_ROUND

    def step(self) -> None:
        ranking = self._ranking
        value = int(ranking.worst_first[ranking.proven])
        count = int((ranking.values == value).sum())
        if value == 0 or np.array_equal(ranking.values, ranking.best_possible):
            ranking.proven = len(ranking.values)
            return
        if self._asked not in (None, (value, count)):
            self._tiers.pop()
            self._drop_question()
        if self._asked is None:
            self._tiers[-1].threshold = value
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
            self._ask(value, count)

    def _is_the_only_plan(self) -> bool:
        """Whether the settled limits already rule out every plan that lacks one of its slots."""
        if self._covering.cores.cost < self._budget:
            return False
        differs = self._formula.variable()
        self._formula.add([-differs, *(-self._ranking.plan - 1).tolist()])
        return self._formula.solve([differs], conflicts=1000) is False

    def _ask(self, value: int, count: int) -> None:
        question = self._formula.variable()
        allowance = AtMost(self._formula, count - 1, unless=[-question])
        self._tiers.append(_Tier(self._formula, value - 1, self._tiers[-1], allowance))
        self._covering.resume(self._settled_cores.supposing(question))
        self._asked = (value, count)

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
        self._ranking.proven += count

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
                    self._cuts.against(plan, users, tier.threshold, CLAUSES_PER_ROUND), tier.excuse
                )
        return not waiting.all()
