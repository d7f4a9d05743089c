"""The first designs of each family: given ones, guesses, and the parking that other families have found."""

from collections.abc import Mapping, Sequence

import numpy as np

from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.missions.designs import SAFETIES, STOCKS, Designs, Values
from orbitspares.planning.missions.guesses import Guesses, Start
from orbitspares.planning.missions.judging import BEYOND_MENDING
from orbitspares.planning.missions.settings import Stage
from orbitspares.planning.missions.solving import Steps, together
from orbitspares.planning.missions.space import Family
from orbitspares.planning.missions.standings import Standings

_FAR_BEHIND = 0.45
"""A family with stock levels that trails by more than this share after its first guess makes no others."""


class Opening:
    def __init__(
        self, designs: Designs, families: Sequence[Family], hard_years: Mapping[int, TopUpPolicy]
    ) -> None:
        self._guesses, self._hard_years = Guesses(designs), hard_years
        self._given: dict[Family, list[Start]] = {family: [] for family in families}
        self._wants_guesses = True

    def start_from(self, policies: Sequence[TopUpPolicy], *, guesses_too: bool, exhaustive: bool) -> None:
        self._wants_guesses = guesses_too
        for family, starts in self._given.items():
            for policy in policies:
                starts += self._guesses.from_policy(family, policy)
            for year, policy in self._hard_years.items():
                starts += self._guesses.for_a_hard_year(family, year, policy)
            if exhaustive:
                starts += self._guesses.every(family)

    def open(self, standings: Standings, stage: Stage, *, from_below: bool) -> Steps:
        yield from together(self._open(standings, family, from_below) for family in self._given)
        yield from self.lend_parking(standings, stage.within[0])

    def _open(self, standings: Standings, family: Family, from_below: bool) -> Steps:
        """A dual family makes no guesses if the indirect one can lend it a design."""
        yield from standings.race(family, self._given[family])
        if family.strategy == "dual" and family._replace(strategy="indirect", launcher=None) in self._given:
            return
        if from_below and family.rule == "risk":
            yield from self._guess_from_below(standings, family, self._guesses.layouts(family))
        elif from_below or self._wants_guesses or not standings.ranked(family):
            yield from self._guess(standings, family)
            yield from self._guess_from_below(standings, family, self._guesses.for_retirements(family))

    def _guess(self, standings: Standings, family: Family) -> Steps:
        """Fit one layout's stocks before trying the others, since too few miss whatever the safety."""
        guesses, layouts = self._guesses, self._guesses.layouts(family)
        yield from standings.race(family, [guesses.completed(family, layouts[len(layouts) // 2])])
        for first in standings.ranked(family)[:1]:
            names = [name for name in guesses.designs.movable(first.design) if name in STOCKS]
            yield from standings.sweep(first, names, 1.0)
        for first in standings.ranked(family)[:1]:
            if family.rule == "risk" or standings.is_close(first, _FAR_BEHIND):
                fitted = {name: value for name, value in first.design.variables if name in STOCKS}
                starts = [guesses.completed(family, fitted | each) for each in layouts]
                if first.best.breach < BEYOND_MENDING:
                    starts = [(design, first.safety) for design, _ in starts]
                yield from standings.race(family, starts)

    def _guess_from_below(self, standings: Standings, family: Family, layouts: list[Values]) -> Steps:
        """Start each layout with no safety at all. Where retirements drive the orders, it needs little."""
        starts = [self._guesses.completed(family, each) for each in layouts]
        least = np.full(self._guesses.designs.years, SAFETIES[0])
        yield from standings.race(family, [(design, least) for design, _ in starts])

    def lend_parking(self, standings: Standings, within: float) -> Steps:
        """Give the best parking so far, and each rule's own, to the families of the rules near the lead."""
        lenders = [each for each in standings.leaders() if each.design.family.refills]
        if not lenders:
            return
        close = [lenders[0], *(each for each in standings.leaders() if standings.is_close(each, within))]
        starts: dict[Family, list[Start]] = {}
        for family in self._given:
            own_rule = [each for each in close if each.design.family.rule == family.rule]
            if not own_rule:
                continue
            direct = standings.ranked(family._replace(strategy="direct"))
            for lender in dict.fromkeys([lenders[0], *[each for each in own_rule if each in lenders][:1]]):
                if lender.design.family == family:
                    continue
                starts.setdefault(family, []).extend(self._guesses.from_policy(family, lender.policy))
                if family.strategy == "dual" and direct:
                    starts[family] += self._guesses.with_parking(family, direct[0].policy, lender.policy)
        yield from together(standings.race(family, each) for family, each in starts.items())
