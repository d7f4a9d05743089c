"""The top-up rule's long run in plain SimPy: real angles, nothing skipped. It shares only the orbits."""

import math
import random
from collections import Counter, defaultdict, deque

import simpy

from orbitspares.formulation.orbits import relative_drift, transfer_weeks


class Shell:
    def __init__(self, scenario, policy, seed):
        self.env, self.random, self.scenario, self.policy = (
            simpy.Environment(),
            random.Random(seed),
            scenario,
            policy,
        )
        planes, orbits = scenario.constellation.planes, policy.parking_orbits or 0
        self.net, self.coming = [policy.level] * planes, [0] * planes
        start = max((policy.parking_reorder_at or 0) + (policy.parking_launch or 0), 0)
        self.stock, self.on_order, self.next_orbit = [start] * orbits, [0] * orbits, [0] * planes
        self.climbing, self.grounded, self.counts, self.clock = 0, Counter(), Counter(), 0.0
        self.arrivals, self.stays, self.unaimed = [deque([None] * start) for _ in range(orbits)], [], 0
        self.phase = self.random.uniform(0, 2 * math.pi)
        for plane in range(planes):
            for _ in range(scenario.constellation.satellites_per_plane):
                self.env.process(self.slot(plane))
            if orbits:
                self.env.process(self.passes(plane))
        self.restock()

    def need(self, plane):
        return self.policy.level - self.net[plane] - self.coming[plane]

    def owes(self, orbit):
        return sum(self.need(plane) for plane, following in enumerate(self.next_orbit) if following == orbit)

    def tally(self):
        """Before anything changes."""
        years, self.clock = (self.env.now - self.clock) / 52, self.env.now
        self.counts["years"] += years
        self.counts["spares"] += years * (
            sum(max(net, 0) for net in self.net) + sum(self.stock) + self.climbing
        )
        promised = sum(min(stock, self.owes(orbit)) for orbit, stock in enumerate(self.stock))
        self.counts["uncharged"] += years * (self.climbing + promised)
        self.counts["whole"] += years * sum(net >= 0 for net in self.net) / len(self.net)

    def slot(self, plane):
        satellite, policy = self.scenario.satellite, self.policy
        while True:
            yield self.env.timeout(52 * self.random.expovariate(satellite.failure_rate_per_year))
            self.tally()
            self.counts.update(failures=1, filled=self.net[plane] > 0)
            self.net[plane] -= 1
            position = self.net[plane] + self.coming[plane]
            if policy.direct_at is not None and position <= policy.direct_at:
                self.coming[plane] += policy.direct_launch
                self.env.process(self.to_plane(plane))
            self.restock()

    def free(self, orbit):
        return self.stock[orbit] - self.owes(orbit)

    def restock(self):
        if self.policy.fleet_reorder_at is not None:
            while sum(map(self.free, range(len(self.stock)))) + self.unaimed <= self.policy.fleet_reorder_at:
                self.unaimed += self.policy.parking_launch
                self.env.process(self.to_neediest())
            return
        for orbit, stock in enumerate(self.stock):
            while stock + self.on_order[orbit] - self.owes(orbit) <= self.policy.parking_reorder_at:
                self.on_order[orbit] += self.policy.parking_launch
                self.env.process(self.to_parking(orbit))

    def flight(self, name):
        """Until one arrives."""
        launcher = self.scenario.launcher(name)
        while True:
            self.counts[name] += 1
            yield self.env.timeout(
                launcher.processing_weeks + launcher.mean_wait_weeks * self.random.expovariate(1)
            )
            while self.env.now < self.grounded[name] - 1e-9:
                yield self.env.timeout(self.grounded[name] - self.env.now)
            self.tally()
            if self.random.random() >= launcher.failure_probability:
                return
            self.grounded[name] = self.env.now + launcher.stand_down_weeks

    def to_plane(self, plane):
        yield from self.flight(self.policy.direct_launcher)
        self.coming[plane] -= self.policy.direct_launch
        self.net[plane] += self.policy.direct_launch

    def to_parking(self, orbit):
        yield from self.flight("primary")
        self.on_order[orbit] -= self.policy.parking_launch
        self.park(orbit)

    def to_neediest(self):
        yield from self.flight("primary")
        self.unaimed -= self.policy.parking_launch
        self.park(min(range(len(self.stock)), key=self.free))

    def park(self, orbit):
        self.stock[orbit] += self.policy.parking_launch
        self.arrivals[orbit].extend([self.env.now] * self.policy.parking_launch)

    def passes(self, plane):
        shell, policy, orbits = self.scenario.constellation, self.policy, len(self.stock)
        drift = relative_drift(self.scenario, policy.parking_altitude_km, policy.parking_tilt_deg)
        node = plane / shell.planes * math.pi * (2 if shell.pattern == "delta" else 1)
        lap = 2 * math.pi / abs(drift)
        due = [(node - self.phase - 2 * math.pi * orbit / orbits) / drift % lap for orbit in range(orbits)]
        while True:
            orbit = self.next_orbit[plane] = due.index(min(due))
            if self.env.now:
                self.restock()
            yield self.env.timeout(due[orbit] - self.env.now)
            self.tally()
            due[orbit] += lap
            if sent := min(self.need(plane), self.stock[orbit]):
                self.stock[orbit] -= sent
                leaving = [self.arrivals[orbit].popleft() for _ in range(sent)]
                self.stays += [(self.env.now - each) / 52 for each in leaving if each is not None]
                self.coming[plane] += sent
                self.climbing += sent
                self.env.process(self.climb(plane, sent))

    def climb(self, plane, sent):
        policy = self.policy
        yield self.env.timeout(
            transfer_weeks(self.scenario, policy.parking_altitude_km, policy.parking_tilt_deg)
        )
        self.tally()
        self.coming[plane] -= sent
        self.climbing -= sent
        self.net[plane] += sent


def run_simpy(scenario, policy, years, warm_up_years, seed):
    """Sums over one run, and the years for which each spare was parked."""
    shell = Shell(scenario, policy, seed)
    if warm_up_years:
        shell.env.run(52 * warm_up_years)
        shell.tally()
        shell.counts.clear()
        shell.stays.clear()
    shell.env.run(52 * (warm_up_years + years))
    shell.tally()
    return defaultdict(float, shell.counts, stays=shell.stays)
