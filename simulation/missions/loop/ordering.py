"""When each rule looks at the fleet, and how a lack becomes a direct launch."""

import numpy as np

from orbitspares.simulation.compiling import inlined
from orbitspares.simulation.missions.loop import factory, level_rules, risk_rule, state
from orbitspares.simulation.missions.loop.orders import is_in_time, on_order, order
from orbitspares.simulation.missions.loop.outlooks import outlook, outlook_over
from orbitspares.simulation.missions.loop.satellites import change_orbit
from orbitspares.simulation.missions.loop.state import BY_RISK, NONE, Books, Forecast, Rule, World, called

_SAME_DATE_WEEKS = 1.0
"""A booking that is due so soon after other supply is taken to come with it."""
_MOMENT = 1e-6


@inlined
def _span_before(rule: Rule, world: World, at: int, soonest: float, longest: float) -> float:
    """Return the span that ends just before a booking, or 0 unless that is due between those weeks.

    A booking is no help until it flies, so supply that would come sooner must still bridge that time.
    """
    weeks = rule.booked[at].due - world.clock[0].now
    return weeks - _MOMENT if soonest + _SAME_DATE_WEEKS < weeks <= longest else 0.0


@called
def _need_before_bookings(rule: Rule, forecast: Forecast, world: World, index: int) -> int:
    plane, need = world.places[index], 0
    for at in range(len(rule.booked)):
        weeks = _span_before(rule, world, at, rule.transfer, forecast.spans[state.AT_A_PASS])
        if weeks and rule.booked[at].place == index:
            sums = outlook_over(rule, forecast, world, index, state.AT_A_PASS, weeks)
            coming = on_order(rule, world, index, weeks)
            lack = risk_rule.lack(
                rule, forecast, world, plane.strength, plane.working, coming, sums, state.AT_A_PASS, weeks
            )
            need = max(need, lack)
    return need


@inlined
def update_need(rule: Rule, forecast: Forecast, world: World, books: Books, index: int) -> None:
    """Work out what a passing parking orbit should send the plane."""
    plane, weeks = world.places[index], forecast.spans[state.AT_A_PASS]
    sums = outlook(rule, forecast, world, index, state.AT_A_PASS)
    coming = on_order(rule, world, index, weeks)
    if rule.kind == BY_RISK:
        need = risk_rule.lack(
            rule, forecast, world, plane.strength, plane.working, coming, sums, state.AT_A_PASS, weeks
        )
        if plane.booked:
            need = max(need, _need_before_bookings(rule, forecast, world, index))
    else:
        need = level_rules.shortfall(rule, world, index, rule.top_up_to, sums, coming)
    change_orbit(world, books, plane.orbit, 0, max(need, 0) - plane.need)
    plane.need = max(need, 0)


@called
def update_needs(rule: Rule, forecast: Forecast, world: World, books: Books) -> None:
    for index in range(rule.planes):
        update_need(rule, forecast, world, books, index)


@inlined
def _update_lack(rule: Rule, forecast: Forecast, world: World, index: int, weeks: float) -> None:
    """Work out what a direct launch should bring the plane."""
    plane = world.places[index]
    sums = outlook_over(rule, forecast, world, index, state.FOR_DIRECT, weeks)
    plane.sure, plane.losses, plane.variance, plane.doubt = sums
    coming = on_order(rule, world, index, weeks)
    if rule.kind != BY_RISK:
        plane.lack = level_rules.shortfall(rule, world, index, rule.direct_at + 1, sums, coming)
    elif rule.watches_planes or not rule.spares_count:
        plane.lack = risk_rule.lack(
            rule, forecast, world, plane.strength, plane.working, coming, sums, state.FOR_DIRECT, weeks
        )


@inlined
def _shell_lack(rule: Rule, forecast: Forecast, world: World, weeks: float) -> int:
    """It is taken from the planes' latest outlooks. Unless spares count, no plane lends its surplus."""
    needed = rule.at_least
    working = coming = 0
    sums = 0, 0.0, 0.0, 0.0
    for index in range(rule.planes):
        plane = world.places[index]
        working += plane.working
        coming += on_order(rule, world, index, weeks)
        if not rule.spares_count:
            needed += max(-plane.lack, 0)
        sums = sums[0] + plane.sure, sums[1] + plane.losses, sums[2] + plane.variance, sums[3] + plane.doubt
    return risk_rule.lack(rule, forecast, world, needed, working, coming, sums, state.FOR_DIRECT, weeks)


@inlined
def _neediest_plane(rule: Rule, world: World, first: int, last: int, weeks: float) -> int:
    """Return the plane that lacks most; of equals, the one that expects to have fewest to spare."""
    neediest, best = first, (0, np.inf, 0)
    for index in range(first, last):
        plane = world.places[index]
        expected = plane.working + on_order(rule, world, index, weeks) - plane.sure - plane.losses
        standing = -max(plane.lack, 0), expected - plane.strength, plane.rank
        if standing < best:
            neediest, best = index, standing
    return neediest


@inlined
def _order_to(rule: Rule, world: World, books: Books, index: int, lack: int, flight: int) -> int:
    most = max(min(lack, rule.direct_capacity), rule.direct_launch)
    return order(rule, world, books, index, rule.direct_launch, most, rule.direct_launcher, flight)


@called
def _order_direct(rule: Rule, forecast: Forecast, world: World, books: Books, first: int, last: int) -> None:
    """Order one launch at a time for those planes, and then for the shell as a whole."""
    weeks, any_lack = forecast.spans[state.FOR_DIRECT], False
    for index in range(first, last):
        _update_lack(rule, forecast, world, index, weeks)
        any_lack |= world.places[index].lack > 0
    while any_lack and rule.watches_planes:
        index = _neediest_plane(rule, world, first, last, weeks)
        plane = world.places[index]
        if plane.lack <= 0:
            break
        ordered = _order_to(rule, world, books, index, plane.lack, NONE)
        if not ordered:
            return
        plane.lack -= ordered
    while rule.watches_shell and _shell_lack(rule, forecast, world, weeks) > 0:
        index = _neediest_plane(rule, world, 0, rule.planes, weeks)
        plane = world.places[index]
        is_of_use = rule.spares_count or plane.lack > 0
        ordered = _order_to(rule, world, books, index, 1, NONE) if is_of_use else 0
        if not ordered:
            return
        plane.lack -= ordered


@called
def _flight_lack(rule: Rule, forecast: Forecast, world: World, number: int, most_weeks: float) -> int:
    """Return the lack of the flight's plane, or the shell's, over spans of at most so many weeks."""
    flight, lack = rule.flights[number], 0
    if rule.watches_shell:
        weeks = min(flight.shell_span, most_weeks)
        for index in range(rule.planes):
            _update_lack(rule, forecast, world, index, weeks)
        lack = _shell_lack(rule, forecast, world, weeks)
    if rule.watches_planes or not rule.spares_count:
        _update_lack(rule, forecast, world, flight.plane, min(flight.plane_span, most_weeks))
        own = world.places[flight.plane].lack
        # Where spares do not count, the shell gains nothing from more than the plane can use.
        lack = max(lack, own) if rule.watches_planes else min(lack, own)
    return lack


@inlined
def _book_flight(rule: Rule, forecast: Forecast, world: World, books: Books, number: int) -> None:
    """Book that lack as one order."""
    flight, launcher = rule.flights[number], world.launchers[rule.direct_launcher]
    arrives = flight.date + launcher.mean_lead - launcher.fixed - world.clock[0].now
    lack = _flight_lack(rule, forecast, world, number, flight.plane_span)
    for at in range(len(rule.booked)):
        weeks = _span_before(rule, world, at, arrives, flight.plane_span)
        if weeks and (rule.watches_shell or rule.booked[at].place == flight.plane):
            lack = max(lack, _flight_lack(rule, forecast, world, number, weeks))
    if lack > 0:
        _order_to(rule, world, books, flight.plane, lack, number)


@inlined
def _emptiest_orbit(rule: Rule, world: World) -> int:
    """Aimed late, a launch has no orbit until it flies."""
    places, emptiest = world.places, rule.planes
    for index in range(rule.planes + 1, rule.planes + rule.orbits):
        if (
            places[index].working + places[index].ordered
            < places[emptiest].working + places[emptiest].ordered
        ):
            emptiest = index
    return len(places) - 1 if rule.aimed else emptiest


@called
def _order_first_launches(rule: Rule, forecast: Forecast, world: World, books: Books) -> None:
    """Add to the first day's launches until there are so many: to parking if any go there, or else direct."""
    size, weeks = rule.parking_launch, forecast.spans[state.FOR_DIRECT]
    placed = world.places[rule.planes].launches  # it counts for all of parking
    for index in range(0 if size else rule.planes):
        placed += world.places[index].launches
    for _ in range(rule.first_launches - placed):
        if size:
            order(rule, world, books, _emptiest_orbit(rule, world), size, size, 0, NONE)
        else:
            _order_to(rule, world, books, _neediest_plane(rule, world, 0, rule.planes, weeks), 1, NONE)


@inlined
def _has_parking_left(rule: Rule, world: World) -> bool:
    """Whether any spare is parked, or may yet be."""
    booked = 0
    for index in range(rule.planes, len(world.places)):
        booked += world.places[index].booked
    return rule.parking_launch + world.counts[state.PARKED] + booked > 0


@called
def review(rule: Rule, forecast: Forecast, world: World, books: Books) -> None:
    """The fixed rule orders after events, so it needs a review only on day one and for a calendar."""
    clock = world.clock[0]
    while clock.flight < len(rule.flights) and rule.flights[clock.flight].review <= clock.now:
        _book_flight(rule, forecast, world, books, clock.flight)
        clock.flight += 1
    if rule.kind == state.FIXED and clock.now > 0:
        return
    if rule.direct_launch and not world.launchers[rule.direct_launcher].has_calendar:
        ready = factory.ready_by(world, clock.now + world.launchers[rule.direct_launcher].fixed)
        if ready >= rule.direct_launch or not rule.builds_ahead:
            _order_direct(rule, forecast, world, books, 0, rule.planes)
    in_time = is_in_time(rule, world, 0, clock.now + world.launchers[0].fixed, rule.transfer)
    if rule.orbits and (in_time or rule.kind == state.FIXED):
        if rule.kind != BY_RISK or (rule.tracks_needs and _has_parking_left(rule, world)):
            update_needs(rule, forecast, world, books)
        if rule.parking_launch and rule.kind == BY_RISK:
            risk_rule.review_parking(rule, forecast, world, books)
        elif rule.parking_launch:
            level_rules.review_parking(rule, forecast, world, books)
    if rule.first_launches and clock.now == 0:
        _order_first_launches(rule, forecast, world, books)
    if rule.builds_ahead:
        risk_rule.review_factory(rule, forecast, world, books)


@inlined
def after_loss(rule: Rule, forecast: Forecast, world: World, books: Books, index: int) -> None:
    """A place has lost a satellite, or a launch has brought it other than the rule counted on."""
    if index < rule.planes:
        waits_for_review = rule.builds_ahead or world.launchers[rule.direct_launcher].has_calendar
        if rule.direct_launch and not waits_for_review:
            _order_direct(rule, forecast, world, books, index, index + 1)
        if rule.kind != state.FIXED or not rule.orbits:
            return
        update_need(rule, forecast, world, books, index)
        index = world.places[index].orbit
    level_rules.restock(rule, forecast, world, books, index)
