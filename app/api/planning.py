"""The plan to act on, for a shell or a fleet."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from orbitspares.api.common import as_path, opened
from orbitspares.api.deciding import decided
from orbitspares.api.order_changes import last_plan, since_last_plan
from orbitspares.api.plans_acted_on import without_spares_taken
from orbitspares.formulation.errors import InputError
from orbitspares.formulation.fields import checked_seed
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.earlier_policies import EarlierPolicy
from orbitspares.formulation.top_up.policy import TopUpPolicy, TopUpStrategy
from orbitspares.planning.planner import Recommendation, Workers
from orbitspares.planning.planners import opened_planner
from orbitspares.planning.questions import Question, RuleName, rules_for, strategies_for
from orbitspares.readers.assumed_keys import assumed_keys, without
from orbitspares.readers.manifests import ManifestSource, read_manifest
from orbitspares.readers.policies import PolicySource, load_any_policy
from orbitspares.readers.scenarios import (
    FleetGiven,
    Location,
    Overrides,
    ScenarioSource,
    load_scenario,
    locate,
)
from orbitspares.results.planning import Plan, PlannedFleet
from orbitspares.runtime.cluster import check_scheduler
from orbitspares.runtime.workers import check_jobs
from orbitspares.simulation.paper.refinement import check_effort


@dataclass(frozen=True)
class PlanRequest:
    """The arguments that `plan` and `report` share."""

    source: ScenarioSource
    overrides: Overrides
    strategy: TopUpStrategy | None
    rule: RuleName | None
    effort: float
    trials: Path | None
    start_from: PolicySource | None
    orders: ManifestSource | None
    workers: Workers


def plan(
    scenario: ScenarioSource,
    *,
    overrides: Overrides = None,
    strategy: TopUpStrategy | None = None,
    rule: RuleName | None = None,
    effort: float = 1.0,
    trials: Location | None = None,
    start_from: PolicySource | None = None,
    orders: ManifestSource | None = None,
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
        rule: In a mission: risk or fixed. By default fixed levels are searched only where they can win.
        effort: Scales the simulation that the search may spend, and so its time.
        trials: A folder in which to keep the trials, and from which to start.
        start_from: The last plan, or a policy: the first guess of a shorter search, which gives no
            alternatives. The result says what changed in the orders. For one shell.
        orders: A manifest, to set beside a plan from today as the option `yours`: a CSV or .xlsx file, a
            DataFrame or a list of dicts, with `date`, `launcher`, `to` and `satellites`. For one shell.
        exhaustive: Race every policy in the ranges.
        seed: Of the random numbers. It gives the same plan on any number of cores.
        jobs: Cores to use. By default all.
        scheduler: The address of a Dask scheduler to run on.
        progress: Called with (task, done, total).

    Returns:
        A `Plan`, or for a fleet a `PlannedFleet`. Costs are in M$ a year and rates are fractions, each with
        its 95 % interval.
    """
    workers = workers_of(effort, seed, jobs, scheduler, progress)
    request = PlanRequest(
        scenario, overrides, strategy, rule, effort, as_path(trials), start_from, orders, workers
    )
    with shell_or_fleet(request) as subject, planned(subject, request, exhaustive) as (found, _):
        return found


@contextmanager
def shell_or_fleet(request: PlanRequest) -> Iterator[Scenario | str]:
    """Yield the scenario, or where a fleet was given its file or name."""
    with ExitStack() as stack:
        subject: Scenario | str
        try:
            subject = stack.enter_context(opened(request.source, request.overrides))
        except FleetGiven as given:
            subject = given.source or ""
        yield subject


@contextmanager
def planned(
    subject: Scenario | str, request: PlanRequest, exhaustive: bool = False
) -> Iterator[tuple[Plan | PlannedFleet, list[Recommendation]]]:
    """Yield the plan and each shell's recommendation, with their trials still open for studies."""
    strategy, rule, effort = request.strategy, request.rule, request.effort
    start_from = request.start_from
    if isinstance(subject, str):
        if start_from is not None:
            raise InputError("start_from: serves one shell, not a fleet; leave out --start-from")
        if request.orders is not None:
            raise InputError("orders: a manifest serves one shell, not a fleet; give that shell's scenario")
        from orbitspares.api.fleet_planning import planned_fleet  # it loads the solver

        with planned_fleet(
            subject, request.overrides, strategy, effort, request.trials, request.workers, exhaustive, rule
        ) as fleet:
            yield fleet
        return
    last = None if start_from is None else _last_policy(start_from, subject, exhaustive)
    before = last_plan(start_from)
    subject = without_spares_taken(subject, before)
    manifest = None if request.orders is None else read_manifest(request.orders, subject)
    strategies = strategies_for(subject, strategy)
    question = Question(subject, rules=rules_for(subject, rule))
    asked = effort, strategy, exhaustive, *(each for each in (rule, last) if each)
    with opened_planner(subject, request.workers, request.trials, *asked) as planner:
        if last:
            found = planner.revise(question, effort, strategies, last)
        else:
            found = planner.recommend(question, effort, strategies, exhaustive=exhaustive)
        made, found = decided(found, manifest)
        since = since_last_plan(before, made)
        yield replace(made, assumed_keys=_assumed_keys(request), since_last_plan=since), [found]


def _assumed_keys(request: PlanRequest) -> list[str]:
    overridden = request.overrides or {}
    if isinstance(request.source, str | os.PathLike):
        return assumed_keys(locate(request.source, "scenarios"), overridden)
    return without(getattr(request.source, "assumed_keys", ()), overridden)


def _last_policy(source: Any, scenario: Scenario, exhaustive: bool) -> TopUpPolicy:
    """One that no longer fits the fleet, as when its parked spares are gone, is read in its own scenario."""
    if exhaustive:
        raise InputError("start_from: an exhaustive search has no first guess; leave out one of the two")
    if (before := last_plan(source)) and isinstance(before.policy, EarlierPolicy):
        return before.policy.as_first_guess()
    try:
        policy = load_any_policy(source, scenario)
    except InputError as error:
        try:
            policy = load_any_policy(source, load_scenario(source))
        except (InputError, TypeError):
            raise error from None
    if not isinstance(policy, TopUpPolicy):
        raise InputError("start_from: holds a policy of the paper's rule; give a result of plan")
    return policy.with_orders([])


def workers_of(
    effort: float, seed: int, jobs: int | None, scheduler: str | None, progress: Progress
) -> Workers:
    check_effort(effort)
    check_jobs(jobs)
    check_scheduler(scheduler)
    return Workers(checked_seed(seed), jobs, scheduler, progress)
