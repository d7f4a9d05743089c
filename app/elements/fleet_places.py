"""A place and a launch date for every object of one fleet, in a regular shell or in clusters."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import median, median_high
from typing import Any

from orbitspares.elements.clusters import clusters, has_node
from orbitspares.elements.dating import Dated, join, launch_dates
from orbitspares.elements.placing import (
    LEFT_OUT,
    Layout,
    disposal,
    neighbours,
)
from orbitspares.elements.survey import FoundShell, Survey
from orbitspares.formulation.errors import InputError
from orbitspares.formulation.schema.sections import Constellation
from orbitspares.formulation.schema.today import DAYS_PER_YEAR
from orbitspares.readers.element_sets import SGP4_EPOCH, ElementSet
from orbitspares.readers.lifetimes import Life
from orbitspares.readers.rosters import Roster
from orbitspares.readers.today_sheets import works_on

_MOST_CLUSTERED = 5000


@dataclass(frozen=True)
class Dates:
    """When some objects were launched, and their records, as of the day of the elements."""

    date: datetime.date
    launches: dict[ElementSet, Dated]
    joined: dict[ElementSet, Life]

    @classmethod
    def of(
        cls, objects: list[ElementSet], epoch: str | None, everything: list[ElementSet], roster: Roster | None
    ) -> "Dates":
        """`everything` is the whole file, whatever the names. Those that cannot be dated are left out."""
        date = datetime.date.fromisoformat(str(epoch)[:10])
        started = [life for life in (roster.lives if roster else ()) if life.start.date() <= date]
        joined = join(everything, started)
        return cls(date, launch_dates(objects, joined, date), joined)

    def completed(self, usual_among: list[ElementSet], objects: list[ElementSet]) -> "Dates":
        """Give the median date to those that have none."""
        known = sorted(self.launches[each].launched for each in usual_among if each in self.launches)
        if not known:
            raise InputError(
                "today: no satellite of the shell has a designator or a record, so none has an age; give "
                "--records with their names and launch dates, or leave out --today and set today.age_years"
            )
        usual = Dated(known[len(known) // 2], "assumed")
        return replace(self, launches={each: self.launches.get(each, usual) for each in objects})

    @property
    def epoch(self) -> float:
        """Give the midnight of `date`, in days since SGP4_EPOCH."""
        return (self.date - SGP4_EPOCH.date()).days

    @cached_property
    def ages(self) -> dict[ElementSet, float]:
        return {
            each: (self.date - when.launched).days / DAYS_PER_YEAR for each, when in self.launches.items()
        }

    def has_ended(self, each: ElementSet) -> bool:
        """A date of retirement that has passed is an end too."""
        life = self.joined.get(each)
        if life is None:
            return False
        return not works_on(life, self.date) or (life.retires is not None and life.retires <= self.date)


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
    dates = Dates.of(inside + around, found.epoch, everything, roster).completed(inside, inside + around)
    layout = Layout.of(shell, found.members[index], dates.epoch)
    missed = layout.missed_planes([each for each in around if not dates.has_ended(each)], dates.ages)
    layout = Layout.of(shell, layout.members + missed, dates.epoch)
    places: dict[ElementSet, int | str] = {
        each: number for number, plane in enumerate(layout.members) for each in plane
    }
    outside = {each: layout.place(each, dates.ages[each]) for each in around if each not in places}
    places |= outside
    places |= {each: "ended" for each in places if dates.has_ended(each)}
    geometry = geometry_of(shell).model_copy(update={"planes": len(layout.members)})
    return Placement(geometry, places, dates, False, sum(isinstance(places[each], int) for each in outside))


def geometry_of(shell: FoundShell) -> Constellation:
    keys = ("planes", "satellites_per_plane", "altitude_km", "inclination_deg", "pattern")
    return Constellation.model_construct(**{key: getattr(shell, key) for key in keys})


def place_in_clusters(
    objects: list[ElementSet], found: Survey, everything: list[ElementSet], roster: Roster | None
) -> Placement:
    """`objects` are those of the survey that are at the fleet's height."""
    if len(objects) > _MOST_CLUSTERED:
        raise InputError(
            f"today: {len(objects):,} objects in no regular shell are past the limit of {_MOST_CLUSTERED:,}; "
            "choose fewer with --name"
        )
    dates = Dates.of(objects, found.epoch, everything, roster).completed(objects, objects)
    places: dict[ElementSet, int | str] = dict.fromkeys(found.others, "elsewhere")
    places |= {each: "ended" if dates.has_ended(each) else disposal(each) or 0 for each in objects}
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
