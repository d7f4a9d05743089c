"""A design is a policy without its safety, which is solved for. These are its policies and its neighbours.

A year's safety u makes the first risk the chance that a normal variable exceeds u. Fixed levels have one
safety for all years, which sets a stock level u standard deviations above the mean demand.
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
from orbitspares.formulation.schema.search_ranges import nearest, steps
from orbitspares.formulation.top_up.policy import ALL_RISKS, TopUpPolicy
from orbitspares.planning.charge import yearly_losses
from orbitspares.planning.missions.settings import SETTINGS
from orbitspares.planning.missions.space import GRID, Family, Space
from orbitspares.simulation.missions.loop.state import REVIEW_WEEKS

Values = dict[str, Any]

PLACE = ("parking_altitude_km", "parking_tilt_deg")
UNSET = {"early_weeks": 0, "parking_slack": 0, "learns": False}
"""What these variables are where a policy leaves them out."""
_RISKS_SEARCHED = (0.0001, 0.995)
_SAFETIES = (-2.75, 5.0)
"""Past that of the least risk, safety still lowers the risks that are offset from it."""
_BOUNDS = {"ceiling": steps(*_SAFETIES, GRID), "ramp": steps(0, 8, GRID)}
"""A design's own variables: the most safety in a year that may be missed, and its steepest yearly rise."""


class Design(NamedTuple):
    family: Family
    variables: tuple[tuple[str, Any], ...]

    @property
    def values(self) -> Values:
        return dict(self.variables)


class Designs:
    def __init__(self, space: Space, years: int) -> None:
        self.space, self.scenario, self.years = space, space.scenario, years
        self.weekly_losses = yearly_losses(space.scenario) / WEEKS_PER_YEAR

    def solved_variable(self, family: Family) -> str | None:
        """Return the variable that the safety sets; None if every risk is given."""
        axes = self.space.axes[family]
        if family.rule == "risk":
            return next((name for name in axes if self._is_offset(name)), None)
        return next(
            name for name in (self.space.trigger, "direct_at", "start_spares", "top_up_to") if name in axes
        )

    def _is_offset(self, name: str) -> bool:
        return name in ALL_RISKS and name not in self.space.given

    def _demand(self, design: Design) -> tuple[float, float]:
        """Return the mean and the deviation, of at least a satellite, of what a stock level must cover."""
        scenario, family = self.scenario, design.family
        assert scenario.mission
        weeks = scenario.launcher(family.main_launcher).mean_lead_weeks
        stocks = scenario.constellation.planes
        if family.refills:
            stocks = 1 if self.space.trigger == "fleet_reorder_at" else design.values["parking_orbits"]
        elif family.strategy == "none":
            weeks = scenario.mission.years * WEEKS_PER_YEAR
        mean = self.weekly_losses * weeks / stocks
        return mean - 1, math.sqrt(2 * mean + 1)

    def safety_range(self, design: Design) -> tuple[float, float]:
        name = self.solved_variable(design.family)
        if design.family.rule == "risk" or name is None:
            return _SAFETIES
        axis, (mean, deviation) = self.space.axes[design.family][name], self._demand(design)
        return (axis[0] - mean) / deviation, (axis[-1] - mean) / deviation

    def nearest(self, family: Family, values: Mapping[str, Any]) -> Design:
        axes, solved = self.space.axes[family] | _BOUNDS, self.solved_variable(family)
        found = {name: nearest(axis, values[name]) for name, axis in axes.items() if name != solved}
        if "parking_orbits" in found:
            place = self.space.places.nearest(*(values[name] for name in PLACE))
            found |= zip(PLACE, (place.altitude_km, place.tilt_deg), strict=True)
        return Design(family, tuple(found.items()))

    def policy(self, design: Design, safety: Array) -> TopUpPolicy | None:
        """Return None where the variables contradict each other."""
        family = design.family
        values = {name: value for name, value in design.variables if name not in _BOUNDS}
        axes, solved = self.space.axes[family], self.solved_variable(family)
        if family.rule == "risk":
            values |= {solved: 0.0} if solved else {}
            values |= {name: _risks(safety + values[name]) for name in filter(self._is_offset, values)}
            values |= {name: values[name] or None for name in UNSET.keys() & values.keys()}
        elif solved:
            mean, deviation = self._demand(design)
            values[solved] = nearest(axes[solved], mean + safety[0] * deviation)
        if family.rule == "fixed" and family.launcher and "top_up_to" in values:
            least = values["direct_at"] + values["direct_launch"]
            values["top_up_to"] = nearest(axes["top_up_to"], max(values["top_up_to"], least))
        try:
            return TopUpPolicy(**values, direct_launcher=family.launcher)
        except ValidationError:
            return None

    def variables_of(self, family: Family, policy: TopUpPolicy) -> Values:
        """Return a policy's variables as a design of that family has them."""
        values, solved = policy.to_dict(), self.solved_variable(family)
        typical = {name: float(np.median(values[name])) for name in ALL_RISKS if name in values}
        for name, risk in typical.items():
            if not self._is_offset(name):
                values[name] = risk
            elif solved in typical:
                values[name] = float(ndtri(typical[solved]) - ndtri(risk))
            else:
                del values[name]
        values.pop("learns", None)
        return values

    def safety_of(self, design: Design, policy: TopUpPolicy) -> Array | None:
        """Return each year's safety in a policy, if that has the variable which the design solves for."""
        if (value := policy.to_dict().get(self.solved_variable(design.family) or "")) is None:
            return None
        if design.family.rule == "fixed":
            mean, deviation = self._demand(design)
            return np.full(self.years, (value - mean) / deviation)
        risks = np.atleast_1d(value)
        return -ndtri(risks[np.minimum(np.arange(self.years), len(risks) - 1)])

    def moved(self, design: Design, name: str, direction: int, stride: float) -> Design | None:
        """Move one variable up or down, by at least one value. The altitude stands for the whole place."""
        values, places = design.values, self.space.places
        if name == "parking_tilt_deg":
            return None
        if name == "parking_altitude_km":
            place = places.nearest(*(values[each] for each in PLACE))
            other = places.beside(place, (1 + SETTINGS.step * stride) ** direction)
            changes = dict(zip(PLACE, (other.altitude_km, other.tilt_deg), strict=True))
        else:
            axis, value = (self.space.axes[design.family] | _BOUNDS)[name], values[name]
            beside = axis[min(max(bisect_left(axis, value) + direction, 0), len(axis) - 1)]
            farther = nearest(axis, value + direction * stride * self._step(design, name))
            changes = {name: max(beside, farther) if direction > 0 else min(beside, farther)}
        found = Design(design.family, tuple((values | changes).items()))
        return found if found != design else None

    def _step(self, design: Design, name: str) -> float:
        values = design.values
        if name in _BOUNDS or self._is_offset(name):
            return SETTINGS.safety_step
        step = SETTINGS.step * abs(values[name])
        if name == "early_weeks":
            return max(
                step, self.scenario.launcher(design.family.main_launcher).mean_wait_weeks, REVIEW_WEEKS
            )
        if name == "last_order_years":
            return SETTINGS.step
        if name in ("parking_start", "parking_slack"):
            return max(step, SETTINGS.step * values["parking_launch"])
        return step


def _risks(safety: Array) -> float | list[float]:
    """Give one number if every year has the same, and else a list without the repeats at its end."""
    risks = [float(f"{risk:.3g}") for risk in np.clip(ndtr(-safety), *_RISKS_SEARCHED)]
    while len(risks) > 1 and risks[-1] == risks[-2]:
        risks.pop()
    return risks if len(risks) > 1 else risks[0]
