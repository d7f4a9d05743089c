"""A top-up policy's performance over whole missions, with confidence intervals."""

from typing import Any

import numpy as np

from orbitspares.formulation.errors import some_of
from orbitspares.formulation.progress import Progress
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.simulation.measurement import TopUpMeasurement, TopUpMetrics
from orbitspares.simulation.missions import schedule
from orbitspares.simulation.missions.loop.state import BUILD, LEDGER_COLUMNS, ORDER, REVIEW_WEEKS
from orbitspares.simulation.missions.measuring import Accounts, strategy_of
from orbitspares.simulation.missions.prepared_mission import PreparedMission
from orbitspares.simulation.missions.prepared_policy import PreparedPolicy
from orbitspares.simulation.missions.sampling import runs_for, take_sample
from orbitspares.simulation.missions.years import by_year, day_one
from orbitspares.simulation.outages import outage_percentiles
from orbitspares.simulation.statistics import Seed

_SHORTFALLS_WANTED, _LEAST_WORK, _MOST_WORK = 3e5, 4e6, 4e7
_MOST_APART, _FEWEST_APART, _WORK_APART, _CELLS_APART = 1024, 16, 1e6, 4e6
"""Missions that are kept one by one, for percentiles."""
_APART_STREAM = 2**31
_FAR_FROM_ORBIT_DEG = 10


def measure(accounts: Accounts, seed: Seed) -> TopUpMeasurement:
    prepared, sample, found = accounts.prepared, accounts.sample, accounts.estimates()
    mission, runs = prepared.mission, int(sample.runs.sum())
    cells = (
        len(mission.year_ends) * (LEDGER_COLUMNS + 2 * prepared.largest_launch) + mission.weeks / REVIEW_WEEKS
    )
    count = min(
        runs, _MOST_APART, runs_for(mission, _WORK_APART), max(int(_CELLS_APART / cells), _FEWEST_APART)
    )
    logged = schedule.ORDERS_LOGGED
    scenario = accounts.scenario
    if scenario != mission.scenario:  # the sample was taken at other prices
        prepared = PreparedPolicy.of(PreparedMission(scenario, mission.believed), prepared.policy)
    apart = prepared.play(
        (*seed, _APART_STREAM), count, apart=True, log_rows=2 * count * logged, orders_logged=logged
    )
    events = schedule.uneventful_events(prepared)
    orders_now = schedule.orders_now(scenario, prepared, events)
    builds_now = schedule.builds_now(scenario, events)
    values: dict[str, Any] = {name: estimate and estimate.value for name, estimate in found.items()}
    return TopUpMeasurement(
        policy=prepared.policy,
        strategy=strategy_of(prepared, sample),
        metrics=TopUpMetrics(**values),
        intervals={name: estimate.interval() if estimate else None for name, estimate in found.items()},
        costs={name: accounts.mean(cost).value for name, cost in accounts.costs().items()},
        parking=accounts.parking(),
        outage_weeks=outage_percentiles(sample.outages, sample.longest_outage),
        years=mission.terms.years,
        runs=runs,
        estimates={name: estimate for name, estimate in found.items() if estimate},
        used=accounts.used(),
        day_one=day_one(accounts, orders_now, builds_now),
        by_year=by_year(accounts, apart.books),
        orders_now=orders_now,
        builds_now=builds_now,
        next_orders=schedule.next_orders(scenario, prepared, apart.books.log, count),
        next_builds=schedule.next_builds(scenario, apart.books.log, count),
        flights_to_book=schedule.flights_to_book(scenario, prepared, events, apart.books.log, count),
        next_passes=schedule.next_passes(prepared, events),
    )


def simulate(
    scenario: Scenario,
    policy: TopUpPolicy,
    runs: int | None,
    seed: int,
    *,
    jobs: int | None,
    scheduler: str | None,
    progress: Progress,
) -> TopUpMeasurement:
    """Without `runs`, as many missions as the targets need."""
    prepared, target = (
        PreparedPolicy.of(PreparedMission(scenario), policy),
        max(scenario.service.targets.values(), default=0),
    )
    runs = runs or runs_for(
        prepared.mission, min(max(_SHORTFALLS_WANTED / (1 - target), _LEAST_WORK), _MOST_WORK)
    )
    sample = take_sample(prepared, runs, (seed, 0), jobs=jobs, scheduler=scheduler, progress=progress)
    return measure(Accounts(scenario, prepared, sample), (seed, 0))


def trace(scenario: Scenario, policy: TopUpPolicy, seed: int) -> dict[str, Any]:
    return schedule.trace_columns(PreparedPolicy.of(PreparedMission(scenario), policy), (seed, 0, 0))


def unplaced_orders(scenario: Scenario, policy: TopUpPolicy) -> list[str]:
    """Warn of given orders that are not placed whole on their days, even if nothing fails."""
    events = schedule.uneventful_events(PreparedPolicy.of(PreparedMission(scenario), policy))
    events = events[np.isin(events["kind"], (ORDER, BUILD))]
    short = []
    for index, order in enumerate(policy.orders or ()):
        own = (events["given"] == index) & (
            events["kind"] == (BUILD if order.launcher == "factory" else ORDER)
        )
        if events["satellites"][own & (events["time"] == order.week)].sum() < order.satellites:
            short.append(index + 1)
    text = (
        f"policy.orders: order {some_of(short)} cannot be placed whole on its day: the budget cannot pay for "
        "it, its satellites are not built by its flight, or the mission has ended."
    )
    return [text] if short else []


def warnings_of(scenario: Scenario, policy: TopUpPolicy) -> list[str]:
    """Of a policy that does not fit the fleet as it is today."""
    if (today := scenario.today) is None:
        return []
    found = [
        f"policy.{name}: is not used, since from today nothing rides up."
        for name in ("start_spares", "parking_start")
        if getattr(policy, name)
    ]
    if today.has_parking and not policy.parking_orbits:
        found.append("This policy has no parking orbits, so it never uses the spares that are parked.")
    if (
        far := PreparedPolicy.of(PreparedMission(scenario), policy).geometry.farthest_deg
    ) > _FAR_FROM_ORBIT_DEG:
        found.append(
            f"Parked spares lie up to {far:.0f} degrees of node from the evenly spaced parking orbits that "
            "they are taken to join, so the dates of their passes are rough; search.parking_orbits can set "
            "more orbits."
        )
    return found
