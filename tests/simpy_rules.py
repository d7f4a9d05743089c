"""The three rules of the SimPy model of a mission, with every forecast made afresh. Lives are known."""

import math

from tests.simpy_parts import REVIEW, ROUNDING, YEAR, whole_above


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


class Rule:
    """What all three share."""

    def __init__(self, mission):
        self.mission, self.scenario, self.policy = mission, mission.scenario, mission.policy
        self.planes, self.orbits = mission.planes, mission.orbits
        name = self.policy.direct_launcher
        self.direct_launcher = self.scenario.launcher(name) if name else None
        self.launches_at_will = bool(name) and not self.direct_launcher.flies_every_weeks

    @property
    def now(self):
        return self.mission.env.now

    @property
    def supply_weeks(self):
        return self.mission.place.transfer_weeks + self.mission.place.lap_weeks / len(self.orbits)

    def wait_to_build(self, launcher):
        return max(self.scenario.satellite.build_weeks - launcher.processing_weeks, 0)

    def lead(self, launcher):
        weeks = launcher.mean_lead_weeks + (0 if self.policy.build_risk else self.wait_to_build(launcher))
        return max(weeks + (self.policy.early_weeks or 0), min(weeks, 1))

    def forecast(self, satellites, weeks, new=0):
        """Those sure to end, and the mean and variance of the losses among the others and some new ones."""
        weeks, lives = min(weeks, self.mission.horizon - self.now), self.mission.lives
        sure, chances = 0, [lives.chance_to_last(0, weeks)] * new
        for each in satellites:
            if each.retires <= self.now + weeks:
                sure += 1
            elif each.born is not None:
                chances.append(lives.chance_to_last((self.now - each.born) * each.pace, weeks * each.pace))
        return sure, sum(1 - p for p in chances), sum(p * (1 - p) for p in chances)

    def owes(self, orbit):
        return sum(self.need(plane) for plane in self.planes if plane.next_orbit is orbit)

    def spans(self, planes, soonest, longest):
        """The whole span, and those that end just before each booking that comes a week after `soonest`."""
        due = [week - self.now for plane in planes for week, _ in plane.bookings]
        return [longest, *(weeks - 1e-6 for weeks in due if soonest + 1 < weeks <= longest)]

    def flight_spans(self, flight, planes, longest):
        return self.spans(planes, flight["week"] + self.direct_launcher.mean_wait_weeks - self.now, longest)

    def launch_to(self, plane, lack, flies=None):
        least = self.policy.direct_launch
        most = min(max(lack, least), self.direct_launcher.capacity)
        return self.mission.order(self.policy.direct_launcher, plane, least, most, flies)


class Levels(Rule):
    """The fixed rule, and the one that looks ahead."""

    orders_again = True

    @property
    def aims_late(self):
        return self.policy.fleet_reorder_at is not None

    def outlook(self, satellites, weeks):
        """The mean and variance of the number that will still work."""
        sure, mean, variance = self.forecast(satellites, weeks) if self.policy.looks_ahead else (0, 0, 0)
        return len(satellites) - sure - mean, variance

    def shortfall(self, plane, spares, weeks, variance_share=1.0):
        mean, variance = self.outlook(plane.satellites, weeks)
        caution = (self.policy.caution or 0) * math.sqrt(variance_share * variance)
        return plane.strength + spares - mean - plane.on_order(self.now + weeks) + caution

    def need(self, plane):
        return max(0, whole_above(self.shortfall(plane, self.policy.top_up_to, self.supply_weeks)))

    def direct_span(self, until_next=0):
        return self.policy.direct_look_ahead_weeks or self.lead(self.direct_launcher) + until_next

    def lack(self, plane, weeks):
        return whole_above(self.shortfall(plane, self.policy.direct_at + 1, weeks))

    def later_needs(self):
        """Of all planes, beyond their needs now."""
        if not self.policy.looks_ahead:
            return 0
        weeks, level = self.policy.parking_look_ahead_weeks, self.policy.top_up_to + 0.5
        share = self.supply_weeks / max(min(weeks, self.mission.horizon - self.now), self.supply_weeks)
        return sum(
            max(self.shortfall(each, level, weeks, share) - self.need(each), 0) for each in self.planes
        )

    def margins(self):
        weeks = self.policy.parking_look_ahead_weeks or self.lead(self.scenario.primary)
        shared = (self.mission.unaimed.on_order(self.now + weeks) - self.later_needs()) / len(self.orbits)
        return [
            self.outlook(each.stock, weeks)[0] + each.on_order(self.now + weeks) - self.owes(each) + shared
            for each in self.orbits
        ]

    def after_any_event(self):
        if not self.policy.looks_ahead:
            self.review()

    def after_a_loss(self, plane):
        while self.launches_at_will and (lack := self.lack(plane, self.direct_span())) > 0:
            if not self.launch_to(plane, lack if self.policy.looks_ahead else 1):
                return

    def decide_on(self, flight):
        plane = flight["plane"]
        spans = self.flight_spans(flight, [plane], self.direct_span(flight["until_next"]))
        if (lack := max(self.lack(plane, weeks) for weeks in spans)) > 0:
            self.launch_to(plane, lack, flight["week"])

    def review(self):
        for plane in self.planes:
            self.after_a_loss(plane)
        if self.policy.parking_launch:
            self.order_to_parking()

    def order_to_parking(self):
        policy, margins = self.policy, self.margins()
        if self.aims_late:
            point, accounts = policy.fleet_reorder_at, [(self.mission.unaimed, sum(margins))]
        else:
            point, accounts = policy.parking_reorder_at, zip(self.orbits, margins, strict=True)
        for target, margin in accounts:
            while margin <= point + ROUNDING and self.mission.order("primary", target, policy.parking_launch):
                margin += policy.parking_launch


class Risks(Rule):
    """The rule by risk."""

    orders_again = False

    def __init__(self, mission):
        super().__init__(mission)
        service = self.scenario.service
        self.aims_late = self.scenario.primary.aimed_at_launch
        self.at_least, self.spares_count = service.satellites_at_least, service.spares_count
        is_only_target = not (service.availability or service.plane_fill_rate)
        may_all_be_short = (self.at_least or math.inf) <= sum(plane.strength - 1 for plane in self.planes)
        self.watches_shell = self.spares_count or (is_only_target and may_all_be_short)
        self.watches_planes = not (self.watches_shell and is_only_target)

    def risk(self, name, weeks):
        risks = getattr(self.policy, name)
        if isinstance(risks, float):
            return risks
        year = int(min(self.now + weeks, self.mission.horizon - ROUNDING) // YEAR)
        return risks[min(year, len(risks) - 1)]

    def together(self, planes, weeks):
        """Their satellites, and how many they have on order."""
        satellites = [each for plane in planes for each in plane.satellites]
        return satellites, sum(plane.on_order(self.now + weeks) for plane in planes)

    def lack(self, planes, needed, weeks, name="direct_risk"):
        satellites, on_order = self.together(planes, weeks)
        sure, mean, variance = self.forecast(satellites, weeks)
        gap = needed - len(satellites) + sure
        if gap > 0:
            _, mean, variance = self.forecast(satellites, weeks, new=gap)
        can_fail = len(satellites) - sure + max(gap, 0)
        return gap + min(cover(mean, variance, self.risk(name, weeks)), can_fail) - on_order

    def own_lack(self, plane, weeks):
        return self.lack([plane], plane.strength, weeks)

    def shell_lack(self, weeks):
        of_no_use = (
            0 if self.spares_count else sum(max(-self.own_lack(each, weeks), 0) for each in self.planes)
        )
        return self.lack(self.planes, self.at_least + of_no_use, weeks)

    def expected_spares(self, plane, weeks):
        sure, mean, _ = self.forecast(plane.satellites, weeks)
        return len(plane.satellites) + plane.on_order(self.now + weeks) - sure - mean - plane.strength

    def need(self, plane):
        spans = self.spans([plane], self.mission.place.transfer_weeks, self.supply_weeks)
        return max(0, *(self.lack([plane], plane.strength, weeks, "top_up_risk") for weeks in spans))

    def after_any_event(self):
        """Nothing follows from it."""

    def after_a_loss(self, plane):
        if self.launches_at_will and not self.policy.build_risk:
            self.order_direct([plane])

    def review(self):
        if self.launches_at_will:
            self.order_direct(self.planes)
        if self.policy.parking_launch:
            self.order_to_parking()
        if self.now == 0:
            self.order_first_launches()
        if self.policy.build_risk:
            self.order_builds()

    def order_first_launches(self):
        size = self.policy.parking_launch
        places = [*self.orbits, self.mission.unaimed] if size else self.planes
        for _ in range((self.policy.first_launches or 0) - sum(each.launches_ordered for each in places)):
            if size:
                orbit = min(self.orbits, key=lambda each: len(each.stock) + each.on_order(0))
                self.mission.order("primary", self.mission.unaimed if self.aims_late else orbit, size, size)
            else:
                weeks = self.lead(self.direct_launcher)
                self.launch_to(min(self.planes, key=lambda each: self.expected_spares(each, weeks)), 1)

    def order_direct(self, planes):
        weeks = self.lead(self.direct_launcher)

        def urgency(plane):
            return self.own_lack(plane, weeks), -self.expected_spares(plane, weeks)

        while self.watches_planes and (short := [each for each in planes if self.own_lack(each, weeks) > 0]):
            plane = max(short, key=urgency)
            if not self.launch_to(plane, self.own_lack(plane, weeks)):
                return
        while self.watches_shell and self.shell_lack(weeks) > 0:
            if self.spares_count:
                plane = min(self.planes, key=lambda each: self.expected_spares(each, weeks))
            elif self.own_lack(plane := max(self.planes, key=urgency), weeks) <= 0:
                return
            if not self.launch_to(plane, 1):
                return

    def flight_lack(self, plane, weeks):
        own = self.own_lack(plane, weeks)
        if not self.watches_shell:
            return own
        launcher = self.direct_launcher
        shells = self.shell_lack(min(weeks, self.lead(launcher) + launcher.flies_every_weeks))
        if self.watches_planes:
            return max(own, shells)
        return shells if self.spares_count else min(own, shells)

    def decide_on(self, flight):
        plane, longest = flight["plane"], self.lead(self.direct_launcher) + flight["until_next"]
        spans = self.flight_spans(flight, self.planes if self.watches_shell else [plane], longest)
        if (lack := max(self.flight_lack(plane, weeks) for weeks in spans)) > 0:
            self.launch_to(plane, lack, flight["week"])

    def call(self, planes, needed, first, later, name, launch):
        """The mean and variance of what those planes call for, rounded up to whole launches."""
        satellites, on_order = self.together(planes, later)
        sure, later_mean, _ = self.forecast(satellites, later)
        ends = min(self.now + later, self.mission.horizon)
        _, mean, variance = self.forecast([each for each in satellites if each.retires > ends], first)
        replaced = min(sure, max(needed - len(satellites) + sure - on_order, 0))
        _, of_new, _ = self.forecast([], max(ends - self.now - first, 0), new=replaced)
        between = max(later_mean - mean, 0) + of_new
        reserve = min(cover(between, between, self.risk(name, later)), len(satellites) + on_order)
        gap = needed - len(satellites) + sure + reserve - on_order
        calls = [
            (launch * math.ceil(max(gap + losses, 0) / launch), chance)
            for losses, chance in enumerate(katz_chances(mean, variance))
        ]
        expected = sum(call * chance for call, chance in calls)
        return expected, sum((call - expected) ** 2 * chance for call, chance in calls)

    def demand(self, first, later):
        parks = bool(self.policy.parking_launch)
        terms = (
            (first, later, "top_up_risk", 1)
            if parks
            else (first, later, "direct_risk", self.policy.direct_launch)
        )
        calls = [self.call([plane], plane.strength, *terms) for plane in self.planes]
        of_planes = tuple(map(sum, zip(*calls, strict=True))) if parks or self.watches_planes else (0, 0)
        if parks or not self.watches_shell:
            return of_planes
        return max(of_planes, self.call(self.planes, self.at_least, *terms))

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
        mean, variance = self.demand(lead, lead + self.supply_weeks)
        wanted = cover(
            mean / len(pools), variance / len(pools), self.risk("parking_risk", lead + self.supply_weeks)
        )
        while True:
            target = min(pools, key=lambda each: self.parked_then(pools[each], lead))
            if self.parked_then(pools[target], lead) + (self.policy.parking_slack or 0) >= wanted - 0.5:
                return
            if not self.mission.order(
                "primary", target, size, primary.capacity if self.policy.build_risk else size
            ):
                return

    def order_builds(self):
        mission, parks = self.mission, bool(self.policy.parking_launch)
        launcher = self.scenario.primary if parks else self.direct_launcher
        size = self.policy.parking_launch or self.policy.direct_launch
        first = self.wait_to_build(launcher) + (self.lead(launcher) if parks else 0)
        later = first + (self.supply_weeks if parks else self.lead(launcher))
        wanted = cover(*self.demand(first, later), self.risk("build_risk", later))
        wanted -= self.parked_then([*self.orbits, mission.unaimed], first)
        wanted -= (self.policy.parking_slack or 0) * (1 if self.aims_late else len(self.orbits))
        wanted = size * math.ceil(math.floor(wanted + 0.5) / size)
        (soonest,) = mission.factory.promise(self.now, 1)
        lacking = wanted - mission.factory.ready_by(max(self.now + later, soonest))
        in_use = [launcher, *([self.direct_launcher] if self.policy.direct_launch else [])]
        notice = max(mission.factory.build_weeks, *(each.processing_weeks + REVIEW for each in in_use))
        in_time = [
            ready
            for ready in mission.factory.promise(self.now, lacking)
            if mission.is_in_time(launcher, max(ready, self.now + launcher.processing_weeks), parks)
            and ready - notice < self.now + REVIEW - ROUNDING  # the others can wait for the next review
        ]
        if in_time:
            mission.tally()
            mission.build(len(in_time))
