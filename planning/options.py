"""This quarter's options: the plan's rule after another first quarter, on the same random numbers."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count
from typing import Literal

from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.differences import Change, Pair, shifted
from orbitspares.planning.first_quarters import halved, waiting, with_one_more
from orbitspares.planning.missions.confirmation import MissionSamples
from orbitspares.planning.paired_runs import PairedRuns
from orbitspares.planning.planner import Recommendation
from orbitspares.planning.verdicts import Verdict
from orbitspares.simulation.measurement import Build, Order, TopUpMeasurement, Year

OptionName = Literal["plan", "wait", "half", "more", "meet", "yours"]

_FEWER_RUNS = 8
"""Than the plan was confirmed on. Paired differences need far fewer."""
_CONFIRMING_RUNS = (1, 4)
"""Times the plan's own, in each attempt to confirm another first quarter."""


@dataclass(frozen=True)
class Option:
    """Its figures are the plan's confirmed ones, plus the difference that it makes. Money is in M$."""

    name: OptionName
    committed: float
    """The mean price of all that is ordered in the first 13 weeks."""
    orders_now: list[Order]
    builds_now: list[Build]
    annual_cost: float
    by_year: list[Year]
    years_out_of_reach: list[int]
    change: Change | None
    """Against the plan, which has none."""
    policy: TopUpPolicy | None = None


def paired_runs(found: Recommendation) -> PairedRuns:
    assert found.best.measurement
    runs = found.best.measurement.runs // _FEWER_RUNS
    return PairedRuns(found.question.scenario, found.planner.workers, runs)


def with_best_first_quarter(found: Recommendation, runs: PairedRuns) -> Recommendation:
    """Make `wait` or `half` the plan if it is as good, or `more` if it is also cheaper.

    Each is measured against the plan that the search found, and confirmed on fresh random numbers.
    """
    searched = best = found.best
    if not (searched.is_confirmed and searched.measurement):
        return found
    attempts = count(1 + max(each.attempt for each in (best, found.meet, *found.alternatives) if each))
    untried = _smaller_orders(runs, best)
    untried["more"] = with_one_more(runs, searched.measurement)
    notes = []
    while untried:
        name = next(iter(untried))
        policy = untried.pop(name)
        if not _is_as_good(runs, searched, policy, must_save=name == "more"):
            continue
        verdict = _on_fresh_seeds(found, policy, attempts)
        if verdict.is_confirmed:
            best, untried = verdict, _smaller_orders(runs, verdict) if name == "half" else {}
            untried.pop("wait", None)
        else:
            notes.append(
                f"The option {name} looks as good as the plan, but fresh random numbers did not confirm that "
                "it meets the targets and limits."
            )
    if not best.missed:
        found = replace(found, miss_causes=[], meet=None)
    return replace(found, best=best, notes=found.notes + notes)


def _on_fresh_seeds(found: Recommendation, policy: TopUpPolicy, attempts: Iterator[int]) -> Verdict:
    samples, plan = found.planner.samples, found.best
    assert isinstance(samples, MissionSamples) and plan.measurement
    for times in _CONFIRMING_RUNS:
        runs = times * plan.measurement.runs
        verdict = samples.confirm(found.question, policy, runs, next(attempts), plan.missed)
        if verdict.status != "unconfirmed":
            break
    return verdict


def _smaller_orders(runs: PairedRuns, verdict: Verdict) -> dict[OptionName, TopUpPolicy]:
    assert verdict.measurement
    wait, half = waiting(verdict.measurement), halved(runs.scenario, verdict.measurement)
    named: dict[OptionName, TopUpPolicy | None] = {"wait": wait, "half": half}
    return {name: policy for name, policy in named.items() if policy}


def _is_as_good(runs: PairedRuns, best: Verdict, policy: TopUpPolicy, *, must_save: bool) -> bool:
    """Whether it holds the same years, serves no missed year worse, and is no dearer, beyond noise."""
    plan = best.measurement
    assert plan and plan.by_year
    pair = Pair(runs.accounts(plan.policy), runs.accounts(policy))
    return (
        pair.annual_cost.sign <= (-1 if must_save else 0)
        and set(pair.years_missed(plan.by_year, best.missed)) <= set(best.missed)
        and all(change.sign >= 0 for year in best.missed for change in pair.service([year - 1]).values())
    )


def options_of(found: Recommendation, runs: PairedRuns, yours: TopUpPolicy | None = None) -> list[Option]:
    best, plan = found.best, found.best.measurement
    assert plan
    others = _smaller_orders(runs, best)
    others["more"] = with_one_more(runs, plan)
    options = [_confirmed("plan", runs, best, None)]
    options += [_beside(name, runs, best, policy) for name, policy in others.items()]
    options = [each for each in options if each.name != "half" or _today(each) != _today(options[0])]
    if found.meet and found.meet.measurement:
        pair = Pair(runs.accounts(plan.policy), runs.accounts(found.meet.measurement.policy))
        options.append(_confirmed("meet", runs, found.meet, pair.change()))
    return options + ([_beside("yours", runs, best, yours)] if yours else [])


def _today(option: Option) -> tuple[int, int]:
    """Count the satellites launched and built. A launch orders its own, so dropping a build may save none."""
    own = sum(each.satellites - each.from_ground - each.from_builds for each in option.orders_now)
    return sum(each.satellites for each in option.orders_now), own + sum(
        each.satellites for each in option.builds_now
    )


def _confirmed(name: OptionName, runs: PairedRuns, verdict: Verdict, change: Change | None) -> Option:
    assert verdict.measurement
    return _option(name, runs, verdict.measurement, list(verdict.missed), change)


def _beside(name: OptionName, runs: PairedRuns, best: Verdict, policy: TopUpPolicy) -> Option:
    plan = best.measurement
    assert plan and plan.by_year
    pair = Pair(runs.accounts(plan.policy), runs.accounts(policy))
    base, other = runs.measurement(plan.policy), runs.measurement(policy)
    years = zip(other.by_year or (), base.by_year or (), plan.by_year, strict=True)
    return replace(
        _option(name, runs, other, pair.years_missed(plan.by_year, best.missed), pair.change()),
        annual_cost=max(best.cost + pair.annual_cost.value, 0.0),
        by_year=[shifted(*each) for each in years],
    )


def _option(
    name: OptionName, runs: PairedRuns, found: TopUpMeasurement, missed: list[int], change: Change | None
) -> Option:
    return Option(
        name=name,
        committed=runs.accounts(found.policy).committed().value,
        orders_now=found.orders_now or [],
        builds_now=found.builds_now or [],
        annual_cost=found.metrics.annual_cost,
        by_year=found.by_year or [],
        years_out_of_reach=missed,
        change=change,
        policy=found.policy,
    )
