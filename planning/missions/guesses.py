"""Where the search starts, by rough formulas. They only propose, and trials decide."""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from statistics import NormalDist
from typing import Any

import numpy as np
from scipy.special import ndtri

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR
from orbitspares.formulation.top_up.lifetimes import chance_of_ending
from orbitspares.formulation.top_up.policy import LOOK_AHEAD_VARIABLES, RISK_VARIABLES, RISKS, TopUpPolicy
from orbitspares.formulation.top_up.supply_times import wait_to_build, weeks_between_flights_to_a_plane
from orbitspares.planning.missions.designs import LEAST_RISK, PLACE, Design, Designs, Values
from orbitspares.planning.missions.settings import SETTINGS
from orbitspares.planning.missions.space import UNSET, Family

Start = tuple[Design, Array]
"""A design, and a first guess at its safety in each year."""

_ORBIT_COUNTS, _SIZES, _SIZES_WEIGHED = 4, 4, 30
_LEAST_DEVIATIONS, _CAUTION_SHARE, _ROUNDING_UP = 0.5, 0.75, 0.25
_OFFSETS = {"top_up_risk": 0.0, "direct_risk": -1.0, "parking_risk": -0.75, "build_risk": -1.0}
_DUAL_OFFSETS = ({"direct_risk": -2.0}, {"direct_risk": -0.5, "parking_risk": -2.5})
"""From direct launches kept for emergencies, to those that take a share of the load."""
_PEAKS_OFFSET = -3.0
_SLACK_OFFSETS = {"direct_risk": 0.0, "parking_risk": -1.5}
_SLACK_PER_PLANE = 2
"""For a dual policy where satellites retire. It is about a plane's reserve."""
_FEW_BUILDS_OFFSET = -4.0
_WHOLE_PLANES = (1.0, 1.1, 1.25)
"""Times a plane's strength: the sizes of a launch that replaces it, with its spares."""
_AT_ONCE: Values = {"builds_ahead": False}
"""So that the first launches need not wait for a review."""
_SMALL_LAUNCHES = (1, 2)
_FIRST_LOADS, _FIRST_LAUNCHES = (0.35, 0.7), (1.5, 2.5)
"""For a hard year: shares of a full load, and launches on day one for each plane."""
_FIRST_PASSES_SAFETY = 1.0
"""More than usual, so that those launches' spares leave parking at once."""
_LAYOUT = ("parking_orbits", *PLACE, "parking_launch", "start_spares")
_TOO_FINE_TO_LIST = (*LOOK_AHEAD_VARIABLES, *RISK_VARIABLES, "start_spares")


def spread_out(values: Sequence[Any], count: int) -> list[Any]:
    """Pick up to so many of the values, spaced geometrically from the first."""
    return [values[at - 1] for at in np.unique(np.geomspace(1, len(values), count).round().astype(int))]


class Guesses:
    def __init__(self, designs: Designs) -> None:
        self.designs, self.space, self.scenario = designs, designs.space, designs.space.scenario
        self.planes = self.scenario.constellation.planes
        self.rate = designs.weekly_losses / self.planes
        """Of one plane, a week."""
        target = max(self.scenario.service.targets.values(), default=0)
        self.deviations = max(NormalDist().inv_cdf(max(target, 0.5)), _LEAST_DEVIATIONS)

    def layouts(self, family: Family) -> list[Values]:
        """A dual family starts from the indirect one's best design, so it has few layouts of its own."""
        axes = self.space.axes[family]
        choices: list[list[Values]] = []
        if family.refills:
            choices.append(list(self._parkings(family)))
        if family.strategy == "direct":
            choices.append([{"direct_launch": size} for size in spread_out(axes["direct_launch"], _SIZES)])
            if "builds_ahead" in axes:
                choices.append(self._ways_to_build(axes["builds_ahead"]))
        return [{key: value for part in parts for key, value in part.items()} for parts in product(*choices)]

    def for_retirements(self, family: Family) -> list[Values]:
        """A plane that retires at once may be replaced by one launch."""
        if not self.space.retires or family.strategy != "direct" or family.rule != "risk":
            return []
        slots = self.scenario.constellation.satellites_per_plane
        return [{"direct_launch": slots * share} for share in _WHOLE_PLANES]

    def _not_given(self, offsets: Values) -> Values:
        """A risk that is given has values of its own, and no offset."""
        return {name: offset for name, offset in offsets.items() if name not in self.space.given}

    def _ways_to_build(self, allowed: Sequence[bool]) -> list[Values]:
        """Satellites that are paid for already may last, so that it is best to build hardly any."""
        ways: list[Values] = [{"builds_ahead": each} for each in allowed]
        today = self.scenario.today
        if (
            today
            and (today.ground_spares or today.in_production)
            and not self.space.given.keys() & set(RISKS)
        ):
            ways.append({"builds_ahead": True, "build_risk": _FEW_BUILDS_OFFSET})
        return ways

    def completed(self, family: Family, known: Values) -> Start:
        """Guess each variable that is missing."""
        values = self._rest(family, known) | known
        design = self.designs.nearest(family, values)
        solved = self.designs.solved_variable(family) or ""
        if family.rule == "risk" and solved not in known:
            return design, np.full(self.designs.years, self.deviations)
        return design, self.designs.safety_of(design, values[solved])

    def from_policy(self, family: Family, policy: TopUpPolicy) -> list[Start]:
        """A policy of another family lends only its parking."""
        if Family.of(policy) == family:
            return [self.completed(family, self.designs.variables_of(policy))]
        if not (family.refills and policy.parking_launch):
            return []
        known = {name: value for name, value in policy.to_dict().items() if name in _LAYOUT}
        if policy.rule == family.rule and Family.of(policy) in self.space.axes:
            known = self.designs.variables_of(policy)
        if family.strategy == "indirect":  # slack that suits a dual policy leaves it short
            return [self.completed(family, known | {"parking_slack": 0})]
        if family.rule != "risk":
            return [self.completed(family, known | {"direct_at": at}) for at in (-2, -1)]
        orbits, changes = known["parking_orbits"], list(map(self._not_given, _DUAL_OFFSETS))
        changes.append(changes[-1] | {"parking_orbits": orbits // 2})
        if self.space.retires:
            slack = _SLACK_PER_PLANE * self.planes / (1 if self.scenario.primary.aimed_at_launch else orbits)
            changes.append(self._not_given(_SLACK_OFFSETS) | {"parking_slack": slack, "early_weeks": 0})
        return [self.completed(family, known | each) for each in changes]

    def with_parking(self, family: Family, direct: TopUpPolicy, parking: TopUpPolicy) -> list[Start]:
        """Start a dual family from a direct policy, whose parking only takes the peaks of demand."""
        if family.rule != "risk" or self.space.given.keys() & set(RISKS):
            return []
        known = self.designs.variables_of(direct) | {name: getattr(parking, name) for name in PLACE}
        known |= {"top_up_risk": direct.direct_risk, "direct_risk": 0.0, "parking_risk": _PEAKS_OFFSET}
        counts = {1, max((parking.parking_orbits or 1) // 2, 1)}
        return [self.completed(family, known | {"parking_orbits": count}) for count in sorted(counts)]

    def for_a_hard_year(self, family: Family, year: int, boldest: TopUpPolicy) -> list[Start]:
        """Be bold until that year, from 0. Of many small launches, one is likely to fly early."""
        starts = self.from_policy(family, boldest) if Family.of(boldest) == family else []
        if family.rule != "risk":
            return starts
        if family.strategy != "dual":
            known = _AT_ONCE | self._not_given({"parking_risk": 0.0})
            for size in _SMALL_LAUNCHES:
                design, _ = self.completed(family, known | {family.size: size})
                starts.append((design, np.full(self.designs.years, -ndtri(LEAST_RISK))))
        is_early = np.arange(self.designs.years) <= year + 1
        starts = [(design, np.where(is_early, bold, self.deviations)) for design, bold in starts]
        return starts + list(self._with_first_launches(family, year))

    def _with_first_launches(self, family: Family, year: int) -> Iterator[Start]:
        axes = self.space.axes[family]
        if family.strategy == "dual" or "first_launches" not in axes:
            return
        more_safety = _FIRST_PASSES_SAFETY * family.refills * (np.arange(self.designs.years) <= year)
        for load, for_a_plane in product(_FIRST_LOADS, _FIRST_LAUNCHES):
            count, size = round(for_a_plane * self.planes), load * axes[family.size][-1]
            known = _AT_ONCE | {"first_launches": count, "parking_orbits": count, family.size: size}
            known |= self._not_given({"parking_risk": _PEAKS_OFFSET})  # that stock lasts for years
            design, safety = self.completed(family, known)
            yield design, safety + more_safety

    def with_a_smaller_first_order(self, policy: TopUpPolicy) -> list[Start]:
        """Take off one first launch, with or without making the others larger; or make each one smaller."""
        family, known = Family.of(policy), self.designs.variables_of(policy)
        count, size = known["first_launches"], known[family.size]
        for name in (self.designs.solved_variable(family) or "", "early_weeks"):
            known.pop(name, None)  # these were fitted to the stock that the larger order leaves
        orders = [(count, size - 1)]
        if count > 1:
            orders += [(count - 1, size), (count - 1, math.ceil(size * count / (count - 1)))]
        starts = []
        for launches, load in orders:
            orbits = {"parking_orbits": min(known["parking_orbits"], launches)} if family.refills else {}
            starts.append(
                self.completed(family, known | orbits | {"first_launches": launches, family.size: load})
            )
        return list(dict(starts).items())

    def every(self, family: Family) -> list[Start]:
        """List every combination of the ranges. Those that are too fine to list count only where given."""
        axes = {
            name: values
            for name, values in self.space.axes[family].items()
            if name in self.space.given or name not in _TOO_FINE_TO_LIST
        }
        if (count := math.prod(map(len, axes.values()))) > SETTINGS.most_exhaustive:
            raise InputError(
                f"search: --exhaustive would try {count:,} {family.strategy} policies, past the limit of "
                f"{SETTINGS.most_exhaustive:,}; give narrower ranges in [search], or leave it out"
            )
        axes.pop(self.designs.solved_variable(family) or "", None)
        return [
            self.completed(family, dict(zip(axes, each, strict=True))) for each in product(*axes.values())
        ]

    def _parkings(self, family: Family) -> Iterator[Values]:
        axes = self.space.axes[family]
        counts = [count for count in axes["parking_orbits"] if count <= self.planes] or axes[
            "parking_orbits"
        ][:1]
        for orbits in spread_out(counts, _ORBIT_COUNTS if family.strategy == "indirect" else 1):
            for size in dict.fromkeys((axes["parking_launch"][-1], self._economic_launch(family, orbits))):
                yield {"parking_orbits": orbits, "parking_launch": size}

    def _economic_launch(self, family: Family, orbits: int) -> int:
        """Return the size that balances launch prices against holding spares, and against their ageing."""
        scenario, losses = self.scenario, self.designs.weekly_losses * WEEKS_PER_YEAR
        ageing = scenario.costs.satellite * losses / scenario.constellation.slots
        keeping = (scenario.costs.holding_per_year + ageing) * orbits / 2
        return min(
            spread_out(self.space.axes[family]["parking_launch"], _SIZES_WEIGHED),
            key=lambda size: losses * scenario.launch_price("primary", size) / size + keeping * size,
        )

    def _cover(self, mean: float) -> float:
        """It is for Poisson demand."""
        return mean + self.deviations * math.sqrt(mean) + _ROUNDING_UP

    def _rest(self, family: Family, known: Values) -> Values:
        scenario, axes, is_fixed = self.scenario, self.space.axes[family], family.rule == "fixed"
        assert scenario.mission
        values: Values = {"caution": _CAUTION_SHARE * self.deviations, "top_up_to": 0, "parking_start": 0}
        values |= UNSET | {"learns": True, "builds_ahead": True}
        usual_risk = NormalDist().cdf(-self.deviations)
        values |= {name: usual_risk if name in self.space.given else _OFFSETS[name] for name in RISKS}
        until_supplied = scenario.mission.years * WEEKS_PER_YEAR
        if "parking_orbits" in axes:
            orbits = max(known.get("parking_orbits", self.planes), 1)
            place = self.space.places.quickest(orbits)
            values |= {"parking_orbits": orbits} | dict(
                zip(PLACE, (place.altitude_km, place.tilt_deg), strict=True)
            )
        if family.launcher:
            launcher = scenario.launcher(family.launcher)
            until_supplied = launcher.mean_lead_weeks + wait_to_build(scenario, launcher)
            until_supplied += weeks_between_flights_to_a_plane(scenario, launcher)
            at = round(self._cover(self.rate * until_supplied)) - 1 if is_fixed and not family.refills else -1
            values |= {"direct_at": at, "direct_launch": launcher.capacity if family.refills else 1}
            values["direct_look_ahead_weeks"] = until_supplied + launcher.mean_wait_weeks
        if family.refills:
            place = self.space.places.nearest(*((values | known)[name] for name in PLACE))
            wait = scenario.primary.mean_wait_weeks
            lead = scenario.primary.mean_lead_weeks + wait_to_build(scenario, scenario.primary)
            climb = place.transfer_weeks + place.lap_weeks / orbits
            sharing = 1 if self.space.trigger == "fleet_reorder_at" else orbits
            flow = self.designs.weekly_losses / sharing
            values["top_up_to"] = self._cover(self.rate * climb) if is_fixed else 1
            values["parking_look_ahead_weeks"] = lead + climb + wait
            values["parking_launch"] = scenario.primary.capacity
            values[self.space.trigger] = flow * (lead + wait) if is_fixed else -self.planes / sharing / 3
            until_supplied = min(until_supplied, lead + climb)
        ended = chance_of_ending(scenario.satellite, np.zeros(1), np.array(until_supplied / WEEKS_PER_YEAR))
        lost = float(ended[0]) + scenario.satellite.early_loss_probability
        values["start_spares"] = self._cover(lost * scenario.constellation.satellites_per_plane)
        values["last_order_years"] = scenario.mission.years - (
            until_supplied / WEEKS_PER_YEAR if is_fixed else 0
        )
        return values | ({"top_up_to": values["start_spares"]} if family.strategy == "none" else {})
