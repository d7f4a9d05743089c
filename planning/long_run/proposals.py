"""The designs that the search tries: first guesses, and the neighbours of good ones.

Rough formulas keep a parking orbit's cover the same when other variables move. They only propose; trials
decide.
"""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import product
from typing import Any

import numpy as np

from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR
from orbitspares.formulation.schema.search_ranges import geometric_subset, nearest
from orbitspares.formulation.top_up.parking_place import Place
from orbitspares.formulation.top_up.policy import TopUpStrategy
from orbitspares.planning.long_run.appraisal import Appraisal
from orbitspares.planning.long_run.design import LongRunDesign
from orbitspares.planning.long_run.settings import SETTINGS
from orbitspares.planning.long_run.space import LongRunSpace
from orbitspares.simulation.long_run.failures import Hazard


def around(values: Sequence[Any], current: float, stride: int) -> list[Any]:
    """Return the next value each way, and those a stride away."""
    at = bisect_left(values, current)
    near = {min(max(at + step, 0), len(values) - 1) for step in (-stride, -1, 1, stride)}
    return [values[index] for index in sorted(near - {at})] if values else []


def _stride(value: int, share: float = SETTINGS.count_stride) -> int:
    return max(int(value * share), 1)


class Proposals:
    def __init__(self, space: LongRunSpace) -> None:
        self.space, self.scenario = space, space.scenario
        self._planes = space.scenario.constellation.planes
        self._rate = Hazard.of(space.scenario).per_week
        self._parking_launches = space.parking_launches()
        self._direct_launches = [space.direct_launches(launcher) for launcher in (0, 1)]
        self._economic_launch = cache(self._least_cost_launch)
        self._by_altitude: dict[float, list[Place]] = {}
        for place in sorted(space.parking.efficient, key=lambda each: each.altitude_km):
            self._by_altitude.setdefault(place.altitude_km, []).append(place)

    def first_guesses(self, strategy: TopUpStrategy) -> list[LongRunDesign]:
        """List them in an order of which any first part is a fair spread."""
        guesses = {
            "direct": self._direct_guesses,
            "indirect": lambda: self._parking_guesses(*SETTINGS.indirect_lattice),
            "dual": lambda: [
                each
                for guess in self._parking_guesses(*SETTINGS.dual_lattice)
                for each in self.with_direct(guess)
            ],
        }[strategy]()
        found = self.allowed(guesses)
        return [found[at] for at in np.random.default_rng(0).permutation(len(found))]

    def allowed(self, designs: Iterable[LongRunDesign]) -> list[LongRunDesign]:
        return [design for design in dict.fromkeys(designs) if design in self.space]

    def moved_into_ranges(self, design: LongRunDesign) -> list[LongRunDesign]:
        """Move to the nearest values. At a new altitude, try its own tilt and one that keeps its interval."""
        space = self.space
        if design in space or design.strategy not in space.strategies:
            return self.allowed([design])
        moved = design
        if design.gap and (sizes := self._direct_launches[design.direct_launcher]):
            size = nearest(sizes, design.direct_launch)
            gap = space.nearest("gap", max(design.gap, size)) if design.parking_orbits else size
            moved = moved.changed(direct_launch=size, gap=gap)
        if not design.parking_orbits or self._place(design).lap_weeks == math.inf:
            return self.allowed([moved])
        orbits = space.nearest("parking_orbits", design.parking_orbits)
        interval = self._interval(design)
        altitudes = sorted({altitude for altitude, _ in space.places})
        moved = moved.changed(
            aimed=design.aimed if design.aimed in space.aimed else space.aimed[0],
            parking_orbits=orbits,
            parking_altitude_km=nearest(altitudes, design.parking_altitude_km),
            parking_launch=nearest(self._parking_launches, design.parking_launch),
        )
        there = [place for place in space.places.values() if place.altitude_km == moved.parking_altitude_km]
        alike = min(
            there,
            key=lambda place: (
                abs(math.log(place.lap_weeks / orbits / interval))
                + SETTINGS.tilt_weight * abs(place.tilt_deg)
            ),
        )
        same = min(there, key=lambda place: abs(place.tilt_deg - design.parking_tilt_deg))
        return self.allowed(
            self.rebalanced(design, moved.changed(parking_tilt_deg=place.tilt_deg)) for place in (alike, same)
        )

    def _direct_guesses(self) -> Iterator[LongRunDesign]:
        for launcher in (0, 1):
            for size in geometric_subset(self._direct_launches[launcher], SETTINGS.direct_guesses):
                yield LongRunDesign(gap=size, direct_launch=size, direct_launcher=launcher)

    def _parking_guesses(self, counts: int, places: int) -> Iterator[LongRunDesign]:
        space = self.space
        efficient = self.space.parking.efficient
        sizes = self._parking_launches
        laps = [place.lap_weeks for place in efficient]
        slowest = min(laps[-1], SETTINGS.slowest_guess * laps[0])
        spread = (
            efficient[min(bisect_left(laps, lap), len(laps) - 1)]
            for lap in np.geomspace(laps[0], slowest, places)
        )
        most = max(
            bisect_left(space.ranges["parking_orbits"], max(self._planes, SETTINGS.guessed_orbits)),
            len(space.ranges["parking_orbits"]) // 2,
            1,
        )
        for orbits, place in product(
            geometric_subset(space.ranges["parking_orbits"][:most], counts), dict.fromkeys(spread)
        ):
            for size, aimed in product(
                dict.fromkeys((sizes[-1], self._economic_launch(orbits))), space.aimed
            ):
                design = LongRunDesign(orbits, place.altitude_km, place.tilt_deg, 0, size, aimed=aimed)
                centre, spread_of_demand = self._cover(design)
                yield self._reordering_at(design, centre + SETTINGS.guessed_cover * spread_of_demand)

    def _least_cost_launch(self, orbits: int) -> int:
        """Return the size that balances launch prices against holding."""
        per_year = self._rate * WEEKS_PER_YEAR
        holding = self.scenario.costs.holding_per_year
        return min(
            geometric_subset(self._parking_launches, SETTINGS.priced_sizes),
            key=lambda size: (
                per_year * self.scenario.launch_price("primary", size) / size + holding * orbits * size / 2
            ),
        )

    def with_direct(self, design: LongRunDesign) -> Iterator[LongRunDesign]:
        """Add direct launches, from those that carry much of the load to those kept for emergencies."""
        between = self._rate / self._planes * self._interval(design)
        sizes = self._direct_launches[1]
        for deviations in SETTINGS.gap_deviations if sizes and self.space.ranges["gap"] else ():
            size = nearest(sizes, 2 + between)
            gap = self.space.nearest(
                "gap", max(between + deviations * math.sqrt(between + 1) + size / 2 + 1, size, 2)
            )
            size = nearest(sizes, min(size, gap))
            yield self.rebalanced(design, design.changed(gap=gap, direct_launch=size, direct_launcher=1))

    def neighbours(self, appraisal: Appraisal) -> list[LongRunDesign]:
        design = appraisal.trial.design
        found = []
        if design.parking_orbits:
            found += [*self.tunings(appraisal), *self._parking_moves(design)]
        if design.gap:
            found += self._direct_moves(design)
        return self.allowed(found)

    def tunings(self, appraisal: Appraisal) -> list[LongRunDesign]:
        """List small moves by which a whole level may just meet the targets."""
        design = appraisal.trial.design
        space = self.space
        if not design.parking_orbits:
            return []
        # Near an optimum, a spare in parking buys as much service as one in a plane.
        now = design.reorder_at
        for_a_level = self._planes_served(design)
        short = [
            level - round(appraisal.needed_level) for level in (appraisal.needed_level, appraisal.safe_level)
        ]
        points = [now + math.ceil(each * for_a_level) for each in short]
        points += around(space.ranges[design.trigger], now, 1)[-1 if short[1] > 0 else 0 :][:1]
        found = [self._reordering_at(design, point) for point in points]
        found.append(design.changed(parking_launch=self._economic_launch(design.parking_orbits)))
        if abs(short[1]) * for_a_level < 1:  # the reorder point is too coarse, and the drift is finer
            here = space.places[design.place]
            wanted = [
                place
                for place in self._places_near(here)
                if (place.lap_weeks < here.lap_weeks) == (short[1] > 0)
            ]
            wanted.sort(key=lambda place: abs(place.lap_weeks - here.lap_weeks))
            found += [
                design.changed(parking_altitude_km=each.altitude_km, parking_tilt_deg=each.tilt_deg)
                for each in wanted[: SETTINGS.drift_tunings]
            ]
        return self.allowed(each for each in found if each != design)

    def _parking_moves(self, design: LongRunDesign) -> Iterator[LongRunDesign]:
        space = self.space
        orbits = design.parking_orbits
        stride = max(self._cover(design)[1] / 2, self._planes_served(design) / 2, SETTINGS.least_stride)
        for step in (-stride, stride):
            yield self._reordering_at(design, design.reorder_at + step)
        moved = [
            design.changed(parking_orbits=count)
            for count in around(space.ranges["parking_orbits"], orbits, _stride(orbits))
        ]
        sizes = around(
            self._parking_launches,
            design.parking_launch,
            max(_stride(design.parking_launch), SETTINGS.least_stride),
        )
        moved += [design.changed(parking_launch=size) for size in (*sizes, self._parking_launches[-1])]
        moved += [design.changed(aimed=aimed) for aimed in space.aimed if aimed != design.aimed]
        for place in self._places_near(space.places[design.place]):
            there = design.changed(parking_altitude_km=place.altitude_km, parking_tilt_deg=place.tilt_deg)
            alike = space.nearest("parking_orbits", place.lap_weeks / self._interval(design))
            moved += [there, there.changed(parking_orbits=alike)]
        yield from (self.rebalanced(design, each) for each in moved)

    def _places_near(self, here: Place) -> list[Place]:
        """List the neighbours in order of drift, and those at neighbouring altitudes with like drift."""
        efficient = self.space.parking.efficient
        level = (
            self._by_altitude.get(here.altitude_km, [])
            if len(self._by_altitude) < len(efficient) / SETTINGS.places_an_altitude
            else efficient
        )
        laps = [place.lap_weeks for place in level]
        near = [
            level[laps.index(lap)]
            for lap in around(
                laps, here.lap_weeks, max(_stride(len(laps), SETTINGS.fine_stride), SETTINGS.least_stride)
            )
        ]
        for altitude in around(list(self._by_altitude), here.altitude_km, SETTINGS.least_stride):
            near.append(
                min(
                    self._by_altitude[altitude],
                    key=lambda place: abs(math.log(place.lap_weeks / here.lap_weeks)),
                )
            )
        return list(dict.fromkeys(near))

    def _direct_moves(self, design: LongRunDesign) -> Iterator[LongRunDesign]:
        sizes = self._direct_launches[design.direct_launcher]
        gap = design.gap
        size = design.direct_launch
        moved = []
        for other in around(sizes, size, _stride(size, SETTINGS.fine_stride)):
            moved += [
                design.changed(direct_launch=other, gap=max(each, other))
                for each in (gap, gap + other - size)
            ]
        moved += [design.changed(gap=other) for other in around(self.space.ranges["gap"], gap, _stride(gap))]
        for each in moved:
            yield each
            if design.parking_orbits:
                yield self.rebalanced(design, each)

    def _place(self, design: LongRunDesign) -> Place:
        """A hint may park outside the ranges."""
        return self.space.places.get(design.place) or Place.of(self.scenario, *design.place)

    def _planes_served(self, design: LongRunDesign) -> float:
        """Return how many planes one reorder point serves."""
        return self._planes / (1 if design.aimed else design.parking_orbits)

    def _reordering_at(self, design: LongRunDesign, wanted: float) -> LongRunDesign:
        return design.changed(reorder_at=self.space.nearest(design.trigger, wanted))

    def _interval(self, design: LongRunDesign) -> float:
        return self._place(design).lap_weeks / design.parking_orbits

    def _cover(self, design: LongRunDesign) -> tuple[float, float]:
        """Return the reorder point at which an orbit runs empty as its launch arrives, and its spread."""
        primary = self.scenario.primary
        between = self._rate / self._planes * self._interval(design)
        share = 1.0
        need = between / 2
        if design.gap and (most := max(design.gap - (design.direct_launch + 1) / 2, 0.1)) < between:
            share, need = most / between, most * (1 - most / between / 2)
        flow = self._rate * share / (1 if design.aimed else design.parking_orbits)  # aimed, they act as one
        owes = need * self._planes / design.parking_orbits
        in_a_lead = flow * (primary.processing_weeks + primary.mean_wait_weeks)
        spread = math.sqrt(in_a_lead + (flow * primary.mean_wait_weeks) ** 2 + owes / 2 + 0.25)
        return in_a_lead - owes - SETTINGS.empty_share * design.parking_launch, spread

    def rebalanced(self, before: LongRunDesign, after: LongRunDesign) -> LongRunDesign:
        """Return `after`, with about the cover that `before` has."""
        (centre, spread), (new_centre, new_spread) = self._cover(before), self._cover(after)
        return self._reordering_at(after, new_centre + (before.reorder_at - centre) * new_spread / spread)
