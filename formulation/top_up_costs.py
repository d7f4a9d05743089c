"""What a top-up policy costs. Money is in M$, and arrays stand for many policies, runs or years."""

import math
from typing import NamedTuple

import numpy as np

from orbitspares.formulation.lifetimes import mean_failures_per_year, renewals
from orbitspares.formulation.parking_place import Place
from orbitspares.formulation.rows import Array, Numbers
from orbitspares.formulation.scenario import Scenario
from orbitspares.formulation.sections import Mission
from orbitspares.formulation.top_up_policy import TopUpPolicy


class Usage(NamedTuple):
    """In a year, free of prices. Launches include those that are lost."""

    parking_launches: Numbers
    direct_launches: Numbers
    sent: Numbers
    """Satellites that leave parking."""
    parked: Numbers
    spares: Numbers
    """In orbit and not in service: in a plane, parked or climbing."""


class Tariff(NamedTuple):
    """What each unit of usage brings with it under one policy."""

    parking_load: Numbers = 0
    parking_price: Numbers = 0.0
    direct_load: Numbers = 0
    direct_price: Numbers = 0.0
    transfer_fuel_kg: Numbers = 0.0
    station_keeping_kg_per_year: Numbers = 0.0
    first_parked: Numbers = 0
    """Satellites in all parking orbits on a mission's first day."""
    first_launches: Numbers = 0
    """Primary launches that put them there."""
    first_launch_cost: Numbers = 0.0

    @classmethod
    def of(cls, scenario: Scenario, policy: TopUpPolicy, place: Place | None) -> "Tariff":
        tariff = cls()
        if policy.direct_launch and policy.direct_launcher:
            price = scenario.launch_price(policy.direct_launcher, policy.direct_launch)
            tariff = cls(direct_load=policy.direct_launch, direct_price=price)
        if not (place and policy.parking_orbits and policy.parking_launch):
            return tariff
        orbits, capacity = policy.parking_orbits, scenario.primary.capacity
        full, rest = divmod(policy.parking_start or 0, capacity)
        filling = full * scenario.primary.price + (scenario.launch_price("primary", rest) if rest else 0.0)
        return tariff._replace(
            parking_load=policy.parking_launch,
            parking_price=scenario.launch_price("primary", policy.parking_launch),
            transfer_fuel_kg=place.transfer_fuel_kg,
            station_keeping_kg_per_year=place.station_keeping_kg_per_year,
            first_parked=orbits * (policy.parking_start or 0),
            first_launches=orbits * (full + (rest > 0)),
            first_launch_cost=orbits * filling,
        )

    def satellites_built(self, usage: Usage) -> Numbers:
        return self.parking_load * usage.parking_launches + self.direct_load * usage.direct_launches


def running_costs(scenario: Scenario, tariff: Tariff, usage: Usage) -> dict[str, Numbers]:
    fuel_kg = tariff.transfer_fuel_kg * usage.sent + tariff.station_keeping_kg_per_year * usage.parked
    return {
        "manufacturing": scenario.costs.satellite * tariff.satellites_built(usage),
        "launch": tariff.parking_price * usage.parking_launches + tariff.direct_price * usage.direct_launches,
        "maneuvering": scenario.costs.fuel_per_kg * fuel_kg,
        "holding": scenario.costs.holding_per_year * usage.spares,
    }


def day_one_costs(scenario: Scenario, tariff: Tariff, level: Numbers) -> dict[str, Numbers]:
    """Of the spares with which a mission starts; the long run has none."""
    in_planes = scenario.constellation.planes * level * (scenario.mission is not None)
    return {
        "manufacturing": scenario.costs.satellite * (in_planes + tariff.first_parked),
        "launch": ride_along_price(scenario) * in_planes + tariff.first_launch_cost,
    }


def annual_costs(scenario: Scenario, tariff: Tariff, usage: Usage, level: Numbers) -> dict[str, Numbers]:
    """The parts of `annual_cost`. In a mission, `usage` is the mean over time under `discount_weights`."""
    costs = running_costs(scenario, tariff, usage)
    if scenario.mission:
        years = annuity_years(scenario.mission)
        for name, cost in day_one_costs(scenario, tariff, level).items():
            costs[name] = costs[name] + cost / years
    return costs


def ride_along_price(scenario: Scenario) -> float:
    if scenario.mission and scenario.mission.ride_along_price is not None:
        return scenario.mission.ride_along_price
    return _full_seat(scenario, "primary")


def _full_seat(scenario: Scenario, name: str) -> float:
    launcher = getattr(scenario, name)
    return launcher.price_of(launcher.capacity, scenario.satellite.dry_mass_kg) / launcher.capacity


def year_ends(years: float) -> Array:
    """The last year may be a part of one."""
    return np.append(np.arange(1, math.ceil(years - 1e-9)), years)


def discount_weights(mission: Mission, ends: Array) -> Array:
    """The present value of 1 M$ spent evenly over each period, for periods that end at `ends` years."""
    force, starts = math.log1p(mission.discount_rate), np.append(0.0, ends[:-1])
    if force == 0:
        return np.ones(len(ends))
    return np.exp(-force * starts) * -np.expm1(-force * (ends - starts)) / (force * (ends - starts))


def annuity_years(mission: Mission) -> float:
    """The present value of 1 M$ a year, paid evenly over the mission."""
    return mission.years * float(discount_weights(mission, np.array([mission.years]))[0])


def unavoidable_cost(scenario: Scenario) -> float:
    """M$ a year that no policy avoids: a satellite and the cheapest seat for each failure made good.

    A mission need make good only what its fill-rate target covers, and pays no later than each failure.
    """
    satellite, failures = scenario.costs.satellite, mean_failures_per_year(scenario)
    each = min(
        (satellite + _full_seat(scenario, name)) / (1 - scenario.launcher(name).failure_probability)
        for name in scenario.launcher_names
    )
    if (mission := scenario.mission) is None:
        return failures * each
    each = min(each, satellite + ride_along_price(scenario), satellite + _full_seat(scenario, "primary"))
    ends = np.linspace(0, mission.years, 11)[1:]
    so_far = np.array([renewals(scenario.satellite, float(end)) for end in ends])
    shares = np.diff(so_far, prepend=0) / max(so_far[-1], 1e-300)
    covered = shares @ (1 + mission.discount_rate) ** -ends - (1 - scenario.service.plane_fill_rate)
    return max(float(covered), 0.0) * failures * mission.years * each / annuity_years(mission)
