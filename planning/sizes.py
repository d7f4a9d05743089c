"""The scenarios that are too large, or too unreliable, to simulate in reasonable time."""

from collections.abc import Iterable

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.lifetimes import long_run_rate
from orbitspares.formulation.scenario import Scenario

MAX_PLANES, MAX_FAILURES_PER_YEAR = 2000, 100_000
MAX_LAUNCH_RISK = 0.9

Size = tuple[str, float, int, str]
"""The keys that set it, its value, its limit, and what it counts."""


def refuse_if_too_large(scenario: Scenario, more: Iterable[Size] = ()) -> None:
    shell = scenario.constellation
    failures = shell.planes * shell.satellites_per_plane * long_run_rate(scenario.satellite)
    sizes: list[Size] = [
        ("constellation.planes", shell.planes, MAX_PLANES, "planes"),
        (
            "constellation, satellite.failure_rate_per_year",
            failures,
            MAX_FAILURES_PER_YEAR,
            "failures a year",
        ),
        *more,
    ]
    faults = [
        f"{key}: {size:,.0f} {what} are past the limit of {most:,}; check the units, or plan a smaller part"
        for key, size, most, what in sizes
        if size > most
    ]
    faults += [
        f"{name}.failure_probability: {risk:g} is past the limit of {MAX_LAUNCH_RISK:g}; it is the share of "
        f"launches that fail, so for {risk:g} % write {risk / 100:g}, and for a launcher that works "
        f"{100 * risk:g} % of the time write {1 - risk:.6g}"
        for name in scenario.launcher_names
        if (risk := scenario.launcher(name).failure_probability) > MAX_LAUNCH_RISK
    ]
    if faults:
        raise InputError(faults)
