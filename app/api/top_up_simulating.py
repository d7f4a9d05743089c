"""What `simulate` does with a policy of the top-up rule."""

import math
from typing import Any

from orbitspares.formulation.fields import checked_seed
from orbitspares.formulation.paper.policy import LAUNCHERS
from orbitspares.formulation.schema.paper_scope import left_out_of_the_long_run, require_long_run
from orbitspares.formulation.schema.plausibility import implausible_values, parking_warnings
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.parking_place import place_of
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.sizes import refuse_if_too_large, refuse_if_unreliable
from orbitspares.results.simulating import TopUpSimulation
from orbitspares.simulation.long_run import simulator as long_run
from orbitspares.simulation.measurement import PROPELLANT_SHARE, TopUpMeasurement
from orbitspares.simulation.missions import simulator as missions
from orbitspares.simulation.paper.simulator import check_length

MAX_MISSIONS = 10_000_000


def top_up_simulation(
    scenario: Scenario, policy: TopUpPolicy, years: float, runs: int | None, seed: int, **work: Any
) -> TopUpSimulation:
    """A mission has its own length and, without `runs`, is run as often as its targets need."""
    _check(scenario, years, 1 if runs is None else runs, seed)
    if scenario.mission:
        found = missions.simulate(scenario, policy, runs, seed, **work)
        warnings = missions.warnings_of(scenario, policy)
    else:
        found = long_run.simulate(scenario, policy, years, runs or 1, seed, **work)
        warnings = left_out_of_the_long_run(scenario) + long_run.warnings_of(scenario, found)
    warnings += (
        implausible_values(scenario) + parking_warnings(scenario, policy) + _obstacles(scenario, found)
    )
    if found.strategy != policy.strategy:
        what = (
            "never resupplies"
            if found.strategy == "none"
            else f"is in practice the {found.strategy} strategy"
        )
        warnings.append(f"This {policy.strategy} policy leaves a channel all but unused: it {what}.")
    return TopUpSimulation(**vars(found), seed=seed, scenario=scenario, warnings=warnings)


def top_up_trace(scenario: Scenario, policy: TopUpPolicy, years: float, seed: int) -> dict[str, Any]:
    _check(scenario, years, 1, seed)
    if scenario.mission:
        return missions.trace(scenario, policy, seed)
    return long_run.trace(scenario, policy, years, seed)


def _check(scenario: Scenario, years: float, runs: int, seed: int) -> None:
    checked_seed(seed)
    if scenario.mission:
        check_length(years, runs, MAX_MISSIONS, math.inf)
        refuse_if_too_large(scenario)
    else:
        check_length(years, runs)
        require_long_run(scenario)
        refuse_if_unreliable(scenario)


def _obstacles(scenario: Scenario, found: TopUpMeasurement) -> list[str]:
    policy, parking = found.policy, found.parking
    loads = ((LAUNCHERS[0], policy.parking_launch), (policy.direct_launcher, policy.direct_launch))
    reasons = [
        f"it loads {load} satellites against a {name} capacity of {scenario.launcher(name).capacity}"
        for name, load in loads
        if name and load and load > scenario.launcher(name).capacity
    ]
    place = place_of(scenario, policy)
    if place and (reason := place.obstacle(scenario)):
        reasons.append(reason)
    elif parking and parking.propellant_p95_kg > parking.propellant_limit_kg:
        reasons.append(
            f"{100 - 100 * PROPELLANT_SHARE:.0f} % of spares burn {parking.propellant_p95_kg:.3g} kg "
            "or more, which is over satellite.propellant_kg"
        )
    return [f"This policy cannot be flown: {reason}." for reason in reasons]
