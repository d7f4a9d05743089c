"""The `[today]` section: the fleet as it is, from which a mission starts."""

import datetime
from collections.abc import Sequence
from contextlib import suppress
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from orbitspares.formulation.fields import (
    MAX_STOCK,
    Day,
    Money,
    Number,
    Switch,
    Table,
    Whole,
    folded,
    whole_number,
)
from orbitspares.formulation.paper.policy import LauncherName
from orbitspares.formulation.schema.satellite import DesignLife

DAYS_PER_YEAR = 365.25


def _destination(value: Any) -> int | str:
    if folded(value) == "parking":
        return "parking"
    with suppress(ValueError):
        return whole_number(int(value) if isinstance(value, str) else value)
    raise ValueError(f'must be the number of a plane, from 1, or "parking", not {value!r:.40}')


Destination = Annotated[int | Literal["parking"], BeforeValidator(_destination)]
"""A plane, from 1 in order of node, or the parking orbits."""


class InOrbit(Table):
    """A satellite that works today."""

    name: str = ""
    plane: Destination
    launched: Day
    node_deg: Annotated[Number, Field(ge=-360, le=360)] | None = None
    """Its ascending node on today's date."""
    design_life_years: DesignLife | None = None
    """Its own, where that is not the scenario's."""
    retires: Day | None = None
    """The day on which it ends at the latest."""


class Booking(Table):
    """A launch that is ordered already. Its satellites are paid for."""

    date: Day
    to: Destination
    satellites: Whole = Field(ge=1, le=MAX_STOCK)
    launcher: Annotated[LauncherName, BeforeValidator(folded)] = "primary"
    cost: Money = 0.0
    """Still to pay, on its date."""
    slips: Switch = False
    """If so its date is when it is ready, and the launcher's wait follows."""


class InProduction(Table):
    """Satellites that are ordered already, and will be ready on `date`."""

    date: Day
    satellites: Whole = Field(ge=1, le=MAX_STOCK)
    booked: Switch = False
    """If so they go on a booked launch: they take the factory's turns, but never join the ground stock."""
    cost: Money = 0.0
    """Still to pay, on its date."""


class Today(Table):
    """Either `satellites`, one by one, or a shell at full strength with every satellite `age_years` old."""

    date: Day = Field(default_factory=datetime.date.today)
    satellites: tuple[InOrbit, ...] | None = None
    age_years: Annotated[Number, Field(ge=0, le=1000)] | None = None
    spares_per_plane: Whole = Field(default=0, ge=0, le=MAX_STOCK)
    ground_spares: Whole = Field(default=0, ge=0, le=100_000)
    parking_altitude_km: Annotated[Number, Field(ge=100, le=100_000)] | None = None
    parking_tilt_deg: Number = Field(default=0.0, ge=-90, le=90)
    booked: tuple[Booking, ...] = ()
    in_production: tuple[InProduction, ...] = ()

    def years_until(self, date: datetime.date) -> float:
        """Negative for a date in the past."""
        return (date - self.date).days / DAYS_PER_YEAR

    def date_after(self, years: float) -> datetime.date:
        """Return that date, or the calendar's last if it lies beyond."""
        days = min(round(years * DAYS_PER_YEAR), (datetime.date.max - self.date).days)
        return self.date + datetime.timedelta(days=days)

    def ages_by_plane(self, planes: int, satellites_per_plane: int | Sequence[int]) -> list[list[float]]:
        """List each plane's ages in years, the oldest first. Unequal planes give a strength for each."""
        strengths = (
            [satellites_per_plane] * planes if isinstance(satellites_per_plane, int) else satellites_per_plane
        )
        if self.satellites is None:
            return [[self.age_years or 0.0] * (strength + self.spares_per_plane) for strength in strengths]
        ages: list[list[float]] = [[] for _ in strengths]
        for each in sorted(self.satellites, key=lambda satellite: satellite.launched):
            if each.plane != "parking":
                ages[each.plane - 1].append(-self.years_until(each.launched))
        return ages

    @property
    def commitments(self) -> tuple[Booking | InProduction, ...]:
        """All that is ordered already."""
        return (*self.booked, *self.in_production)

    @property
    def parked(self) -> list[InOrbit]:
        """The oldest first."""
        found = (each for each in self.satellites or () if each.plane == "parking")
        return sorted(found, key=lambda each: each.launched)

    @property
    def has_parking(self) -> bool:
        """Whether any spare is parked, or booked to be."""
        return bool(self.parked) or any(each.to == "parking" for each in self.booked)
