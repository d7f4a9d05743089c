"""Where the search starts, by rough formulas. They only propose, and trials decide."""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR
from orbitspares.formulation.schema.search_ranges import geometric_subset
from orbitspares.formulation.top_up.lifetimes import chance_of_ending
from orbitspares.formulation.top_up.policy import ALL_RISKS, RISK_VARIABLES, TopUpPolicy
from orbitspares.formulation.top_up.supply_times import wait_to_build, weeks_between_flights_to_a_plane
from orbitspares.planning.missions.designs import PLACE, Design, Designs, Values
from orbitspares.planning.missions.settings import SETTINGS
from orbitspares.planning.missions.space import GRID, Family

MAX_EXHAUSTIVE = 20_000
_SPREAD = 3
"""The launch sizes, or numbers of orbits, from which a family starts."""
_MAIN, _LEAN, _RESERVE = 0.0, -SETTINGS.safety_step, -3 * SETTINGS.safety_step
"""Offsets of safety: of the main supply, of what supplies that, and of what is seldom to be called on."""


class Start(NamedTuple):
    design: Design
    safety: Array
    """A first guess, for each year."""


class Starts:
    def __init__(self, designs: Designs, families: Sequence[Family]) -> None:
        self._designs, self._families = designs, families
        self._space, self._scenario = designs.space, designs.scenario
        self._safety = float(ndtri(max([0.5, *self._scenario.service.targets.values()])))

    def guessed(self) -> list[Start]:
        return [self._start(family, known) for family in self._families for known in self._layouts(family)]

    def exhaustive(self) -> list[Start]:
        """List every combination of the ranges. Those that are too fine to list count only where given."""
        starts = []
        for family in self._families:
            too_fine = {*RISK_VARIABLES, "start_spares"} - self._space.given.keys()
            axes = {name: axis for name, axis in self._space.axes[family].items() if name not in too_fine}
            if (count := math.prod(map(len, axes.values()))) > MAX_EXHAUSTIVE:
                raise InputError(
                    f"search: --exhaustive would try {count:,} {family.strategy} policies, past the limit of "
                    f"{MAX_EXHAUSTIVE:,}; give narrower ranges in [search], or leave it out"
                )
            axes.pop(self._designs.solved_variable(family) or "", None)
            starts += [
                self._start(family, dict(zip(axes, each, strict=True))) for each in product(*axes.values())
            ]
        return starts

    def hinted(self, policies: Sequence[TopUpPolicy]) -> list[Start]:
        """A policy whose family is not searched lends its layout to those of its strategy and launcher."""
        starts = []
        for policy in policies:
            own = Family.of(policy)
            alike = [
                each
                for each in self._families
                if (each.strategy, each.launcher) == (own.strategy, own.launcher)
            ]
            for family in [own] if own in alike else alike:
                design, usual = self._start(family, self._designs.variables_of(family, policy))
                safety = self._designs.safety_of(design, policy)
                if safety is not None:
                    design = self._designs.nearest(family, design.values | _bounds_around(safety))
                starts.append(Start(design, usual if safety is None else safety))
        return starts

    def _layouts(self, family: Family) -> Iterator[Values]:
        """Combine a few values of each choice that a descent would be slow to change."""
        scenario, axes, planes = self._scenario, self._space.axes[family], self._scenario.constellation.planes
        choices: dict[str, Sequence[float]] = {}
        if family.refills:
            choices["parking_orbits"] = geometric_subset(range(1, planes + 1), _SPREAD)
        if family.refills and family.rule == "fixed":
            choices["extra_spares"] = [0, 1]
        if family.strategy == "indirect":
            choices["parking_launch"] = [axes["parking_launch"][-1], axes["parking_launch"][-1] / 2]
        if family.strategy == "direct":
            choices["direct_launch"] = geometric_subset(axes["direct_launch"], _SPREAD + 1)
        if family.strategy == "dual":
            choices["parking_slack"] = [0, planes]
        if family.strategy == "dual" and "direct_risk" not in self._space.given:
            choices["direct_risk"] = [_LEAN, _RESERVE]
        if family.builds_ahead and "build_risk" not in self._space.given:
            choices["build_risk"] = [_LEAN, _RESERVE]
        calendar = scenario.launcher(family.main_launcher).flies_every_weeks
        if calendar or self._space.is_rationed:
            choices["early_weeks"] = [0, WEEKS_PER_YEAR]
        return (dict(zip(choices, each, strict=True)) for each in product(*choices.values()))

    def _start(self, family: Family, known: Values) -> Start:
        """Guess each variable that is missing."""
        scenario, planes = self._scenario, self._scenario.constellation.planes
        assert scenario.mission
        main = scenario.launcher(family.main_launcher)
        lead = main.mean_lead_weeks + wait_to_build(scenario, main)
        lead += weeks_between_flights_to_a_plane(scenario, main)
        is_dual, climb, extra = family.strategy == "dual", 0.0, known.get("extra_spares", 0)
        values: Values = {
            "ceiling": self._safety + SETTINGS.safety_step,
            "ramp": 2 * SETTINGS.safety_step,
            "parking_launch": main.capacity,
            "parking_start": 0,
            "parking_slack": 0,
            "direct_launch": scenario.launcher(family.launcher or "primary").capacity if is_dual else 1,
            "direct_at": -1,
            "backup_launch": 1,
            "early_weeks": 0,
            "learns": True,
            "top_up_risk": _MAIN,
            "direct_risk": _LEAN,
            "build_risk": _LEAN,
            "backup_risk": _RESERVE,
            "parking_risk": _RESERVE if is_dual else _LEAN,
        }
        values |= {
            name: ndtr(-self._safety - values[name]) for name in ALL_RISKS if name in self._space.given
        }
        if "parking_orbits" in self._space.axes[family]:
            orbits = known.get("parking_orbits", planes)
            place = self._space.places.quickest(orbits)
            values |= zip(
                ("parking_orbits", *PLACE), (orbits, place.altitude_km, place.tilt_deg), strict=True
            )
            climb = place.transfer_weeks + place.lap_weeks / orbits
        values["top_up_to"] = self._cover(self._designs.weekly_losses * climb / planes) + extra
        lost = float(chance_of_ending(scenario.satellite, np.zeros(1), np.array(lead / WEEKS_PER_YEAR))[0])
        lost += scenario.satellite.early_loss_probability
        values["start_spares"] = self._cover(lost * scenario.constellation.satellites_per_plane) + extra
        values["last_order_years"] = scenario.mission.years - (lead + climb) / WEEKS_PER_YEAR * (
            family.rule == "fixed"
        )
        design = self._designs.nearest(family, values | known)
        is_backed = family.rule == "fixed" and family.refills  # the planes' own spares stand behind its level
        return Start(design, np.full(self._designs.years, 0.0 if is_backed else self._safety))

    def _cover(self, mean: float) -> float:
        """Return the stock that roughly covers Poisson demand at the target's safety."""
        return mean + self._safety * math.sqrt(mean) + SETTINGS.step


def _bounds_around(safety: Array) -> Values:
    """Return a ceiling and a ramp that leave these safeties as they are, once rounded to their grid."""
    steepest = np.diff(safety).max(initial=SETTINGS.safety_step)
    return {"ceiling": safety.max() + GRID / 2, "ramp": steepest + GRID / 2}
