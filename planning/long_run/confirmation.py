"""Confirming a search's winner on fresh seeds, since the winner of many noisy trials is flattered."""

import math

from orbitspares.formulation.top_up.policy import TopUpStrategy
from orbitspares.planning.long_run.appraisal import LIKELY, MARGINS, SAFE, Appraisal, PricedTrials
from orbitspares.planning.long_run.design import LongRunDesign
from orbitspares.planning.long_run.search import LongRunSearch
from orbitspares.planning.long_run.settings import SETTINGS
from orbitspares.planning.long_run.trials import LongRunTrial, failures_in
from orbitspares.planning.verdicts import Verdict, best_verdict, judged
from orbitspares.simulation.measurement import PiledUp

_ATTEMPTS = (SAFE, SAFE, *MARGINS[3:])


def best_of(search: LongRunSearch) -> Verdict:
    """Confirm strategies only while they may win, since a study needs no alternatives."""
    costs = {
        strategy: min(
            (each.cost(LIKELY) for each in search.pool(strategy, search.settled_length)), default=math.inf
        )
        for strategy in search.strategies
    }
    best = best_verdict([])
    for strategy in sorted(costs, key=lambda name: costs[name]):
        if best.status != "holds" or costs[strategy] < best.cost:
            best = best_verdict([best, confirm(search, strategy)])
    return best


def confirm_one(search: LongRunSearch, trial: LongRunTrial, level: int, attempt: int) -> Verdict:
    question = search.question
    policy = trial.design.at(level)
    work = _work(search, trial, level)
    try:
        measurement = search.table.samples.measurement(question.scenario, policy, attempt, work)
    except PiledUp:
        return Verdict(policy.strategy, "infeasible")
    goals = [(measurement.estimates[name], target) for name, target in question.targets.items()]
    return judged(question, measurement, goals, attempt)


def confirm(search: LongRunSearch, strategy: TopUpStrategy) -> Verdict:
    """Try the cheapest safe bet, then ever safer ones."""
    tried: set[tuple[LongRunDesign, int]] = set()
    fallback = Verdict(strategy, "infeasible")
    for attempt, margin in enumerate(_ATTEMPTS):
        if (finalist := _finalist(search, strategy, margin, tried)) is None:
            break
        tried.add((finalist[0].trial.design, finalist[1]))
        verdict = confirm_one(search, finalist[0].trial, finalist[1], attempt)
        if verdict.status == "holds":
            return verdict
        if verdict.measurement:
            fallback = verdict
            if all(verdict.measurement.estimates[name].value == 1 for name in search.question.targets):
                break  # it never fell short, so no safer policy would show more
    return fallback


def _finalist(
    search: LongRunSearch, strategy: TopUpStrategy, margin: float, tried: set[tuple[LongRunDesign, int]]
) -> tuple[Appraisal, int] | None:
    """Pick the cheapest with this margin or, where the ranges or limits leave none, the best that they do."""
    settled = search.settled_length
    for at in range(MARGINS.index(margin), -1, -1):
        options = []
        for each in search.appraised(strategy).values():
            # Among many short trials one wins by chance, so they must show a wider margin.
            wider = max(settled - each.trial.length, 0) * (MARGINS[at] >= SAFE)
            option = each.options[min(at + wider, len(MARGINS) - 1)]
            if option and (each.trial.design, option.level) not in tried:
                merit = (
                    (option.cost,)
                    if MARGINS[at] >= SAFE
                    else (-min(each.trial.length, settled), each.safe_level - option.level)
                )
                options.append((merit, each, option.level))
        if options:
            return min(options, key=lambda entry: entry[0])[1:]
    return None


def _work(search: LongRunSearch, trial: LongRunTrial, level: int) -> float:
    """Size a sample to show the margin that the trial suggests, within the effort."""
    needed = 0.0
    priced = PricedTrials(search.question, search.space, [trial])
    for name, target in search.question.targets.items():
        likely, worse = (
            priced.shortfall(name, margin)[0, min(level, priced.cost.shape[1] - 1)]
            for margin in (LIKELY, 1.0)
        )
        margin = max((1 - target - worse) / (worse - likely), SETTINGS.least_margin)
        to_see_rare_events = SETTINGS.rare_margin * trial.rare_shortfall / (1 - target)
        needed = max(
            needed,
            failures_in(trial.length) * max((SETTINGS.wanted_margin / margin) ** 2, to_see_rare_events),
        )
    low, high = SETTINGS.confirming_efforts
    least = SETTINGS.least_confirming * min(max(search.effort, low), high)
    most = SETTINGS.most_confirming * max(search.effort, SETTINGS.least_ceiling)
    return min(max(2 ** math.ceil(math.log2(max(needed, 1))), least), most)
