"""A design is a policy without its safety, which is solved for. These are its policies and its neighbours.

Under the rule by risk, a year's safety u makes its first risk the chance that a normal variable exceeds u.
The other rules have one safety for all years: the caution, or a stock level in standard deviations of demand.
"""

import math
from bisect import bisect_left
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidationError
from scipy.special import ndtr, ndtri

from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR
from orbitspares.formulation.schema.search_ranges import nearest
from orbitspares.formulation.top_up.lifetimes import long_run_failures_per_year
from orbitspares.formulation.top_up.policy import RISKS, TopUpPolicy
from orbitspares.planning.missions.space import OFFSETS, UNSET, Family, Space

Values = dict[str, Any]

PLACE = ("parking_altitude_km", "parking_tilt_deg")
STOCKS = ("start_spares", "top_up_to", "early_weeks", "first_launches")
"""The variables that raise service beside the safety."""
LEAST_RISK, MOST_RISK = 0.0001, 0.995
SAFETIES = (-2.6, 6.0)
"""Past that of LEAST_RISK, safety still lowers the other risks and those of the years beside."""
_RISK_DIGITS = 3
_PROPORTIONAL_STEP, _LAP_STEP, _OFFSET_STEP = 0.3, 1.35, 0.75
_LEAST_WEEKS_STEP = 4


class Design(NamedTuple):
    family: Family
    variables: tuple[tuple[str, Any], ...]

    @property
    def values(self) -> Values:
        return dict(self.variables)

    @property
    def has_first_launches(self) -> bool:
        """Then their number serves a hard year, and that year's safety stays as it is."""
        return bool(self.values.get("first_launches"))


class Designs:
    def __init__(self, space: Space, years: int) -> None:
        self.space = space
        self.years = years
        scenario = space.scenario
        self.weekly_losses = long_run_failures_per_year(scenario) / WEEKS_PER_YEAR
        """Of the whole shell, in the long run."""

    def solved_variable(self, family: Family) -> str | None:
        """Return the variable that the safety sets; None if every risk is given."""
        axes = self.space.axes[family]
        if family.rule == "risk":
            return next((name for name in axes if name in RISKS and name not in self.space.given), None)
        names = ("caution", self.space.trigger, "direct_at", "start_spares", "top_up_to")
        return next(name for name in names if name in axes)

    def _unit(self, design: Design) -> float:
        """Return what one unit of safety adds to the solved variable of a rule with stock levels."""
        scenario, family = self.space.scenario, design.family
        assert scenario.mission
        if family.rule == "look-ahead":
            return 1.0
        weeks = scenario.launcher(family.main_launcher).mean_lead_weeks
        sharing = scenario.constellation.planes
        if family.refills:
            sharing = 1 if self.space.trigger == "fleet_reorder_at" else design.values["parking_orbits"]
        elif family.strategy == "none":
            weeks = scenario.mission.years * WEEKS_PER_YEAR
        return max(2 * math.sqrt(self.weekly_losses * weeks / sharing), 1.0)

    def safety_range(self, design: Design) -> tuple[float, float]:
        name = self.solved_variable(design.family)
        if design.family.rule == "risk" or name is None:
            return SAFETIES
        axis, unit = self.space.axes[design.family][name], self._unit(design)
        return axis[0] / unit, axis[-1] / unit

    def nearest(self, family: Family, values: Mapping[str, Any]) -> Design:
        solved = self.solved_variable(family)
        found = {
            name: nearest(axis, values[name])
            for name, axis in self.space.axes[family].items()
            if name != solved
        }
        if "parking_orbits" in found:
            place = self.space.places.nearest(*(values[name] for name in PLACE))
            found |= zip(PLACE, (place.altitude_km, place.tilt_deg), strict=True)
        return Design(family, tuple(found.items()))

    def safety_of(self, design: Design, value: Any) -> Array:
        """Return the safety of each year, from a value of the solved variable."""
        if design.family.rule != "risk":
            return np.full(self.years, np.clip(value / self._unit(design), *self.safety_range(design)))
        risks = np.atleast_1d(value)
        return -ndtri(risks[np.minimum(np.arange(self.years), len(risks) - 1)])

    def variables_of(self, policy: TopUpPolicy) -> Values:
        """Return its variables as a design has them, with offsets for the risks that are not given."""
        values = policy.to_dict()
        if policy.rule != "risk":
            return values
        solved = self.solved_variable(Family.of(policy))
        typical = {name: float(np.median(values[name])) for name in RISKS if name in values}
        for name, risk in typical.items():
            if name in self.space.given or solved not in typical:
                values[name] = risk
            elif name != solved:
                values[name] = float(ndtri(typical[solved]) - ndtri(risk))
        values = UNSET | values | {"builds_ahead": policy.builds_ahead}
        del values["learns"]
        return values

    def policy(self, design: Design, safety: Array) -> TopUpPolicy | None:
        """Return None where the variables contradict each other."""
        family, values = design.family, design.values
        axes, solved = self.space.axes[family], self.solved_variable(family)
        if family.rule == "risk":
            values |= {solved: 0.0} if solved else {}
            if not values.pop("builds_ahead", True):
                del values["build_risk"]
            for name in set(RISKS) & values.keys() - self.space.given.keys():
                values[name] = _risks(safety + values[name])
            values |= {name: values[name] or None for name in UNSET.keys() & values.keys()}
        elif solved:
            values[solved] = nearest(axes[solved], safety[0] * self._unit(design))
        if family.rule == "fixed" and family.launcher and "top_up_to" in values:
            least = values["direct_at"] + values["direct_launch"]
            values["top_up_to"] = nearest(axes["top_up_to"], max(values["top_up_to"], least))
        try:
            return TopUpPolicy(**values, direct_launcher=family.launcher)
        except ValidationError:
            return None

    def needs_long_trials(self, design: Design) -> bool:
        """Whether it orders later than its risks would, which brings shortages that short trials miss.

        Where satellites retire, a dual design has only its slack to keep parking from ordering too much.
        """
        values, needs_slack = design.values, self.space.retires and design.family.strategy == "dual"
        return values.get("early_weeks", 0) < 0 or (values.get("parking_slack", 0) > 0 and not needs_slack)

    def movable(self, design: Design) -> list[str]:
        """List the variables that a descent may move. The altitude stands for the whole place."""
        values, axes = design.values, self.space.axes[design.family]
        idle = {"parking_tilt_deg"}
        if not values.get("builds_ahead", True):
            idle.add("build_risk")
        if not design.has_first_launches and "first_launches" not in self.space.given:
            idle.add("first_launches")  # only a hard year needs them, and its guesses have some
        names = [name for name in values if name not in idle and (len(axes[name]) > 1 or name in PLACE)]
        solved = self.solved_variable(design.family)
        return [*names, solved] if solved and len(set(names) & self._offsets(design)) > 1 else names

    def _offsets(self, design: Design) -> set[str]:
        return set(RISKS) & design.values.keys() - self.space.given.keys()

    def moved(self, design: Design, name: str, direction: int, stride: float) -> Design | None:
        """Move one variable up or down, by at least one value. Return None at the end of its range."""
        values = design.values
        if name in PLACE:
            place = self.space.places.nearest(*(values[each] for each in PLACE))
            other = self.space.places.beside(place, _LAP_STEP ** (direction * stride))
            changes = dict(zip(PLACE, (other.altitude_km, other.tilt_deg), strict=True))
        elif name not in values:  # the first risk moves against all the others
            change = direction * stride * _OFFSET_STEP
            changes = {each: nearest(OFFSETS, values[each] - change) for each in self._offsets(design)}
        else:
            axis, value = self.space.axes[design.family][name], values[name]
            beside = axis[min(max(bisect_left(axis, value) + direction, 0), len(axis) - 1)]
            farther = nearest(axis, value + direction * stride * self._step(design, name))
            changes = {name: max(beside, farther) if direction > 0 else min(beside, farther)}
        found = Design(design.family, tuple((values | changes).items()))
        return found if found != design else None

    def _step(self, design: Design, name: str) -> float:
        scenario, value = self.space.scenario, design.values[name]
        launcher = scenario.launcher(design.family.main_launcher)
        if name in RISKS:
            return 0.0 if name in self.space.given else _OFFSET_STEP
        if name == "early_weeks":
            return max(launcher.mean_wait_weeks, _LEAST_WEEKS_STEP, _PROPORTIONAL_STEP * abs(value))
        if name.endswith("_weeks"):
            return max(_PROPORTIONAL_STEP * value / 2, _LEAST_WEEKS_STEP)
        if name == "first_launches":  # finer, as one launch may decide a hard year
            return _PROPORTIONAL_STEP * value / 2
        if name == "last_order_years":
            return _PROPORTIONAL_STEP * 2
        if name in ("parking_start", "parking_slack", self.space.trigger):
            return _PROPORTIONAL_STEP * max(design.values["parking_launch"], abs(value))
        return _PROPORTIONAL_STEP * abs(value)


def _risks(safety: Array) -> float | list[float]:
    """Give one number if every year has the same, and else a list without the repeats at its end."""
    risks = [float(f"{risk:.{_RISK_DIGITS}g}") for risk in np.clip(ndtr(-safety), LEAST_RISK, MOST_RISK)]
    while len(risks) > 1 and risks[-1] == risks[-2]:
        risks.pop()
    return risks if len(risks) > 1 else risks[0]
