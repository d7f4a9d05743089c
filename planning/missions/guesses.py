"""Where the search starts, by rough formulas. They only propose; trials decide."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import product
from statistics import NormalDist
from typing import Any

import numpy as np

from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR
from orbitspares.formulation.schema.sections import Launcher
from orbitspares.formulation.top_up.lifetimes import chance_of_ending, long_run_failures_per_year
from orbitspares.formulation.top_up.parking_place import Place
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.missions.space import Family, Space, Values

_ORBIT_COUNTS, _PLACES, _SIZES = 5, 3, 6
_SLOWEST_LAP = 4
"""Times the fastest."""
_LEAST_CAUTION = 0.5
_PARKING_LAYOUT = ("parking_orbits", "parking_altitude_km", "parking_tilt_deg", "parking_launch")


def ladder(values: Sequence[Any], count: int) -> list[Any]:
    """Up to so many of the values, spaced geometrically from the first."""
    return [values[at - 1] for at in np.unique(np.geomspace(1, len(values), count).round().astype(int))]


class Guesses:
    def __init__(self, space: Space) -> None:
        self.space, self.scenario = space, space.scenario
        self.planes = space.scenario.constellation.planes
        self.rate = long_run_failures_per_year(space.scenario) / WEEKS_PER_YEAR / self.planes
        """Of one plane, a week."""
        target = max(space.scenario.service.targets.values(), default=0)
        self.deviations = max(NormalDist().inv_cdf(max(target, 0.5)), _LEAST_CAUTION)

    def first(self, family: Family) -> list[TopUpPolicy]:
        axes = self.space.axes[family]
        choices: list[list[Values]] = []
        if family.refills:
            choices.append(list(self._parkings(family)))
        if family.launcher:
            sizes = ladder(axes["direct_launch"], 2 if family.refills else _SIZES)
            choices.append([{"direct_launch": size} for size in sizes])
        known = [{key: value for part in parts for key, value in part.items()} for parts in product(*choices)]
        if family.strategy == "direct" and family.rule == "look-ahead":  # keep a spare, or only replace
            known += [each | {"direct_at": 0} for each in known]
        return self.completed(family, known)

    def completed(self, family: Family, known: Sequence[Values]) -> list[TopUpPolicy]:
        """With a guess for each variable that is missing."""
        found = (self.space.nearest(family, self._rest(family, each) | each) for each in known)
        return [policy for policy in dict.fromkeys(found) if policy]

    def like(self, family: Family, other: TopUpPolicy) -> list[TopUpPolicy]:
        """Of a family that parks, from a good policy of another that does."""
        if not (family.refills and other.parking_launch):
            return []
        known, same_rule = other.to_dict(), Family.of(other).rule == family.rule
        found = self.completed(family, [{name: known[name] for name in _PARKING_LAYOUT}])
        if same_rule and family.strategy == "dual":
            return found + self.with_direct(family, other)
        more = {"top_up_to": other.level + 1, "start_spares": other.carried_spares + 1}
        return found + self.completed(family, [known | more] * same_rule)

    def with_direct(self, family: Family, indirect: TopUpPolicy) -> list[TopUpPolicy]:
        """From direct launches kept for emergencies to those that take a share of the load."""
        sizes, known = ladder(self.space.axes[family]["direct_launch"], 2), indirect.to_dict()
        known |= {"caution": indirect.caution / 2} if indirect.caution else {}
        most = math.inf if indirect.looks_ahead else indirect.level
        direct = (
            {"direct_at": min(at, most - size), "direct_launch": size}
            for at, size in product((-2, -1), sizes)
        )
        like = [known | each for each in direct]
        fewer = {name: known[name] for name in _PARKING_LAYOUT}
        fewer |= {"parking_orbits": known["parking_orbits"] // 2, "direct_launch": sizes[-1]}
        return self.completed(family, [*like, fewer | {"caution": known.get("caution")}])

    def start_spares(self, family: Family, known: Values) -> float:
        return self._rest(family, known)["start_spares"]

    def _parkings(self, family: Family) -> Iterator[Values]:
        axes, efficient = self.space.axes[family], self.space.places.efficient
        laps = [place.lap_weeks for place in efficient]
        wanted = np.geomspace(laps[0], min(laps[-1], _SLOWEST_LAP * laps[0]), _PLACES)
        places = dict.fromkeys(efficient[min(bisect_left(laps, lap), len(laps) - 1)] for lap in wanted)
        counts = axes["parking_orbits"]
        counts = counts[: max(bisect_left(counts, self.planes // 2 + 2), 1)]
        for orbits, place in product(ladder(counts, _ORBIT_COUNTS), places):
            for size in dict.fromkeys((axes["parking_launch"][-1], self._economic_launch(family, orbits))):
                yield {"parking_orbits": orbits, "parking_launch": size} | _at(place)

    def _economic_launch(self, family: Family, orbits: int) -> int:
        """The size that balances launch prices against holding spares, and against their ageing."""
        scenario, per_year = self.scenario, self.rate * self.planes * WEEKS_PER_YEAR
        ageing = (
            scenario.costs.satellite
            * self.rate
            * WEEKS_PER_YEAR
            / scenario.constellation.satellites_per_plane
        )
        keeping = (scenario.costs.holding_per_year + ageing) * orbits / 2
        return min(
            ladder(self.space.axes[family]["parking_launch"], 30),
            key=lambda size: per_year * scenario.launch_price("primary", size) / size + keeping * size,
        )

    def _lead(self, launcher: Launcher) -> float:
        return launcher.mean_lead_weeks + max(
            self.scenario.satellite.build_weeks - launcher.processing_weeks, 0
        )

    def _cover(self, mean: float) -> float:
        """For Poisson demand."""
        return mean + self.deviations * math.sqrt(mean) + 0.25

    def _rest(self, family: Family, known: Values) -> Values:
        scenario, fixed = self.scenario, family.rule == "fixed"
        assert scenario.mission
        values: Values = {"caution": 0.75 * self.deviations, "top_up_to": 0, "parking_start": 0}
        until_supplied = scenario.mission.years * WEEKS_PER_YEAR
        if "parking_orbits" in self.space.axes[family]:
            values |= {"parking_orbits": self.planes} | _at(self.space.places.efficient[0])
        if family.launcher:
            launcher = scenario.launcher(family.launcher)
            until_supplied = lead = self._lead(launcher)
            at = round(self._cover(self.rate * lead)) - 1 if fixed and not family.refills else -1
            size = known.get("direct_launch", 1)
            values |= {"direct_at": at, "direct_launch": size, "top_up_to": max(at + size, 0) * fixed}
            values["direct_look_ahead_weeks"] = lead + launcher.mean_wait_weeks
        if family.refills:
            place, orbits = self.space.place(values | known), max((values | known)["parking_orbits"], 1)
            wait = scenario.primary.mean_wait_weeks
            lead, climb = (
                self._lead(scenario.primary),
                place.transfer_weeks + place.lap_weeks / orbits,
            )
            until_supplied, sharing = lead + climb, 1 if self.space.trigger == "fleet_reorder_at" else orbits
            flow = self.rate * self.planes / sharing
            values |= {
                "top_up_to": max(self._cover(self.rate * climb), values["top_up_to"]) if fixed else 1,
                "parking_look_ahead_weeks": until_supplied + wait,
                "parking_launch": scenario.primary.capacity,
                self.space.trigger: flow * (lead + wait) if fixed else -self.planes / sharing / 3,
            }
        ended = chance_of_ending(scenario.satellite, np.zeros(1), np.array(until_supplied / WEEKS_PER_YEAR))
        lost = float(ended[0]) + scenario.satellite.early_loss_probability
        values["start_spares"] = self._cover(lost * scenario.constellation.satellites_per_plane)
        values["last_order_years"] = scenario.mission.years - until_supplied / WEEKS_PER_YEAR
        return values | ({"top_up_to": values["start_spares"]} if family.strategy == "none" else {})


def _at(place: Place) -> Values:
    return {"parking_altitude_km": place.altitude_km, "parking_tilt_deg": place.tilt_deg}
