"""From a scenario to the plan to act on."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from orbitspares.formulation.errors import InputError, suggest
from orbitspares.formulation.lifetimes import mean_failures_per_year
from orbitspares.formulation.scenario import Scenario
from orbitspares.formulation.top_up_policy import (
    TOP_UP_DOMAINS,
    TOP_UP_STRATEGIES,
    TopUpPolicy,
    TopUpStrategy,
)
from orbitspares.planning.long_run.appraisal import LIKELY, Question
from orbitspares.planning.long_run.confirmation import Verdict, best_verdict, confirm
from orbitspares.planning.long_run.design import Design
from orbitspares.planning.long_run.diagnosis import diagnose, no_parking
from orbitspares.planning.long_run.lab import Lab, Workers
from orbitspares.planning.long_run.search import Search
from orbitspares.planning.long_run.space import Space
from orbitspares.planning.long_run.store import opened_folder
from orbitspares.solve.certificate import Edge
from orbitspares.solve.diagnosis import Diagnosis

MAX_PLANES, MAX_FAILURES_PER_YEAR, MAX_FAILURES_IN_A_MISSION = 2000, 100_000, 1_000_000
MAX_SLOTS_WITH_WEAR_OUT = 1_000_000


@dataclass(frozen=True)
class Recommendation:
    search: Search
    best: Verdict
    alternatives: list[Verdict]
    diagnosis: Diagnosis | None = None
    notes: list[str] = field(default_factory=list)

    def including(self, verdict: Verdict, *, as_best: bool = False) -> "Recommendation":
        """With another verdict on the same question, where it is the best of its strategy."""
        everything = [self.best, *self.alternatives]
        rivals = [each for each in everything if each.strategy == verdict.strategy]
        if verdict.measurement is None or not (as_best or all(verdict.rank < each.rank for each in rivals)):
            return self
        others = (each for each in everything if each.strategy not in (verdict.strategy, None))
        best, *alternatives = sorted(
            [verdict, *others], key=lambda each: (not (as_best and each is verdict), each.rank)
        )
        return replace(self, best=best, alternatives=alternatives, diagnosis=None)

    def best_without_auxiliary(self) -> Verdict | None:
        everything = (self.best, *self.alternatives)
        return next(
            (
                each
                for each in everything
                if each.measurement and not each.measurement.metrics.auxiliary_launches_per_year
            ),
            None,
        )


def refuse_if_too_large(scenario: Scenario) -> None:
    shell, failures, mission = scenario.constellation, mean_failures_per_year(scenario), scenario.mission
    sizes = [
        ("constellation.planes", shell.planes, MAX_PLANES, "planes"),
        (
            "constellation, satellite.failure_rate_per_year",
            failures,
            MAX_FAILURES_PER_YEAR,
            "failures a year",
        ),
    ]
    if mission:
        sizes.append(
            ("mission.years", failures * mission.years, MAX_FAILURES_IN_A_MISSION, "failures in one mission")
        )
    if mission and scenario.satellite.wear_out_years:
        slots = shell.planes * shell.satellites_per_plane
        sizes.append(("constellation", slots, MAX_SLOTS_WITH_WEAR_OUT, "satellites that wear out"))
    if faults := [
        f"{key}: {size:,.0f} {what} are past the limit of {most:,}; check the units, or plan a smaller part"
        for key, size, most, what in sizes
        if size > most
    ]:
        raise InputError(faults)


def strategies_for(scenario: Scenario, strategy: str | None) -> tuple[TopUpStrategy, ...]:
    """All of them, or the one that was asked for."""
    if strategy is None:
        return TOP_UP_STRATEGIES
    if strategy not in TOP_UP_STRATEGIES:
        raise InputError(
            f"strategy: {strategy!r:.30} is unknown; {suggest(str(strategy), TOP_UP_STRATEGIES)}"
        )
    if strategy == "dual":
        scenario.launcher("auxiliary")
    if strategy == "none" and scenario.mission is None:
        raise InputError("strategy: only a mission can go without resupply; add [mission] with its years")
    return tuple(each for each in TOP_UP_STRATEGIES if each == strategy)


@contextmanager
def opened_lab(scenario: Scenario, workers: Workers, folder: Path | None, *asked: Any) -> Iterator[Lab]:
    """With the trials of `folder`, if one is given. `asked` is whatever else steers the search."""
    refuse_if_too_large(scenario)
    Space(scenario)  # its faults come before anything is written
    if folder is None:
        yield Lab(scenario, workers)
        return
    question = json.dumps([scenario.to_dict() | {"name": ""}, workers.seed, *asked], default=str)
    with opened_folder(folder, scenario, hashlib.sha256(question.encode()).hexdigest()[:16]) as stored:
        yield Lab(scenario, workers, stored)


def recommend(
    lab: Lab,
    question: Question,
    effort: float,
    strategies: Sequence[TopUpStrategy],
    *,
    exhaustive: bool = False,
) -> Recommendation:
    """The best plan, and the best of each other strategy."""
    search = Search(lab, question, effort, strategies, for_each_strategy=True)
    lab.drive(search.exhaustive_rounds() if exhaustive else search.rounds())
    lab.workers.progress("Confirming on fresh seeds", 0, 1)
    verdicts = sorted((confirm(search, each) for each in search.strategies), key=lambda verdict: verdict.rank)
    if verdicts and verdicts[0].measurement:
        return Recommendation(search, verdicts[0], verdicts[1:], notes=_notes(search, strategies))
    if len(strategies) == 1 and (in_practice := _disguised(search)):
        found = recommend(lab, question, effort, in_practice, exhaustive=exhaustive)
        note = (
            f"Every {strategies[0]} policy tried leaves a channel all but unused, so it is the "
            f"{found.best.strategy} strategy in disguise, and is planned as that."
        )
        found.notes.append(note)
        return found
    nothing = Verdict(strategies[0] if len(strategies) == 1 else None, "infeasible")
    return Recommendation(search, nothing, [], diagnose(search), _notes(search, strategies))


def best_of(search: Search) -> Verdict:
    """For studies, which need no alternatives: strategies are confirmed only while they may win."""
    costs = {
        strategy: min(
            (each.cost(LIKELY) for each in search.pool(strategy, search.first_rung + 2)), default=float("inf")
        )
        for strategy in search.strategies
    }
    best = best_verdict([])
    for strategy in sorted(costs, key=lambda name: costs[name]):
        if best.status != "holds" or costs[strategy] < best.rank[2]:
            best = best_verdict([best, confirm(search, strategy)])
    return best


def answer_all(
    lab: Lab,
    questions: Sequence[Question],
    effort: float,
    strategies: Sequence[TopUpStrategy],
    hints: Sequence[Verdict] = (),
) -> list[Verdict]:
    """Questions that share a table of trials, searched side by side."""
    designs = [Design.of(each.measurement.policy) for each in hints if each.measurement]
    searches = [Search(lab, question, effort, strategies, hints=designs) for question in questions]
    lab.drive(*(search.rounds() for search in searches))
    return [best_of(search) for search in searches]


def _disguised(search: Search) -> list[TopUpStrategy]:
    """What the designs are in practice, if none is what it is called."""
    if any(search.appraised(strategy) for strategy in search.strategies):
        return []
    tried = [each for each in search.lab.trials.values() if each.design.strategy in search.strategies]
    return [name for name in search.space.strategies if any(trial.strategy == name for trial in tried)]


def _notes(search: Search, strategies: Sequence[TopUpStrategy]) -> list[str]:
    if len(strategies) == 1 or "indirect" not in strategies:
        return []
    parking = [
        each
        for name in search.strategies
        if name in ("indirect", "dual")
        for each in search.appraised(name).values()
    ]
    reason, limit = no_parking(search.space), search.question.scenario.satellite.propellant_limit_kg
    if parking and all(each.trial.propellant_kg > limit for each in parking):
        reason = "holding altitude through the stay takes more than satellite.propellant_kg"
    return [f"No parking orbit can be used: {reason}. The plan does without."] if reason else []


def edges_of(space: Space, policy: TopUpPolicy) -> list[Edge]:
    """The variables that are at an end of a range of more than one value."""
    scenario, found = space.scenario, []
    ceilings = {
        "parking_launch": scenario.primary.capacity,
        "direct_launch": scenario.launcher(policy.direct_launcher or "primary").capacity,
        "last_order_years": scenario.mission.years if scenario.mission else 0,
    }
    usable = [place for place in space.places if place[0] == policy.parking_altitude_km]
    ranges = space.ranges | {
        "parking_altitude_km": sorted({altitude for altitude, _ in space.places}),
        "parking_tilt_deg": sorted(tilt for _, tilt in usable),
    }
    for name, value in policy.to_dict().items():
        if name == "direct_launcher" or len(space.ranges[name]) == 1:
            continue
        least, most = TOP_UP_DOMAINS[name][0], ceilings.get(name, TOP_UP_DOMAINS[name][1])
        values = [each for each in ranges[name] if each <= most]
        if value == values[-1] and (
            value > 0 or name != "parking_tilt_deg" or value == space.ranges[name][-1]
        ):
            found.append(Edge(name, value, "max", value < most))
        elif value == values[0]:
            found.append(Edge(name, value, "min", value > least))
    return found
