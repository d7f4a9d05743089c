"""What a trial says to one question: its cost, and how near it comes to each target and limit."""

from dataclasses import dataclass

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
_NOISE_TAKEN_OFF = 0.5
"""Of what no order can help. The rest stays as a margin, since the confirmation has that noise too."""
_MISNAMED = 0.03
"""Counted as past a limit, where a channel is all but unused."""


@dataclass(frozen=True, eq=False)
class Reading:
    trial: Trial
    annual_cost: float
    cost: float
    """With any surcharges."""
    shortfalls: Array
    """By target and period, over what the target allows: at most 1 where it is met."""
    errors: Array
    used: dict[str, Array]
    used_errors: dict[str, Array]
    unflyable: float
    """How far it is past the propellant, or from the strategy that it is called."""


class Reader:
    def __init__(self, shell: PreparedMission, space: Space, question: Question, reach: Reach) -> None:
        self._shell, self._space, self.question = shell, space, question
        self._reach, self.out_of_reach = reach, [each.year for each in reach.out_of_reach(question.targets)]
        periods = service.held_periods(question.scenario, shell.year_ends, self.out_of_reach)
        self._years = [year for period in periods for year in period]
        self._starts = np.cumsum([0, *map(len, periods)])[:-1]
        self._limit_periods = len(shell.year_ends) if question.scenario.service.over == "year" else 1
        self._prices = question.prices(self._limit_periods)
        self._limited = bool(question.limits() or question.eta)
        self.allowed = 1 - np.array(list(question.targets.values())).reshape(-1, 1)

    def read(self, trial: Trial) -> Reading:
        scenario, policy, groups = self.question.scenario, trial.policy, len(trial.ledger)
        place = self._space.place(policy.to_dict()) if policy.parking_orbits else None
        annual = float(sum(costs.annual_costs(scenario, policy, place, trial.worth).values()))
        usage = service.usage_by_year(trial.ledger, trial.launches[..., None]) * groups / trial.runs
        by_group = service.limited_usage(scenario, policy, self._shell.year_ends, usage)
        used = {name: each.mean(axis=0) for name, each in by_group.items()}
        errors = {name: _usage_error(each, trial.runs) for name, each in by_group.items()}
        surcharge = sum(float(price @ used[name]) for name, price in self._prices.items())
        burned, limit = trial.propellant_kg, scenario.satellite.propellant_limit_kg
        overburn = 1 - limit / burned if burned > limit else 0.0
        unflyable = (
            1.0 if trial.strategy is None else overburn + _MISNAMED * (trial.strategy != policy.strategy)
        )
        return Reading(trial, annual, annual + surcharge, *self._shortfalls(trial), used, errors, unflyable)

    def excess(self, reading: Reading, margin: float) -> float:
        """A sum of the shares by which it is past the limits, at so many standard errors."""
        if not self._limited:
            return reading.unflyable
        errors = {name: margin * error for name, error in reading.used_errors.items()}
        return reading.unflyable + float(
            self.question.excess(reading.used, errors, self._limit_periods).sum()
        )

    def holds(self, reading: Reading, margin: float) -> bool:
        serves = (reading.shortfalls + margin * reading.errors <= 1).all()
        return bool(serves) and self.excess(reading, margin) == 0

    def _by_period(self, by_year: Array, combine: np.ufunc = np.add) -> Array:
        return combine.reduceat(by_year[..., self._years], self._starts, axis=-1)

    def _luck(self, trial: Trial, name: str, chances: Array) -> Array:
        """`Reach.luck`, by period."""
        by_year = np.zeros((2, len(chances)))
        if first_years := self._reach.luck(trial.runs).get(name):
            by_year[:, : len(first_years[0])] = first_years
        return self._by_period(by_year * chances) / np.maximum(self._by_period(chances), 1e-9)

    def _shortfalls(self, trial: Trial) -> tuple[Array, Array]:
        if not self._years:
            return np.zeros((len(self.allowed), 0)), np.zeros((len(self.allowed), 0))
        groups, policy, summed = len(trial.ledger), trial.policy, self._by_period
        misses = service.misses(self._shell, trial.ledger, np.full(groups, trial.runs / groups))
        certain = service.certain_shortfalls(self._shell, policy.carried_spares)
        failures = trial.ledger[..., state.FAILURES].sum(axis=0)
        load = cluster_size(policy.parking_launch or 0, policy.direct_launch or 0)
        cluster = np.minimum(load, cluster_size(0) + summed(failures) / trial.runs) / _CLUSTERS_PER_LAUNCH
        shares, errors = np.zeros((2, len(self.allowed), len(self._starts)))
        for row, name in enumerate(self.question.targets):
            missed, chances = (summed(each) for each in misses[name])
            most, whole = summed(certain[name], np.maximum), chances.sum(axis=0)
            share = np.divide(missed.sum(axis=0), whole, out=most.copy(), where=whole > 0)
            is_fill = name == "plane_fill_rate"
            one_burst = cluster / np.maximum(summed(failures), 1 if is_fill else trial.runs)
            squares = np.square(missed - share * chances).sum(axis=0) * groups / np.maximum(whole, 1e-9) ** 2
            guess = share * one_burst + np.minimum(one_burst, _MOST_FOR_RARE_BURSTS * self.allowed[row]) ** 2
            error = np.sqrt((squares + _GUESS_GROUPS * guess) / (groups - 1 + _GUESS_GROUPS))
            unavoidable, luck = self._luck(trial, name, misses[name][1].sum(axis=0))
            share = np.clip(share - luck, 0, most)
            error *= 1 - _NOISE_TAKEN_OFF * np.minimum(unavoidable / np.maximum(share, 1e-12), 1)
            counts = summed(service.has_fill_rate(failures), np.maximum) if is_fill else 1
            shares[row], errors[row] = share * counts, np.minimum(error, most - share) * counts
        return shares / self.allowed, errors / self.allowed


def _usage_error(by_group: Array, runs: int) -> Array:
    """From the groups' spread, or with one group from a guess that missions differ by half a unit."""
    groups = len(by_group)
    if groups > 1:
        return by_group.std(axis=0, ddof=1) / np.sqrt(groups)
    return np.sqrt(np.minimum(by_group[0], 0.25) / runs)
