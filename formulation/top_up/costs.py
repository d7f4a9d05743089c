"""What a top-up policy costs. Money is in M$, and arrays stand for many policies, runs or years."""

import math
from typing import NamedTuple

import numpy as np

from orbitspares.formulation.rows import Array, Numbers
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.schema.sections import Mission
from orbitspares.formulation.top_up.lifetimes import long_run_failures_per_year
from orbitspares.formulation.top_up.parking_place import Place
from orbitspares.formulation.top_up.policy import TopUpPolicy


class Usage(NamedTuple):
    """This is what a year uses, free of prices. Launches include those that are lost."""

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

    @classmethod
    def of(cls, scenario: Scenario, policy: TopUpPolicy, place: Place | None) -> "Tariff":
        tariff = cls()
        if policy.direct_launch and policy.direct_launcher:
            price = scenario.launch_price(policy.direct_launcher, policy.direct_launch)
            tariff = cls(direct_load=policy.direct_launch, direct_price=price)
        if not (place and policy.parking_orbits and policy.parking_launch):
            return tariff
        return tariff._replace(
            parking_load=policy.parking_launch,
            parking_price=scenario.launch_price("primary", policy.parking_launch),
            transfer_fuel_kg=place.transfer_fuel_kg,
            station_keeping_kg_per_year=place.station_keeping_kg_per_year,
        )

    def satellites_built(self, usage: Usage) -> Numbers:
        return self.parking_load * usage.parking_launches + self.direct_load * usage.direct_launches


def cost_parts(
    scenario: Scenario, built: Numbers, launch_cost: Numbers, fuel_kg: Numbers, spare_years: Numbers
) -> dict[str, Numbers]:
    return {
        "manufacturing": scenario.costs.satellite * built,
        "launch": launch_cost,
        "maneuvering": scenario.costs.fuel_per_kg * fuel_kg,
        "holding": scenario.costs.holding_per_year * spare_years,
    }


def running_costs(scenario: Scenario, tariff: Tariff, usage: Usage) -> dict[str, Numbers]:
    """Price a year of the long run, whose launches have set sizes."""
    launches = tariff.parking_price * usage.parking_launches + tariff.direct_price * usage.direct_launches
    fuel_kg = tariff.transfer_fuel_kg * usage.sent + tariff.station_keeping_kg_per_year * usage.parked
    return cost_parts(scenario, tariff.satellites_built(usage), launches, fuel_kg, usage.spares)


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
    force = math.log1p(mission.discount_rate)
    starts = np.append(0.0, ends[:-1])
    if force == 0:
        return np.ones(len(ends))
    return np.exp(-force * starts) * -np.expm1(-force * (ends - starts)) / (force * (ends - starts))


def annuity_years(mission: Mission) -> float:
    """The present value of 1 M$ a year, paid evenly over the mission."""
    return mission.years * float(discount_weights(mission, np.array([mission.years]))[0])


def unavoidable_cost(scenario: Scenario) -> float:
    """M$ a year that no policy avoids in the long run: a satellite and the cheapest seat for each failure.

    It is 0 for a mission, which may leave slots empty, and in which an empty slot does not fail.
    """
    if scenario.mission:
        return 0.0
    each = min(
        (scenario.costs.satellite + _full_seat(scenario, name))
        / (1 - scenario.launcher(name).failure_probability)
        for name in scenario.launcher_names
    )
    return long_run_failures_per_year(scenario) * each
