"""A top-up policy's performance in the long run, and where the long run parts from the physical system."""

import math
from typing import Any

import numpy as np

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.fields import checked_seed
from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.top_up.costs import Tariff, Usage
from orbitspares.formulation.top_up.parking_place import place_of
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.simulation.long_run import flows, state
from orbitspares.simulation.long_run.measuring import LongRunAccounts
from orbitspares.simulation.long_run.run_setup import Setup
from orbitspares.simulation.long_run.sampling import Experiment, LongRunSample, take_sample
from orbitspares.simulation.measurement import LIMITED_METRICS, Parking, TopUpMeasurement, TopUpMetrics
from orbitspares.simulation.outages import outage_percentiles, percentiles
from orbitspares.simulation.statistics import Seed
from orbitspares.simulation.traces import EVENT_NAMES, MAX_TRACE_ROWS

RUNS = 32
"""An experiment that is given by its work has so many runs."""
_LARGE_SHARE_OF_A_PLANE = 0.25
_NOTICEABLE, _LARGE = 0.001, 0.01
"""These are shares of all failures that fall on empty slots. The first counts for deep shortages."""


def simulate(
    scenario: Scenario, policy: TopUpPolicy, years: float, runs: int, seed: int, **workers: Any
) -> TopUpMeasurement:
    """Make independent runs, each of `years` after its warm-up."""
    experiment = _yearly_experiment(scenario, policy, years, runs, seed)
    return measure(scenario, policy, experiment, take_sample(experiment, **workers))


def _yearly_experiment(
    scenario: Scenario, policy: TopUpPolicy, years: float, runs: int, seed: int
) -> Experiment:
    setup = setup_for(scenario, policy)
    return Experiment(setup, policy.level, float(years), runs, (checked_seed(seed), 0), yearly=True)


def setup_for(scenario: Scenario, policy: TopUpPolicy) -> Setup:
    return Setup.of(scenario, policy, place_of(scenario, policy))


def experiment_of(scenario: Scenario, policy: TopUpPolicy, work: float, seed: Seed) -> Experiment:
    """Set up runs that meet about `work` failures in all."""
    setup = setup_for(scenario, policy)
    weeks = max(work / RUNS / setup.hazard.per_week, setup.settling_weeks)
    return Experiment(setup, policy.level, weeks / WEEKS_PER_YEAR, RUNS, seed, yearly=False)


def measure(
    scenario: Scenario, policy: TopUpPolicy, experiment: Experiment, sample: LongRunSample
) -> TopUpMeasurement:
    """A sample holds no prices, so it may be measured under any."""
    setup = experiment.setup
    if not sample.ledger[..., state.FAILURES].any():
        raise InputError(
            f"years, runs: no satellite failed in {experiment.years * experiment.runs:g} simulated years; "
            "ask for more"
        )
    accounts = LongRunAccounts(scenario, Tariff.of(scenario, policy, setup.place), experiment, sample.ledger)
    found = accounts.estimates()
    usage = Usage(*(accounts.mean(each).value for each in accounts.usage()))
    values: dict[str, Any] = {name: estimate and estimate.value for name, estimate in found.items()}
    whole_years = sample.ledger[:, : int(experiment.years) * experiment.yearly]
    intervals = {name: estimate.interval() if estimate else None for name, estimate in found.items()}
    if whole := intervals["availability"]:  # its interval allows for bursts of shortage
        intervals["time_below_strength"] = 1 - whole[1], 1 - whole[0]
    limited = values | {"total_spares": values["spares_in_orbit"]}
    return TopUpMeasurement(
        policy=policy,
        strategy=flows.strategy_of(setup, usage),
        metrics=TopUpMetrics(**values),
        intervals=intervals,
        costs={name: accounts.mean(cost).value for name, cost in accounts.costs().items()},
        parking=_parking(scenario, setup, usage, sample.stays),
        used={name: (limited[name],) for name in LIMITED_METRICS},
        outage_weeks=outage_percentiles(sample.outages, sample.longest_outage),
        yearly_cost=percentiles(accounts.spending(whole_years).ravel()),
        years=experiment.years,
        runs=experiment.runs,
        warm_up_years=experiment.warm_up_weeks / WEEKS_PER_YEAR,
        estimates={name: estimate for name, estimate in found.items() if estimate},
    )


def _parking(scenario: Scenario, setup: Setup, usage: Usage, stays: Array) -> Parking | None:
    if (place := setup.place) is None:
        return None
    return Parking(
        setup.rule.interval,
        place.transfer_weeks,
        place.transfer_fuel_kg,
        place.station_keeping_m_s_per_year,
        flows.mean_stay_years(usage),
        flows.propellant_kg(setup, flows.mean_stay_years(usage)),
        scenario.satellite.propellant_limit_kg,
        scenario.satellite.propellant_kg is None,
        flows.propellant_kg(setup, flows.long_stay_years(usage, stays)),
    )


def trace(scenario: Scenario, policy: TopUpPolicy, years: float, seed: int) -> dict[str, Any]:
    """Return columns for each event that touches the first plane or parking orbit, in the first run."""
    experiment = _yearly_experiment(scenario, policy, years, 1, seed)
    experiment.refuse_if_too_long()
    books, world = experiment.play(0, trace_rows=MAX_TRACE_ROWS)
    rows = books.trace[: world.clock["traced"][0]]
    return {
        "year": np.maximum(rows[:, 0] - experiment.warm_up_weeks, 0) / WEEKS_PER_YEAR,
        "event": [EVENT_NAMES[int(code)] for code in rows[:, 1]],
        "plane_net_stock": rows[:, 2].astype(int),
        "parking_stock": rows[:, 3].astype(int),
    }


def least_level(scenario: Scenario, orbits: int, reorder_at: int, aimed: bool, gap: int) -> int:
    """Return the lowest level at which a rule orders before its planes lack more satellites than they have.

    `gap` is the need at which a plane orders a direct launch, or 0. Such orders cap the need, so that a
    parking trigger beyond it is as idle here as in reality.
    """
    shell = scenario.constellation
    if gap:
        return gap - shell.satellites_per_plane
    in_a_lap = shell.planes * (1 if shell.pattern == "delta" else 2)  # a star's planes crowd into half of it
    owed = shell.planes if aimed else min(math.ceil(in_a_lap / orbits), shell.planes)
    return math.ceil(-reorder_at / owed) - shell.satellites_per_plane


def warnings_of(scenario: Scenario, found: TopUpMeasurement) -> list[str]:
    """Say why these figures may be off, beyond what their intervals show."""
    policy = found.policy
    metrics = found.metrics
    shell = scenario.constellation
    slots = shell.satellites_per_plane
    aimed = policy.fleet_reorder_at is not None
    reorder_at = policy.parking_reorder_at or policy.fleet_reorder_at or 0
    gap = 0 if policy.direct_at is None else policy.level - policy.direct_at
    if policy.level < least_level(scenario, policy.parking_orbits or 0, reorder_at, aimed, gap):
        trigger = "direct_at" if gap else "fleet_reorder_at" if aimed else "parking_reorder_at"
        return [
            f"policy.{trigger} = {getattr(policy, trigger)} is never reached in reality, since a plane "
            f"can lack no more than its {slots}. These figures rest on empty slots that go on failing; "
            "raise it."
        ]
    empty = metrics.missing_satellites / (shell.planes * slots)
    deep = empty >= _LARGE_SHARE_OF_A_PLANE * metrics.time_below_strength
    if empty < (_NOTICEABLE if deep else _LARGE):
        return []
    return [
        f"Shortages are a large share of a plane of {slots}: {100 * empty:.2g} % of all slots are empty on "
        "average. The long run lets empty slots go on failing, so it overstates failures by about as much, "
        "and with them cost and shortages. A [mission] follows each satellite."
    ]
