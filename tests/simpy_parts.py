"""The things that the SimPy model of a mission is made of. Time is in weeks."""

import math
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

YEAR, REVIEW = 52, 4
NORMAL_95 = 1.959964
ROUNDING = 1e-9
COUNTS = ("failures", "unfilled", "spares_lost", "satellites", "primary_launches", "auxiliary_launches")
TIME_MEANS = (
    "planes_short",
    "planes_needed",
    "chance_at_least",
    "working",
    "spares_in_orbit",
    "ground_spares",
)


@dataclass(eq=False)
class Satellite:
    home: "Plane | Orbit | None"
    born: float | None = None
    """None while it is a spare that does not age."""
    ends: float = math.inf
    pace: float = 1.0
    retires: float = math.inf


@dataclass(eq=False)
class Launch:
    launcher: str
    target: "Plane | Orbit"
    paces: list
    """How fast each of its satellites will age."""
    ready: float
    slips: bool = True
    due: float = -math.inf
    """A rule counts on a booking only when it looks so far ahead."""


@dataclass(eq=False)
class Destination:
    launches: list = field(default_factory=list)
    """Those that have not flown yet."""

    def on_order(self, by):
        return sum(len(each.paces) for each in self.launches if each.due <= by)


@dataclass(eq=False)
class Plane(Destination):
    number: int = 0
    """From 0."""
    strength: int = 0
    serving: list = field(default_factory=list)
    spares: list = field(default_factory=list)
    """The longest-held first."""
    climbing: list = field(default_factory=list)
    next_orbit: "Orbit | None" = None

    @property
    def satellites(self):
        return self.serving + self.spares + self.climbing


@dataclass(eq=False)
class Orbit(Destination):
    stock: list = field(default_factory=list)
    """The longest-held first."""


def whole_above(number):
    return math.ceil(number - ROUNDING)


class Terms:
    """What a scenario needs and pays in each week, read straight from its `[[changes]]`."""

    def __init__(self, scenario):
        self.scenario, self.values = scenario, {}
        weeks = [
            (each.year - 1) * YEAR if each.year else self.weeks_until(each.date) for each in scenario.changes
        ]
        self.weeks = sorted(set(weeks))
        for week, change in sorted(zip(weeks, scenario.changes, strict=True), key=lambda pair: pair[0]):
            new = change.model_dump(exclude_none=True)
            if "satellites_per_plane" in new:
                new["plane_strengths"] = [new["satellites_per_plane"]] * scenario.constellation.planes
            for key, value in new.items():
                self.values.setdefault(key, []).append((week, value))

    def weeks_until(self, date):
        return self.scenario.today.years_until(date) * YEAR

    def value(self, key, week, at_first):
        return [at_first, *(value for since, value in self.values.get(key, ()) if since <= week)][-1]

    def strength(self, plane, week):
        return self.value("plane_strengths", week, self.scenario.constellation.strengths)[plane.number]

    def at_least(self, week):
        return self.value("satellites_at_least", week, self.scenario.service.satellites_at_least or 0)

    def satellite_price(self, week):
        return self.value("satellite_price", week, self.scenario.costs.satellite)

    def pace(self, week):
        """Of a satellite that is ordered then."""
        first = self.scenario.satellite.design_life_years or 1
        return first / self.value("design_life_years", week, first)

    def launch_price(self, name, load, week):
        """Seats must be priced one by one, if at all."""
        launcher = self.scenario.launcher(name)
        whole = self.value(f"{name}_price", week, launcher.price)
        seat = self.value(f"{name}_seat_price", week, launcher.seat_price)
        return whole if seat is None else min(whole, max(load * seat, launcher.minimum_price))


class Factory:
    def __init__(self, satellite):
        self.build_weeks, self.least_order = satellite.build_weeks, satellite.minimum_build
        self.gap = YEAR / satellite.builds_per_year if satellite.builds_per_year else 0
        self.stock = []
        """When each satellite that no launch has taken is ready, and its pace."""
        self.turns = []
        self.last_ordered = -math.inf

    def start_from(self, ground_spares, in_production):
        """Each in production has its week, and whether a booking takes it."""
        weeks = [0.0] * ground_spares + [due for due, is_booked in in_production if not is_booked]
        self.stock = [(week, 1.0) for week in sorted(weeks)]
        for due, _ in sorted(in_production, reverse=True):
            self.turns.insert(0, min(due, self.turns[0] - self.gap) if self.turns else due)

    def ready_by(self, time):
        return sum(ready <= time + ROUNDING for ready, _ in self.stock)

    def promise(self, now, count):
        """When each of so many would be ready, if they were ordered now."""
        times, last = [], self.last_ordered
        for _ in range(count):
            last = max(now + self.build_weeks, last + self.gap)
            for turn in self.turns:
                if abs(turn - last) < self.gap:
                    last = turn + self.gap
            times.append(last)
        return times

    def build(self, now, count, pace):
        times = self.promise(now, max(count, self.least_order))
        self.last_ordered = times[-1]
        self.stock = sorted(self.stock + [(time, pace) for time in times], key=lambda each: each[0])
        return times

    def take(self, count):
        """Return when the last of them is ready, and their paces."""
        taken, self.stock = self.stock[:count], self.stock[count:]
        return taken[-1][0], [pace for _, pace in taken]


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
        """Of a satellite that has reached this age. Retirement is left out."""
        failure = self.draw.expovariate(self.rate) if self.rate else math.inf
        worn = self.scale * ((age / self.scale) ** self.shape + self.draw.expovariate(1)) ** (1 / self.shape)
        return max(min(failure, worn - age), 0)

    def chance_to_last(self, age, weeks):
        """Retirement is left out."""
        wear = ((age + weeks) / self.stated_scale) ** self.shape - (age / self.stated_scale) ** self.shape
        return math.exp(-self.stated_rate * weeks - wear)


class Books:
    """What one mission adds up, year by year."""

    def __init__(self, scenario):
        mission, budget = scenario.mission, scenario.limits.budget
        self.budgets = budget if isinstance(budget, tuple) else (math.inf if budget is None else budget,)
        self.paid_on_order = scenario.costs.paid_on_order
        self.paid = Counter()
        """For satellites and launches, by year from 0. It holds what is still to be paid too."""
        self.end, self.force = mission.years * YEAR, math.log1p(mission.discount_rate) / YEAR
        self.years = {name: [0.0] * whole_above(mission.years) for name in COUNTS + TIME_MEANS}
        self.present_value = self.clock = 0.0

    def count(self, name, now, number=1):
        self.years[name][int(now // YEAR)] += number

    def pay(self, week, money):
        """As if spread evenly over its year, or over the last if it falls after the end."""
        start = min(week, self.end - ROUNDING) // YEAR * YEAR
        stop = min(start + YEAR, self.end)
        self.present_value += money * self.discounted_weeks(start, stop) / (stop - start)

    def instalments(self, price, now, until):
        """The week and the sum of each payment. What is spread over a year stands at its first week."""
        if until <= now:
            return [(now, price)]
        edges = [now, *range(YEAR * (int(now // YEAR) + 1), math.ceil(until), YEAR), until]
        a_week = price * (1 - self.paid_on_order) / (until - now)
        return [(now, price * self.paid_on_order), *((a, a_week * (b - a)) for a, b in pairwise(edges))]

    def can_pay(self, payments):
        more = Counter()
        for week, money in payments:
            more[int(week // YEAR)] += money
        return all(
            self.paid[year] + money <= self.budgets[min(year, len(self.budgets) - 1)] + ROUNDING
            for year, money in more.items()
        )

    def commit(self, payments):
        for week, money in payments:
            self.paid[int(week // YEAR)] += money
            self.pay(week, money)

    def discounted_weeks(self, start, stop):
        if not self.force:
            return stop - start
        return (math.exp(-self.force * start) - math.exp(-self.force * stop)) / self.force

    def pass_time(self, now, money_a_year, **levels):
        while self.clock < now:
            year = int(self.clock // YEAR)
            year_end = min((year + 1) * YEAR, self.end)
            share = (min(now, year_end) - self.clock) / (year_end - year * YEAR)
            self.pay(self.clock, money_a_year * (min(now, year_end) - self.clock) / YEAR)
            for name, level in levels.items():
                self.years[name][year] += share * level
            self.clock = min(now, year_end)

    @property
    def annual_cost(self):
        return self.present_value * YEAR / self.discounted_weeks(0, self.end)
