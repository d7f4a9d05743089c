"""A mission in plain SimPy: one object for each satellite, real angles, and nothing skipped.

It follows docs/reference/rules.md, and shares only the orbits and the input types with the simulator
that it judges. The rules are in `simpy_rules`, and orders and launches in `simpy_supply`. Time is in weeks.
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
    Lives,
    Orbit,
    Plane,
    Satellite,
    Terms,
)
from tests.simpy_rules import Levels, Risks
from tests.simpy_supply import Supply


class Mission:
    def __init__(self, scenario, policy, seed):
        self.env, self.draw = simpy.Environment(), random.Random(seed)
        self.scenario, self.policy, self.place = scenario, policy, place_of(scenario, policy)
        self.lives, self.books, self.terms = (
            Lives(scenario.satellite, self.draw),
            Books(scenario),
            Terms(scenario),
        )
        strengths = enumerate(scenario.constellation.strengths)
        self.planes = [Plane(number=number, strength=strength) for number, strength in strengths]
        self.at_least = self.terms.at_least(0)
        self.orbits = [Orbit() for _ in range(policy.parking_orbits or 0)]
        self.unaimed = Orbit()  # holds only the launches whose orbit is chosen when they fly
        self.horizon = math.inf if scenario.mission.continues else self.books.end
        self.supply = Supply(self)
        self.rule = Risks(self) if policy.rule == "risk" else Levels(self)
        if scenario.today:
            self.start_from(scenario.today)
        else:
            self.deploy()
        phase = self.draw.uniform(0, 2 * math.pi)
        for number, plane in enumerate(self.planes if self.orbits else ()):
            self.env.process(self.passes(number, plane, phase))
        self.env.process(self.changes())
        self.supply.schedule(policy.orders or ())
        self.env.process(self.reviews())

    def run(self):
        self.env.run(self.books.end)
        self.tally()
        return self.books

    def tally(self):
        """Before anything changes."""
        parked, costs = sum(len(orbit.stock) for orbit in self.orbits), self.scenario.costs
        service, on_the_ground = self.scenario.service, self.supply.factory.ready_by(self.books.clock)
        serving = sum(len(plane.serving) for plane in self.planes)
        working = serving + sum(len(plane.spares) for plane in self.planes)
        is_a_pool = service.spares_count and not (service.availability or service.plane_fill_rate)
        spares = max(working - self.at_least, 0) if is_a_pool else working - serving
        spares += parked + sum(len(plane.climbing) for plane in self.planes)
        burnt = parked * self.place.station_keeping_kg_per_year if parked else 0
        self.books.pass_time(
            self.env.now,
            costs.holding_per_year * spares
            + costs.fuel_per_kg * burnt
            + costs.ground_holding_per_year * on_the_ground,
            planes_short=sum(len(plane.serving) < plane.strength for plane in self.planes),
            planes_needed=sum(plane.strength > 0 for plane in self.planes),
            chance_at_least=(working if service.spares_count else serving) >= self.at_least,
            working=working,
            spares_in_orbit=spares,
            ground_spares=on_the_ground,
        )

    # The start

    def deploy(self):
        carried, parked = self.policy.carried_spares, self.policy.parking_start or 0
        capacity, seat = self.scenario.primary.capacity, self.scenario.mission.ride_along_price
        if seat is None:
            seat = self.terms.launch_price("primary", capacity, 0) / capacity
        for plane in self.planes:
            if plane.strength:
                self.buy_at_the_start(carried, carried * seat)
                self.deliver(plane, [1.0] * (plane.strength + carried))
        for orbit in self.orbits:
            for loaded in range(0, parked, capacity):
                load = min(capacity, parked - loaded)
                self.buy_at_the_start(load, self.terms.launch_price("primary", load, 0))
                self.deliver(orbit, [1.0] * load)

    def buy_at_the_start(self, built, launch_price):
        self.books.count("satellites", 0, built)
        self.books.present_value += built * self.scenario.costs.satellite + launch_price

    def start_from(self, today):
        satellite = self.scenario.satellite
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
                found.retires = self.terms.weeks_until(row.retires)
            self.found_in_orbit(found, -self.terms.weeks_until(row.launched))
        self.supply.start_from(today)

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

    def deliver(self, home, paces):
        for pace in paces:
            if self.draw.random() < self.scenario.satellite.early_loss_probability:
                self.books.count("spares_lost", self.env.now)
                continue
            satellite = Satellite(home, pace=pace)
            (home.stock if isinstance(home, Orbit) else home.spares).append(satellite)
            if self.scenario.satellite.spares_age:
                self.begin_life(satellite)
        if isinstance(home, Plane):
            self.fill_slots(home)

    # Changes and reviews

    def changes(self):
        for week in self.terms.weeks:
            yield self.env.timeout(week - self.env.now)
            self.tally()
            self.at_least = self.terms.at_least(week)
            for plane in self.planes:
                plane.strength = self.terms.strength(plane, week)
                plane.serving.sort(key=lambda each: each.born)
                plane.spares += plane.serving[plane.strength :]
                del plane.serving[plane.strength :]
                self.fill_slots(plane)

    def reviews(self):
        while True:
            while self.env.peek() == self.env.now:
                yield self.env.timeout(0)
            self.supply.place_waiting()
            if self.env.now >= (self.policy.rule_from_weeks or 0):
                self.rule.has_begun = True
                self.rule.review()
            yield self.env.timeout(REVIEW)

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
    """`annual_cost` for each mission, and `availability`, `paid`, COUNTS and TIME_MEANS by mission and year.

    `satellites` are those built, with the spares of day one.
    """
    books = [Mission(scenario, policy, f"{seed}/{number}").run() for number in range(missions)]
    found = {name: np.array([each.years[name] for each in books]) for name in COUNTS + TIME_MEANS}
    years = range(found["failures"].shape[1])
    return found | {
        "availability": 1 - found["planes_short"] / np.maximum(found["planes_needed"], ROUNDING),
        "paid": np.array([[each.paid[year] for year in years] for each in books], dtype=float),
        "annual_cost": np.array([each.annual_cost for each in books]),
    }
