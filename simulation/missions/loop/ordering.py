"""When each rule looks at the fleet, and how a lack becomes a direct launch."""

import numpy as np

from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR
from orbitspares.simulation.compiling import called, inlined
from orbitspares.simulation.missions.loop import factory, level_rules, risk_rule, state
from orbitspares.simulation.missions.loop.changes import strength_over
from orbitspares.simulation.missions.loop.orders import (
    arriving_within,
    count_flight_as_ordered,
    is_in_time,
    on_order,
    order,
)
from orbitspares.simulation.missions.loop.outlooks import outlook_over
from orbitspares.simulation.missions.loop.satellites import change_orbit
from orbitspares.simulation.missions.loop.state import NONE, Books, Forecast, Rule, World

_SAME_DATE_WEEKS = 1.0
"""A booking that is due so soon after other supply is taken to come with it."""
_MOMENT = 1e-6
_LEAST_SKIPPED_WEEKS = 3 * state.REVIEW_WEEKS
"""Checking ahead by less would cost more time than it saves."""


@inlined
def _span_before(rule: Rule, world: World, at: int, soonest: float, longest: float) -> float:
    """Return the span that ends just before a booking, or 0 unless that is due between those weeks.

    A booking is no help until it flies, so supply that would come sooner must still bridge that time.
    """
    weeks = rule.booked[at].date - world.clock[0].now
    is_between = soonest + _SAME_DATE_WEEKS < weeks <= longest
    return weeks - _MOMENT if is_between and world.counts_by_date[at] else 0.0


@inlined
def _need_over(rule: Rule, forecast: Forecast, world: World, index: int, weeks: float) -> int:
    span, working = state.AT_A_PASS, world.places[index].working
    sums = outlook_over(rule, forecast, world, index, span, weeks)
    strength, coming = (
        strength_over(rule, world, index, rule.transfer, weeks),
        on_order(rule, world, index, weeks),
    )
    if not rule.by_risk:
        return level_rules.shortfall(strength, rule.top_up_to, working + coming)
    return risk_rule.lack(
        rule, forecast, world, strength, working, coming, sums, span, weeks, state.TOP_UP_RISK
    )


@inlined
def update_need(rule: Rule, forecast: Forecast, world: World, books: Books, index: int) -> None:
    """Work out what a passing parking orbit should send the plane."""
    plane, longest = world.places[index], forecast.spans[state.AT_A_PASS]
    need = max(_need_over(rule, forecast, world, index, longest), 0)
    for at in range(len(rule.booked) if plane.booked and rule.by_risk else 0):
        weeks = _span_before(rule, world, at, rule.transfer, longest)
        if weeks and rule.booked[at].place == index:
            need = max(need, _need_over(rule, forecast, world, index, weeks))
    if need != plane.need:
        change_orbit(world, books, plane.orbit, 0, need - plane.need)
        plane.need = need


@called
def update_needs(rule: Rule, forecast: Forecast, world: World, books: Books) -> None:
    for index in range(rule.planes):
        update_need(rule, forecast, world, books, index)


@inlined
def _span_of(rule: Rule, launcher: int) -> int:
    return state.FOR_DIRECT if launcher == rule.direct_launcher else state.FOR_BACKUP


@inlined
def _least_launch(rule: Rule, launcher: int) -> int:
    """It is 0 for a launcher that the rule does not fly direct."""
    return rule.direct_launch if launcher == rule.direct_launcher else rule.backup_launch


@inlined
def _coming(rule: Rule, world: World, launcher: int, index: int, weeks: float) -> int:
    """Count what a decision for that launcher relies on."""
    if launcher == rule.direct_launcher:
        return on_order(rule, world, index, weeks)
    return arriving_within(rule, world, index, weeks, launcher)


@inlined
def _update_lack(
    rule: Rule, forecast: Forecast, world: World, launcher: int, index: int, arrives: float, weeks: float
) -> None:
    """Work out what a direct launch should bring the plane."""
    plane, span = world.places[index], _span_of(rule, launcher)
    sums = outlook_over(rule, forecast, world, index, span, weeks)
    plane.sure, plane.losses, plane.variance, plane.doubt = sums
    plane.needed = needed = strength_over(rule, world, index, arrives, weeks)
    coming = _coming(rule, world, launcher, index, weeks)
    if not rule.by_risk:
        plane.lack = level_rules.shortfall(needed, rule.direct_at + 1, plane.working + coming)
    elif rule.watches_planes or not rule.spares_count:
        is_main = span == state.FOR_DIRECT or rule.backup_only[index]
        kind = state.DIRECT_RISK if is_main else state.BACKUP_RISK
        plane.lack = risk_rule.lack(
            rule, forecast, world, needed, plane.working, coming, sums, span, weeks, kind
        )


@called
def _check_ahead(rule: Rule, forecast: Forecast, world: World, index: int) -> None:
    """Find whether a plane that lacks nothing would still lack nothing later, if nothing happens to it.

    A lack only grows with age while the risk and the span stay the same, so reviews until then can skip it.
    """
    clock, plane, span = world.clock[0], world.places[index], forecast.spans[state.FOR_DIRECT]
    now = clock.now
    risk_changes = min((int((now + span) / WEEKS_PER_YEAR) + 1) * WEEKS_PER_YEAR, rule.end) - span - _MOMENT
    next_loss = now + span / max(plane.losses, _MOMENT)
    plane.checks_ahead_from = later = min(risk_changes, next_loss)
    if later >= now + _LEAST_SKIPPED_WEEKS and not plane.booked:
        clock.now = later
        _update_lack(rule, forecast, world, rule.direct_launcher, index, span, span)
        if plane.lack <= 0:
            plane.covered_until, plane.checks_ahead_from = later, now
        clock.now, plane.lack = now, 0


@inlined
def _update_lacks(
    rule: Rule, forecast: Forecast, world: World, launcher: int, planes: range, arrives: float, weeks: float
) -> bool:
    """Update each of those planes, and return whether any has a lack."""
    now, any_lack = world.clock[0].now, False
    is_review = planes.stop - planes.start == rule.planes  # losses often come together
    may_skip = rule.skips_covered_planes and launcher == rule.direct_launcher
    for index in planes:
        plane = world.places[index]
        if may_skip and now <= plane.covered_until:
            plane.lack = 0
            continue
        _update_lack(rule, forecast, world, launcher, index, arrives, weeks)
        if plane.lack > 0:
            any_lack = True
        elif may_skip and is_review and now >= plane.checks_ahead_from:
            _check_ahead(rule, forecast, world, index)
    return any_lack


@inlined
def _shell_lack(
    rule: Rule, forecast: Forecast, world: World, launcher: int, arrives: float, weeks: float
) -> int:
    """It is taken from the planes' latest outlooks. Unless spares count, no plane lends its surplus."""
    needed, span = strength_over(rule, world, rule.planes, arrives, weeks), _span_of(rule, launcher)
    working = coming = 0
    sums = 0, 0.0, 0.0, 0.0
    for index in range(rule.planes):
        plane = world.places[index]
        working += plane.working
        coming += _coming(rule, world, launcher, index, weeks)
        if not rule.spares_count:
            needed += max(-plane.lack, 0)
        sums = sums[0] + plane.sure, sums[1] + plane.losses, sums[2] + plane.variance, sums[3] + plane.doubt
    kind = state.DIRECT_RISK if span == state.FOR_DIRECT else state.BACKUP_RISK
    return risk_rule.lack(rule, forecast, world, needed, working, coming, sums, span, weeks, kind)


@inlined
def _neediest_plane(rule: Rule, world: World, launcher: int, planes: range, weeks: float) -> int:
    """Return the plane that lacks most; of equals, the one that expects to have fewest to spare.

    A plane that needs no satellites comes last.
    """
    neediest, best = planes.start, (0, True, np.inf, 0)
    for index in planes:
        plane = world.places[index]
        expected = plane.working + _coming(rule, world, launcher, index, weeks) - plane.sure - plane.losses
        standing = -max(plane.lack, 0), plane.needed == 0, expected - plane.needed, plane.rank
        if standing < best:
            neediest, best = index, standing
    return neediest


@inlined
def _order_to(rule: Rule, world: World, books: Books, launcher: int, index: int, lack: int) -> int:
    least = _least_launch(rule, launcher)
    most = max(min(lack, rule.direct_capacities[launcher]), least)
    ordered = order(rule, world, books, index, least, most, launcher, NONE)
    world.places[index].lack -= ordered
    return ordered


@called
def _order_direct(
    rule: Rule, forecast: Forecast, world: World, books: Books, launcher: int, planes: range
) -> None:
    """Order one launch at a time for those planes, and then for the shell as a whole."""
    span = _span_of(rule, launcher)
    arrives, weeks = rule.arrivals[span], forecast.spans[span]
    any_lack = _update_lacks(rule, forecast, world, launcher, planes, arrives, weeks)
    while any_lack and rule.watches_planes:
        index = _neediest_plane(rule, world, launcher, planes, weeks)
        if world.places[index].lack <= 0:
            break
        if not _order_to(rule, world, books, launcher, index, world.places[index].lack):
            return
    while rule.watches_shell and _shell_lack(rule, forecast, world, launcher, arrives, weeks) > 0:
        index = _neediest_plane(rule, world, launcher, range(rule.planes), weeks)
        is_of_use = rule.spares_count or world.places[index].lack > 0
        if not (is_of_use and _order_to(rule, world, books, launcher, index, 1)):
            return


@called
def _flight_lack(
    rule: Rule, forecast: Forecast, world: World, number: int, arrives: float, most_weeks: float
) -> int:
    """Return the lack of the flight's plane, or the shell's, over spans of at most so many weeks."""
    flight, lack = rule.flights[number], 0
    if rule.watches_shell:
        weeks = min(flight.shell_span, most_weeks)
        _update_lacks(rule, forecast, world, flight.launcher, range(rule.planes), arrives, weeks)
        lack = _shell_lack(rule, forecast, world, flight.launcher, arrives, weeks)
    if rule.watches_planes or not rule.spares_count:
        plane, weeks = range(flight.plane, flight.plane + 1), min(flight.plane_span, most_weeks)
        _update_lacks(rule, forecast, world, flight.launcher, plane, arrives, weeks)
        own = world.places[flight.plane].lack
        # Where spares do not count, the shell gains nothing from more than the plane can use.
        lack = max(lack, own) if rule.watches_planes else min(lack, own)
    return lack


@called
def _book_flight(rule: Rule, forecast: Forecast, world: World, books: Books, number: int) -> None:
    """Book that lack as one order, within the seats that are left."""
    flight = rule.flights[number]
    launcher = world.launchers[flight.launcher]
    count_flight_as_ordered(rule, world, number)
    if not flight.seats:
        return
    arrives = flight.date + launcher.mean_lead - launcher.fixed - world.clock[0].now
    lack = _flight_lack(rule, forecast, world, number, arrives, flight.plane_span)
    for at in range(len(rule.booked)):
        weeks = _span_before(rule, world, at, arrives, flight.plane_span)
        if weeks and (rule.watches_shell or rule.booked[at].place == flight.plane):
            lack = max(lack, _flight_lack(rule, forecast, world, number, arrives, weeks))
    if lack > 0:
        least = min(_least_launch(rule, flight.launcher), flight.seats)
        most = max(min(lack, rule.direct_capacities[flight.launcher], flight.seats), least)
        order(rule, world, books, flight.plane, least, most, flight.launcher, number)


@inlined
def _book_flights(rule: Rule, forecast: Forecast, world: World, books: Books, by: int) -> None:
    """Decide on each flight of a launcher for which this is the last review."""
    launcher = world.launchers[by]
    while launcher.next_flight < len(rule.flights):
        flight = rule.flights[launcher.next_flight]
        if flight.launcher > by or (flight.launcher == by and flight.review > world.clock[0].now):
            return
        if flight.launcher == by:
            _book_flight(rule, forecast, world, books, launcher.next_flight)
        launcher.next_flight += 1


@inlined
def _may_have_satellites(rule: Rule, world: World, launcher: int) -> bool:
    """A rule that builds ahead need not look at the planes while too few will be ready for a launch."""
    ready = world.clock[0].now + world.launchers[launcher].fixed
    return not rule.builds_ahead or factory.ready_by(world, ready) >= _least_launch(rule, launcher)


@inlined
def _has_parking_left(rule: Rule, world: World) -> bool:
    """Whether any spare is parked, or may yet be."""
    booked = 0
    for index in range(rule.planes, len(world.places)):
        booked += world.places[index].booked + world.places[index].ordered
    return rule.parking_launch + world.counts[state.PARKED] + booked > 0


@inlined
def _review_launches(rule: Rule, forecast: Forecast, world: World, books: Books, is_due: bool) -> None:
    for by in (rule.direct_launcher, 1 - rule.direct_launcher):
        least = _least_launch(rule, by)
        if least and world.launchers[by].has_calendar:
            _book_flights(rule, forecast, world, books, by)
        elif least and is_due and _may_have_satellites(rule, world, by):
            _order_direct(rule, forecast, world, books, by, range(rule.planes))
    if not (is_due and rule.orbits):
        return
    if not rule.by_risk:
        update_needs(rule, forecast, world, books)
        for index in range(rule.planes, rule.planes + rule.orbits):
            level_rules.restock(rule, forecast, world, books, index)
    elif is_in_time(rule, world, 0, world.clock[0].now + world.launchers[0].fixed, rule.transfer):
        if rule.tracks_needs and _has_parking_left(rule, world):
            update_needs(rule, forecast, world, books)
        if rule.parking_launch:
            risk_rule.review_parking(rule, forecast, world, books)


@inlined
def _decisions(world: World) -> int:
    """Return a number that grows within a review whenever a launch is ordered or a flight is decided."""
    return world.clock[0].launches + world.launchers[0].next_flight + world.launchers[1].next_flight


@inlined
def review(rule: Rule, forecast: Forecast, world: World, books: Books) -> None:
    """The fixed rule orders after events. Calendars aside, it is reviewed only if it may have missed one.

    Where satellites that are ordered now may be in time for this review's launches, those are looked at
    again. A flight is decided only once, so the factory is then also asked before it.
    """
    clock = world.clock[0]
    is_due = rule.by_risk or clock.needs_review
    clock.needs_review = clock.now < rule.first_order < np.inf or clock.change_due < np.inf
    builds_in_time = rule.builds_ahead and rule.build_weeks <= risk_rule.launch_horizon(rule, world)
    built_none_at = NONE
    if builds_in_time and len(rule.flights) and not risk_rule.review_factory(rule, forecast, world, books):
        built_none_at = _decisions(world)
    while not clock.out_of_room:
        _review_launches(rule, forecast, world, books, is_due)
        if _decisions(world) == built_none_at:  # the factory would answer as before
            return
        has_built = rule.builds_ahead and risk_rule.review_factory(rule, forecast, world, books)
        if not (has_built and builds_in_time):
            return


@inlined
def after_loss(rule: Rule, forecast: Forecast, world: World, books: Books, index: int) -> None:
    """A place has lost a satellite, or a launch has brought it other than the rule counted on."""
    if index < rule.planes:
        # The shell's lack needs every plane's outlook, and the latest may be over the other launcher's span.
        planes = range(rule.planes) if rule.watches_shell and rule.backup_launch else range(index, index + 1)
        for by in (rule.direct_launcher, 1 - rule.direct_launcher):
            if _least_launch(rule, by) and not (rule.builds_ahead or world.launchers[by].has_calendar):
                _order_direct(rule, forecast, world, books, by, planes)
        if rule.by_risk or not rule.orbits:
            return
        update_need(rule, forecast, world, books, index)
        index = world.places[index].orbit
    level_rules.restock(rule, forecast, world, books, index)
