"""The one evaluation through which the search meets its problem: what trials say to a question."""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from typing import Self

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.formulation.top_up.policy import TopUpPolicy, TopUpStrategy
from orbitspares.planning.charge import early_years, replacement_price, upkeep, upkeeps_charged, year_shares
from orbitspares.planning.missions.settings import SETTINGS
from orbitspares.planning.missions.space import Family, Space
from orbitspares.planning.missions.table import TrialTable
from orbitspares.planning.missions.trials import Trial
from orbitspares.planning.questions import Question, is_held_by_year
from orbitspares.planning.verdicts import Candidate
from orbitspares.simulation.missions import costs, service
from orbitspares.simulation.missions.loop import state
from orbitspares.simulation.missions.sampling import runs_for

FIRST, SECOND, LAST, CONFIRMING = range(4)
"""The stages, whose trials are ever longer."""


@dataclass(frozen=True, eq=False)
class Score:
    trial: Trial
    annual_cost: float
    cost: float
    """With any surcharges."""
    by_target: Array
    """The shortfall of each target in each year. It is 0 where the year is waived."""
    errors_by_target: Array
    used: dict[str, Array]
    used_errors: dict[str, Array]
    misfit: float
    """How far it is past the propellant, from using each channel that it has, or from filling its orbits.

    A policy that misses later years and orders nothing is one too: it saves money by giving the fleet up.
    """

    def shortfalls(self, margin: float = 0.0) -> Array:
        """Return each year's greatest, raised by so many standard errors."""
        return (self.by_target + margin * self.errors_by_target).max(axis=0, initial=0)


class Evaluation:
    """A mission that continues is tried for a few years more, which count like its last but are free."""

    def __init__(self, table: TrialTable, space: Space, question: Question, effort: float) -> None:
        self._table, self.space, self._mission = table, space, table.mission
        self.question, self.effort = question, effort
        scenario, own_years = question.scenario, table.mission.own_years
        assert scenario.mission
        years = np.arange(len(table.mission.year_ends))
        self.shares = year_shares(scenario)[np.minimum(years, own_years - 1)]
        self.may_miss = np.isin(np.minimum(years + 1, own_years), question.may_miss or ())
        self.must_hold = ~self.may_miss & (self.shares > 0)
        self.is_own = years < own_years
        self.is_early = np.isin(years + 1, early_years(scenario))
        self.upkeep = upkeep(scenario)
        a_spare_each = scenario.constellation.planes * replacement_price(scenario) / scenario.mission.years
        self._stake = max(self.upkeep, a_spare_each)
        """A fleet that hardly fails has next to no upkeep, and must still hold its years."""
        self._periods = own_years if is_held_by_year(scenario) else 1
        self._surcharges = question.prices(self._periods)
        self.leeway = SETTINGS.leeway
        self._bias: Array | float = 1.0
        """Each year's shortfall in a failed confirmation, over that which the trials gave."""

    def runs(self, stage: int) -> int:
        """Half of the effort goes to longer trials, and half to more of them."""
        allowed = 1 - max(self.question.targets.values(), default=0)
        length = math.sqrt(self.effort * max(SETTINGS.usual_miss / allowed, 1)) * SETTINGS.growth**stage
        return runs_for(self._mission, SETTINGS.first_work * length, fewest=2 ** (stage + 1))

    def __call__(self, policies: Sequence[TopUpPolicy], stage: int) -> list[Score]:
        return list(map(self.score, self._table.tried(policies, self.runs(stage))))

    def score(self, trial: Trial) -> Score:
        scenario, policy, own_years = self.question.scenario, trial.policy, self._mission.own_years
        parts = costs.annual_costs(scenario, policy, self.space.places.of(policy), trial.bought)
        annual_cost, groups = float(sum(parts.values())), len(trial.ledger)
        usage = service.usage_by_year(trial.ledger, trial.launches[..., None])[:, :own_years]
        ends = self._mission.year_ends[:own_years]
        by_group = service.limited_usage(scenario, policy, ends, usage * groups / trial.runs)
        used = {name: each.mean(axis=0) for name, each in by_group.items()}
        errors = {name: each.std(axis=0) / math.sqrt(max(groups - 1, 1)) for name, each in by_group.items()}
        cost = annual_cost + sum(float(price @ used[name]) for name, price in self._surcharges.items())
        shortfalls, their_errors = self._shortfalls(trial)
        misses_later = (shortfalls[:, self.may_miss & self.is_own & ~self.is_early] > 1).any()
        misfit = self._misfit(trial) + (policy.strategy == "none" and misses_later)
        return Score(trial, annual_cost, cost, shortfalls, their_errors, used, errors, misfit)

    def _shortfalls(self, trial: Trial) -> Array:
        """Return each target's by year, and their standard errors from the spread of the groups."""
        targets, groups = self.question.targets, len(trial.ledger)
        found = np.zeros((2, len(targets), len(self.shares)))
        misses = service.misses(self._mission, trial.ledger, np.full(groups, trial.runs / groups))
        certain = service.certain_shortfalls(self._mission, trial.policy.carried_spares)
        has_fill_rate = service.has_fill_rate(trial.ledger[..., state.FAILURES].sum(axis=0))
        for row, (name, target) in enumerate(targets.items()):
            missed, chances = map(self._by_period, misses[name])
            most = certain[name] if self._periods > 1 else np.full(len(self.shares), certain[name].max())
            whole = chances.sum(axis=0)
            share = np.minimum(np.divide(missed.sum(axis=0), whole, out=most.copy(), where=whole > 0), most)
            spread = np.sqrt(np.square(missed - share * chances).sum(axis=0) * groups / max(groups - 1, 1))
            error = np.minimum(spread / np.maximum(whole, 1e-9), most - share)
            counts = self._by_period(has_fill_rate) > 0 if name == "plane_fill_rate" else True
            found[:, row] = np.array([share, error]) * counts * (self.shares > 0) / (1 - target)
        return found * self._bias

    def _by_period(self, by_year: Array) -> Array:
        """A target for the mean over the mission gives every year the sum of those that count."""
        if is_held_by_year(self.question.scenario):
            return by_year
        total = by_year[..., self.is_own & (self.shares > 0)].sum(axis=-1, keepdims=True)
        return np.broadcast_to(total, by_year.shape)

    def _misfit(self, trial: Trial) -> float:
        scenario, policy, today = self.question.scenario, trial.policy, self.question.scenario.today
        if trial.strategy is None:
            return math.inf
        limit = scenario.satellite.propellant_limit_kg
        misfit = 1 - limit / trial.propellant_kg if trial.propellant_kg > limit else 0.0
        misfit += SETTINGS.tie * (trial.strategy != policy.strategy)
        if policy.parking_launch and not policy.parking_start and "parking_orbits" not in self.space.given:
            filled = trial.launches[:, self.is_own, 0].sum() / trial.runs + len(self._mission.parked)
            filled += sum(each.to == "parking" for each in today.booked) if today else 0
            misfit += max(1 - max(round(filled), 1) / (policy.parking_orbits or 1), 0)
        return misfit

    def corrected(self, score: Score, measured: Array) -> Self:
        """Return one whose shortfalls are scaled, year by year, so that this score gives those measured."""
        found, ratios = copy(self), np.ones(len(self.shares))
        tried = score.shortfalls()[: len(measured)]
        np.divide(measured, tried, out=ratios[: len(measured)], where=tried > 0)
        found._bias = self._bias * np.clip(ratios, 1 / 2, 2)
        return found

    def without_leeway(self, policy: TopUpPolicy) -> Self:
        """Return one whose second stage judges that policy as the last stage does, and forgives no miss."""
        (second,), (last,) = self([policy], SECOND), self([policy], LAST)
        found = self.corrected(second, last.shortfalls(SETTINGS.margin - 1))
        found.leeway = 0.0
        return found

    def years_where(self, chosen: Array) -> tuple[int, ...]:
        """Number the mission's own, from 1."""
        return tuple((np.flatnonzero(chosen & self.is_own) + 1).tolist())

    def may_be_feasible(self, score: Score, leeway: float = 0) -> bool:
        """Whether noise alone could explain what it misses."""
        least = np.maximum(score.shortfalls(-SETTINGS.margin), score.shortfalls() - SETTINGS.leeway)
        missed = least[self.must_hold & self.is_own] > 1 + leeway
        return not (missed.any() or self.excess(score, -SETTINGS.margin))

    def is_safe(self, score: Score) -> bool:
        """Whether it is likely to be confirmed. A trial of one group has no standard errors to tell."""
        missed = score.shortfalls(SETTINGS.margin - 1)[self.must_hold & self.is_own] > 1
        return len(score.trial.ledger) > 1 and not (missed.any() or self.excess(score, 1))

    def longest_scores(self, strategies: Sequence[TopUpStrategy]) -> list[Score]:
        """Score the longest trial of each policy that has been tried and that the question allows."""
        families = self.space.families(strategies, self.question)
        longest = {
            each.policy: each for each in sorted(self._table.trials.values(), key=lambda each: each.runs)
        }
        allowed = (each for each in longest if Family.of(each) in families and each in self.space)
        return [self.score(longest[each]) for each in allowed]

    def candidate(self, score: Score, margin: float) -> Candidate:
        used = {
            name: tuple((each + margin * score.used_errors[name]).tolist())
            for name, each in score.used.items()
        }
        missed = self.years_where(self.may_miss & (score.shortfalls() > 1))
        return Candidate(score.trial.policy, score.annual_cost, used, missed, self.charge(score.shortfalls()))

    def excess(self, score: Score, margin: float) -> float:
        """Sum the shares by which it is past the limits, at so many standard errors."""
        if not self.question.is_limited:
            return score.misfit
        errors = {name: margin * error for name, error in score.used_errors.items()}
        return score.misfit + float(self.question.excess(score.used, errors, self._periods).sum())

    def charge(self, shortfalls: Array) -> float:
        """Return the charge for the years that may be missed."""
        charged = self.shares * self.may_miss @ upkeeps_charged(shortfalls)
        return self.question.scenario.service.miss_weight * self.upkeep * float(charged)

    def objective(self, score: Score, shortfalls: Array) -> float:
        """Return the cost with its charge. A second launcher, or twice the orbits, must save a tie."""
        policy = score.trial.policy
        has_two_launchers = policy.strategy == "dual" or policy.backup_launcher is not None
        complexity = has_two_launchers + math.log2(policy.parking_orbits or 1)
        return score.cost + self.charge(shortfalls) + SETTINGS.tie * score.annual_cost * complexity

    def mending(self, misses: Array) -> float:
        """Return about what it costs to lower the logarithm of each year's shortfall by so much."""
        return SETTINGS.mending_cost * self.upkeep * float(self.shares @ misses)

    def penalty(self, shortfalls: Array, excess: float, stage: int) -> float:
        """Return what the search adds for missing a year that must hold, or for passing a limit."""
        charged = self.shares * self.must_hold * upkeeps_charged(shortfalls)
        weight = max(SETTINGS.penalty * SETTINGS.growth**stage, self.question.scenario.service.miss_weight)
        return self._stake * float(
            weight * (charged[self.is_own].sum() + excess) + charged[~self.is_own].sum()
        )
