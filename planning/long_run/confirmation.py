"""Confirming a search's winner on fresh seeds, since the winner of many noisy trials is flattered."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from orbitspares.formulation.scenario import Scenario
from orbitspares.formulation.top_up_policy import TopUpPolicy, TopUpStrategy
from orbitspares.planning.long_run.appraisal import LIKELY, MARGINS, SAFE, Appraisal, Prospects, Question
from orbitspares.planning.long_run.design import Design
from orbitspares.planning.long_run.lab import Lab
from orbitspares.planning.long_run.search import Search
from orbitspares.planning.long_run.trials import RESOURCES, rung_size
from orbitspares.simulation.long_run.sampling import PiledUp
from orbitspares.simulation.long_run.simulator import TopUpMeasurement, TopUpMetrics

Status = Literal["holds", "unconfirmed", "infeasible"]

RISK = 0.05
"""Of confirming a policy that misses a target. Each attempt takes half of what is left."""
_ATTEMPTS = (SAFE, SAFE, *MARGINS[3:])
_LEAST_WORK, _MOST_WORK = 2**20, 2**24
_WANTED_MARGIN = 4.5


@dataclass(frozen=True)
class Performance:
    """A policy as measured on fresh seeds. All but the first two are None where none was found."""

    strategy: TopUpStrategy | None
    status: Status
    policy: TopUpPolicy | None = None
    metrics: TopUpMetrics | None = None
    intervals: dict[str, tuple[float, float] | None] | None = None
    costs: dict[str, float] | None = None


@dataclass(frozen=True)
class Verdict:
    strategy: TopUpStrategy | None
    status: Status
    measurement: TopUpMeasurement | None = None
    attempt: int = 0

    @property
    def rank(self) -> tuple[bool, bool, float]:
        """Lower is better."""
        cost = self.measurement.metrics.annual_cost if self.measurement else math.inf
        return self.status != "holds", self.status != "unconfirmed", cost

    @property
    def performance(self) -> Performance:
        if (found := self.measurement) is None:
            return Performance(self.strategy, self.status)
        return Performance(
            self.strategy, self.status, found.policy, found.metrics, found.intervals, found.costs
        )


def best_verdict(verdicts: Iterable[Verdict]) -> Verdict:
    return min(verdicts, key=lambda verdict: verdict.rank, default=Verdict(None, "infeasible"))


def repriced(lab: Lab, verdict: Verdict, scenario: Scenario) -> Verdict:
    """The same sample at other prices."""
    if verdict.measurement is None:
        return verdict
    return replace(verdict, measurement=lab.measure(scenario, verdict.measurement.policy, 0, verdict.attempt))


def resources_of(measurement: TopUpMeasurement) -> dict[str, float]:
    """What the limits count. For spares that is every one in orbit."""
    metrics = measurement.metrics
    used = metrics.spares_in_orbit, metrics.primary_launches_per_year, metrics.auxiliary_launches_per_year
    return dict(zip(RESOURCES, used, strict=True))


def judged(question: Question, measurement: TopUpMeasurement, attempt: int) -> Verdict:
    """Both targets must pass, so neither needs a stricter test."""
    parking, strategy = measurement.parking, measurement.policy.strategy
    bounds = [(measurement.estimates[name], target) for name, target in question.targets.items()]
    if (
        question.excess(resources_of(measurement)) > 0
        or (parking and parking.propellant_kg > parking.propellant_limit_kg)
        or measurement.strategy != strategy
        or any(estimate.upper_bound(1 - RISK / 2) < target for estimate, target in bounds)
    ):
        return Verdict(strategy, "infeasible")
    holds = all(estimate.lower_bound(1 - RISK / 2 ** (attempt + 1)) >= target for estimate, target in bounds)
    return Verdict(strategy, "holds" if holds else "unconfirmed", measurement, attempt)


def confirm_one(search: Search, appraisal: Appraisal, level: int, attempt: int) -> Verdict:
    question, policy = search.question, appraisal.trial.design.at(level)
    try:
        measurement = search.lab.measure(question.scenario, policy, _work(search, appraisal, level), attempt)
    except PiledUp:
        return Verdict(policy.strategy, "infeasible")
    return judged(question, measurement, attempt)


def confirm(search: Search, strategy: TopUpStrategy) -> Verdict:
    """Try the cheapest safe bet, then ever safer ones."""
    tried: set[tuple[Design, int]] = set()
    fallback = Verdict(strategy, "infeasible")
    for attempt, margin in enumerate(_ATTEMPTS):
        if (finalist := _finalist(search, strategy, margin, tried)) is None:
            break
        tried.add((finalist[0].trial.design, finalist[1]))
        verdict = confirm_one(search, *finalist, attempt)
        if verdict.status == "holds":
            return verdict
        if verdict.measurement:
            fallback = verdict
            if all(verdict.measurement.estimates[name].value == 1 for name in search.question.targets):
                break  # it never fell short, so no safer policy would show more
    return fallback


def _finalist(
    search: Search, strategy: TopUpStrategy, margin: float, tried: set[tuple[Design, int]]
) -> tuple[Appraisal, int] | None:
    """Where the ranges or limits leave no such margin, the best that they do leave."""
    settled = search.first_rung + 2
    for at in range(MARGINS.index(margin), -1, -1):
        options = []
        for each in search.appraised(strategy).values():
            # There are many short trials, and the luckiest would win, so they must show a wider margin.
            wider = max(settled - each.trial.rung, 0) * (MARGINS[at] >= SAFE)
            option = each.options[min(at + wider, len(MARGINS) - 1)]
            if option and (each.trial.design, option.level) not in tried:
                doubt = abs(option.cost) / math.sqrt(rung_size(each.trial.rung)) * bool(wider)
                merit = (
                    (option.cost + doubt,)
                    if MARGINS[at] >= SAFE
                    else (-min(each.trial.rung, settled), each.safe_level - option.level)
                )
                options.append((merit, each, option.level))
        if options:
            return min(options, key=lambda entry: entry[0])[1:]
    return None


def _work(search: Search, appraisal: Appraisal, level: int) -> float:
    """Enough to show the margin that the trial suggests, within the effort."""
    trial, needed = appraisal.trial, 0.0
    prospects = Prospects(search.question, search.space, [trial])
    for name, target in search.question.targets.items():
        likely, worse = (prospects.shortfall(name, margin)[0, level] for margin in (LIKELY, 1.0))
        margin = max((1 - target - worse) / (worse - likely), 0.1)
        to_see_rare_events = 100 * trial.unseen / (1 - target)
        needed = max(needed, rung_size(trial.rung) * max((_WANTED_MARGIN / margin) ** 2, to_see_rare_events))
    least, most = _LEAST_WORK * min(max(2 * search.effort, 0.25), 8), _MOST_WORK * max(search.effort, 0.25)
    return min(max(2 ** math.ceil(math.log2(max(needed, 1))), least), most)
