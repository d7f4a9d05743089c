"""A mission in plain SimPy: one object for each satellite, real angles, and nothing skipped.

It follows docs/reference/rules.md, and shares only the orbits, the prices of launches and the input
types with the simulator that it judges. The rules are in `simpy_rules`. Time is in weeks.
"""

import itertools
import math
import random

import numpy as np
import simpy

from orbitspares.formulation.orbits import relative_drift
from orbitspares.formulation.top_up.parking_place import place_of
from tests.simpy_parts import (
    COUNTS,
    REVIEW,
    ROUNDING,
    TIME_MEANS,
    YEAR,
    Books,
    Factory,
    Lives,
    Orbit,
    Plane,
    Satellite,
)
from tests.simpy_rules import Levels, Risks


class Mission:
    def __init__(self, scenario, policy, seed):
        self.env, self.draw = simpy.Environment(), random.Random(seed)
        self.scenario, self.policy, self.place = scenario, policy, place_of(scenario, policy)
        self.lives, self.books = Lives(scenario.satellite, self.draw), Books(scenario.mission)
        self.planes = [Plane(strength=strength) for strength in scenario.constellation.strengths]
        self.orbits = [Orbit() for _ in range(policy.parking_orbits or 0)]
        self.unaimed = Orbit()  # holds only the launches whose orbit is chosen when they fly
        self.horizon = math.inf if scenario.mission.continues else self.books.end
        self.grounded_until = {"primary": 0.0, "auxiliary": 0.0}
        self.factory = Factory(scenario.satellite, 0, [])
        self.rule = Risks(self) if policy.rule == "risk" else Levels(self)
        self.flights = self.calendar()
        if scenario.today:
            self.start_from(scenario.today)
        else:
            self.deploy()
        phase = self.draw.uniform(0, 2 * math.pi)
        for number, plane in enumerate(self.planes if self.orbits else ()):
            self.env.process(self.passes(number, plane, phase))
        self.env.process(self.reviews())

    def run(self):
        self.env.run(self.books.end)
        self.tally()
        return self.books

    def tally(self):
        """Before anything changes."""
        parked, costs = sum(len(orbit.stock) for orbit in self.orbits), self.scenario.costs
        spares = parked + sum(len(plane.spares) + len(plane.climbing) for plane in self.planes)
        service, on_the_ground = self.scenario.service, self.factory.ready_by(self.books.clock)
        counted = sum(len(plane.serving) + len(plane.spares) * service.spares_count for plane in self.planes)
        burnt = parked * self.place.station_keeping_kg_per_year if parked else 0
        self.books.pass_time(
            self.env.now,
            costs.holding_per_year * spares
            + costs.fuel_per_kg * burnt
            + costs.ground_holding_per_year * on_the_ground,
            availability=sum(len(plane.serving) == plane.strength for plane in self.planes)
            / len(self.planes),
            chance_at_least=counted >= (service.satellites_at_least or 0),
            spares_in_orbit=spares,
            ground_spares=on_the_ground,
        )

    # The start

    def deploy(self):
        scenario, carried, parked = self.scenario, self.policy.carried_spares, self.policy.parking_start or 0
        capacity, seat = scenario.primary.capacity, scenario.mission.ride_along_price
        if seat is None:
            seat = scenario.launch_price("primary", capacity) / capacity
        self.books.deployed = False
        for plane in self.planes:
            self.buy(carried, carried * seat)
            self.deliver(plane, plane.strength + carried)
        for orbit in self.orbits:
            for loaded in range(0, parked, capacity):
                load = min(capacity, parked - loaded)
                self.buy(load, scenario.launch_price("primary", load))
                self.deliver(orbit, load)
        self.books.deployed = True

    def start_from(self, today):
        satellite = self.scenario.satellite
        due = [self.weeks_until(each.date) for each in today.in_production for _ in range(each.satellites)]
        self.factory = Factory(satellite, today.ground_spares, due)
        self.tally_at(due)
        if today.satellites is None:
            for plane in self.planes:
                for _ in range(plane.strength + today.spares_per_plane):
                    self.found_in_orbit(Satellite(plane), today.age_years * YEAR)
        orbits = itertools.cycle(self.orbits or [Orbit()])
        for row in sorted(today.satellites or (), key=lambda row: row.launched):
            found = Satellite(next(orbits) if row.plane == "parking" else self.planes[row.plane - 1])
            if row.design_life_years:
                found.pace = satellite.design_life_years / row.design_life_years
            if row.retires:
                found.retires = self.weeks_until(row.retires)
            self.found_in_orbit(found, -self.weeks_until(row.launched))
        for booking in today.booked:
            if booking.to != "parking":
                target = self.planes[booking.to - 1]
            elif self.rule.aims_late:
                target = self.unaimed
            else:
                target = min(self.orbits, key=lambda each: len(each.stock) + each.on_order(math.inf))
            target.bookings.append((self.weeks_until(booking.date), booking.satellites))
            self.env.process(self.booked(booking, target))

    def weeks_until(self, date):
        return self.scenario.today.years_until(date) * YEAR

    def found_in_orbit(self, satellite, age):
        home = satellite.home
        serves = isinstance(home, Plane) and len(home.serving) < home.strength
        if isinstance(home, Orbit):
            home.stock.append(satellite)
        else:
            (home.serving if serves else home.spares).append(satellite)
        if serves or self.scenario.satellite.spares_age:
            self.begin_life(satellite, age)

    # Satellites

    def begin_life(self, satellite, age=0.0):
        now = self.env.now
        satellite.born = now - age
        satellite.retires = min(satellite.retires, satellite.born + self.lives.retire_at)
        remaining = self.lives.remaining(age * satellite.pace) / satellite.pace
        remaining = max(min(remaining, satellite.retires - now), 0)
        satellite.ends = now + remaining
        if satellite.ends < self.books.end:
            self.env.process(self.life(satellite, remaining))

    def life(self, satellite, weeks):
        yield self.env.timeout(weeks)
        home = satellite.home
        if home is None:  # it went with others that ended at this instant
            return
        self.tally()
        if isinstance(home, Orbit):
            self.books.count("spares_lost", self.env.now, self.drop_ended(home.stock))
        else:
            lost = self.drop_ended(home.spares) + self.drop_ended(home.climbing)
            failures = self.drop_ended(home.serving)
            self.books.count("spares_lost", self.env.now, lost)
            self.books.count("failures", self.env.now, failures)
            self.books.count("unfilled", self.env.now, max(failures - len(home.spares), 0))
            self.fill_slots(home)
            self.rule.after_a_loss(home)
        self.rule.after_any_event()

    def drop_ended(self, satellites):
        ended = [each for each in satellites if each.ends <= self.env.now]
        for each in ended:
            satellites.remove(each)
            each.home = None
        return len(ended)

    def fill_slots(self, plane):
        while plane.spares and len(plane.serving) < plane.strength:
            plane.serving.append(satellite := plane.spares.pop(0))
            if satellite.born is None:
                self.begin_life(satellite)

    def deliver(self, home, launched):
        for _ in range(launched):
            if self.draw.random() < self.scenario.satellite.early_loss_probability:
                self.books.count("spares_lost", self.env.now)
                continue
            satellite = Satellite(home)
            (home.stock if isinstance(home, Orbit) else home.spares).append(satellite)
            if self.scenario.satellite.spares_age:
                self.begin_life(satellite)
        if isinstance(home, Plane):
            self.fill_slots(home)

    # Reviews

    def reviews(self):
        while True:
            while self.env.peek() == self.env.now:
                yield self.env.timeout(0)
            while self.flights and self.flights[0]["decided_by"] < self.env.now + REVIEW:
                self.rule.decide_on(self.flights.pop(0))
            self.rule.review()
            yield self.env.timeout(REVIEW)

    def calendar(self):
        """The flights that can still be booked on day one. `first_flight` must be in weeks."""
        launcher = self.rule.direct_launcher
        if not (launcher and launcher.flies_every_weeks):
            return []
        cycle = launcher.flight_planes or range(1, len(self.planes) + 1)
        notice = max(launcher.processing_weeks, 0 if self.policy.build_risk else self.factory.build_weeks)
        flights = []
        for number in itertools.count():
            week = launcher.first_flight + number * launcher.flies_every_weeks
            if week - notice > self.books.end:
                return flights
            plane = cycle[number % len(cycle)]
            later = next(k for k in itertools.count(1) if cycle[(number + k) % len(cycle)] == plane)
            if week >= launcher.processing_weeks:
                flights.append(
                    {"week": week, "decided_by": week - notice, "plane": self.planes[plane - 1]}
                    | {"until_next": later * launcher.flies_every_weeks}
                )

    # The factory

    def build(self, count):
        times = self.factory.build(self.env.now, count)
        self.buy(len(times), 0)
        self.tally_at(times)

    def tally_at(self, times):
        for time in set(times):
            self.env.timeout(time - self.env.now).callbacks.append(lambda _: self.tally())

    # Launches

    def buy(self, built, launch_price):
        self.books.count("satellites", self.env.now, built)
        self.books.pay(self.env.now, built * self.scenario.costs.satellite + launch_price)

    def is_in_time(self, launcher, ready, to_parking):
        last_year = self.policy.last_order_years
        arrives = ready + launcher.mean_lead_weeks - launcher.processing_weeks
        arrives += self.place.transfer_weeks if to_parking else 0
        return arrives <= self.horizon and (last_year is None or self.env.now <= last_year * YEAR)

    def order(self, name, target, least, most=None, flies=None):
        """Order the largest load that can be had, and return it. A calendar sets when it `flies`."""
        launcher, factory, now = self.scenario.launcher(name), self.factory, self.env.now
        most = most or least
        ready = flies or now + launcher.processing_weeks
        new = [] if self.policy.build_risk else factory.promise(now, most)
        if flies or not new:
            at_hand = min(factory.ready_by(ready), most)
            new = [time for time in new if time <= ready][: most - at_hand]
        else:
            at_hand = min(factory.ready_by(max(ready, new[-1])), most)
            new = new[: most - at_hand]
        load = at_hand + len(new)
        if load < least or not self.is_in_time(launcher, max([ready, *new]), isinstance(target, Orbit)):
            return 0
        self.tally()
        if new:
            self.build(len(new))
        ready = max(ready, factory.take(load))
        self.buy(0, self.scenario.launch_price(name, load))
        target.ordered += load
        target.launches_ordered += 1
        self.env.process(self.flight(name, target, load, ready - now + self.wait(launcher)))
        return load

    def wait(self, launcher):
        while True:
            weeks = launcher.mean_wait_weeks * self.draw.expovariate(1)
            if weeks <= (launcher.wait_cut_weeks or math.inf):
                return weeks

    def booked(self, booking, target):
        week = self.weeks_until(booking.date)
        yield self.env.timeout(week)
        target.bookings.remove((week, booking.satellites))
        target.ordered += booking.satellites
        self.books.pay(self.env.now, booking.cost)
        yield from self.flight(booking.launcher, target, booking.satellites, 0)

    def flight(self, name, target, load, weeks):
        launcher = self.scenario.launcher(name)
        yield self.env.timeout(weeks)
        while self.env.now < self.grounded_until[name] - ROUNDING:
            yield self.env.timeout(self.grounded_until[name] - self.env.now)
        self.tally()
        target.ordered -= load
        if self.draw.random() < launcher.failure_probability:
            self.grounded_until[name] = self.env.now + launcher.stand_down_weeks
            if self.rule.orders_again and not launcher.flies_every_weeks:
                self.order(name, target, load)
        elif target is self.unaimed:
            self.deliver(min(self.orbits, key=lambda each: len(each.stock) - self.rule.owes(each)), load)
        else:
            self.deliver(target, load)
        self.rule.after_any_event()

    # Parking

    def passes(self, number, plane, phase):
        shell, orbits = self.scenario.constellation, len(self.orbits)
        drift = relative_drift(self.scenario, self.place.altitude_km, self.place.tilt_deg)
        node = number / shell.planes * math.pi * (2 if shell.pattern == "delta" else 1)
        lap = 2 * math.pi / abs(drift)
        due = [(node - phase - 2 * math.pi * rank / orbits) / drift % lap for rank in range(orbits)]
        while True:
            rank = due.index(min(due))
            plane.next_orbit = self.orbits[rank]
            if self.env.now:
                self.rule.after_any_event()
            yield self.env.timeout(due[rank] - self.env.now)
            due[rank] += lap
            if self.env.now + self.place.transfer_weeks <= self.horizon:
                self.send(self.orbits[rank], plane)

    def send(self, orbit, plane):
        self.tally()
        for satellite in orbit.stock[: self.rule.need(plane)]:
            orbit.stock.remove(satellite)
            plane.climbing.append(satellite)
            satellite.home = plane
            self.books.pay(self.env.now, self.scenario.costs.fuel_per_kg * self.place.transfer_fuel_kg)
            self.env.process(self.climb(satellite, plane))

    def climb(self, satellite, plane):
        yield self.env.timeout(self.place.transfer_weeks)
        if satellite.home:
            self.tally()
            plane.climbing.remove(satellite)
            plane.spares.append(satellite)
            self.fill_slots(plane)


def run_missions(scenario, policy, missions, seed):
    """`annual_cost` for each mission, and each of COUNTS and TIME_MEANS by mission and year.

    `satellites` are those built, with the spares of day one. A policy that looks ahead states how far.
    """
    books = [Mission(scenario, policy, f"{seed}/{number}").run() for number in range(missions)]
    found = {name: np.array([each.years[name] for each in books]) for name in COUNTS + TIME_MEANS}
    return found | {"annual_cost": np.array([each.annual_cost for each in books])}
