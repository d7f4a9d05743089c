"""Using a stored plan after its orders were placed, without counting anything twice."""

import datetime
import logging
from collections import Counter

from orbitspares.api.order_changes import last_plan, placed_since
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.planning.manifests import weeks_until
from orbitspares.readers.policies import PolicySource
from orbitspares.results.agenda import Flown
from orbitspares.views.wording import counted

log = logging.getLogger(__name__)


def without_spares_taken(scenario: Scenario, last: Flown | None) -> Scenario:
    """Where the last plan's launches were booked by hand, take the spares that they carry off the ground."""
    today, then = scenario.today, last.scenario.today if last else None
    if not (last and today and then) or today.ground_spares != then.ground_spares:
        return scenario
    if _may_have_restocked(last, today.date):
        return scenario
    booked: Counter[tuple[object, object]] = Counter()
    for each in placed_since(last, scenario):
        booked[each.launcher, each.to] += each.satellites
    taken = 0
    for order in last.orders_now or ():
        seats = min(order.satellites, booked[order.launcher, order.to])
        booked[order.launcher, order.to] -= seats
        taken += min(seats, order.from_ground)
    if not (taken := min(taken, today.ground_spares)):
        return scenario
    left = today.ground_spares - taken
    log.warning(
        f"today.ground_spares: is still {today.ground_spares}, but the launches booked since the last plan "
        f"carry {counted(taken, 'ground spare')}, so this plan counts {left}. Set it to {left}; if other "
        "satellites were bought for those launches, plan without --start-from."
    )
    return scenario.updated({"today.ground_spares": left})


def _may_have_restocked(last: Flown, date: datetime.date) -> bool:
    then = last.scenario.today
    assert then
    if any(each.date <= date and not each.booked for each in then.in_production if date > then.date):
        return True
    builds = bool(last.builds_now or last.next_builds)
    return builds and weeks_until(last.scenario, date) >= last.scenario.satellite.build_weeks


def rule_since(source: PolicySource, scenario: Scenario) -> PolicySource:
    """Count a stored plan's given orders from this scenario's day, and leave out those that are placed."""
    last = last_plan(source)
    if not (last and last.policy and last.scenario.today and scenario.today):
        return source
    policy, weeks = last.policy, max(weeks_until(last.scenario, scenario.today.date), 0.0)
    if not (policy.orders or policy.rule_from_weeks) or not (weeks or placed_since(last, scenario)):
        return source
    given = policy.orders or ()
    to_come = [each.model_copy(update={"week": each.week - weeks}) for each in given if each.week > weeks]
    if len(to_come) < len(given):
        log.warning(
            "policy: the plan's given orders up to today.date are taken to be in the scenario already."
        )
    return policy.with_orders(to_come, max((policy.rule_from_weeks or 0.0) - weeks, 0.0))
