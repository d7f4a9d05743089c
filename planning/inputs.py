"""The inputs on which a plan rests, each with the keys that set it."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.paper.policy import LauncherName
from orbitspares.formulation.schema.changes import CHANGED_KEYS
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.schema.sections import LAUNCH_PRICES
from orbitspares.planning.planners import planner_kind
from orbitspares.simulation.measurement import TopUpMeasurement

_DIGITS = 4
_LEAD_TIMES = ("processing_weeks", "mean_wait_weeks", "max_wait_weeks")
_SATELLITE = {
    "failure_rate_per_year": ("Random failure rate", "a year"),
    "wear_out_years": ("Wear-out scale", "years"),
    "wear_out_shape": ("Sharpness of wear-out", ""),
    "retire_at_years": ("Retirement age", "years"),
}
_SATELLITE_IN_A_MISSION = {
    "early_loss_probability": ("Share dead on launch", "%"),
    "build_weeks": ("Build time", "weeks"),
    "builds_per_year": ("Factory output", "a year"),
}
_SPREADS = {
    "failure_rate_spread": "Doubt about the failure rate",
    "wear_out_spread": "Doubt about the wear-out scale",
    "wear_out_shape_spread": "Doubt about the sharpness",
}
_LIMITS = {
    "total_spares": ("Limit on spares", ""),
    "primary_launches_per_year": ("Limit on primary launches", "a year"),
    "auxiliary_launches_per_year": ("Limit on auxiliary launches", "a year"),
    "min_auxiliary_launches_per_year": ("Minimum of auxiliary launches", "a year"),
}


@dataclass(frozen=True)
class Input:
    name: str
    unit: str
    value: float
    """As it is shown."""
    keys: Mapping[str, float | tuple[float, ...]]
    """The values that move in proportion to it, by dotted key."""
    whole: bool = False
    least: float = 0.0
    group: str | None = None
    """Lesser inputs share one, and are first tried together."""
    helps: bool = False
    """Of those: whether more of it makes a plan cheaper."""

    def times(self, factor: float) -> float:
        """Multiply the value, and go on to the next that the input can take."""
        outwards = math.floor if factor < 1 else math.ceil
        return max(outwards(self.value * factor) if self.whole else self.value * factor, self.least)

    def shown(self, value: float, *, unit: bool = True) -> str:
        number = float(f"{value * (100 if self.unit == '%' else 1):.{_DIGITS}g}")
        suffix = self.unit if unit or self.unit == "%" else ""
        return f"{number:,.10g} {suffix}".strip()

    def changes(self, value: float) -> dict[str, Any]:
        def moved(own: float) -> float:
            return value if own == self.value else own * value / self.value

        return {
            key: [*map(moved, own)] if isinstance(own, tuple) else moved(own)
            for key, own in self.keys.items()
        }


def changed_scenario(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario | None:
    """Apply the changes, or return None where an input cannot take its new value."""
    try:
        changed = scenario.updated(changes)
        planner_kind(changed).check(changed)
    except InputError:
        return None
    return changed


def launchers_in_use(plan: TopUpMeasurement) -> list[LauncherName]:
    """By its rule or by a booking, but not for a new mission's first stock alone."""
    first = plan.day_one.primary_launches if plan.day_one else 0
    flown: dict[LauncherName, float] = {
        "primary": plan.metrics.primary_launches_per_year - first / plan.years,
        "auxiliary": plan.metrics.auxiliary_launches_per_year,
    }
    return [name for name, launches in flown.items() if launches > 1e-9]


def inputs_in_play(scenario: Scenario, plan: TopUpMeasurement) -> list[Input]:
    """All that are not 0, but for the shell, today's fleet, the targets, and what the plan does not use."""
    found = [*_of_lives(scenario), *_of_prices(scenario, plan)]
    for name in launchers_in_use(plan):
        found += _of_launcher(scenario, name)
    if plan.parking:
        found += _of_parking(scenario)
    elif any(scenario.launcher(name).price_per_kg for name in launchers_in_use(plan)):
        found.append(_single("Dry mass", "kg", "satellite.dry_mass_kg", scenario.satellite.dry_mass_kg))
    if mission := scenario.mission:
        found.append(_single("Length of the mission", "years", "mission.years", mission.years))
        found.append(_single("Discount rate", "%", "mission.discount_rate", mission.discount_rate))
        if (batch := scenario.satellite.minimum_build) > 1:
            found.append(_single("Smallest build", "", "satellite.minimum_build", batch, whole=True, least=1))
    for key, limit in scenario.limits.in_force().items():
        found.append(_single(*_LIMITS[key], f"limits.{key}", limit))
    if budget := scenario.limits.budget:
        most = max(budget) if isinstance(budget, tuple) else budget
        label = "Budget of the largest year" if isinstance(budget, tuple) else "Budget"
        found.append(Input(label, "M$", most, {"limits.budget": budget}))
    return [_with_later_values(each, scenario) for each in found if each.value]


def _with_later_values(given: Input, scenario: Scenario) -> Input:
    """Let a price or a design life move the values that `[[changes]]` give it too."""

    def quantity(key: str) -> str:
        section, _, name = key.partition(".")
        return f"{section}.price" if name in LAUNCH_PRICES else key

    own = set(map(quantity, given.keys))
    later = {
        f"changes.{number}.{name}": value
        for number, change in enumerate(scenario.changes, 1)
        for name, value in change.new_values.items()
        if quantity(CHANGED_KEYS[name]) in own
    }
    return replace(given, keys={**given.keys, **later})


def _single(name: str, unit: str, key: str, value: float | None, **more: Any) -> Input:
    return Input(name, unit, value or 0.0, {key: value or 0.0}, **more)


def _of_lives(scenario: Scenario) -> Iterator[Input]:
    """A median moves all the laws that are in doubt, whether they come from spreads or from a sheet."""
    satellite = scenario.satellite
    for key, (name, unit) in (_SATELLITE | (_SATELLITE_IN_A_MISSION if scenario.mission else {})).items():
        if key == "wear_out_years" and _rests_on_the_design_life(scenario):
            yield _single("Design life", unit, "satellite.design_life_years", satellite.design_life_years)
        else:
            yield _single(name, unit, f"satellite.{key}", getattr(satellite, key))
    if scenario.mission is None:
        return

    def doubt(name: str, unit: str, key: str, least: float) -> Input:
        """One that the user did not give is a lesser input."""
        group = None if key in satellite.model_fields_set else "doubt"
        return _single(name, unit, f"satellite.{key}", getattr(satellite, key), least=least, group=group)

    for key, name in _SPREADS.items():
        if getattr(satellite, key) > 1 and satellite.lives is None:
            yield doubt(name, "times", key, least=1.0)
    yield doubt("Variation between years", "%", "yearly_variation", least=0.0)


def _rests_on_the_design_life(scenario: Scenario) -> bool:
    """Whether a change of the design life stretches the life of every satellite."""
    satellite = scenario.satellite
    in_orbit = (scenario.today and scenario.today.satellites) or ()
    return (
        satellite.design_life_years is not None
        and satellite.lives is None
        and "wear_out_years" not in satellite.model_fields_set
        and not any(each.design_life_years for each in in_orbit)
    )


def _of_prices(scenario: Scenario, plan: TopUpMeasurement) -> Iterator[Input]:
    yield _single("Satellite price", "M$", "costs.satellite", scenario.costs.satellite)
    yield _single("Holding cost", "M$ a year", "costs.holding_per_year", scenario.costs.holding_per_year)
    if plan.parking:
        yield _single("Propellant price", "M$ a kg", "costs.fuel_per_kg", scenario.costs.fuel_per_kg)
    for name in scenario.launcher_names:
        keys = _given(scenario, name, LAUNCH_PRICES)
        yield Input(f"{name.title()} launch price", "M$", scenario.launcher(name).price, keys)
    if scenario.mission:
        ground = scenario.costs.ground_holding_per_year
        yield _single("Holding cost on the ground", "M$ a year", "costs.ground_holding_per_year", ground)
    if scenario.mission and not scenario.today:
        yield _single("Ride-along price", "M$", "mission.ride_along_price", scenario.mission.ride_along_price)


def _of_launcher(scenario: Scenario, name: LauncherName) -> Iterator[Input]:
    launcher = scenario.launcher(name)
    title = name.title()
    yield Input(
        f"{title} lead time", "weeks", round(launcher.mean_lead_weeks, 1), _given(scenario, name, _LEAD_TIMES)
    )
    yield _single(f"{title} capacity", "", f"{name}.capacity", launcher.capacity, whole=True, least=1)
    if scenario.mission:
        yield _single(
            f"{title} flight interval", "weeks", f"{name}.flies_every_weeks", launcher.flies_every_weeks
        )
    if risk := launcher.failure_probability:
        yield _single(f"{title} launch risk", "%", f"{name}.failure_probability", risk, group="risk")
        yield _single(
            f"{title} stand-down",
            "weeks",
            f"{name}.stand_down_weeks",
            launcher.stand_down_weeks,
            group="risk",
        )


def _of_parking(scenario: Scenario) -> Iterator[Input]:
    satellite = scenario.satellite
    for name, unit, key, value, helps in (
        ("Dry mass", "kg", "dry_mass_kg", satellite.dry_mass_kg, False),
        ("Thrust", "N", "thrust_n", satellite.thrust_newtons, True),
        ("Exhaust velocity", "km/s", "exhaust_velocity_km_s", satellite.exhaust_velocity_km_s, True),
        ("Propellant", "kg", "propellant_kg", satellite.propellant_limit_kg, True),
        ("Drag area", "square metres", "drag_area_m2", satellite.drag_area_m2, False),
    ):
        yield _single(name, unit, f"satellite.{key}", value, group="propulsion", helps=helps)


def _given(scenario: Scenario, name: LauncherName, keys: tuple[str, ...]) -> dict[str, float]:
    launcher = scenario.launcher(name)
    given = (key for key in keys if key in launcher.model_fields_set)
    return {f"{name}.{key}": value for key in given if (value := getattr(launcher, key))}
