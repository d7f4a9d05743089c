"""A plan's rule after another first quarter: with nothing ordered, with half, or with one order more."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import partial

import numpy as np

from orbitspares.formulation.paper.policy import LAUNCHERS
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.given_orders import GivenOrder
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.formulation.top_up.supply_times import flight_cycle
from orbitspares.planning.paired_runs import PairedRuns
from orbitspares.simulation.measurement import NextBuild, NextOrder, TopUpMeasurement
from orbitspares.simulation.missions.loop import state
from orbitspares.simulation.missions.prepared_policy import PreparedPolicy
from orbitspares.simulation.missions.schedule import QUARTER_WEEKS

_LIKELY = 0.5
_ALL_BUT_SURE = 0.9
_MOST_BROUGHT_FORWARD = 4
_MONEY_DECIMALS = 9
_MISSIONS_WATCHED = 32
"""For the order that the rule most often places next."""


def waiting(plan: TopUpMeasurement) -> TopUpPolicy | None:
    """Return None unless the plan is likely to order this quarter."""
    later: list[NextOrder | NextBuild] = [*(plan.next_orders or ()), *(plan.next_builds or ())]
    if plan.orders_now or plan.builds_now or any(each.chance_this_quarter >= _LIKELY for each in later):
        return plan.policy.with_orders([], QUARTER_WEEKS)
    return None


def halved(scenario: Scenario, plan: TopUpMeasurement) -> TopUpPolicy | None:
    """Return None if today's orders cannot be made smaller without dropping them all.

    The satellites that are kept are shared among the planes, unless fewer launches would cost less.
    """
    today = _orders_of_today(plan)
    launches = [each for each in today if each.launcher != "factory"]
    # Unless the rule builds ahead, it builds only for its launches, and fewer of those order their own.
    builds = [each for each in today if each.launcher == "factory" and plan.policy.builds_ahead]
    kept = min(_shared_half(launches), _first_half(launches, 1), key=partial(_launch_price, scenario))
    kept += _first_half(builds, scenario.satellite.minimum_build)
    if _count(kept) == _count(launches + builds):  # neither kind can be halved, so one of them goes
        kept = launches if builds else []
    return plan.policy.with_orders(kept, QUARTER_WEEKS) if kept else None


def with_one_more(runs: PairedRuns, plan: TopUpMeasurement) -> TopUpPolicy:
    """Bring the rule's next order forward to today.

    One that it is all but sure to place this quarter adds nothing, so the next after it comes too. Seats on a
    flight stand alone, since to book them before the rule would is itself the choice.
    """
    orders, from_weeks, tried = _orders_of_today(plan), plan.policy.rule_from_weeks or 0.0, []
    policy = plan.policy
    for _ in range(_MOST_BROUGHT_FORWARD):
        extra, chance = _next_order(runs, policy) or (_smallest_launch(runs.scenario), 0.0)
        orders.append(extra)
        policy = plan.policy.with_orders(orders, from_weeks)
        if chance < _ALL_BUT_SURE or extra.flight is not None:
            return policy
        tried.append(policy)
    return tried[0]


def _orders_of_today(plan: TopUpMeasurement) -> list[GivenOrder]:
    """The rule serves the neediest plane first."""
    launches = [
        GivenOrder(
            launcher=each.launcher,
            to=each.to,
            satellites=each.satellites,
            parking_orbit=each.parking_orbit,
            flight=each.flight,
        )
        for each in plan.orders_now or ()
    ]
    builds = [GivenOrder(launcher="factory", satellites=each.satellites) for each in plan.builds_now or ()]
    return launches + builds


def _count(orders: Sequence[GivenOrder]) -> int:
    return sum(each.satellites for each in orders)


def _launch_price(scenario: Scenario, orders: Sequence[GivenOrder]) -> float:
    prices = scenario.period_at(0)
    return round(
        sum(
            prices.launch_price(each.launcher, each.satellites)
            for each in orders
            if each.launcher != "factory"
        ),
        _MONEY_DECIMALS,
    )


def _shared_half(orders: Sequence[GivenOrder]) -> list[GivenOrder]:
    """Give each satellite in turn to the order that still lacks most."""
    lacks = sorted((-lack, at) for at, each in enumerate(orders) for lack in range(1, each.satellites + 1))
    kept = Counter(at for _, at in lacks[: math.ceil(len(lacks) / 2)])
    return [orders[at].model_copy(update={"satellites": kept[at]}) for at in sorted(kept)]


def _first_half(orders: Sequence[GivenOrder], least: int) -> list[GivenOrder]:
    left, kept = math.ceil(_count(orders) / 2), []
    for order in orders:
        if left > 0:
            kept.append(order.model_copy(update={"satellites": min(order.satellites, max(left, least))}))
            left -= order.satellites
    return kept


def _next_order(runs: PairedRuns, policy: TopUpPolicy) -> tuple[GivenOrder, float] | None:
    """Return the most usual one after today, with the chance that any comes this quarter."""
    prepared = PreparedPolicy.of(runs.mission, policy)
    rule, count = prepared.rule, _MISSIONS_WATCHED
    log = prepared.play(runs.seed, count, apart=True, log_rows=2 * count, orders_logged=1).books.log
    if not len(log):
        return None
    firsts = log[np.unique(log["run"], return_index=True)[1]]
    chance = float(np.sum(firsts["time"] < QUARTER_WEEKS)) / count
    usual = Counter(firsts[["kind", "by"]].tolist()).most_common(1)[0][0]
    firsts = firsts[(firsts["kind"] == usual[0]) & (firsts["by"] == usual[1])]
    satellites = round(float(np.median(firsts["satellites"])))
    if usual[0] == state.BUILD:
        return GivenOrder(launcher="factory", satellites=satellites), chance
    place, flight = Counter(firsts[["place", "flight"]].tolist()).most_common(1)[0][0]
    launch = GivenOrder(
        launcher=LAUNCHERS[usual[1]],
        to=place + 1 if place < rule.planes else "parking",
        satellites=satellites,
        flight=None if flight == state.NONE else int(rule.flights[flight]["number"]),
    )
    return launch, chance


def _smallest_launch(scenario: Scenario) -> GivenOrder:
    """Where the rule never orders: one satellite, the cheapest way, to the plane with fewest to spare."""
    assert scenario.today
    shell = scenario.constellation
    ages = scenario.today.ages_by_plane(shell.planes, shell.strengths)
    launcher = min(scenario.launcher_names, key=lambda name: scenario.launch_price(name, 1))
    reached = flight_cycle(scenario, scenario.launcher(launcher))
    plane = min(reached, key=lambda number: len(ages[number - 1]) - shell.strengths[number - 1])
    return GivenOrder(launcher=launcher, to=plane, satellites=1)
