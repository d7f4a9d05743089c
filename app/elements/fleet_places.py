"""A place and a launch date for every object of one fleet, in a regular shell or in clusters."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import median, median_high
from typing import Any

from orbitspares.elements.clusters import clusters, has_node
from orbitspares.elements.dating import Dated, is_over, join, launch_dates
from orbitspares.elements.placing import LEFT_OUT, Layout, disposal, is_stored, neighbours
from orbitspares.elements.survey import Survey
from orbitspares.formulation.errors import InputError
from orbitspares.formulation.schema.sections import Constellation
from orbitspares.formulation.schema.today import DAYS_PER_YEAR
from orbitspares.readers.element_sets import ElementSet, days_at
from orbitspares.readers.lifetimes import Life
from orbitspares.readers.rosters import Roster

_MOST_CLUSTERED = 5000


@dataclass(frozen=True)
class Dates:
    """When some objects were launched, and their records, as of the day of the elements."""

    date: datetime.date
    launches: dict[ElementSet, Dated]
    joined: dict[ElementSet, Life]

    @classmethod
    def of(
        cls,
        objects: list[ElementSet],
        date: datetime.date,
        everything: list[ElementSet],
        roster: Roster | None,
    ) -> "Dates":
        """`everything` is the whole file, whatever the names. Those that cannot be dated are left out."""
        started = [life for life in (roster.lives if roster else ()) if life.start.date() <= date]
        joined = join(everything, started)
        return cls(date, launch_dates(objects, joined, date), joined)

    def completed(self, usual_among: list[ElementSet], objects: list[ElementSet]) -> "Dates":
        """Give the median date to those that have none."""
        known = [self.launches[each].launched for each in usual_among if each in self.launches]
        usual = Dated(sorted(known)[len(known) // 2] if known else self.date, "assumed")
        return replace(self, launches={each: self.launches.get(each, usual) for each in objects})

    @property
    def epoch(self) -> float:
        return days_at(self.date)

    @cached_property
    def ages(self) -> dict[ElementSet, float]:
        return {
            each: (self.date - when.launched).days / DAYS_PER_YEAR for each, when in self.launches.items()
        }

    def has_ended(self, each: ElementSet) -> bool:
        return each in self.joined and is_over(self.joined[each], self.date)


@dataclass(frozen=True)
class Placement:
    """Where each object of a fleet is: in a plane, from 0, in "parking", or left out by a key of LEFT_OUT."""

    shell: Constellation
    places: dict[ElementSet, int | str]
    dates: Dates
    clustered: bool
    under_planes: int = 0
    adrift: frozenset[ElementSet] = frozenset()
    """These count in a plane from which they have drifted far, so their nodes are not written."""

    @cached_property
    def kept(self) -> dict[ElementSet, int | str]:
        return {each: place for each, place in self.places.items() if place not in LEFT_OUT}

    @cached_property
    def members(self) -> dict[int | str, list[ElementSet]]:
        """Group the objects by their place."""
        found = defaultdict(list)
        for each, place in self.places.items():
            found[place].append(each)
        return found

    def numbered(self, each: ElementSet) -> int | str:
        """Give an object's place, with planes counted from 1."""
        place = self.places[each]
        return place + 1 if isinstance(place, int) else place

    def row(self, each: ElementSet) -> dict[str, Any]:
        """Make an object's row of the fleet's sheet."""
        life = self.dates.joined.get(each)
        is_located = (has_node(each) or not self.clustered) and each not in self.adrift
        return {
            "name": name_of(each),
            "plane": self.numbered(each),
            "launched": self.dates.launches[each].launched,
            "node_deg": round(each.node_at(self.dates.epoch), 2) % 360 if is_located else None,
            "age_from": self.dates.launches[each].basis,
            "altitude_km": round(each.altitude_km, 1),
            "catalogue_number": each.identity.number,
            "designator": str(each.identity.designator or "") or None,
        } | {key: value for key in ("design_life_years", "retires") if (value := getattr(life, key, None))}

    def rows(self, objects: Iterable[ElementSet], taken: Iterable[str] = ()) -> list[dict[str, Any]]:
        """In order of plane and launch, under names that differ from each other and from those `taken`."""
        rows = sorted(
            map(self.row, objects),
            key=lambda row: (row["plane"] == "parking", row["plane"], row["launched"], row["name"]),
        )
        named = Counter(taken)
        for row in rows:
            named[row["name"]] += 1
            if named[row["name"]] > 1:  # rows that are alike would be read as one
                row["name"] += f" ({named[row['name']]})"
        return rows


def place_in_shell(
    found: Survey, index: int, everything: list[ElementSet], roster: Roster | None
) -> Placement:
    shell = found.shells[index]
    around = neighbours(found, index)
    inside = [each for plane in found.members[index] for each in plane]
    dates = Dates.of(inside + around, found.date, everything, roster).completed(inside, inside + around)
    layout = Layout.of(shell, found.members[index], dates.epoch)
    missed = layout.missed_planes([each for each in around if not dates.has_ended(each)], dates.ages)
    layout = Layout.of(shell, layout.members + missed, dates.epoch)
    places: dict[ElementSet, int | str] = {
        each: number for number, plane in enumerate(layout.members) for each in plane
    }
    outside = {each: layout.place(each, dates.ages[each]) for each in around if each not in places}
    places |= outside
    stored = {each for each, place in outside.items() if isinstance(place, int) and is_stored(each, shell)}
    serving = Counter(
        place for each, place in places.items() if isinstance(place, int) and each not in stored
    )
    places |= {each: "ended" for each in places if dates.has_ended(each)}
    geometry = Constellation.model_construct(
        planes=len(serving),
        satellites_per_plane=round(median(serving.values())),
        **{key: getattr(shell, key) for key in ("altitude_km", "inclination_deg", "pattern")},
    )
    return Placement(geometry, places, dates, False, sum(places[each] != "ended" for each in stored))


def place_in_clusters(
    objects: list[ElementSet], found: Survey, everything: list[ElementSet], roster: Roster | None
) -> Placement:
    """`objects` are those of the survey that are at the fleet's height."""
    if len(objects) > _MOST_CLUSTERED:
        raise InputError(
            f"today: {len(objects):,} objects in no regular shell are past the limit of {_MOST_CLUSTERED:,}; "
            "choose fewer with --name"
        )
    dates = Dates.of(objects, found.date, everything, roster).completed(objects, objects)
    places: dict[ElementSet, int | str] = dict.fromkeys(found.others, "elsewhere")
    places |= {each: "ended" if dates.has_ended(each) else disposal(each, objects) or 0 for each in objects}
    working = [each for each in objects if places[each] == 0]
    if not working:
        raise InputError(
            "today: every satellite has ended or is about to re-enter; check --name and --records"
        )
    planes = clusters(working, dates.epoch, dates.ages)
    places |= {each: number for number, plane in enumerate(planes) for each in plane}
    shell = Constellation(
        plane_strengths=tuple(map(len, planes)),
        planes=len(planes),
        satellites_per_plane=max(map(len, planes)),
        altitude_km=round(median(each.altitude_km for each in working), 1),
        inclination_deg=round(median_high(each.inclination_deg for each in working), 2),
    )
    return Placement(shell, places, dates, True)


def name_of(each: ElementSet) -> str:
    name = " ".join(each.name.split()).lstrip("#% ")
    return name or str(each.identity.number or each.identity.designator or "unnamed")
