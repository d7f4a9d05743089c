"""The first designs of each family: given ones, guesses, and the parking that other families have found."""

from collections.abc import Sequence

import numpy as np

from orbitspares.planning.missions.designs import SAFETIES, STOCKS
from orbitspares.planning.missions.guesses import Guesses, Start
from orbitspares.planning.missions.judging import BEYOND_MENDING
from orbitspares.planning.missions.solving import Steps, together
from orbitspares.planning.missions.space import Family
from orbitspares.planning.missions.standings import Standings

_FAR_BEHIND = 0.45
"""A family with stock levels that trails by more than this share after its first guess makes no others."""


def guess(standings: Standings, guesses: Guesses, family: Family) -> Steps:
    """Fit one layout's stocks before trying the others, since too few miss whatever the safety."""
    layouts = guesses.layouts(family)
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


def guess_from_below(standings: Standings, guesses: Guesses, family: Family) -> Steps:
    """Start each layout with no safety at all. Where retirements drive the orders, it needs little more."""
    starts = [guesses.completed(family, each) for each in guesses.layouts(family)]
    least = np.full(guesses.designs.years, SAFETIES[0])
    yield from standings.race(family, [(design, least) for design, _ in starts])


def lend_parking(standings: Standings, guesses: Guesses, families: Sequence[Family], within: float) -> Steps:
    """Give the best parking so far, and each rule's own, to the families of the rules near the lead."""
    lenders = [each for each in standings.leaders() if each.design.family.refills]
    if not lenders:
        return
    close = [lenders[0], *(each for each in standings.leaders() if standings.is_close(each, within))]
    starts: dict[Family, list[Start]] = {}
    for family in families:
        if all(each.design.family.rule != family.rule for each in close):
            continue
        own_rule = [each for each in close if each in lenders and each.design.family.rule == family.rule]
        for lender in dict.fromkeys([lenders[0], *own_rule[:1]]):
            if lender.design.family == family:
                continue
            policy = lender.best.score.trial.policy
            starts.setdefault(family, []).extend(guesses.from_policy(family, policy))
            if family.strategy == "dual" and (direct := standings.ranked(family._replace(strategy="direct"))):
                starts[family] += guesses.with_parking(family, direct[0].best.score.trial.policy, policy)
    yield from together(standings.race(family, each) for family, each in starts.items())
