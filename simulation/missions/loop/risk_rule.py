"""The rule by risk: order when the chance of being short, by the time that supply could come, is too high."""

import math

from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR
from orbitspares.simulation.compiling import called, inlined
from orbitspares.simulation.missions.loop import factory, katz, payments, state
from orbitspares.simulation.missions.loop.changes import strength_over
from orbitspares.simulation.missions.loop.orders import is_in_time, on_order, order, order_build
from orbitspares.simulation.missions.loop.outlooks import (
    Outlook,
    outlook,
    survivors,
    two_outlooks,
    variance_of,
    with_new,
)
from orbitspares.simulation.missions.loop.state import NONE, Books, Forecast, Rule, World

_MOMENT = 1e-6
_NO_LOSSES = 0, 0.0, 0.0, 0.0


@inlined
def _year_of_risk(rule: Rule, world: World, weeks: float) -> int:
    """A decision takes the risk of the year in which its span ends."""
    ends = min(world.clock[0].now + weeks, rule.end - _MOMENT)
    return min(int(ends / WEEKS_PER_YEAR), rule.risks.shape[1] - 1)


@inlined
def risk_at(rule: Rule, world: World, kind: int, weeks: float) -> float:
    return rule.risks[kind, _year_of_risk(rule, world, weeks)]


@inlined
def lack(
    rule: Rule,
    forecast: Forecast,
    world: World,
    needed: int,
    working: int,
    coming: int,
    sums: Outlook,
    span: int,
    weeks: float,
    risk_kind: int,
) -> int:
    """Return what a plane or the shell lacks. A surplus may be given as 0, unless the shell counts on it.

    The Katz law has no greatest count. Without a bound, each satellite could need several to cover it.
    """
    gap = needed - working + sums[0]
    if gap > 0:  # those that fill the gap can fail too
        sums = with_new(rule, forecast, world, sums, gap, span, weeks)
    risk = risk_at(rule, world, risk_kind, weeks)
    if not rule.watches_shell and katz.surely_covers(coming - gap, sums[1], variance_of(sums), risk):
        return 0
    can_fail = working - sums[0] + max(gap, 0)
    return gap + min(katz.cover(sums[1], variance_of(sums), risk), can_fail) - coming


@inlined
def _replacement(rule: Rule, forecast: Forecast, world: World, first_span: int) -> Outlook:
    """Return the outlook of one new satellite, from the end of the first span to that of the later one."""
    span = state.AT_A_PASS if rule.parking_launch else state.FOR_DIRECT
    weeks = min(forecast.spans[span], rule.end - world.clock[0].now - forecast.spans[first_span])
    if forecast.is_plain or weeks <= 0:
        return _NO_LOSSES
    return with_new(rule, forecast, world, _NO_LOSSES, 1, span, weeks)


@inlined
def _call(
    needed: int,
    position: int,
    first: Outlook,
    later: Outlook,
    new: Outlook,
    risk: float,
    covers: Array,
    launch: int,
) -> tuple[float, float, float]:
    """Return a call's mean, its independent variance, and the deviation that it shares with other calls.

    The reserve also covers the `new` satellites that replace retirements, as the plane's lack will.
    """
    if not needed:
        return 0.0, 0.0, 0.0
    gap = needed - position + later[0]
    replaced = max(min(later[0], gap), 0)
    between = max(later[1] - first[1], 0.0) + replaced * new[1]
    doubt = later[3] - first[3] + replaced * new[3]
    reserve = min(katz.tabulated_cover(covers, between, between + doubt**2, risk), position)
    whole = variance_of(first)
    mean, variance = katz.call(gap + reserve, first[1], whole, launch)
    if first[3] == 0:
        return mean, variance, 0.0
    common = variance * first[3] ** 2 / whole
    return mean, variance - common, math.sqrt(common)


@inlined
def _summed(one: Outlook, other: Outlook) -> Outlook:
    return one[0] + other[0], one[1] + other[1], one[2] + other[2], one[3] + other[3]


@inlined
def _demand_at_a_constant_rate(
    rule: Rule, forecast: Forecast, world: World, first_span: int, later_span: int, risk: float, launch: int
) -> tuple[float, float]:
    """Work out only the calls of the planes that have changed. Each has at most one cohort."""
    weeks, mean, variance = forecast.spans[later_span], 0.0, 0.0
    covers = world.reserves[_year_of_risk(rule, world, weeks)]
    for index in range(rule.planes):
        plane, call = world.places[index], world.calls[index]
        position = plane.working + on_order(rule, world, index, weeks)
        at_risk = world.cohorts[index, 0].count if plane.cohorts else 0.0
        if (call.at_risk, call.position, call.weeks, call.risk) != (at_risk, position, weeks, risk):
            call.at_risk, call.position, call.weeks, call.risk = at_risk, position, weeks, risk
            first, later = two_outlooks(rule, forecast, world, index, first_span, later_span)
            call.mean, call.variance, _ = _call(
                plane.strength, position, first, later, _NO_LOSSES, risk, covers, launch
            )
        mean += call.mean
        variance += call.variance
    return mean, max(variance, 0.0)


@called
def _demand(
    rule: Rule, forecast: Forecast, world: World, first_span: int, later_span: int
) -> tuple[float, float]:
    """Return the mean and variance of what the planes will call for. The shell's counts if it is more."""
    weeks, parks = forecast.spans[later_span], rule.parking_launch > 0
    risk = risk_at(rule, world, state.TOP_UP_RISK if parks else state.DIRECT_RISK, weeks)
    launch = 1 if parks else rule.direct_launch
    is_steady = forecast.is_plain and not forecast.rows_per_week and len(rule.periods) == 1
    if is_steady and world.clock[0].now + weeks < rule.end and not rule.watches_shell:
        return _demand_at_a_constant_rate(rule, forecast, world, first_span, later_span, risk, launch)
    mean = variance = deviation = 0.0
    shell_position, covers = 0, world.reserves[_year_of_risk(rule, world, weeks)]
    shell_first = shell_later = _NO_LOSSES
    new, arrives = _replacement(rule, forecast, world, first_span), rule.arrivals[later_span]
    for index in range(rule.planes):
        first, later = two_outlooks(rule, forecast, world, index, first_span, later_span)
        position = world.places[index].working + on_order(rule, world, index, weeks)
        strength = strength_over(rule, world, index, arrives, weeks)
        if parks or rule.watches_planes:
            call = _call(strength, position, first, later, new, risk, covers, launch)
            mean += call[0]
            variance += call[1]
            deviation += call[2]
        if rule.watches_shell:
            if not (rule.spares_count or parks):  # one plane's surplus is of no use to another
                enough = strength + later[0]
                position = min(position, enough + katz.cover(later[1], variance_of(later), risk))
            shell_position += position
            shell_first = _summed(shell_first, first)
            shell_later = _summed(shell_later, later)
    if rule.watches_shell and not parks:
        at_least = strength_over(rule, world, rule.planes, arrives, weeks)
        call = _call(at_least, shell_position, shell_first, shell_later, new, risk, covers, launch)
        if call[0] > mean:
            mean, variance, deviation = call
    return mean, max(variance, 0.0) + deviation**2


@inlined
def _parked_then(rule: Rule, forecast: Forecast, world: World, first: int, last: int, span: int) -> float:
    """Count those places' expected survivors over the span, and their launches on order."""
    total = 0.0
    for index in range(first, last):
        total += survivors(world, index, outlook(rule, forecast, world, index, span))
        total += on_order(rule, world, index, forecast.spans[span])
    return total


@called
def review_parking(rule: Rule, forecast: Forecast, world: World, books: Books) -> None:
    """Aimed late, the orbits are one pool. A launch that builds ahead takes all that will be ready."""
    size = rule.parking_launch
    if rule.builds_ahead and factory.ready_by(world, world.clock[0].now + world.launchers[0].fixed) < size:
        return
    mean, variance = _demand(rule, forecast, world, state.PARKING_FIRST, state.PARKING_LATER)
    pools = 1 if rule.aimed else rule.orbits
    risk = risk_at(rule, world, state.PARKING_RISK, forecast.spans[state.PARKING_LATER])
    wanted = katz.cover(mean / pools, variance / pools, risk) - rule.parking_slack
    most = rule.parking_capacity if rule.builds_ahead else size
    while True:
        emptiest, least = NONE, wanted - 0.5
        for first in range(rule.planes, rule.planes + pools):
            last = len(world.places) if rule.aimed else first + 1
            stock = _parked_then(rule, forecast, world, first, last, state.PARKING_FIRST)
            if stock < least:
                emptiest, least = last - 1, stock
        if emptiest == NONE or not order(rule, world, books, emptiest, size, most, 0, NONE):
            return


@inlined
def launch_horizon(rule: Rule, world: World) -> float:
    """Return the weeks within which a satellite must be ready for any launch of this review to take it."""
    weeks = 0.0
    for by in range(len(world.launchers)):
        launcher = world.launchers[by]
        if by == rule.direct_launcher or rule.backup_launch or (by == 0 and rule.parking_launch):
            weeks = max(weeks, launcher.fixed + state.REVIEW_WEEKS * launcher.has_calendar)
    return weeks


@inlined
def _last_turn_to_take(rule: Rule, world: World, launcher: int) -> float:
    """Return the time after which a satellite would be ready as soon if the next review ordered it.

    It must also be in the line by then if a launch that is ordered at that review could take it.
    """
    processing = max(world.launchers[launcher].fixed, world.launchers[rule.direct_launcher].fixed)
    if rule.backup_launch:
        processing = max(processing, world.launchers[1 - rule.direct_launcher].fixed)
    next_review = world.clock[0].now + state.REVIEW_WEEKS
    return next_review + max(rule.build_weeks, processing + state.REVIEW_WEEKS) - _MOMENT


@called
def review_factory(rule: Rule, forecast: Forecast, world: World, books: Books) -> int:
    """Return how many it orders. None is built that can wait, or would on average arrive after the end."""
    parks = rule.parking_launch > 0
    launcher = 0 if parks else rule.direct_launcher
    climb = rule.transfer if parks else 0.0
    ready = max(factory.when_built(rule, world, 1), world.clock[0].now + world.launchers[launcher].fixed)
    last_turn = _last_turn_to_take(rule, world, launcher)
    if factory.when_built(rule, world, 1) > last_turn or not is_in_time(rule, world, launcher, ready, climb):
        return 0
    if len(rule.budgets) and not payments.affordable(rule, world, NONE, 0, 1):
        return 0
    mean, variance = _demand(rule, forecast, world, state.FACTORY_FIRST, state.FACTORY_LATER)
    risk = risk_at(rule, world, state.BUILD_RISK, forecast.spans[state.FACTORY_LATER])
    last = len(world.places) if rule.orbits else rule.planes
    parked = _parked_then(rule, forecast, world, rule.planes, last, state.FACTORY_FIRST)
    parked += rule.parking_slack * (1 if rule.aimed else rule.orbits)
    size = rule.parking_launch if parks else rule.direct_launch
    launches = math.ceil(math.floor(katz.cover(mean, variance, risk) - parked + 0.5) / size)
    # Like a booked launch, a satellite in production counts only if the span reaches its date.
    span_ends = world.clock[0].now + forecast.spans[state.FACTORY_LATER]
    lacking = launches * size - factory.ready_by(world, max(ready, span_ends))
    if lacking <= 0:
        return 0
    wait = world.launchers[launcher].mean_lead - world.launchers[launcher].fixed
    lacking = factory.buildable_by(rule, world, min(rule.end - wait - climb, last_turn), lacking)
    return order_build(rule, world, books, lacking)
