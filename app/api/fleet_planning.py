"""One plan for each shell of a fleet."""

import math
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import get_args

from orbitspares.api.deciding import decided
from orbitspares.formulation.errors import InputError
from orbitspares.formulation.top_up.policy import TopUpStrategy
from orbitspares.planning.fleet_usage import FleetLimit
from orbitspares.planning.fleets import choose_fleet
from orbitspares.planning.planner import Recommendation, Workers
from orbitspares.planning.planners import opened_planner
from orbitspares.planning.questions import Question, RuleName, rules_for, strategies_for
from orbitspares.planning.verdicts import Status
from orbitspares.readers.scenarios import FleetFile, Location, Overrides, load_fleet
from orbitspares.results.planning import Plan, PlannedFleet
from orbitspares.runtime.folders import MANIFEST
from orbitspares.solve.diagnosis import Diagnosis


@contextmanager
def planned_fleet(
    source: Location,
    overrides: Overrides,
    strategy: TopUpStrategy | None,
    effort: float,
    trials: Path | None,
    workers: Workers,
    exhaustive: bool = False,
    rule: RuleName | None = None,
) -> Iterator[tuple[PlannedFleet, list[Recommendation]]]:
    """The fleet's plan, and each shell's part in it, with the shells' trials still open."""
    described = load_fleet(source, overrides)
    limits, names = described.limits.in_force(), [member.name for member in described.members]
    if trials and (trials / MANIFEST).exists():
        raise InputError("holds one scenario's files, not a fleet's; give another folder", str(trials))
    _check_dates(described, os.fspath(source))
    has_missions = any(member.scenario.mission for member in described.members)
    with ExitStack() as stack:
        searches = []
        for number, member in enumerate(described.members, 1):
            scenario, folder = member.scenario, trials and trials / f"shell-{number}"
            # The long run has only the fixed rule, so beside missions it passes over the other.
            own_rule = None if has_missions and not scenario.mission else rule
            try:
                strategies = strategies_for(scenario, member.strategy or strategy)
                question = Question(scenario, rules=rules_for(scenario, own_rule))
                asked = effort, strategies, exhaustive, limits, *([rule] if rule else [])
                planner = stack.enter_context(opened_planner(scenario, workers, folder, *asked))
            except InputError as error:
                faults = [f"shell {number}: {fault}" for fault in error.faults]
                raise InputError(faults, error.source or os.fspath(source)) from None
            searches.append(partial(planner.recommend, question, effort, strategies, exhaustive=exhaustive))
        alone = [search() for search in searches]
        for name, found in zip(names, alone, strict=True):
            if found.diagnosis:
                explanation = f"{name} has no plan. {found.diagnosis.explanation}"
                fault = Diagnosis("shell", explanation, found.diagnosis.remedies)
                yield _fleet_of(described.name, [], None, [], fault), []
                return
        unlimited = math.fsum(each.best.cost for each in alone)
        choice = choose_fleet(alone, limits, effort)
        decisions = [decided(found, shares_limits=bool(limits)) for found in choice.shells]
        shells = [
            replace(plan, name=member.name, assumed_keys=member.assumed_keys)
            for (plan, _), member in zip(decisions, described.members, strict=False)
        ]
        fleet = _fleet_of(described.name, shells, unlimited, choice.limits, choice.diagnosis)
        yield fleet, [found for _, found in decisions]


def _check_dates(fleet: FleetFile, source: str) -> None:
    """The shells' years are added up, so they must be the same years."""
    dates = {today.date: at for at, each in enumerate(fleet.members, 1) if (today := each.scenario.today)}
    if len(dates) > 1:
        starts = ", ".join(f"shell {number} on {date}" for date, number in dates.items())
        raise InputError(
            f"today.date: the shells' years must line up, but they start on different days ({starts}); give "
            f"all one date, as with --set today.date={max(dates)}",
            source,
        )


def _ended_early(shells: list[Plan], limits: list[FleetLimit]) -> list[str]:
    years = max((len(limit.by_year or ()) for limit in limits), default=0)
    return [
        f"{shell.name}: its mission ends in year {len(shell.by_year)}, and it counts for nothing against the "
        "fleet's limits after that. If it goes on, lengthen mission.years."
        for shell in shells
        if shell.by_year and shell.scenario.service.over == "year" and len(shell.by_year) < years
    ]


def _fleet_of(
    name: str,
    shells: list[Plan],
    unlimited: float | None,
    limits: list[FleetLimit],
    diagnosis: Diagnosis | None,
) -> PlannedFleet:
    cost = math.fsum(shell.metrics.annual_cost for shell in shells if shell.metrics) if shells else None
    # The shells are confirmed on the same seeds, so their errors are added as if they all went one way.
    ends = [ends for shell in shells if shell.intervals and (ends := shell.intervals["annual_cost"])]
    warnings = (f"{shell.name}: {warning}" for shell in shells for warning in shell.warnings)
    statuses = [shell.status for shell in shells]
    return PlannedFleet(
        name=name,
        status=max(statuses, key=get_args(Status).index, default="infeasible"),
        annual_cost=cost,
        intervals={
            "annual_cost": (sum(low for low, _ in ends), sum(high for _, high in ends)) if ends else None
        },
        annual_cost_without_limits=unlimited and min(unlimited, cost or math.inf),
        shells=shells,
        limits=limits,
        diagnosis=diagnosis,
        warnings=list(dict.fromkeys(warnings)) + _ended_early(shells, limits),
    )
