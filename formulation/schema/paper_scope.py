"""Which keys of a scenario each rule reads, so that neither passes over one in silence."""

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.paper.policy import DOMAINS, LAUNCHERS
from orbitspares.formulation.schema.budget_checks import budget_faults
from orbitspares.formulation.schema.calendar_checks import calendar_faults
from orbitspares.formulation.schema.satellite import LEAST_FAILURE_RATE
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.schema.search_ranges import SearchRanges
from orbitspares.formulation.schema.sections import CALENDAR_KEYS, Mission
from orbitspares.formulation.schema.today import Today
from orbitspares.formulation.top_up.lifetimes import long_run_rate
from orbitspares.formulation.top_up.policy import TopUpPolicy

_LAUNCHER_KEYS = ("seat_price", "price_per_kg", "minimum_price", "failure_probability", "stand_down_weeks")
_SATELLITE_KEYS = (
    *("wear_out_shape", "wear_out_years", "retire_at_years", "records_reach_years"),
    *("drag_area_m2", "drag_coefficient", "propellant_kg"),
)
_SOURCES_OF_LIVES = ("satellite.design_life_years", "satellite.lives")
_MISSION_ONLY = {
    *(f"satellite.{key}" for key in ("spares_age", "build_weeks", "early_loss_probability")),
    *(f"satellite.{key}" for key in ("builds_per_year", "minimum_build", "yearly_variation")),
    *(f"{launcher}.{key}" for launcher in LAUNCHERS for key in CALENDAR_KEYS),
    *("costs.ground_holding_per_year", "costs.paid_on_order", "limits.budget", "service.miss_weight"),
    *("search.backup_risk", "search.backup_launch", "changes"),
    *(f"satellite.{key}_spread" for key in ("failure_rate", "wear_out", "wear_out_shape")),
    *(
        f"service.{key}"
        for key in ("over", "satellites_at_least", "probability", "spares_count", "from_year")
    ),
    *(f"mission.{key}" for key in Mission.model_fields),
    *(f"today.{key}" for key in Today.model_fields),
}
_TOP_UP_ONLY = {
    *(f"{launcher}.{key}" for launcher in LAUNCHERS for key in _LAUNCHER_KEYS),
    *(f"satellite.{key}" for key in _SATELLITE_KEYS),
    *(f"search.{name}" for name in SearchRanges.model_fields if name not in DOMAINS),
    *_MISSION_ONLY,
    "primary.aimed_at_launch",
    "environment.solar_activity",
    "service.availability",
}
_PAPER_ONLY = {
    "service.parking_fill_rate",
    *(f"search.{name}" for name in DOMAINS if name not in TopUpPolicy.model_fields),
}


def is_top_up_only(key: str) -> bool:
    return key in _TOP_UP_ONLY or key in _SOURCES_OF_LIVES


def is_mission_only(key: str) -> bool:
    return key in _MISSION_ONLY


def is_paper_only(key: str) -> bool:
    return key in _PAPER_ONLY


def _given(scenario: Scenario) -> list[str]:
    return scenario.given_keys() + (["changes"] if scenario.changes else [])


def unused_by_plan(scenario: Scenario) -> list[str]:
    return [key for key in scenario.given_keys() if is_paper_only(key)]


def require_mission(scenario: Scenario) -> None:
    """Refuse what no mission can fly. Such a scenario still opens, so that it can be read and mended."""
    if faults := [*calendar_faults(scenario), *budget_faults(scenario)]:
        raise InputError(faults)


def require_long_run(scenario: Scenario) -> None:
    """Refuse what the long run of the top-up rule cannot give."""
    faults = []
    mend = "add [mission] with its years"
    if scenario.satellite.spares_age and "spares_age" in scenario.satellite.model_fields_set:
        faults.append(f"satellite.spares_age: the long run cannot age its spares; {mend}, or remove it")
    if scenario.service.satellites_at_least:
        faults.append(f"service.satellites_at_least: is a target for a mission; {mend}, or remove it")
    if faults := faults + _unequal_planes(scenario):
        raise InputError(faults)


def _unequal_planes(scenario: Scenario) -> list[str]:
    if not scenario.constellation.slots:
        return [
            "constellation.satellites_per_plane: only a mission can start from empty planes; plan it with "
            "[mission], or give the full strength here"
        ]
    if len(set(scenario.constellation.strengths)) == 1:
        return []
    return [
        "constellation.plane_strengths: only a mission can have unequal planes; plan it with [mission], or "
        "give satellites_per_plane"
    ]


def left_out_of_the_long_run(scenario: Scenario) -> list[str]:
    """Warnings of what only a mission takes in."""
    if scenario.mission:
        return []
    keys = [key for key in _given(scenario) if key in _MISSION_ONLY and key != "satellite.spares_age"]
    found = [f"The long run leaves out {', '.join(keys)}; a [mission] takes them in."] if keys else []
    satellite = scenario.satellite
    if source := _source_of_lives(scenario):
        found.append(
            f"{source}: the long run takes the medians as known: a constant "
            f"{satellite.failure_rate_per_year:.3g} a year, and wear-out of shape "
            f"{satellite.wear_out_shape:.3g} and scale {satellite.wear_out_years:.3g} years. A [mission] "
            "takes in the doubt about them."
        )
    if scenario.satellite.ages:
        found.append(
            "Without [mission], wear-out and retirement are averaged into a constant rate, and spares do not "
            "age. A fleet launched together ends together, so this policy may fall far short in those "
            "years. Set mission.years, and for a fleet in orbit today.age_years or today.satellites."
        )
    return found


def _source_of_lives(scenario: Scenario) -> str | None:
    """Name the key that stands for many laws of life. A sheet outranks a design life."""
    given = scenario.given_keys()
    return next((key for key in reversed(_SOURCES_OF_LIVES) if key in given), None)


def require_paper_model(scenario: Scenario) -> None:
    """Refuse a scenario to which the paper's equations can give no meaning."""
    faults = _unequal_planes(scenario)
    shell_km = scenario.constellation.altitude_km
    if "plane_fill_rate" not in scenario.service.model_fields_set:
        faults.append(
            "service.plane_fill_rate: missing, and the paper's model has no target of availability; add it, "
            "or use plan"
        )
    if scenario.satellite.failure_rate_per_year < LEAST_FAILURE_RATE:
        faults.append(
            f"satellite.failure_rate_per_year: the paper's model has no wear-out, so this must be at least "
            f"{LEAST_FAILURE_RATE:g}; raise it, or use plan"
        )
    if (altitudes := scenario.search.parking_altitude_km) and altitudes[-1] >= shell_km:
        faults.append(
            f"search.parking_altitude_km: {altitudes[-1]:g} km is at or above the shell "
            f"(constellation.altitude_km = {shell_km:g}); keep parking orbits below it, or use plan"
        )
    if faults:
        raise InputError(faults)


def left_out(scenario: Scenario) -> list[str]:
    """Warnings of the keys that the paper's model lacks, and of what it assumes in their place."""
    given = _given(scenario)
    keys = [key for key in given if key in _TOP_UP_ONLY]
    found = [f"The paper's model leaves out {', '.join(keys)}; plan takes them in."] if keys else []
    if source := _source_of_lives(scenario):
        found.append(
            f"{source}: the paper's model takes only the median constant rate, "
            f"{scenario.satellite.failure_rate_per_year:.3g} a year, and has no wear-out. With wear-out, "
            f"satellites end at {long_run_rate(scenario.satellite):.3g} a year: give that as "
            "satellite.failure_rate_per_year, with no other key on lives, or use plan."
        )
    found += [
        f"{name}.price: not given, so the paper's model charges every launch as a full one, at "
        f"{scenario.launcher(name).price:g} M$."
        for name in scenario.launcher_names
        if f"{name}.price" not in given
    ]
    if "service.parking_fill_rate" not in given:
        found.append(
            "service.parking_fill_rate: not given, so the paper's own "
            f"{scenario.service.parking_fill_rate:g} is taken."
        )
    return found
