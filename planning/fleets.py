"""One confirmed policy for each shell of a fleet, under limits that they share.

HiGHS chooses among the shells' trials. The prices of the limits in its relaxed program say what to simulate
next: each shell is searched again as if it paid them.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from orbitspares.formulation.constraints import MEANINGS, RESOURCES, Constraint, limit_constraints
from orbitspares.formulation.costs import Prices
from orbitspares.formulation.outcome import Check, LimitReport
from orbitspares.formulation.programs import fleet_program
from orbitspares.formulation.rows import Array, Rows
from orbitspares.formulation.scenario import Scenario
from orbitspares.formulation.top_up_policy import TopUpPolicy
from orbitspares.planning.long_run import trials
from orbitspares.planning.long_run.appraisal import SAFE, Appraisal, Prospects, Question
from orbitspares.planning.long_run.confirmation import Verdict, confirm_one, resources_of
from orbitspares.planning.long_run.diagnosis import rounded
from orbitspares.planning.long_run.search import Search
from orbitspares.planning.planner import Recommendation
from orbitspares.solve.diagnosis import Diagnosis, Remedy
from orbitspares.solve.fleet_choice import Limits, choose
from orbitspares.solve.highs import limit_prices

_EFFORT, _PRICING_ROUNDS, _CONFIRMING_ROUNDS = 0.2, 2, 10
_USAGE_MARGIN = 1.0
"""Standard errors added to what an unconfirmed policy uses."""


class _AsStated(Prices):
    """For rows that carry their own cost."""

    def total(self, rows: Rows) -> Array:
        return rows["annual_cost"]


@dataclass(frozen=True)
class Offer:
    """A policy that a shell could run, as confirmed or else as its trial suggests."""

    policy: TopUpPolicy
    annual_cost: float
    used: dict[str, float]
    verdict: Verdict | None = None
    appraisal: Appraisal | None = None


class _Shell:
    def __init__(self, alone: Recommendation, status: str) -> None:
        self.search, self.status = alone.search, status
        self.verdicts = {
            each.measurement.policy: each for each in (alone.best, *alone.alternatives) if each.measurement
        }
        self.failures = 0

    def offers(self, *, confirmed: bool = False) -> list[Offer]:
        found = [
            Offer(policy, each.measurement.metrics.annual_cost, resources_of(each.measurement), each)
            for policy, each in self.verdicts.items()
            if each.measurement and each.status in ("holds", self.status)
        ]
        search = self.search
        safe = [
            (each, option)
            for strategy in search.strategies
            for each in search.pool(strategy, search.first_rung + 2)
            if (option := each.option(SAFE)) and each.trial.design.at(option.level) not in self.verdicts
        ]
        if confirmed or not safe:
            return found
        prospects = Prospects(search.question, search.space, [each.trial for each, _ in safe])
        for row, (each, option) in enumerate(safe):
            used = {
                name: float(
                    np.broadcast_to(
                        prospects.used[name] + _USAGE_MARGIN * prospects.errors[name], prospects.cost.shape
                    )[row, option.level]
                )
                for name in trials.RESOURCES
            }
            found.append(Offer(each.trial.design.at(option.level), option.cost, used, appraisal=each))
        return found

    def confirm(self, offer: Offer) -> None:
        if offer.appraisal:
            self.verdicts[offer.policy] = confirm_one(
                self.search, offer.appraisal, offer.policy.level, self.failures
            )
            self.failures += self.verdicts[offer.policy].status not in ("holds", self.status)

    def search_again(self, effort: float, surcharges: Mapping[str, float], allowance: Limits) -> None:
        search = self.search
        question = Question(_within(search.question.scenario, allowance), surcharges)
        search.lab.drive(Search(search.lab, question, _EFFORT * effort, search.strategies).rounds(stages=3))


def _within(scenario: Scenario, allowance: Limits) -> Scenario:
    """With the tighter of its own limits and these."""
    own, tighter = scenario.limits.in_force(), {}
    for name, limit in allowance.items():
        both = limit, own.get(name, limit)
        tighter[f"limits.{name}"] = max(min(both) if RESOURCES[name].sign > 0 else max(both), 0.0)
    return scenario.updated(tighter)


def _left_by_others(limits: Limits, usage: Sequence[Mapping[str, float]], index: int) -> dict[str, float]:
    others = [used for at, used in enumerate(usage) if at != index]
    return {
        name: limit - math.fsum(used[RESOURCES[name].metric] for used in others)
        for name, limit in limits.items()
    }


def within_allowance(scenario: Scenario, limits: Limits, chosen: Sequence[Verdict], index: int) -> Scenario:
    """A shell's scenario, limited to what the other shells' plans leave."""
    return _within(
        scenario,
        _left_by_others(
            limits, [resources_of(each.measurement) for each in chosen if each.measurement], index
        ),
    )


def restated(reports: Sequence[LimitReport], chosen: Sequence[Verdict], gain: float) -> list[LimitReport]:
    """For a choice that is `gain` M$ a year cheaper than the one reported on."""
    usage = [resources_of(each.measurement) for each in chosen if each.measurement]
    used = {name: math.fsum(each[name] for each in usage) for name in trials.RESOURCES}
    constraints = limit_constraints({each.constraint: each.limit for each in reports}, used)
    return [
        _report(constraint, (before.cost or 0) - gain if before.binding else 0)
        for constraint, before in zip(constraints, reports, strict=True)
    ]


def _report(constraint: Constraint, saving: float) -> LimitReport:
    return LimitReport(**vars(Check.of(constraint)), cost=max(saving, 0.0), binding=saving > 0)


@dataclass(frozen=True)
class FleetChoice:
    verdicts: list[Verdict] = field(default_factory=list)
    """One for each shell; empty where the limits conflict."""
    limits: list[LimitReport] = field(default_factory=list)
    offers: list[list[Offer]] = field(default_factory=list)
    """What HiGHS last chose among."""
    diagnosis: Diagnosis | None = None


def choose_fleet(alone: Sequence[Recommendation], limits: Limits, effort: float) -> FleetChoice:
    """`alone` is each shell's plan without the fleet's limits."""
    shells = [_Shell(each, each.best.status) for each in alone]
    offers = [shell.offers(confirmed=True) for shell in shells]
    choice: list[Offer] | None = [each[0] for each in offers]
    if _broken(choice or [], limits):
        _explore(shells, choice or [], limits, effort)
        offers, choice = _confirmed_choice(shells, limits)
    if choice is None:
        return FleetChoice(diagnosis=_conflict([shell.offers() for shell in shells], limits))
    settled = [shell.offers(confirmed=True) for shell in shells]
    reports = []
    for constraint in limit_constraints(limits, _used(choice)):
        others = {name: limit for name, limit in limits.items() if name != constraint.name}
        lifted = _cheapest(settled, others) or choice
        if others and _broken(lifted, limits):
            lifted = _cheapest(offers, others) or lifted
        reports.append(_report(constraint, _cost(choice) - _cost(lifted) if _broken(lifted, limits) else 0))
    return FleetChoice([offer.verdict for offer in choice if offer.verdict], reports, offers)


def _explore(shells: Sequence[_Shell], unlimited: Sequence[Offer], limits: Limits, effort: float) -> None:
    """Search each shell within its share of the limits, at their prices, and in what the others leave."""
    total, cost = _used(unlimited), _cost(unlimited)
    for shell, offer in zip(shells, unlimited, strict=True):
        weights = {
            name: offer.used[RESOURCES[name].metric] / total[RESOURCES[name].metric]
            if RESOURCES[name].sign > 0 and total[RESOURCES[name].metric]
            else 1 / len(shells)
            for name in limits
        }
        shell.search_again(effort, {}, {name: limits[name] * weights[name] for name in limits})
    for _ in range(_PRICING_ROUNDS if shells[1:] else 0):
        rows = [_rows(shell.offers()) for shell in shells]
        prices = limit_prices(
            fleet_program(rows, [each["annual_cost"] for each in rows], limits, relaxed=True)
        )
        if not any(prices.values()):  # not even a mixture of the offers meets the limits
            prices = {
                name: 3 * cost / max(limits[name], total[RESOURCES[name].metric], 1e-9)
                for name in _broken(unlimited, limits)
            }
        surcharges = dict.fromkeys(trials.RESOURCES, 0.0)
        for name, price in prices.items():
            surcharges[RESOURCES[name].metric] += RESOURCES[name].sign * price
        for shell in shells:
            shell.search_again(effort, surcharges, {})
    choice = _cheapest([shell.offers() for shell in shells], limits)
    for index, shell in enumerate(shells if choice else ()):
        left = _left_by_others(limits, [offer.used for offer in choice or ()], index)
        shell.search_again(effort * (1 + 2 / len(shells)), {}, left)


def _confirmed_choice(
    shells: Sequence[_Shell], limits: Limits
) -> tuple[list[list[Offer]], list[Offer] | None]:
    """Confirm what HiGHS chooses, and choose again on those figures, until the choice stands."""
    for rounds_left in range(_CONFIRMING_ROUNDS, -1, -1):
        offers = [shell.offers(confirmed=not rounds_left) for shell in shells]
        choice = _cheapest(offers, limits)
        if choice is None or all(offer.verdict for offer in choice):
            break
        for shell, offer in zip(shells, choice, strict=True):
            shell.confirm(offer)
    return offers, choice


def _rows(offers: Sequence[Offer]) -> Rows:
    rows = {name: np.array([offer.used[name] for offer in offers]) for name in trials.RESOURCES}
    costs = np.array([offer.annual_cost for offer in offers])
    return rows | {"annual_cost": costs, "fuel_kg_per_year": 0 * costs, "index": np.arange(len(offers))}


def _cheapest(
    offers: Sequence[Sequence[Offer]], limits: Limits, objective: Prices | None = None
) -> list[Offer] | None:
    choice = choose(
        [_rows(each) for each in offers], [objective or _AsStated()] * len(offers), limits, math.inf
    ).choice
    return (
        None
        if choice is None
        else [each[int(row["index"][0])] for each, row in zip(offers, choice, strict=True)]
    )


def _used(choice: Sequence[Offer]) -> dict[str, float]:
    return {name: math.fsum(offer.used[name] for offer in choice) for name in trials.RESOURCES}


def _cost(choice: Sequence[Offer]) -> float:
    return math.fsum(offer.annual_cost for offer in choice)


def _broken(choice: Sequence[Offer], limits: Limits) -> list[str]:
    return [each.name for each in limit_constraints(limits, _used(choice)) if not each.met]


def _conflict(offers: Sequence[Sequence[Offer]], limits: Limits) -> Diagnosis:
    def nearest(name: str, others: Limits) -> list[Remedy]:
        resource = RESOURCES[name]
        leanest = _cheapest(offers, others, resource.usage)
        if leanest is None:
            return []
        reach = rounded(_used(leanest)[resource.metric] * (1 + 0.005 * resource.sign), up=resource.sign > 0)
        remedy = Remedy(f"limits.{name}", limits[name], reach, f"set limits.{name} to {reach:g}")
        return [remedy] if resource.sign * (reach - limits[name]) > 0 else []

    remedies = [
        each
        for name in limits
        for each in nearest(name, {other: limits[other] for other in limits.keys() - {name}})
    ]
    names = [each.key.removeprefix("limits.") for each in remedies] or list(limits)
    conflict = " and the ".join(MEANINGS[name] for name in names)
    found = Diagnosis(
        "limits", f"No policies tried meet the {conflict}{' together' * (len(names) > 1)}.", remedies
    )
    if remedies:
        return replace(
            found, explanation=found.explanation + " Any one change will do." * (len(remedies) > 1)
        )
    held: dict[str, float] = {}
    for name, limit in limits.items():
        short = nearest(name, held)
        remedies += short
        held[name] = short[0].within_reach if short else limit
    return Diagnosis("limits", f"{found.explanation} Make all these changes.", remedies)
