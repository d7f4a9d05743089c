"""Warnings about input that is valid but probably mistaken, or outside what the equations describe well."""

from orbitspares.formulation.fields import HIGHEST_PLAUSIBLE_PRICE
from orbitspares.formulation.orbits import LOWEST_DRAG_FREE_KM, transfer_weeks
from orbitspares.formulation.paper.outcome import Metrics
from orbitspares.formulation.paper.policy import Policy
from orbitspares.formulation.schema.mission_plausibility import mission_warnings
from orbitspares.formulation.schema.paper_scope import left_out
from orbitspares.formulation.schema.satellite import SPREAD_KEYS
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.schema.today_plausibility import today_warnings
from orbitspares.formulation.top_up.policy import TopUpPolicy

_HIGHEST_LOW_THRUST_M_S2 = 0.02
_LEAST_WELL_MODELLED_FILL = 0.9
_DRAG_MATTERS_BELOW_KM = 450
_HIGHEST_PRICE_PER_KG = 0.5
_HIGHEST_RISK = _HIGHEST_DISCOUNT_RATE = 0.3


def scenario_warnings(scenario: Scenario) -> list[str]:
    """Warn of implausible values, and of the keys that the paper's model leaves out."""
    found = implausible_values(scenario) + left_out(scenario)
    if scenario.service.plane_fill_rate < _LEAST_WELL_MODELLED_FILL:
        found.append(
            "service.plane_fill_rate: the equations take shortages to be rare; below 0.9 they understate "
            "stock and cost."
        )
    return found


def implausible_values(scenario: Scenario) -> list[str]:
    """Warn of the values that are implausible under any rule."""
    return (
        _satellite_warnings(scenario)
        + _drag_warnings(scenario)
        + _price_warnings(scenario)
        + _risk_warnings(scenario)
        + mission_warnings(scenario)
        + today_warnings(scenario)
    )


def _satellite_warnings(scenario: Scenario) -> list[str]:
    satellite = scenario.satellite
    shell = scenario.constellation
    found = []
    thrust = satellite.thrust_newtons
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
    if satellite.lives and (idle := [key for key in SPREAD_KEYS if getattr(satellite, key) > 1]):
        found.append(f"satellite.{idle[0]}: has no effect, as satellite.lives gives the doubt; remove one.")
    if min(shell.inclination_deg, 180 - shell.inclination_deg) < 1 and shell.planes > 1:
        found.append(
            "constellation.inclination_deg: near the equator all planes coincide, but the model keeps them "
            "apart."
        )
    return found


def _drag_warnings(scenario: Scenario) -> list[str]:
    satellite = scenario.satellite
    found = []
    if satellite.drag_area_m2 is None:
        idle = {"satellite.drag_coefficient", "environment.solar_activity"} & set(scenario.given_keys())
        found += [f"{key}: has no effect without satellite.drag_area_m2; add that." for key in sorted(idle)]
    elif not 1e-4 <= satellite.drag_area_m2 / satellite.dry_mass_kg <= 1:
        found.append(
            f"satellite.drag_area_m2: {satellite.drag_area_m2:g} is in square metres, which is implausible "
            f"for {satellite.dry_mass_kg:g} kg; check the unit."
        )
    elif not 1 <= satellite.drag_coefficient <= 5:
        found.append("satellite.drag_coefficient: this has no unit and is usually near 2.2; check it.")
    if satellite.propellant_limit_kg > 2 * satellite.dry_mass_kg:
        found.append(
            "satellite.propellant_kg: this is in kilograms, and over twice the dry mass; check the unit."
        )
    return found


def _price_warnings(scenario: Scenario) -> list[str]:
    document = scenario.to_dict(as_given=True)
    found = []
    for key in scenario.given_keys():
        section, name = key.split(".")
        price = document[section][name]
        if name == "price_per_kg" and price > _HIGHEST_PRICE_PER_KG:
            found.append(
                f"{key}: {price:g} is in millions of dollars (M$) a kg; check the unit "
                "(7,000 dollars a kg is 0.007)."
            )
        elif (section == "costs" or name.endswith("price")) and price > HIGHEST_PLAUSIBLE_PRICE:
            found.append(f"{key}: {price:g} is in millions of dollars; check the unit.")
    return found


def _risk_warnings(scenario: Scenario) -> list[str]:
    found = []
    for name in scenario.launcher_names:
        launcher = scenario.launcher(name)
        if (risk := launcher.failure_probability) > _HIGHEST_RISK:
            found.append(
                f"{name}.failure_probability: {risk:g} is a fraction, so {100 * risk:g} % of launches fail; "
                f"for {risk:g} % write {risk / 100:g}."
            )
        if launcher.stand_down_weeks and not risk:
            found.append(
                f"{name}.stand_down_weeks: has no effect without {name}.failure_probability; add that."
            )
        elif launcher.stand_down_weeks > 2 * WEEKS_PER_YEAR:
            found.append(f"{name}.stand_down_weeks: this is in weeks, and over two years; check the unit.")
    if scenario.mission and (rate := scenario.mission.discount_rate) > _HIGHEST_DISCOUNT_RATE:
        found.append(
            f"mission.discount_rate: {rate:g} is a fraction, so {100 * rate:g} % a year; check the unit."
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


def parking_warnings(scenario: Scenario, policy: TopUpPolicy | None) -> list[str]:
    altitude = policy.parking_altitude_km if policy else None
    if altitude is None or altitude >= _DRAG_MATTERS_BELOW_KM or scenario.satellite.drag_area_m2:
        return []
    return [
        f"Spares are parked at {altitude:g} km, and drag is left out, though below {_DRAG_MATTERS_BELOW_KM} "
        "km it costs propellant; satellite.drag_area_m2 adds it."
    ]
