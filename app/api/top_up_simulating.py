"""What `simulate` does with a policy of the top-up rule."""

import math
from dataclasses import replace

from orbitspares.formulation.fields import checked_seed
from orbitspares.formulation.plausibility import implausible_values, parking_warnings
from orbitspares.formulation.policy import LAUNCHERS
from orbitspares.formulation.scenario import Scenario
from orbitspares.formulation.top_up_policy import TopUpPolicy
from orbitspares.planning.planner import refuse_if_too_large
from orbitspares.results.simulating import TopUpSimulation
from orbitspares.simulation.long_run.sampling import Experiment, Sample
from orbitspares.simulation.long_run.simulator import TopUpMeasurement, course_for, experiment_of, measure
from orbitspares.simulation.paper.simulator import check_length

MAX_MISSIONS = 10_000_000
_SHORTFALLS_WANTED, _LEAST_WORK, _MOST_WORK = 4e4, 1e6, 2e7


def experiment_for(
    scenario: Scenario, policy: TopUpPolicy, years: float, runs: int | None, seed: int
) -> Experiment:
    """A mission has its own length and, without `runs`, is run as often as its targets need."""
    mission, key = scenario.mission, (checked_seed(seed), 0)
    count = 1 if runs is None else runs
    if mission is None:
        check_length(years, count)
        return Experiment(course_for(scenario, policy), policy.level, float(years), count, key, yearly=True)
    check_length(years, count, MAX_MISSIONS, math.inf)
    refuse_if_too_large(scenario)
    target = max(scenario.service.plane_fill_rate, scenario.service.availability)
    experiment = experiment_of(
        scenario, policy, min(max(_SHORTFALLS_WANTED / (1 - target), _LEAST_WORK), _MOST_WORK), key
    )
    return replace(experiment, runs=runs or experiment.runs)


def simulation_of(
    scenario: Scenario, policy: TopUpPolicy, experiment: Experiment, sample: Sample
) -> TopUpSimulation:
    found = measure(scenario, policy, experiment, sample)
    warnings = implausible_values(scenario) + parking_warnings(scenario, policy) + _obstacles(scenario, found)
    if found.strategy != policy.strategy:
        what = (
            "never resupplies"
            if found.strategy == "none"
            else f"is the {found.strategy} strategy in disguise"
        )
        warnings.append(f"This {policy.strategy} policy leaves a channel all but unused: it {what}.")
    return TopUpSimulation(**vars(found), seed=experiment.seed[0], scenario=scenario, warnings=warnings)


def _obstacles(scenario: Scenario, found: TopUpMeasurement) -> list[str]:
    policy, parking = found.policy, found.parking
    loads = ((LAUNCHERS[0], policy.parking_launch), (policy.direct_launcher, policy.direct_launch))
    reasons = [
        f"it loads {load} satellites against a {name} capacity of {scenario.launcher(name).capacity}"
        for name, load in loads
        if name and load and load > scenario.launcher(name).capacity
    ]
    place = course_for(scenario, policy).place
    if place and (reason := place.obstacle(scenario)):
        reasons.append(reason)
    elif parking and parking.propellant_kg > parking.propellant_limit_kg:
        reasons.append(f"a spare burns {parking.propellant_kg:.3g} kg, more than satellite.propellant_kg")
    return [f"This policy cannot be flown: {reason}." for reason in reasons]
