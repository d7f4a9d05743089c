"""Warnings about input that is valid but probably mistaken, or outside what the equations describe well."""

from orbitspares.formulation.orbits import LOWEST_DRAG_FREE_KM, transfer_weeks
from orbitspares.formulation.outcome import Metrics
from orbitspares.formulation.policy import Policy
from orbitspares.formulation.scenario import WEEKS_PER_YEAR, Scenario

_HIGHEST_LOW_THRUST_M_S2 = 0.02
_LEAST_WELL_MODELLED_FILL = 0.9


def scenario_warnings(scenario: Scenario) -> list[str]:
    satellite, shell, found = scenario.satellite, scenario.constellation, []
    thrust = satellite.mass_flow_kg_s * satellite.exhaust_velocity_km_s * 1000
    thrust_key = "satellite.thrust_n" if satellite.thrust_n else "satellite.mass_flow_kg_s"
    climb_years = transfer_weeks(scenario, max(shell.altitude_km - 200, 100)) / WEEKS_PER_YEAR
    if thrust / satellite.dry_mass_kg > _HIGHEST_LOW_THRUST_M_S2:
        found.append(
            f"{thrust_key}: this means {thrust:.3g} N of thrust on a {satellite.dry_mass_kg:g} kg satellite, "
            "far more than a low-thrust climb has; check the unit (electric thrusters give about 0.015 N)."
        )
    elif climb_years > 2:
        found.append(
            f"{thrust_key}: {thrust:.3g} N takes {climb_years:,.1f} years to climb 200 km; check the unit."
        )
    if not 0.5 <= satellite.exhaust_velocity_km_s <= 100:
        key = "specific_impulse_s" if satellite.specific_impulse_s else "exhaust_velocity_km_s"
        found.append(
            f"satellite.{key}: no satellite's exhaust leaves at {satellite.exhaust_velocity_km_s:.3g} km/s; "
            "check the unit."
        )
    if satellite.failure_rate_per_year > 1:
        found.append(
            f"satellite.failure_rate_per_year: {satellite.failure_rate_per_year:g} means that a satellite "
            "lasts under a year; it is a rate for one satellite, not a percentage."
        )
    prices = {f"costs.{name}": price for name, price in scenario.costs.model_dump().items()}
    prices |= {
        "primary.price": scenario.primary.price,
        "auxiliary.price": scenario.auxiliary.price if scenario.auxiliary else 0,
    }
    found += [
        f"{key}: {price:g} is in millions of dollars; check the unit."
        for key, price in prices.items()
        if price > 3000
    ]
    if min(shell.inclination_deg, 180 - shell.inclination_deg) < 1 and shell.planes > 1:
        found.append(
            "constellation.inclination_deg: near the equator all planes coincide, but the model keeps them "
            "apart."
        )
    if scenario.service.plane_fill_rate < _LEAST_WELL_MODELLED_FILL:
        found.append(
            "service.plane_fill_rate: the equations take shortages to be rare; below 0.9 they understate "
            "stock and cost."
        )
    return found


def policy_warnings(policy: Policy | None, metrics: Metrics | None = None) -> list[str]:
    found = []
    if policy and policy.parking_altitude_km and policy.parking_altitude_km < LOWEST_DRAG_FREE_KM:
        found.append(
            f"This policy parks at {policy.parking_altitude_km:g} km. The model has no drag, which below "
            f"{LOWEST_DRAG_FREE_KM} km would cost fuel and lifetime that are not counted."
        )
    if metrics and min(metrics.plane_fill_rate, metrics.plane_stock, metrics.parking_stock_batches) < 0:
        found.append(
            "Shortages are so common that the equations give negative stock or fill rates; use simulate."
        )
    return found
