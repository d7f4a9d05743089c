"""The physical rules written plainly in SimPy, sharing only the scenario and the orbits with the product."""

import math
import random
from collections import Counter

import simpy

from orbitspares.formulation import orbits


class Stock:
    """A level, and the time integral of its positive part."""

    def __init__(self, env, level):
        self.env, self.level, self.area, self.since = env, level, 0.0, env.now

    def add(self, change):
        self.area += max(self.level, 0) * (self.env.now - self.since)
        self.level, self.since = self.level + change, self.env.now


class Plane:
    def __init__(self, world, node):
        self.world, self.env, self.policy, self.node = world, world.env, world.policy, node
        self.stock = Stock(self.env, self.policy.r1 + world.random.randint(1, self.policy.q1))
        self.outstanding, self.started, self.may_call = 0, 0.0, False
        self.env.process(self.fail())

    def fail(self):
        while True:
            yield self.env.timeout(self.world.random.expovariate(self.world.scenario.plane_failures_per_week))
            self.world.count["failures"] += 1
            self.world.count["filled"] += self.stock.level > 0
            self.stock.add(-1)
            self.review()

    def review(self):
        policy = self.policy
        if self.stock.level <= policy.r1 and not self.outstanding:
            self.outstanding, self.started, self.may_call = 1, self.env.now, policy.r2 is not None
            self.world.count["cycles"] += 1
            self.env.process(self.main_order())
        if (
            self.may_call
            and self.stock.level <= policy.r2
            and self.env.now - self.started <= self.world.window
        ):
            self.outstanding, self.may_call = self.outstanding + 1, False
            self.env.process(self.auxiliary_order())

    def main_order(self):
        world = self.world
        if self.policy.launcher:
            yield world.launch(self.policy.launcher)
        else:
            by_arrival = sorted(world.parking, key=lambda orbit: orbit.weeks_until(self.node))
            world.count["nearest"] += by_arrival[0].stock.level > 0
            source = next((orbit for orbit in by_arrival if orbit.stock.level > 0), None)
            if source:
                source.commit()
            else:
                world.queue.append(self.env.event())
                source = yield world.queue[-1]
            yield self.env.timeout(source.weeks_until(self.node) + world.transfer)
        self.may_call = False
        self.receive(self.policy.q1)

    def auxiliary_order(self):
        self.world.count["two_orders"] += 1
        yield self.world.launch("auxiliary")
        self.receive(self.policy.q2)

    def receive(self, satellites):
        self.stock.add(satellites)
        self.outstanding -= 1
        self.review()


class ParkingOrbit:
    def __init__(self, world, node):
        self.world, self.policy, self.node, self.on_order = world, world.policy, node, 0
        self.stock = Stock(world.env, self.policy.k_r + world.random.randint(1, self.policy.k_q))

    def weeks_until(self, plane_node):
        drift = self.world.drift
        behind = plane_node - (self.node + drift * self.world.env.now)
        return (behind * math.copysign(1, drift)) % math.tau / abs(drift)

    def commit(self):
        self.stock.add(-1)
        self.world.count["batches"] += 1
        while self.stock.level + self.on_order <= self.policy.k_r:
            self.on_order += self.policy.k_q
            self.world.env.process(self.restock())

    def restock(self):
        yield self.world.launch("primary")
        self.on_order -= self.policy.k_q
        self.stock.add(self.policy.k_q)
        while self.world.queue and self.stock.level > 0:
            self.commit()
            self.world.queue.pop(0).succeed(self)


class World:
    def __init__(self, scenario, policy, seed):
        self.scenario, self.policy = scenario, policy
        self.env, self.random, self.count, self.queue = (
            simpy.Environment(),
            random.Random(seed),
            Counter(),
            [],
        )
        shell, count = scenario.constellation, policy.parking_orbits or 0
        if count:
            self.drift = orbits.relative_drift(scenario, policy.parking_altitude_km)
            self.transfer = orbits.transfer_weeks(scenario, policy.parking_altitude_km)
            self.window = self.transfer + (policy.alpha_w or 0) * math.tau / count / abs(self.drift)
        spread, phase = math.tau if shell.pattern == "delta" else math.pi, self.random.uniform(0, math.tau)
        self.parking = [ParkingOrbit(self, phase + math.tau * index / count) for index in range(count)]
        self.planes = [Plane(self, spread * index / shell.planes) for index in range(shell.planes)]

    def launch(self, name):
        launcher = self.scenario.launcher(name)
        self.count[name] += 1
        while True:
            wait = launcher.mean_wait_weeks * self.random.expovariate(1)
            if wait <= (launcher.wait_cut_weeks or math.inf):
                return self.env.timeout(launcher.processing_weeks + wait)

    def take_areas(self):
        """Stock-weeks of planes and of parking orbits since the last call."""
        areas = []
        for holders in (self.planes, self.parking):
            for holder in holders:
                holder.stock.add(0)
            areas.append(sum(holder.stock.area for holder in holders))
            for holder in holders:
                holder.stock.area = 0.0
        return areas


def run_simpy(scenario, policy, years, warm_up_years, seed):
    """One run's metrics."""
    world = World(scenario, policy, seed)
    world.env.run(52 * warm_up_years)
    world.take_areas()
    world.count.clear()
    world.env.run(52 * (warm_up_years + years))
    in_planes, parked = (area / (52 * years) for area in world.take_areas())
    count, costs = world.count, scenario.costs
    fuel = orbits.transfer_fuel_kg(scenario, policy.parking_altitude_km) if world.parking else 0
    flows = (
        costs.satellite * count["failures"]
        + scenario.primary.price * count["primary"]
        + scenario.auxiliary.price * count["auxiliary"]
        + costs.fuel_per_kg * fuel * policy.q1 * count["batches"]
    )
    metrics = {
        "tessac": flows / years + costs.holding_per_year * (in_planes + policy.q1 * parked),
        "plane_fill_rate": count["filled"] / count["failures"],
        "plane_stock": in_planes / len(world.planes),
        "p2": count["two_orders"] / count["cycles"],
    }
    if world.parking:
        metrics["parking_fill_rate"] = count["nearest"] / count["cycles"]
        metrics["parking_stock_batches"] = parked / len(world.parking)
    return metrics
