"""What a planner is asked: a scenario's prices, targets, limits and ranges, and what a study adds to them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from orbitspares.formulation.errors import InputError, suggest
from orbitspares.formulation.paper.constraints import RESOURCES, ROUNDING, limit_constraints
from orbitspares.formulation.rows import Array, Numbers
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.schema.sections import Limits
from orbitspares.formulation.top_up.costs import year_ends
from orbitspares.formulation.top_up.lifetimes import lives_in_doubt
from orbitspares.formulation.top_up.policy import LEVEL_VARIABLES, TOP_UP_STRATEGIES, RuleName, TopUpStrategy
from orbitspares.simulation.measurement import LIMITED_METRICS

DEFAULT_RULES: tuple[RuleName, ...] = ("risk", "fixed")

_ROUNDING = 1000 * ROUNDING  # sums over many runs gather more error than one equation does


@dataclass(frozen=True)
class Question:
    """Values by year run from the first. A single value stands for every year."""

    scenario: Scenario
    surcharges: Mapping[str, Sequence[float]] = field(default_factory=dict)
    """M$ a year for each unit of one of LIMITED_METRICS, by year: the prices of a fleet's limits."""
    allowances: Mapping[str, Sequence[float]] = field(default_factory=dict)
    """Limits by year, by their key in `[limits]`, on top of the scenario's: what other shells leave."""
    eta: float = 0.0
    """The fewest auxiliary launches for each primary one."""
    rules: tuple[RuleName, ...] = DEFAULT_RULES
    orders_auxiliary: bool = True
    """Whether a mission may order auxiliary launches, beyond those that are booked."""
    may_miss: tuple[int, ...] | None = None
    """The years, from 1, that are traded by their charge. By default the planner finds them."""

    @property
    def targets(self) -> dict[str, float]:
        return self.scenario.service.targets

    @property
    def is_limited(self) -> bool:
        return bool(self.allowances or self.eta or self.scenario.limits.in_force())

    def limits(self, periods: int = 1) -> dict[str, Array]:
        """The tightest of each limit in each period. A mean over all years meets those of every year."""
        found = {}
        own = self.scenario.limits.in_force()
        for name in {**own, **self.allowances}:
            sign = RESOURCES[name].sign
            yearly = sign * np.maximum(np.array(self.allowances.get(name, [own.get(name)]), dtype=float), 0)
            if not is_held_by_year(self.scenario) or len(yearly) == 1:
                yearly = np.full(periods, yearly.min())
            yearly = np.append(yearly, np.full(periods, yearly.max()))[:periods]
            found[name] = sign * np.minimum(yearly, sign * own[name] if name in own else np.inf)
            if sign < 0 and name in own:
                found[name][-1] = max(
                    own[name] * last_year_share(self.scenario),
                    sign * yearly[-1] if name in self.allowances else 0,
                )
        return found

    def prices(self, periods: int = 1) -> dict[str, Array]:
        """The surcharges in each period. A mean over all years pays those of every year."""
        return {
            name: np.full(periods, sum(yearly) / periods)
            if not is_held_by_year(self.scenario) or len(yearly) == 1
            else np.append(yearly, np.zeros(periods))[:periods]
            for name, yearly in self.surcharges.items()
        }

    def excess(
        self, used: Mapping[str, Numbers], errors: Mapping[str, Numbers] | None = None, periods: int = 1
    ) -> Array:
        """How far usage, made worse by `errors`, is past the limits: a sum of shares.

        With several periods, they are the last axis of the arrays and of the answer.
        """
        total = np.zeros(periods)
        errors = errors or {}
        for each in limit_constraints(self.limits(periods), used):
            error = errors.get(RESOURCES[each.name].metric, 0.0)
            over = error - each.slack - _ROUNDING * np.maximum(each.limit, 1)
            total = total + np.maximum(over, 0) / np.maximum(np.maximum(each.limit, each.value), 1e-300)
        if self.eta:
            primary, auxiliary, primary_error, auxiliary_error = (
                np.mean(each.get(name, 0.0) + np.zeros(periods), axis=-1, keepdims=True)
                for each in (used, errors)
                for name in LIMITED_METRICS[1:]
            )
            wanted = self.eta * (primary + primary_error) + auxiliary_error
            total = total + np.maximum(wanted - auxiliary, 0) / np.maximum(wanted, 1e-300) + (auxiliary <= 0)
        return total


def without_caps(scenario: Scenario) -> Scenario:
    """Lift the limits on mean usage. The budget stays, since it is part of what a mission simulates."""
    return scenario.model_copy(update={"limits": Limits(budget=scenario.limits.budget)})


def is_held_by_year(scenario: Scenario) -> bool:
    return scenario.mission is not None and scenario.service.over == "year"


def last_year_share(scenario: Scenario) -> float:
    """Return the share of a yearly minimum that the last year must meet: less than 1 for a part of a year.

    Only the time counts in which an auxiliary launch could still be ordered.
    """
    mission = scenario.mission
    auxiliary = scenario.auxiliary
    if (
        not (mission and is_held_by_year(scenario))
        or (part := mission.years - year_ends(mission.years)[:-1].max(initial=0)) >= 1
    ):
        return 1.0
    too_late = auxiliary.mean_lead_weeks / WEEKS_PER_YEAR if auxiliary and not mission.continues else 0.0
    return max(float(part) - too_late, 0.0)


def strategies_for(scenario: Scenario, strategy: str | None) -> tuple[TopUpStrategy, ...]:
    """Return the strategy that was asked for, or else all of them."""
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


def rules_for(scenario: Scenario, rule: str | None) -> tuple[RuleName, ...]:
    """Return the one asked for. Else add fixed levels where they can win, or have been given ranges."""
    if rule == "look-ahead":
        raise InputError("rule: the look-ahead rule has given way to the rule by risk; leave out --rule")
    if rule not in (None, *DEFAULT_RULES):
        raise InputError(f"rule: {rule!r:.30} is unknown; {suggest(str(rule), DEFAULT_RULES)}")
    if rule == "risk" and scenario.mission is None:
        raise InputError("rule: only a mission can order by risk; add [mission] with its years")
    if rule is not None:
        return tuple(each for each in DEFAULT_RULES if each == rule)
    has_levels = any(getattr(scenario.search, name) for name in LEVEL_VARIABLES)
    return DEFAULT_RULES if has_levels or not scenario.mission or _has_steady_demand(scenario) else ("risk",)


def _has_steady_demand(scenario: Scenario) -> bool:
    """Whether satellites end at one constant rate, so that a forecast has nothing to tell."""
    satellite, today = scenario.satellite, scenario.today
    retires = satellite.retire_at_years or any(each.retires for each in (today and today.satellites) or ())
    return not (retires or satellite.wear_out_years or lives_in_doubt(satellite) or scenario.changes)
