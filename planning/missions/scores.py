"""What a trial says to one question: its cost, and how near it comes to each target and limit."""

from dataclasses import dataclass, replace

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.planning.missions.reach import Reach
from orbitspares.planning.missions.space import Space
from orbitspares.planning.missions.trials import Trial
from orbitspares.planning.questions import Question
from orbitspares.simulation.missions import costs, service
from orbitspares.simulation.missions.loop import state
from orbitspares.simulation.missions.prepared_mission import PreparedMission
from orbitspares.simulation.service import cluster_size

_GUESS_GROUPS = 3
"""A guess at a standard error counts as so many groups beside those that were run."""
_CLUSTERS_PER_LAUNCH = 5
"""A late launch leaves about this fraction of its load unfilled."""
_MOST_FOR_RARE_BURSTS = 0.1
"""Of what a target allows: one too high for a trial to vouch for must still have a best guess."""
_MISNAMED = 0.03
"""Counted as past a limit, where a channel is all but unused."""
_LAUNCHES_TO_SPARE = 0.25
"""So far may the expected launches fall short of the parking orbits."""


@dataclass(frozen=True, eq=False)
class Score:
    trial: Trial
    annual_cost: float
    cost: float
    """With any surcharges."""
    shortfalls: Array
    """By target and period, over what the target allows: at most 1 where it is met."""
    errors: Array
    used: dict[str, Array]
    used_errors: dict[str, Array]
    misfit: float
    """How far it is past the propellant, from its named strategy, or from using all its orbits."""
    most_orbits: float
    """The parking orbits that its launches are expected to reach; infinite where any number will do."""


class Scorer:
    def __init__(self, mission: PreparedMission, space: Space, question: Question, reach: Reach) -> None:
        self._mission, self._space, self._reach = mission, space, reach
        self.question = question
        scenario = question.scenario
        self.out_of_reach = [each.year for each in reach.out_of_reach(question.targets)]
        ends = (
            mission.year_ends if scenario.service.over == "year" else mission.year_ends[: mission.own_years]
        )
        self.periods = service.held_periods(scenario, ends, self.out_of_reach)
        """The years, from 0, of each period in which the targets hold."""
        self.is_own = np.array([period[0] < mission.own_years for period in self.periods if period], bool)
        """False for the years past the end, which are held loosely and never confirmed."""
        self._years = [year for period in self.periods for year in period]
        self._starts = np.cumsum([0, *map(len, self.periods)])[:-1]
        self._limit_periods = mission.own_years if scenario.service.over == "year" else 1
        self._prices = question.prices(self._limit_periods)
        self._is_limited = bool(question.limits() or question.eta)
        self.allowed = 1 - np.array(list(question.targets.values())).reshape(-1, 1)
        self.unavoidable = np.zeros((len(self.allowed), len(self.is_own)))
        """The shortfalls, as in a `Score`, of the boldest policies."""
        for row, name in enumerate(question.targets if self._years else ()):
            by_year = reach.unavoidable(question.targets, name, len(mission.year_ends))
            self.unavoidable[row] = (
                self._by_period(by_year) / list(map(len, self.periods)) / self.allowed[row]
            )
        self.hard_years = reach.hard_years(question.targets)
        self.is_hard = np.array(
            [self.hard_years.keys() >= set(period) for period in self.periods if period], bool
        )
        self._unpriced: dict[Trial, Score] = {}

    def take_over(self, earlier: "Scorer") -> None:
        """Keep its scores if only surcharges and allowances differ, as in a fleet's many questions."""
        if earlier.question.scenario is self.question.scenario and earlier.periods == self.periods:
            self._unpriced = earlier._unpriced

    def score(self, trial: Trial) -> Score:
        if trial not in self._unpriced:
            self._unpriced[trial] = self._scored(trial)
        score = self._unpriced[trial]
        surcharge = sum(float(price @ score.used[name]) for name, price in self._prices.items())
        return replace(score, cost=score.annual_cost + surcharge) if surcharge else score

    def _scored(self, trial: Trial) -> Score:
        scenario, policy, own_years = self.question.scenario, trial.policy, self._mission.own_years
        annual = float(
            sum(costs.annual_costs(scenario, policy, self._space.places.of(policy), trial.bought).values())
        )
        usage = service.usage_by_year(trial.ledger, trial.launches[..., None])[:, :own_years]
        usage *= len(trial.ledger) / trial.runs
        by_group = service.limited_usage(scenario, policy, self._mission.year_ends[:own_years], usage)
        used = {name: each.mean(axis=0) for name, each in by_group.items()}
        errors = {name: _usage_error(each, trial.runs) for name, each in by_group.items()}
        most_orbits = self._most_orbits(trial)
        misfit = self._misfit(trial) + max(1 - most_orbits / (policy.parking_orbits or 1), 0.0)
        return Score(trial, annual, annual, *self._shortfalls(trial), used, errors, misfit, most_orbits)

    def _misfit(self, trial: Trial) -> float:
        scenario, policy = self.question.scenario, trial.policy
        if trial.strategy is None:
            return 1.0
        burned, limit = trial.propellant_kg, scenario.satellite.propellant_limit_kg
        misfit = 1 - limit / burned if burned > limit else 0.0
        return misfit + _MISNAMED * (trial.strategy != policy.strategy)

    def _most_orbits(self, trial: Trial) -> float:
        policy, today, parked = trial.policy, self.question.scenario.today, len(self._mission.parked)
        is_free = policy.parking_start or "parking_orbits" in self._space.given or trial.strategy is None
        if is_free or not policy.parking_orbits or (parked and not policy.parking_launch):
            return np.inf
        reached = parked + _LAUNCHES_TO_SPARE
        reached += sum(each.to == "parking" for each in today.booked) if today else 0
        if policy.parking_launch:
            reached += trial.launches[:, : self._mission.own_years, 0].sum() / trial.runs
        return max(reached, 1)

    def excess(self, score: Score, margin: float) -> float:
        """Sum the shares by which it is past the limits, at so many standard errors."""
        if not self._is_limited:
            return score.misfit
        errors = {name: margin * error for name, error in score.used_errors.items()}
        return score.misfit + float(self.question.excess(score.used, errors, self._limit_periods).sum())

    def holds(self, score: Score, margin: float) -> bool:
        serves = (score.shortfalls + margin * score.errors <= 1)[:, self.is_own].all()
        return bool(serves) and self.excess(score, margin) == 0

    def _by_period(self, by_year: Array, combine: np.ufunc = np.add) -> Array:
        return combine.reduceat(by_year[..., self._years], self._starts, axis=-1)

    def _shortfalls(self, trial: Trial) -> tuple[Array, Array]:
        shares, errors = np.zeros((2, *self.unavoidable.shape))
        if not self._years:
            return shares, errors
        groups, policy, summed = len(trial.ledger), trial.policy, self._by_period
        misses = service.misses(self._mission, trial.ledger, np.full(groups, trial.runs / groups))
        certain = service.certain_shortfalls(self._mission, policy.carried_spares)
        failures = trial.ledger[..., state.FAILURES].sum(axis=0)
        load = cluster_size(policy.parking_launch or 0, policy.direct_launch or 0)
        cluster = np.minimum(load, cluster_size(0) + summed(failures) / trial.runs) / _CLUSTERS_PER_LAUNCH
        for row, name in enumerate(self.question.targets):
            missed, chances = (summed(each) for each in misses[name])
            most, whole = summed(certain[name], np.maximum), chances.sum(axis=0)
            share = np.divide(missed.sum(axis=0), whole, out=most.copy(), where=whole > 0)
            is_fill = name == "plane_fill_rate"
            one_burst = cluster / np.maximum(summed(failures), 1 if is_fill else trial.runs)
            squares = np.square(missed - share * chances).sum(axis=0) * groups / np.maximum(whole, 1e-9) ** 2
            guess = share * one_burst + np.minimum(one_burst, _MOST_FOR_RARE_BURSTS * self.allowed[row]) ** 2
            error = np.sqrt((squares + _GUESS_GROUPS * guess) / (groups - 1 + _GUESS_GROUPS))
            drawn = self._reach.excess_of_draws(self.question.targets, name, trial.runs, len(failures))
            share -= summed(drawn * misses[name][1].sum(axis=0)) / np.maximum(whole, 1e-9)
            share = np.clip(share, 0, most)
            counts = summed(service.has_fill_rate(failures), np.maximum) if is_fill else 1
            shares[row] = share * counts
            errors[row] = np.minimum(error, most - share) * counts
        return shares / self.allowed, errors / self.allowed


def _usage_error(by_group: Array, runs: int) -> Array:
    """Take it from the groups' spread, or with one group from a guess that missions differ by half a unit."""
    groups = len(by_group)
    if groups > 1:
        return by_group.std(axis=0, ddof=1) / np.sqrt(groups)
    return np.sqrt(np.minimum(by_group[0], 0.25) / runs)
