"""The two rules of the SimPy model of a mission, with every forecast made afresh. Lives are known."""

import math
from typing import NamedTuple

from tests.simpy_parts import REVIEW, ROUNDING, YEAR


def katz_chances(mean, variance):
    """Yield the chance of 0, 1, 2 and more losses, until they make up the whole."""
    if mean < ROUNDING:
        yield 1.0
        return
    a = 1 - mean / max(variance, 1e-6 * mean)
    chance = math.exp(-mean) if abs(a) < 1e-7 else (1 - a) ** (mean * (1 - a) / a)
    count, left = 0, 1.0
    while chance > 0 and left > ROUNDING:
        yield min(chance, left)
        left -= chance
        chance *= (mean * (1 - a) + a * count) / (count + 1)
        count += 1


def cover(mean, variance, risk):
    beyond = 1.0
    for count, chance in enumerate(katz_chances(mean, variance)):
        beyond -= chance
        if beyond <= risk:
            return count
    return count


class Direct(NamedTuple):
    """A launcher that flies straight to the planes."""

    name: str
    launcher: object
    least: int
    risk: str
    undecided: list
    """The flights of its calendar."""


class Span(NamedTuple):
    """What one decision looks at, in weeks from now."""

    arrives: float
    ends: float
    risk: str | None = None
    backup: str | None = None
    """The launcher whose decision it is, if that is the backup."""


class Rule:
    """What both share."""

    def __init__(self, mission):
        self.mission, self.scenario, self.policy = mission, mission.scenario, mission.policy
        self.planes, self.orbits, self.supply = mission.planes, mission.orbits, mission.supply
        self.has_begun = False
        name, policy = self.policy.direct_launcher, self.policy
        other = "primary" if name == "auxiliary" else "auxiliary"
        uses = ((name, policy.direct_launch, "direct_risk"), (other, policy.backup_launch, "backup_risk"))
        self.directs = [
            Direct(name, self.scenario.launcher(name), least, risk, list(self.supply.flights[name]))
            for name, least, risk in uses
            if least
        ]
        self.at_will = [each for each in self.directs if not each.launcher.flies_every_weeks]

    @property
    def now(self):
        return self.mission.env.now

    @property
    def supply_weeks(self):
        return self.mission.place.transfer_weeks + self.mission.place.lap_weeks / len(self.orbits)

    def wait_to_build(self, launcher):
        return max(self.scenario.satellite.build_weeks - launcher.processing_weeks, 0)

    def arrival(self, launcher):
        return launcher.mean_lead_weeks + (0 if self.policy.build_risk else self.wait_to_build(launcher))

    def lead(self, launcher):
        weeks = self.arrival(launcher)
        return max(weeks + (self.policy.early_weeks or 0), min(weeks, 1))

    def greatest(self, span, needed_in):
        """The most that is needed from when the supply arrives to the end of the span."""
        last = min(self.now + span.ends, self.mission.horizon - ROUNDING)
        first = min(self.now + span.arrives, last)
        return max(
            map(needed_in, [first, *(week for week in self.mission.terms.weeks if first < week <= last)])
        )

    def strength(self, plane, span):
        return self.greatest(span, lambda week: self.mission.terms.strength(plane, week))

    def owes(self, orbit):
        return sum(self.need(plane) for plane in self.planes if plane.next_orbit is orbit)

    def spans(self, planes, whole):
        """The whole span, and those that end just before each booking that comes a week after its supply."""
        due = [each.due - self.now for plane in planes for each in plane.launches]
        cuts = [weeks - 1e-6 for weeks in due if whole.arrives + 1 < weeks <= whole.ends]
        return [whole, *(whole._replace(ends=weeks) for weeks in cuts)]

    @property
    def at_a_pass(self):
        return Span(self.mission.place.transfer_weeks, self.supply_weeks, "top_up_risk")

    def decide_on_flights(self, direct):
        launcher = direct.launcher
        notice = launcher.processing_weeks + (0 if self.policy.build_risk else self.wait_to_build(launcher))
        while direct.undecided and direct.undecided[0].week - notice < self.now + REVIEW:
            flight = direct.undecided.pop(0)
            for booking in flight.launches:
                booking.due = -math.inf
            if self.supply.is_open(direct.name, flight, self.now):
                arrives = flight.week + launcher.mean_wait_weeks - self.now
                span = self.direct_span(direct, flight.plane, flight.until_next)._replace(arrives=arrives)
                if (lack := self.flight_lack(direct, flight.plane, span)) > 0 and flight.free_seats > 0:
                    least, most = (
                        min(each, flight.free_seats) for each in (direct.least, max(lack, direct.least))
                    )
                    self.supply.order(direct.name, flight.plane, least, most, flight)

    def launch_to(self, direct, plane, lack):
        most = min(max(lack, direct.least), direct.launcher.capacity)
        return self.supply.order(direct.name, plane, direct.least, most)


class Levels(Rule):
    """The fixed rule."""

    @property
    def orders_again(self):
        return self.has_begun and bool(self.directs or self.policy.parking_launch)

    @property
    def aims_late(self):
        return self.policy.fleet_reorder_at is not None

    def shortfall(self, plane, spares, span):
        strength = self.strength(plane, span)
        return strength and strength + spares - len(plane.satellites) - plane.on_order(self.now + span.ends)

    def need(self, plane):
        return max(0, self.shortfall(plane, self.policy.top_up_to, self.at_a_pass))

    def direct_span(self, direct, plane, until_next=0):
        return Span(self.arrival(direct.launcher), self.lead(direct.launcher) + until_next)

    def lack(self, plane, span):
        return self.shortfall(plane, self.policy.direct_at + 1, span)

    def flight_lack(self, direct, plane, whole):
        return max(self.lack(plane, span) for span in self.spans([plane], whole))

    def after_any_event(self):
        if self.has_begun:
            self.restock()

    def after_a_loss(self, plane):
        """Satellites that end together are so many events, and the rule answers each in turn."""
        for direct in self.at_will if self.has_begun else ():
            while self.lack(plane, self.direct_span(direct, plane)) > 0:
                if not self.launch_to(direct, plane, 1):
                    break

    def review(self):
        for direct in self.directs:
            self.decide_on_flights(direct)
        self.restock()

    def restock(self):
        for direct in self.at_will:
            self.order_direct(direct)
        if self.policy.parking_launch:
            self.order_to_parking()

    def order_direct(self, direct):
        while True:
            lacks = {plane: self.lack(plane, self.direct_span(direct, plane)) for plane in self.planes}
            plane = max(lacks, key=lacks.get)
            if lacks[plane] <= 0 or not self.launch_to(direct, plane, lacks[plane]):
                return

    def order_to_parking(self):
        policy, unaimed, by = self.policy, self.mission.unaimed, self.now + self.lead(self.scenario.primary)
        positions = {each: len(each.stock) + each.on_order(by) - self.owes(each) for each in self.orbits}
        if self.aims_late:
            positions = {unaimed: sum(positions.values()) + unaimed.on_order(by)}
        point = policy.fleet_reorder_at if self.aims_late else policy.parking_reorder_at
        size = policy.parking_launch
        for target, position in positions.items():
            while position <= point and self.supply.order("primary", target, size, size):
                position += size


class Risks(Rule):
    """The rule by risk."""

    orders_again = False

    def __init__(self, mission):
        super().__init__(mission)
        service = self.scenario.service
        self.aims_late = self.scenario.primary.aimed_at_launch
        self.spares_count = service.spares_count
        is_only_target = not (service.availability or service.plane_fill_rate)
        may_all_be_short = (mission.at_least or math.inf) <= sum(plane.strength - 1 for plane in self.planes)
        self.watches_shell = self.spares_count or (is_only_target and may_all_be_short)
        self.watches_planes = not (self.watches_shell and is_only_target)

    def forecast(self, satellites, weeks, new=0):
        """Those sure to end, and the mean and variance of the losses among the others and some new ones."""
        weeks, lives = min(weeks, self.mission.horizon - self.now), self.mission.lives
        sure, chances = 0, [lives.chance_to_last(0, weeks * self.mission.terms.pace(self.now))] * new
        for each in satellites:
            if each.retires <= self.now + weeks:
                sure += 1
            elif each.born is not None:
                chances.append(lives.chance_to_last((self.now - each.born) * each.pace, weeks * each.pace))
        return sure, sum(1 - p for p in chances), sum(p * (1 - p) for p in chances)

    def risk(self, span):
        risks = getattr(self.policy, span.risk)
        if isinstance(risks, float):
            return risks
        year = int(min(self.now + span.ends, self.mission.horizon - ROUNDING) // YEAR)
        return risks[min(year, len(risks) - 1)]

    def at_least(self, span):
        return self.greatest(span, self.mission.terms.at_least)

    def direct_span(self, direct, plane, until_next=0):
        """For the shell's lack, `plane` is None."""
        span = Span(self.arrival(direct.launcher), self.lead(direct.launcher) + until_next, "direct_risk")
        if direct is self.directs[0]:
            return span
        reached = self.directs[0].launcher.flight_planes
        is_alone = plane and reached and plane.number + 1 not in reached
        return span._replace(risk="direct_risk" if is_alone else "backup_risk", backup=direct.name)

    def together(self, planes, span):
        """Their satellites, and how many of those on order the decision counts on."""
        by = self.now + span.ends
        if span.backup:
            by = max(by, self.supply.arrival_if_ordered(span.backup))
        on_order = sum(
            len(launch.paces)
            for plane in planes
            for launch in plane.launches
            if launch.due <= by
            and (
                span.backup in (None, launch.launcher)
                or self.supply.expected_arrival(launch) <= by + ROUNDING
            )
        )
        return [each for plane in planes for each in plane.satellites], on_order

    def lack(self, planes, needed, span):
        satellites, on_order = self.together(planes, span)
        sure, mean, variance = self.forecast(satellites, span.ends)
        gap = needed - len(satellites) + sure
        if gap > 0:
            _, mean, variance = self.forecast(satellites, span.ends, new=gap)
        can_fail = len(satellites) - sure + max(gap, 0)
        return gap + min(cover(mean, variance, self.risk(span)), can_fail) - on_order

    def own_lack(self, plane, span):
        return self.lack([plane], self.strength(plane, span), span)

    def shell_lack(self, span):
        of_no_use = (
            0 if self.spares_count else sum(max(-self.own_lack(each, span), 0) for each in self.planes)
        )
        return self.lack(self.planes, self.at_least(span) + of_no_use, span)

    def expected_spares(self, plane, span):
        satellites, on_order = self.together([plane], span)
        sure, mean, _ = self.forecast(satellites, span.ends)
        return len(satellites) + on_order - sure - mean - self.strength(plane, span)

    def need(self, plane):
        return max(0, *(self.own_lack(plane, span) for span in self.spans([plane], self.at_a_pass)))

    def after_any_event(self):
        """Nothing follows from it."""

    def after_a_loss(self, plane):
        for direct in self.at_will if self.has_begun and not self.policy.build_risk else ():
            self.order_direct(direct, [plane])

    def review(self):
        """If satellites can be built in time for a launch of this review, its steps are repeated."""
        launchers = [each.launcher for each in self.directs]
        launchers += [self.scenario.primary] if self.policy.parking_launch else []
        in_time = [
            each
            for each in launchers
            if self.supply.factory.build_weeks
            <= each.processing_weeks + REVIEW * bool(each.flies_every_weeks)
        ]
        if self.policy.build_risk and any(each.flies_every_weeks for each in in_time):
            self.order_builds()
        self.order_launches()
        while self.policy.build_risk and self.order_builds() and in_time:
            self.order_launches()

    def order_launches(self):
        for direct in self.directs:
            if direct.launcher.flies_every_weeks:
                self.decide_on_flights(direct)
            else:
                self.order_direct(direct, self.planes)
        if self.policy.parking_launch:
            self.order_to_parking()

    def order_direct(self, direct, planes):
        def lack(plane):
            return self.own_lack(plane, self.direct_span(direct, plane))

        def to_spare(plane):
            return self.expected_spares(plane, self.direct_span(direct, plane))

        def urgency(plane):
            return lack(plane), -to_spare(plane)

        while self.watches_planes and (short := [each for each in planes if lack(each) > 0]):
            plane = max(short, key=urgency)
            if not self.launch_to(direct, plane, lack(plane)):
                return
        while self.watches_shell and self.shell_lack(self.direct_span(direct, None)) > 0:
            if self.spares_count:
                plane = min(self.planes, key=to_spare)
            elif lack(plane := max(self.planes, key=urgency)) <= 0:
                return
            if not self.launch_to(direct, plane, 1):
                return

    def flight_lack(self, direct, plane, whole):
        to_any_plane = self.direct_span(direct, None, direct.launcher.flies_every_weeks)

        def lack(span):
            own = self.own_lack(plane, span)
            if not self.watches_shell:
                return own
            shells = self.shell_lack(span._replace(ends=min(span.ends, to_any_plane.ends)))
            if self.watches_planes:
                return max(own, shells)
            return shells if self.spares_count else min(own, shells)

        return max(map(lack, self.spans(self.planes if self.watches_shell else [plane], whole)))

    def call(self, planes, needed, first, span, launch):
        """The mean and variance of what those planes call for, rounded up to whole launches."""
        if not needed:
            return 0, 0
        satellites, on_order = self.together(planes, span)
        sure, later_mean, _ = self.forecast(satellites, span.ends)
        ends = min(self.now + span.ends, self.mission.horizon)
        _, mean, variance = self.forecast([each for each in satellites if each.retires > ends], first)
        replaced = min(sure, max(needed - len(satellites) + sure - on_order, 0))
        _, of_new, _ = self.forecast([], max(ends - self.now - first, 0), new=replaced)
        between = max(later_mean - mean, 0) + of_new
        reserve = min(cover(between, between, self.risk(span)), len(satellites) + on_order)
        gap = needed - len(satellites) + sure + reserve - on_order
        calls = [
            (launch * math.ceil(max(gap + losses, 0) / launch), chance)
            for losses, chance in enumerate(katz_chances(mean, variance))
        ]
        expected = sum(call * chance for call, chance in calls)
        return expected, sum((call - expected) ** 2 * chance for call, chance in calls)

    def demand(self, first, span):
        parks = bool(self.policy.parking_launch)
        span = span._replace(risk="top_up_risk" if parks else "direct_risk")
        terms = (first, span, 1 if parks else self.policy.direct_launch)
        calls = [self.call([plane], self.strength(plane, span), *terms) for plane in self.planes]
        of_planes = tuple(map(sum, zip(*calls, strict=True))) if parks or self.watches_planes else (0, 0)
        if parks or not self.watches_shell:
            return of_planes
        return max(of_planes, self.call(self.planes, self.at_least(span), *terms))

    def parked_then(self, orbits, weeks):
        stock = [each for orbit in orbits for each in orbit.stock]
        sure, mean, _ = self.forecast(stock, weeks)
        return len(stock) - sure - mean + sum(orbit.on_order(self.now + weeks) for orbit in orbits)

    def order_to_parking(self):
        primary, size, unaimed = self.scenario.primary, self.policy.parking_launch, self.mission.unaimed
        lead = self.lead(primary)
        pools = (
            {unaimed: [*self.orbits, unaimed]} if self.aims_late else {each: [each] for each in self.orbits}
        )
        later = Span(self.arrival(primary), lead + self.supply_weeks, "parking_risk")
        mean, variance = self.demand(lead, later)
        wanted = cover(mean / len(pools), variance / len(pools), self.risk(later))
        while True:
            target = min(pools, key=lambda each: self.parked_then(pools[each], lead))
            if self.parked_then(pools[target], lead) + (self.policy.parking_slack or 0) >= wanted - 0.5:
                return
            if not self.supply.order(
                "primary", target, size, primary.capacity if self.policy.build_risk else size
            ):
                return

    def order_builds(self):
        mission, parks = self.mission, bool(self.policy.parking_launch)
        launcher = self.scenario.primary if parks else self.directs[0].launcher
        size = self.policy.parking_launch or self.policy.direct_launch
        first = self.wait_to_build(launcher) + (self.lead(launcher) if parks else 0)
        between_flights = (launcher.flies_every_weeks or 0) * len(set(launcher.flight_planes or self.planes))
        later = first + (self.supply_weeks if parks else self.lead(launcher) + between_flights)
        span = Span(self.wait_to_build(launcher) + self.arrival(launcher), later, "build_risk")
        wanted = cover(*self.demand(first, span), self.risk(span))
        wanted -= self.parked_then([*self.orbits, mission.unaimed], first)
        wanted -= (self.policy.parking_slack or 0) * (1 if self.aims_late else len(self.orbits))
        wanted = size * math.ceil(math.floor(wanted + 0.5) / size)
        (soonest,) = self.supply.factory.promise(self.now, 1)
        lacking = wanted - self.supply.factory.ready_by(max(self.now + later, soonest))
        in_use = [launcher, *(each.launcher for each in self.directs)]
        notice = max(self.supply.factory.build_weeks, *(each.processing_weeks + REVIEW for each in in_use))
        in_time = [
            ready
            for ready in self.supply.factory.promise(self.now, lacking)
            if self.supply.is_in_time(launcher, max(ready, self.now + launcher.processing_weeks), parks)
            and ready - notice < self.now + REVIEW - ROUNDING  # the others can wait for the next review
        ]
        return self.supply.build(len(in_time))
