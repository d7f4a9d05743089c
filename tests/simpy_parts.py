"""The things that the SimPy model of a mission is made of. Time is in weeks."""

import math
from dataclasses import dataclass, field

YEAR, REVIEW = 52, 4
NORMAL_95 = 1.959964
ROUNDING = 1e-9
COUNTS = ("failures", "unfilled", "spares_lost", "satellites")
TIME_MEANS = ("availability", "chance_at_least", "spares_in_orbit", "ground_spares")


@dataclass(eq=False)
class Satellite:
    home: "Plane | Orbit | None"
    born: float | None = None
    """None while it is a spare that does not age."""
    ends: float = math.inf
    pace: float = 1.0
    retires: float = math.inf


@dataclass(eq=False)
class Destination:
    ordered: int = 0
    launches_ordered: int = 0
    bookings: list = field(default_factory=list)
    """The week and the size of each launch that was booked before the mission, until it flies."""

    def on_order(self, by):
        return self.ordered + sum(size for week, size in self.bookings if week <= by)


@dataclass(eq=False)
class Plane(Destination):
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


class Factory:
    def __init__(self, satellite, ground_spares, in_production):
        self.build_weeks, self.least_order = satellite.build_weeks, satellite.minimum_build
        self.gap = YEAR / satellite.builds_per_year if satellite.builds_per_year else 0
        self.stock = [0.0] * ground_spares + sorted(in_production)
        """When each satellite that no launch has taken is ready."""
        self.turns = []
        for due in sorted(in_production, reverse=True):
            self.turns.insert(0, min(due, self.turns[0] - self.gap) if self.turns else due)
        self.last_ordered = -math.inf

    def ready_by(self, time):
        return sum(ready <= time + ROUNDING for ready in self.stock)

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

    def build(self, now, count):
        times = self.promise(now, max(count, self.least_order))
        self.last_ordered = times[-1]
        self.stock = sorted(self.stock + times)
        return times

    def take(self, count):
        """Return when the last of them is ready."""
        taken, self.stock = self.stock[:count], self.stock[count:]
        return taken[-1]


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
