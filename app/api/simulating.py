"""Simulating a policy in the physical system."""

import logging
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from orbitspares.api.common import opened, policy_for
from orbitspares.api.plans_acted_on import rule_since
from orbitspares.formulation.errors import InputError, faults_in
from orbitspares.formulation.fields import checked_seed
from orbitspares.formulation.paper.constraints import structural_constraints
from orbitspares.formulation.paper.outcome import Check, assess
from orbitspares.formulation.paper.policy import LAUNCHERS, Policy
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.rows import rows_of
from orbitspares.formulation.schema.paper_scope import left_out_of_the_long_run, require_long_run
from orbitspares.formulation.schema.plausibility import (
    implausible_values,
    parking_warnings,
    policy_warnings,
    scenario_warnings,
)
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.lifetimes import lives_in_doubt
from orbitspares.formulation.top_up.parking_place import place_of
from orbitspares.formulation.top_up.policy import TopUpPolicy, TopUpStrategy
from orbitspares.planning.manifest_runs import able_to_park, manifest_warnings, with_manifest, without_a_rule
from orbitspares.planning.service_verdicts import service_verdict
from orbitspares.planning.sizes import refuse_if_too_large, refuse_if_unreliable
from orbitspares.readers.manifests import ManifestSource, read_manifest
from orbitspares.readers.policies import PolicySource, load_any_policy
from orbitspares.readers.scenarios import Location, Overrides, ScenarioSource
from orbitspares.results.base import as_frame, save_table, table_format
from orbitspares.results.simulating import ForecastLives, Simulation, TopUpSimulation
from orbitspares.runtime.destinations import check_destination
from orbitspares.simulation.long_run import simulator as long_run
from orbitspares.simulation.measurement import PROPELLANT_SHARE, TopUpMeasurement
from orbitspares.simulation.missions import simulator as missions
from orbitspares.simulation.missions.prepared_mission import PreparedMission
from orbitspares.simulation.paper.simulator import Measurement, check_length, run_simulation, trace_columns

if TYPE_CHECKING:
    from pandas import DataFrame

DEFAULT_YEARS = 100
DEFAULT_RUNS = 100
MAX_MISSIONS = 10_000_000

log = logging.getLogger(__name__)


def simulate(
    scenario: ScenarioSource,
    policy: PolicySource | None = None,
    *,
    orders: ManifestSource | None = None,
    overrides: Overrides = None,
    years: float = DEFAULT_YEARS,
    runs: int | None = None,
    trace: Location | None = None,
    strategy: TopUpStrategy | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Simulation | TopUpSimulation:
    """Simulate the whole constellation under one policy or a manifest, and judge it against the targets.

    Args:
        scenario: A TOML or JSON file, a stored result, a shipped name, a dict or a `Scenario`.
        policy: Of either rule: a `Policy`, a `TopUpPolicy`, a dict, name=value text or a result file.
        orders: A manifest, as for `plan`. Alone, it is all that is ever ordered. With `policy`, that rule
            takes over after its last order.
        overrides: Values by dotted key, as in {"primary.price": 50}. None removes a key.
        years: The length of each run, after its warm-up. A top-up policy in a mission runs for the mission.
        runs: How many independent runs to make. By default 100, or as many missions as the intervals need.
        trace: A .csv or .parquet file for `stock_trace` of the first run.
        strategy: Refuse a policy that is not of this strategy.
        seed: Of the random numbers.
        jobs: Cores to use. By default all.
        scheduler: The address of a Dask scheduler to run on.
        progress: Called with (task, done, total).

    Returns:
        A `Simulation` or a `TopUpSimulation`: metrics with 95 % intervals (rates are fractions), and costs in
        M$ a year.
    """
    if trace is not None:
        table_format(Path(trace))
        check_destination(Path(trace))
    result: Simulation | TopUpSimulation
    work: dict[str, Any] = {"jobs": jobs, "scheduler": scheduler, "progress": progress}
    with opened(scenario, overrides) as resolved:
        chosen = _policy_with_orders(resolved, policy, orders, strategy)
        in_mission = resolved.mission is not None and isinstance(chosen, TopUpPolicy)
        runs = DEFAULT_RUNS if runs is None and not in_mission else runs
        if isinstance(chosen, TopUpPolicy):
            result = _top_up_simulation(resolved, chosen, years, runs, seed, **work)
        else:
            result = _beside_the_equations(
                resolved, run_simulation(resolved, chosen, years, runs or 0, seed, **work), seed
            )
    if trace is not None:
        save_table(stock_trace(resolved, chosen, years=years, seed=seed), Path(trace))
    if in_mission and years not in (DEFAULT_YEARS, result.years):
        result.warnings.append(
            "years: each run is one whole mission, so this is not used; set mission.years."
        )
    if result.runs < 2:
        result.warnings.append("One run gives no interval; ask for at least 2.")
    return result


def _policy_with_orders(
    scenario: Scenario, source: PolicySource | None, orders: ManifestSource | None, strategy: Any
) -> Policy | TopUpPolicy:
    if orders is None:
        if source is None:
            raise InputError("policy: missing; give a policy with --policy, or a manifest with --orders")
        given = _policy_of_either_rule(scenario, source, strategy)
        if isinstance(given, TopUpPolicy) and given.orders:
            refuse_if_too_large(scenario)
            for warning in missions.unplaced_orders(scenario, given):
                log.warning(warning)
        return given
    manifest = read_manifest(orders, scenario)
    refuse_if_too_large(scenario)
    rule = without_a_rule(scenario) if source is None else _policy_of_either_rule(scenario, source, strategy)
    if isinstance(rule, Policy):
        raise InputError("policy: the paper's rule takes no manifest; give a result of plan, or leave it out")
    with faults_in(manifest.source):
        policy = with_manifest(scenario, able_to_park(scenario, rule, manifest.rows), manifest.rows)
    for warning in manifest_warnings(PreparedMission(scenario), policy, manifest):
        log.warning(warning)
    return policy


def _policy_of_either_rule(
    scenario: Scenario, source: PolicySource, strategy: Any = None
) -> Policy | TopUpPolicy:
    policy = load_any_policy(rule_since(source, scenario), scenario)
    if isinstance(policy, Policy):
        return policy_for(scenario, policy, strategy)
    if strategy not in (None, policy.strategy):
        raise InputError(f"strategy: the policy is {policy.strategy}, not {strategy}; leave it out")
    return policy


def _beside_the_equations(scenario: Scenario, found: Measurement, seed: int) -> Simulation:
    warnings = scenario_warnings(scenario) + policy_warnings(found.policy)
    for check in map(Check.of, structural_constraints(scenario, rows_of([found.policy]))):
        if check.constraint.endswith("capacity") and not check.met:
            warnings.append(
                f"This policy cannot be flown: it loads {check.value:g} satellites against a "
                f"{check.meaning} of {check.limit:g}."
            )
    if found.backlog_grows:
        warnings.append(
            "Deliveries do not keep up with failures: the backlog grows, so these means depend on --years."
        )
    (assessed,) = assess(scenario, [found.policy])
    return Simulation(
        **vars(found), equations=assessed.metrics, seed=seed, scenario=scenario, warnings=warnings
    )


def _top_up_simulation(
    scenario: Scenario, policy: TopUpPolicy, years: float, runs: int | None, seed: int, **work: Any
) -> TopUpSimulation:
    """A mission has its own length and, without `runs`, is run as often as its targets need."""
    _check_top_up(scenario, years, 1 if runs is None else runs, seed)
    if scenario.mission:
        found = missions.simulate(scenario, policy, runs, seed, **work)
        warnings = missions.warnings_of(scenario, policy)
    else:
        found = long_run.simulate(scenario, policy, years, runs or 1, seed, **work)
        warnings = left_out_of_the_long_run(scenario) + long_run.warnings_of(scenario, found)
    warnings += (
        implausible_values(scenario) + parking_warnings(scenario, policy) + _obstacles(scenario, found)
    )
    if found.strategy != policy.strategy and not policy.orders:
        what = (
            "never resupplies"
            if found.strategy == "none"
            else f"is in practice the {found.strategy} strategy"
        )
        warnings.append(f"This {policy.strategy} policy leaves a channel all but unused: it {what}.")
    return TopUpSimulation(
        **vars(found),
        **service_verdict(scenario, found)._asdict(),
        forecast_lives=_forecast_lives(scenario, policy),
        seed=seed,
        scenario=scenario,
        warnings=warnings,
    )


def _forecast_lives(scenario: Scenario, policy: TopUpPolicy) -> ForecastLives | None:
    if policy.rule == "fixed":
        return None
    if not lives_in_doubt(scenario.satellite):
        return "stated"
    return "learned" if policy.learns else "in_doubt"


def _check_top_up(scenario: Scenario, years: float, runs: int, seed: int) -> None:
    checked_seed(seed)
    if scenario.mission:
        check_length(years, runs, MAX_MISSIONS, math.inf)
        refuse_if_too_large(scenario)
    else:
        check_length(years, runs)
        require_long_run(scenario)
        refuse_if_unreliable(scenario)


def _obstacles(scenario: Scenario, found: TopUpMeasurement) -> list[str]:
    policy = found.policy
    parking = found.parking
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


def stock_trace(
    scenario: ScenarioSource,
    policy: PolicySource,
    *,
    overrides: Overrides = None,
    years: float = 10,
    seed: int = 0,
) -> "DataFrame":
    """Follow the stock of one plane and one parking orbit through one simulated run.

    Args:
        scenario: A TOML or JSON file, a stored result, a shipped name, a dict or a `Scenario`.
        policy: Of either rule, as for `simulate`.
        overrides: Values by dotted key, as in {"primary.price": 50}. None removes a key.
        years: The length of the run, after its warm-up.
        seed: Of the random numbers.

    Returns:
        A row for each event that touches either: `year`, `event`, `plane_net_stock` in satellites, and
        `parking_batches` or, under the top-up rule, `parking_stock` in satellites. A mission has a row for
        every order too, with its `launcher`, `to` and `satellites`.
    """
    with opened(scenario, overrides) as resolved:
        chosen = _policy_of_either_rule(resolved, policy)
        if isinstance(chosen, Policy):
            return as_frame(trace_columns(resolved, chosen, years, seed))
        _check_top_up(resolved, years, 1, seed)
        if resolved.mission:
            return as_frame(missions.trace(resolved, chosen, seed))
        return as_frame(long_run.trace(resolved, chosen, years, seed))
