"""The scenarios that are too large or too unreliable to simulate, or that no mission can fly."""

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.schema.paper_scope import require_mission
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.lifetimes import long_run_rate

MAX_PLANES, MAX_FAILURES_PER_YEAR = 2000, 100_000
MAX_LAUNCH_RISK = 0.9

MAX_SATELLITES_IN_A_MISSION, MAX_PLANE_YEARS = 1_000_000, 200_000
"""Those at its start and those that end in it; and its planes times its years."""


def refuse_if_too_large(scenario: Scenario) -> None:
    shell = scenario.constellation
    slots = sum(scenario.greatest_strengths) if scenario.mission else shell.slots
    failures = slots * long_run_rate(scenario.satellite)
    lives = "constellation, satellite.failure_rate_per_year"
    sizes: list[tuple[str, float, int, str]] = [
        ("constellation.planes", shell.planes, MAX_PLANES, "planes"),
        (lives, failures, MAX_FAILURES_PER_YEAR, "failures a year"),
    ]
    if mission := scenario.mission:
        satellites = slots + failures * mission.years
        sizes += [
            (
                "constellation, mission.years",
                satellites,
                MAX_SATELLITES_IN_A_MISSION,
                "satellites in one mission",
            ),
            ("mission.years", shell.planes * mission.years, MAX_PLANE_YEARS, "planes times years"),
        ]
    faults = [
        f"{key}: {size:,.0f} {what} are past the limit of {most:,}; check the units, or plan a smaller part"
        for key, size, most, what in sizes
        if size > most
    ]
    if faults:
        raise InputError(faults)
    refuse_if_unreliable(scenario)
    if scenario.mission:
        require_mission(scenario)


def refuse_if_unreliable(scenario: Scenario) -> None:
    faults = [
        f"{name}.failure_probability: {risk:g} is past the limit of {MAX_LAUNCH_RISK:g}; it is the share of "
        f"launches that fail, so for {risk:g} % write {risk / 100:g}, and for a launcher that works "
        f"{100 * risk:g} % of the time write {1 - risk:.6g}"
        for name in scenario.launcher_names
        if (risk := scenario.launcher(name).failure_probability) > MAX_LAUNCH_RISK
    ]
    if faults:
        raise InputError(faults)
