"""A mission in plain SimPy: one object for each satellite, real angles, and nothing skipped.

It is written from the statement of the rule, and shares only the orbits, the prices of launches and
the input types with the simulator that it judges. Time is in weeks.
"""

import math
import random
from dataclasses import dataclass, field

import numpy as np
import simpy

from orbitspares.formulation.orbits import relative_drift
from orbitspares.formulation.top_up.parking_place import place_of

YEAR, REVIEW = 52, 4
NORMAL_95 = 1.959964
ROUNDING = 1e-9
COUNTS = ("failures", "unfilled", "spares_lost", "satellites")
TIME_MEANS = ("availability", "chance_at_least", "spares_in_orbit")


@dataclass(eq=False)
class Satellite:
    born: float | None = None
    """None while it is a spare that does not age."""
    ends: float = math.inf
    home: "Plane | Orbit | None" = None


@dataclass(eq=False)
class Plane:
    serving: list = field(default_factory=list)
    spares: list = field(default_factory=list)
    """The longest-held first."""
    climbing: list = field(default_factory=list)
    on_order: int = 0
    next_orbit: "Orbit | None" = None


@dataclass(eq=False)
class Orbit:
    stock: list = field(default_factory=list)
    """The longest-held first."""
    on_order: int = 0


def whole_above(number):
    return math.ceil(number - ROUNDING)


class Lives:
    """The stated law, by which the rule forecasts, and this mission's own, from which lives are drawn."""

    def __init__(self, satellite, draw):
        self.draw, self.shape = draw, satellite.wear_out_shape or 1
        self.stated_rate = satellite.failure_rate_per_year / YEAR
        self.stated_scale = (satellite.wear_out_years or math.inf) * YEAR
        self.retire_at = (satellite.retire_at_years or math.inf) * YEAR
        self.rate = self.stated_rate * satellite.failure_rate_spread ** (draw.gauss() / NORMAL_95)
        self.scale = self.stated_scale * satellite.wear_out_spread ** (draw.gauss() / NORMAL_95)

    def remaining(self, age):
        """Of a satellite that has reached this age."""
        failure = self.draw.expovariate(self.rate) if self.rate else math.inf
        worn = self.scale * ((age / self.scale) ** self.shape + self.draw.expovariate(1)) ** (1 / self.shape)
        return max(min(failure, worn - age, self.retire_at - age), 0)

    def chance_to_last(self, age, weeks):
        if age + weeks >= self.retire_at:
            return 0.0
        wear = ((age + weeks) / self.stated_scale) ** self.shape - (age / self.stated_scale) ** self.shape
        return math.exp(-self.stated_rate * weeks - wear)


class Books:
    """What one mission adds up, year by year."""

    def __init__(self, mission):
        self.end, self.force = mission.years * YEAR, math.log1p(mission.discount_rate) / YEAR
        self.years = {name: [0.0] * whole_above(mission.years) for name in COUNTS + TIME_MEANS}
        self.present_value = self.clock = 0.0
        self.deployed = True

    def count(self, name, now, number=1):
        self.years[name][int(now // YEAR)] += number

    def pay(self, now, money):
        """The deployment is paid for at once, and all else as if spread evenly over its year."""
        start = now // YEAR * YEAR
        stop = min(start + YEAR, self.end)
        self.present_value += money * (
            self.discounted_weeks(start, stop) / (stop - start) if self.deployed else 1
        )

    def discounted_weeks(self, start, stop):
        if not self.force:
            return stop - start
        return (math.exp(-self.force * start) - math.exp(-self.force * stop)) / self.force

    def pass_time(self, now, money_a_year, **levels):
        self.present_value += money_a_year / YEAR * self.discounted_weeks(self.clock, now)
        while self.clock < now:
            year = int(self.clock // YEAR)
            year_end = min((year + 1) * YEAR, self.end)
            share = (min(now, year_end) - self.clock) / (year_end - year * YEAR)
            for name, level in levels.items():
                self.years[name][year] += share * level
            self.clock = min(now, year_end)

    @property
    def annual_cost(self):
        return self.present_value * YEAR / self.discounted_weeks(0, self.end)


class Mission:
    def __init__(self, scenario, policy, seed):
        self.env, self.draw = simpy.Environment(), random.Random(seed)
        self.scenario, self.policy, self.place = scenario, policy, place_of(scenario, policy)
        self.lives, self.books = Lives(scenario.satellite, self.draw), Books(scenario.mission)
        self.slots = scenario.constellation.satellites_per_plane
        self.planes = [Plane() for _ in range(scenario.constellation.planes)]
        self.orbits = [Orbit() for _ in range(policy.parking_orbits or 0)]
        self.unaimed = Orbit()  # holds only the launches whose orbit is chosen when they fly
        self.horizon = math.inf if scenario.mission.continues else self.books.end
        self.grounded_until, self.on_the_ground = {"primary": 0.0, "auxiliary": 0.0}, 0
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
        serving = [len(plane.serving) for plane in self.planes]
        burnt = parked * self.place.station_keeping_kg_per_year if parked else 0
        self.books.pass_time(
            self.env.now,
            costs.holding_per_year * spares + costs.fuel_per_kg * burnt,
            availability=serving.count(self.slots) / len(serving),
            chance_at_least=sum(serving) >= (self.scenario.service.satellites_at_least or 0),
            spares_in_orbit=spares,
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
            self.deliver(plane, self.slots + carried)
        for orbit in self.orbits:
            for loaded in range(0, parked, capacity):
                load = min(capacity, parked - loaded)
                self.buy(load, scenario.launch_price("primary", load))
                self.deliver(orbit, load)
        self.books.deployed = True

    def start_from(self, today):
        self.on_the_ground, spares_age = today.ground_spares, self.scenario.satellite.spares_age
        for plane, ages in zip(self.planes, today.ages_by_plane(len(self.planes), self.slots), strict=True):
            for rank, age in enumerate(ages):
                satellite = Satellite(home=plane)
                (plane.serving if rank < self.slots else plane.spares).append(satellite)
                if rank < self.slots or spares_age:
                    self.begin_life(satellite, age * YEAR)
        for rank, parked in enumerate(today.parked if self.orbits else ()):
            satellite = Satellite(home=self.orbits[rank % len(self.orbits)])
            satellite.home.stock.append(satellite)
            if spares_age:
                self.begin_life(satellite, -today.years_until(parked.launched) * YEAR)
        for booking in today.booked:
            target = self.unaimed if booking.to == "parking" else self.planes[booking.to - 1]
            target.on_order += booking.satellites
            self.env.process(self.booked(booking, target, today.years_until(booking.date) * YEAR))

    # Satellites

    def begin_life(self, satellite, age=0.0):
        remaining = self.lives.remaining(age)
        satellite.born, satellite.ends = self.env.now - age, self.env.now + remaining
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
            self.order_direct(home)
        self.after_any_event()

    def drop_ended(self, satellites):
        ended = [each for each in satellites if each.ends <= self.env.now]
        for each in ended:
            satellites.remove(each)
            each.home = None
        return len(ended)

    def fill_slots(self, plane):
        while plane.spares and len(plane.serving) < self.slots:
            plane.serving.append(satellite := plane.spares.pop(0))
            if satellite.born is None:
                self.begin_life(satellite)

    def deliver(self, home, launched):
        for _ in range(launched):
            if self.draw.random() < self.scenario.satellite.early_loss_probability:
                self.books.count("spares_lost", self.env.now)
                continue
            satellite = Satellite(home=home)
            (home.stock if isinstance(home, Orbit) else home.spares).append(satellite)
            if self.scenario.satellite.spares_age:
                self.begin_life(satellite)
        if isinstance(home, Plane):
            self.fill_slots(home)

    # Forecasts

    def outlook(self, satellites, weeks):
        """The mean and variance of the number that will still work."""
        if not self.policy.looks_ahead:
            return len(satellites), 0.0
        now, mean, variance = self.env.now, 0.0, 0.0
        weeks = min(weeks, self.horizon - now)
        for each in satellites:
            chance = 1.0 if each.born is None else self.lives.chance_to_last(now - each.born, weeks)
            mean, variance = mean + chance, variance + chance * (1 - chance)
        return mean, variance

    def shortfall(self, plane, spares, weeks, variance_share=1.0):
        mean, variance = self.outlook(plane.serving + plane.spares + plane.climbing, weeks)
        caution = (self.policy.caution or 0) * math.sqrt(variance_share * variance)
        return self.slots + spares - mean - plane.on_order + caution

    @property
    def supply_weeks(self):
        return self.place.transfer_weeks + self.place.lap_weeks / len(self.orbits)

    def need(self, plane):
        return max(0, whole_above(self.shortfall(plane, self.policy.top_up_to, self.supply_weeks)))

    def owes(self, orbit):
        return sum(self.need(plane) for plane in self.planes if plane.next_orbit is orbit)

    def later_needs(self):
        """Of all planes, beyond their needs now."""
        if not self.policy.looks_ahead:
            return 0
        weeks, level = self.policy.parking_look_ahead_weeks, self.policy.top_up_to + 0.5
        share = self.supply_weeks / max(min(weeks, self.horizon - self.env.now), self.supply_weeks)
        return sum(
            max(self.shortfall(each, level, weeks, share) - self.need(each), 0) for each in self.planes
        )

    def margins(self):
        shared = (self.unaimed.on_order - self.later_needs()) / len(self.orbits)
        weeks = self.policy.parking_look_ahead_weeks
        return [
            self.outlook(each.stock, weeks)[0] + each.on_order - self.owes(each) + shared
            for each in self.orbits
        ]

    # The rule

    def reviews(self):
        while True:
            while self.env.peek() == self.env.now:
                yield self.env.timeout(0)
            self.review()
            yield self.env.timeout(REVIEW)

    def after_any_event(self):
        if not self.policy.looks_ahead:
            self.review()

    def review(self):
        for plane in self.planes:
            self.order_direct(plane)
        if self.policy.parking_launch:
            self.order_to_parking()

    def order_direct(self, plane):
        policy = self.policy
        while policy.direct_at is not None:
            lack = whole_above(self.shortfall(plane, policy.direct_at + 1, policy.direct_look_ahead_weeks))
            load = policy.direct_launch
            if policy.looks_ahead:
                load = min(max(lack, load), self.scenario.launcher(policy.direct_launcher).capacity)
            if lack <= 0 or not self.order(policy.direct_launcher, plane, load):
                return

    def order_to_parking(self):
        policy, margins = self.policy, self.margins()
        if policy.fleet_reorder_at is None:
            point, accounts = policy.parking_reorder_at, zip(self.orbits, margins, strict=True)
        else:
            point, accounts = policy.fleet_reorder_at, [(self.unaimed, sum(margins))]
        for target, margin in accounts:
            while margin <= point + ROUNDING and self.order("primary", target, policy.parking_launch):
                margin += policy.parking_launch

    # Launches

    def buy(self, built, launch_price):
        self.books.count("satellites", self.env.now, built)
        self.books.pay(self.env.now, built * self.scenario.costs.satellite + launch_price)

    def order(self, name, target, load):
        """Whether it was still in time to be placed."""
        launcher, last_year = self.scenario.launcher(name), self.policy.last_order_years
        built = max(load - self.on_the_ground, 0)
        ready = max(launcher.processing_weeks, self.scenario.satellite.build_weeks if built else 0)
        lead = ready + launcher.mean_lead_weeks - launcher.processing_weeks
        lead += self.place.transfer_weeks if isinstance(target, Orbit) else 0
        if self.env.now + lead > self.horizon or (last_year is not None and self.env.now > last_year * YEAR):
            return False
        self.on_the_ground -= load - built
        self.buy(built, self.scenario.launch_price(name, load))
        target.on_order += load
        self.env.process(self.flight(name, target, load, ready + self.wait(launcher)))
        return True

    def wait(self, launcher):
        while True:
            weeks = launcher.mean_wait_weeks * self.draw.expovariate(1)
            if weeks <= (launcher.wait_cut_weeks or math.inf):
                return weeks

    def booked(self, booking, target, weeks):
        yield self.env.timeout(weeks)
        self.books.pay(self.env.now, booking.cost)
        yield from self.flight(booking.launcher, target, booking.satellites, 0)

    def flight(self, name, target, load, weeks):
        launcher = self.scenario.launcher(name)
        yield self.env.timeout(weeks)
        while self.env.now < self.grounded_until[name] - ROUNDING:
            yield self.env.timeout(self.grounded_until[name] - self.env.now)
        self.tally()
        target.on_order -= load
        if self.draw.random() < launcher.failure_probability:
            self.grounded_until[name] = self.env.now + launcher.stand_down_weeks
            self.order(name, target, load)
        elif target is self.unaimed:
            self.deliver(min(self.orbits, key=lambda each: len(each.stock) - self.owes(each)), load)
        else:
            self.deliver(target, load)
        self.after_any_event()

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
                self.after_any_event()
            yield self.env.timeout(due[rank] - self.env.now)
            due[rank] += lap
            if self.env.now + self.place.transfer_weeks <= self.horizon:
                self.send(self.orbits[rank], plane)

    def send(self, orbit, plane):
        self.tally()
        for satellite in orbit.stock[: self.need(plane)]:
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
