"""The plan to act on, for a shell or a fleet."""

from orbitspares.api.common import as_path, opened
from orbitspares.api.plan_results import plan_of
from orbitspares.formulation.fields import checked_seed
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.top_up_policy import TopUpStrategy
from orbitspares.planning.planner import Workers
from orbitspares.planning.planners import opened_planner
from orbitspares.planning.questions import Question, RuleName, rules_for, strategies_for
from orbitspares.readers.scenarios import FleetGiven, Location, Overrides, ScenarioSource
from orbitspares.results.planning import Plan, PlannedFleet
from orbitspares.runtime.cluster import check_scheduler
from orbitspares.runtime.workers import check_jobs
from orbitspares.simulation.paper.refinement import check_effort


def plan(
    scenario: ScenarioSource,
    *,
    overrides: Overrides = None,
    strategy: TopUpStrategy | None = None,
    rule: RuleName | None = None,
    effort: float = 1.0,
    trials: Location | None = None,
    exhaustive: bool = False,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Plan | PlannedFleet:
    """Find the cheapest top-up policy that meets the targets in simulation, and confirm it on fresh seeds.

    Args:
        scenario: A TOML or JSON file, a stored result, a shipped name, a dict or a `Scenario`; or a fleet's
            file or shipped name.
        overrides: Values by dotted key, as in {"primary.price": 50}. None removes a key.
        strategy: indirect, dual, direct or, in a mission, none. By default all are searched.
        rule: fixed or, in a mission, look-ahead. By default both are searched.
        effort: Scales the simulation that the search may spend, and so its time.
        trials: A folder in which to keep the trials, and from which to start.
        exhaustive: Race every policy in the ranges.
        seed: Of the random numbers. It gives the same plan on any number of cores.
        jobs: Cores to use. By default all.
        scheduler: The address of a Dask scheduler to run on.
        progress: Called with (task, done, total).

    Returns:
        A `Plan`, or for a fleet a `PlannedFleet`. Costs are in M$ a year and rates are fractions, each with
        its 95 % interval.
    """
    workers, folder = workers_of(effort, seed, jobs, scheduler, progress), as_path(trials)
    try:
        with opened(scenario, overrides) as resolved:
            strategies = strategies_for(resolved, strategy)
            question = Question(resolved, rules=rules_for(resolved, rule))
            asked = effort, strategy, exhaustive, *([rule] if rule else [])
            with opened_planner(resolved, workers, folder, *asked) as planner:
                return plan_of(planner.recommend(question, effort, strategies, exhaustive=exhaustive))
    except FleetGiven as given:
        source = given.source or ""
    from orbitspares.api.fleet_planning import planned_fleet  # it loads the solver

    with planned_fleet(source, overrides, strategy, effort, folder, workers, exhaustive, rule) as (fleet, _):
        return fleet


def workers_of(
    effort: float, seed: int, jobs: int | None, scheduler: str | None, progress: Progress
) -> Workers:
    check_effort(effort)
    check_jobs(jobs)
    check_scheduler(scheduler)
    return Workers(checked_seed(seed), jobs, scheduler, progress)
