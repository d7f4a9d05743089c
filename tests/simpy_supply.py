"""Orders, bookings and launches in the SimPy model of a mission. Time is in weeks."""

import itertools
import math
from dataclasses import dataclass, field

from tests.simpy_parts import ROUNDING, YEAR, Factory, Launch, Orbit, Plane


@dataclass(eq=False)
class Flight:
    """One of a calendar. All its launches slip and fail together."""

    number: int
    week: float
    plane: Plane
    until_next: float
    """To the same plane."""
    free_seats: int
    launches: list = field(default_factory=list)


@dataclass(eq=False)
class Unplaced:
    """What is left of a given order."""

    week: float
    launcher: str
    to: int | str | None
    satellites: int
    flight: Flight | None


class Supply:
    def __init__(self, mission):
        self.mission, self.scenario, self.policy = mission, mission.scenario, mission.policy
        self.env, self.books, self.terms = mission.env, mission.books, mission.terms
        self.grounded_until = {"primary": 0.0, "auxiliary": 0.0}
        self.factory = Factory(self.scenario.satellite)
        self.flights = {name: list(self.calendar(name)) for name in self.scenario.launcher_names}
        self.waiting = []
        """Given orders that the budget could not pay for."""

    def calendar(self, name):
        """`first_flight` must be in weeks."""
        launcher, planes = self.scenario.launcher(name), self.mission.planes
        cycle, interval = launcher.flight_planes or range(1, len(planes) + 1), launcher.flies_every_weeks
        notice = max(launcher.processing_weeks, self.factory.build_weeks)
        for number in itertools.count() if interval else ():
            week, plane = launcher.first_flight + number * interval, cycle[number % len(cycle)]
            if week - notice > self.books.end:
                return
            later = next(k for k in itertools.count(1) if cycle[(number + k) % len(cycle)] == plane)
            yield Flight(number, week, planes[plane - 1], later * interval, launcher.capacity)

    def is_open(self, name, flight, week):
        return flight.week - self.scenario.launcher(name).processing_weeks >= week

    def destination(self, to):
        mission = self.mission
        if to != "parking":
            return mission.planes[to - 1]
        if mission.rule.aims_late:
            return mission.unaimed
        return min(mission.orbits, key=lambda each: len(each.stock) + each.on_order(math.inf))

    # What was ordered before day one

    def start_from(self, today):
        until = self.terms.weeks_until
        due = [
            (until(each.date), each.booked) for each in today.in_production for _ in range(each.satellites)
        ]
        self.factory.start_from(today.ground_spares, due)
        self.tally_at(week for week, _ in due)
        for each in (*today.booked, *today.in_production):
            if until(each.date) < self.books.end:
                self.books.commit([(until(each.date), each.cost)])
        built_by = max([self.factory.build_weeks, *(week for week, is_booked in due if is_booked)])
        for booking in today.booked:
            self.take_over(booking, until(booking.date), built_by)

    def take_over(self, booking, week, built_by):
        name, target = booking.launcher, self.destination(booking.to)
        near = (each for each in self.flights[name] if each.plane is target and abs(each.week - week) <= 1)
        if flight := next(near, None):
            week = flight.week
            flight.free_seats -= booking.satellites
        launch = Launch(
            name, target, [1.0] * booking.satellites, week, bool(booking.slips or flight), due=week
        )
        if booking.slips and not flight:
            as_if_just_ordered = week <= max(self.scenario.launcher(name).processing_weeks, built_by) + 1
            launch.due = -math.inf if as_if_just_ordered else week
        self.send_up(launch, flight)

    # Given orders

    def schedule(self, orders):
        for each in sorted(orders, key=lambda each: (each.week, each.launcher != "factory")):
            flight = None
            if flights := self.flights.get(each.launcher):
                flight = next(
                    flight
                    for flight in flights
                    if flight.plane is self.destination(each.to)
                    and self.is_open(each.launcher, flight, each.week)
                    and each.flight in (None, flight.number)
                )
                flight.free_seats -= each.satellites
            self.env.process(self.given(Unplaced(each.week, each.launcher, each.to, each.satellites, flight)))

    def given(self, order):
        yield self.env.timeout(order.week)
        self.place_waiting()
        self.place(order)

    def place_waiting(self):
        waiting, self.waiting = self.waiting, []
        for order in waiting:
            if not order.flight or self.is_open(order.launcher, order.flight, self.env.now):
                self.place(order)

    def place(self, order):
        if order.launcher == "factory":
            order.satellites -= self.build(order.satellites)
        else:
            target = self.destination(order.to)
            order.satellites -= self.order(order.launcher, target, 1, order.satellites, order.flight, True)
        if order.satellites > 0:
            self.waiting.append(order)

    # The factory

    def payments_to_build(self, count):
        now = self.env.now
        times = self.factory.promise(now, count and max(count, self.factory.least_order))
        price = self.terms.satellite_price(now)
        return [payment for ready in times for payment in self.books.instalments(price, now, ready)]

    def build(self, most):
        """Order as many as can be paid for, and return how many."""
        for count in range(most, 0, -1):
            if self.books.can_pay(payments := self.payments_to_build(count)):
                self.mission.tally()
                times = self.factory.build(self.env.now, count, self.terms.pace(self.env.now))
                self.books.count("satellites", self.env.now, len(times))
                self.books.commit(payments)
                self.tally_at(times)
                return len(times)
        return 0

    def tally_at(self, times):
        for time in set(times):
            self.env.timeout(time - self.env.now).callbacks.append(lambda _: self.mission.tally())

    # Launches

    def is_in_time(self, launcher, ready, to_parking):
        last_year = self.policy.last_order_years
        arrives = ready + launcher.mean_lead_weeks - launcher.processing_weeks
        arrives += self.mission.place.transfer_weeks if to_parking else 0
        return arrives <= self.mission.horizon and (last_year is None or self.env.now <= last_year * YEAR)

    def at_hand_and_new(self, most, ready, can_wait, may_build):
        """How many a launch would take from the stock, and when each that it orders would be ready."""
        new = self.factory.promise(self.env.now, most) if may_build else []
        last = max([ready, *new]) if can_wait else ready
        at_hand = min(self.factory.ready_by(last), most)
        return at_hand, [time for time in new if time <= last][: most - at_hand]

    def order(self, name, target, least, most, flight=None, is_given=False):
        """Order the largest load that can be had and paid for, and return it."""
        launcher, now = self.scenario.launcher(name), self.env.now
        processed = now + launcher.processing_weeks
        ready = flight.week if flight else processed
        for wanted in range(most, least - 1, -1):
            at_hand, new = self.at_hand_and_new(
                wanted, ready, not flight, is_given or not self.policy.build_risk
            )
            load = at_hand + len(new)
            payments = self.books.instalments(self.terms.launch_price(name, load, now), now, processed)
            if load >= least and self.books.can_pay(payments + self.payments_to_build(len(new))):
                break
        else:
            return 0
        if not (is_given or self.is_in_time(launcher, max([ready, *new]), isinstance(target, Orbit))):
            return 0
        self.mission.tally()
        self.build(len(new))
        self.books.commit(payments)
        self.books.count(f"{name}_launches", now)
        built, paces = self.factory.take(load)
        launch = Launch(name, target, paces, max(ready, built))
        if flight and is_given:
            launch.due = flight.week
        self.send_up(launch, flight)
        return load

    def send_up(self, launch, flight):
        launch.target.launches.append(launch)
        together = flight.launches if flight else []
        together.append(launch)
        if len(together) == 1:
            self.env.process(self.fly(together))

    def wait(self, launcher):
        while True:
            weeks = launcher.mean_wait_weeks * self.mission.draw.expovariate(1)
            if weeks <= (launcher.wait_cut_weeks or math.inf):
                return weeks

    def expected_arrival(self, launch):
        launcher = self.scenario.launcher(launch.launcher)
        wait = (launcher.mean_lead_weeks - launcher.processing_weeks) * launch.slips
        return max(max(launch.ready, self.env.now) + wait, self.grounded_until[launch.launcher])

    def arrival_if_ordered(self, name):
        launcher, now = self.scenario.launcher(name), self.env.now
        at_hand = self.factory.ready_by(now + launcher.processing_weeks)
        built = now if at_hand else self.factory.promise(now, 1)[0]
        return max(now, built - launcher.processing_weeks) + launcher.mean_lead_weeks

    def fly(self, launches):
        mission, first = self.mission, launches[0]
        name, target = first.launcher, first.target
        launcher = self.scenario.launcher(name)
        yield self.env.timeout(first.ready - self.env.now + (self.wait(launcher) if first.slips else 0))
        while self.env.now < self.grounded_until[name] - ROUNDING:
            yield self.env.timeout(self.grounded_until[name] - self.env.now)
        mission.tally()
        for launch in launches:
            target.launches.remove(launch)
        paces = [pace for launch in launches for pace in launch.paces]
        if mission.draw.random() < launcher.failure_probability:
            self.grounded_until[name] = self.env.now + launcher.stand_down_weeks
            if mission.rule.orders_again and not launcher.flies_every_weeks:
                self.order(name, target, len(paces), len(paces))
        elif target is mission.unaimed:
            mission.deliver(
                min(mission.orbits, key=lambda each: len(each.stock) - mission.rule.owes(each)), paces
            )
        else:
            mission.deliver(target, paces)
        mission.rule.after_any_event()
