"""What trials are worth to one question: their cost at the lowest level that meets its targets and limits."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from orbitspares.formulation.fields import MAX_STOCK
from orbitspares.formulation.rows import Array, Numbers
from orbitspares.formulation.top_up.costs import Tariff, Usage, running_costs
from orbitspares.planning.long_run.settings import SETTINGS
from orbitspares.planning.long_run.space import LongRunSpace
from orbitspares.planning.long_run.trials import CURVES, RARE_EVENTS, LongRunTrial
from orbitspares.planning.questions import Question
from orbitspares.simulation.long_run.flows import LONG_STAY
from orbitspares.simulation.measurement import LIMITED_METRICS, PROPELLANT_SHARE
from orbitspares.simulation.outages import OUTAGE_BIN

PLAUSIBLE, LIKELY, SAFE = -1.5, 0.0, 2.5
"""A trial may meet its targets by these margins, in standard errors."""
MARGINS = (PLAUSIBLE, LIKELY, SAFE, 4.0, 7.0)
"""The last two are for a safer bet after one has failed, and for the shortest trials."""


class Option(NamedTuple):
    """This is a trial at one level."""

    cost: float
    """This includes any surcharges."""
    level: int


class Appraisal(NamedTuple):
    trial: LongRunTrial
    options: tuple[Option | None, ...]
    """This holds the cheapest at each of MARGINS."""
    needed_level: float
    """This is the level that would just meet the targets, if levels could be fractional."""
    safe_level: float
    tuned_cost: float
    """A design like this would cost so much if tuned until a whole level just met the targets. Unlike cost
    at whole levels, a saw-tooth, it shows the way. It is raised for what is past a limit."""
    miss: float
    """The best level is so far from the targets and limits, or 0 if it meets them."""

    def option(self, margin: float) -> Option | None:
        return self.options[MARGINS.index(margin)]

    def cost(self, margin: float) -> float:
        option = self.option(margin)
        return option.cost if option else math.inf


class PricedTrials:
    """This holds trials side by side: each array has a row for each, and a column for each level."""

    def __init__(self, question: Question, space: LongRunSpace, trials: Sequence[LongRunTrial]) -> None:
        self.question = question
        self.trials = trials
        scenario = question.scenario
        masks = [space.levels(trial.design) for trial in trials]
        width = max(
            max(trial.curves.shape[1], int(mask.argmax()) + 1)
            for trial, mask in zip(trials, masks, strict=True)
        )
        pinned = [space.given[name][-1] for name in ("top_up_to", "direct_at") if name in space.given]
        width = min(max(width, *(most + 1 for most in pinned), 0) + 1, MAX_STOCK + 1)
        self.allowed = np.array([mask[:width] for mask in masks])
        self.curves = dict(zip(CURVES, _padded(trials, width, scenario.constellation.planes), strict=True))
        tariff = Tariff(
            *_columns(
                [Tariff.of(scenario, each.policy, space.places.get(each.design.place)) for each in trials]
            )
        )
        usage = Usage(*_columns([trial.usage for trial in trials]))
        usage = usage._replace(spares=usage.spares + self.curves["in_planes"])
        self.annual_cost = np.asarray(sum(running_costs(scenario, tariff, usage).values()))
        self.used = dict(zip(LIMITED_METRICS, _columns([trial.resources for trial in trials]), strict=True))
        self.errors = dict(
            zip(LIMITED_METRICS, _columns([trial.resource_errors for trial in trials]), strict=True)
        )
        self.used["total_spares"] = self.used["total_spares"] + self.curves["in_planes"]
        self.cost = self.annual_cost + sum(
            price * self.used[name] for name, price in question.prices().items()
        )
        (self._rare_shortfall,) = _columns([[trial.rare_shortfall] for trial in trials])
        fuel = np.ravel(tariff.transfer_fuel_kg).tolist()
        self._propellant = _columns([_propellant(*pair) for pair in zip(trials, fuel, strict=True)])

    def propellant_kg(self, margin: float) -> Array:
        """Return the burn that 95 % of spares keep within, made worse by `margin` standard errors."""
        return self._propellant[0] + margin * self._propellant[1]

    def overburn(self, margin: float) -> Array:
        """Return the share of that burn which is past the limit."""
        burnt = self.propellant_kg(margin)
        limit = self.question.scenario.satellite.propellant_limit_kg
        return np.maximum(burnt - limit, 0) / np.maximum(burnt, 1e-9)

    def shortfall(self, target: str, margin: float) -> Array:
        """Return 1 less the fill rate or the availability, made worse by `margin` standard errors."""
        name = "unfilled" if target == "plane_fill_rate" else "short"
        # A target too high for any trial to vouch for must still have a best guess.
        rare_shortfall = np.minimum(
            self._rare_shortfall, (1 - getattr(self.question.scenario.service, target)) * SETTINGS.rare_cap
        )
        return self.curves[name] + margin * np.hypot(self.curves[f"{name}_error"], rare_shortfall)

    def overrun(self, margin: float) -> Array:
        """Divide the shortfall by what the targets allow. That is at most 1 where they are met."""
        ratios = [
            self.shortfall(name, margin) / (1 - target) for name, target in self.question.targets.items()
        ]
        return np.max(ratios, axis=0) if ratios else np.zeros_like(self.cost)

    def excess(self, margin: float) -> Array:
        errors = {name: margin * error for name, error in self.errors.items()}
        return (
            past_limits(self.question, self.used, errors) + self.overburn(margin) + np.zeros_like(self.cost)
        )

    def appraisals(self) -> list[Appraisal]:
        rows = np.arange(len(self.trials))
        options = []
        for margin in MARGINS:
            fit = self.allowed & (self.overrun(margin) <= 1) & (self.excess(margin) <= 0)
            levels = fit.argmax(axis=1)
            found = zip(
                fit[rows, levels].tolist(), self.cost[rows, levels].tolist(), levels.tolist(), strict=True
            )
            options.append([Option(cost, level) if fits else None for fits, cost, level in found])
        overrun = self.overrun(LIKELY)
        excess = self.excess(LIKELY)
        needed = _crossing(overrun)
        miss = np.where(
            self.allowed, np.log(np.maximum(overrun, 1)) * SETTINGS.miss_weight + excess, np.inf
        ).min(axis=1)
        columns = needed, _crossing(self.overrun(SAFE)), self._tuned_cost(needed, excess), miss
        by_trial = zip(
            self.trials, zip(*options, strict=True), *(column.tolist() for column in columns), strict=True
        )
        return [Appraisal(*each) for each in by_trial]

    def _tuned_cost(self, needed: Array, excess: Array) -> Array:
        width = self.allowed.shape[1]
        lowest = self.allowed.argmax(axis=1)
        highest = width - 1 - self.allowed[:, ::-1].argmax(axis=1)
        level = np.clip(needed, lowest, highest)
        cost = _between(self.cost, level)
        past = _between(excess, level) + np.maximum(needed - highest, 0) / (highest + 1)
        return cost + SETTINGS.limit_penalty * past * (_between(self.annual_cost, level) + np.abs(cost)) / 2


def past_limits(question: Question, used: Mapping[str, Array], errors: Mapping[str, Array]) -> Array:
    """Apply `Question.excess` to arrays that have no axis of periods."""
    used, errors = ({name: each[..., None] for name, each in values.items()} for values in (used, errors))
    return question.excess(used, errors)[..., 0]


def _propellant(trial: LongRunTrial, transfer_kg: float) -> tuple[float, float]:
    """Return the burn and its error. Where stays were not counted, a safe bet allows for exponential ones."""
    if trial.propellant_p95_kg is None:
        mean = max(trial.propellant_kg - transfer_kg, 0)
        return transfer_kg + LONG_STAY * mean, (-math.log1p(-PROPELLANT_SHARE) - LONG_STAY) / SAFE * mean
    launches = RARE_EVENTS / trial.rare_shortfall  # the satellites of a launch stay alike
    keeping = max(trial.propellant_p95_kg - transfer_kg, 0)
    return trial.propellant_p95_kg, keeping * math.sqrt(1 / launches + (OUTAGE_BIN / 2) ** 2)


def _columns(records: Sequence[Sequence[Numbers] | Array]) -> Array:
    """Return each field of the records as a column."""
    return np.array(records, dtype=float).T[:, :, None]


def _padded(trials: Sequence[LongRunTrial], width: int, planes: int) -> Array:
    """Past the end of its curves, a trial's service stays as it is and each level adds a spare a plane."""
    curves = np.empty((len(CURVES), len(trials), width))
    counts = np.array([min(trial.curves.shape[1], width) for trial in trials])
    for index, (trial, levels) in enumerate(zip(trials, counts, strict=True)):
        curves[:, index, :levels] = trial.curves[:, :levels]
        curves[:, index, levels:] = trial.curves[:, levels - 1 : levels]
    curves[-1] += planes * np.maximum(np.arange(width) - counts[:, None] + 1, 0)
    return curves


def _crossing(overrun: Array) -> Array:
    """Find the fractional level at which each row falls to 1, on a log scale. It may be past the end."""
    rows = np.arange(len(overrun))
    met = overrun <= 1
    level = met.argmax(axis=1)
    before, after = (np.log(np.maximum(overrun[rows, at], 1e-3)) for at in (np.maximum(level - 1, 0), level))
    crossing = np.where(level > 0, level + after / np.maximum(before - after, 1e-12), 0.0)
    return np.where(met.any(axis=1), crossing, overrun.shape[1] + np.log(np.maximum(overrun[:, -1], 1)))


def _between(values: Array, level: Array) -> Array:
    rows = np.arange(len(level))
    below = np.minimum(level.astype(int), values.shape[1] - 2)
    return values[rows, below] + (level - below) * (values[rows, below + 1] - values[rows, below])
