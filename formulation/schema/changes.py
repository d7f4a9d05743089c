"""The `[[changes]]` tables: what a mission needs and pays from some day on. Time is in weeks from day one."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, NamedTuple, Self

from pydantic import Field, model_validator

from orbitspares.formulation.fields import MAX_MISSION_YEARS, Day, Money, Table, Whole
from orbitspares.formulation.paper.policy import LAUNCHERS, LauncherName
from orbitspares.formulation.schema.satellite import DesignLife
from orbitspares.formulation.schema.sections import WEEKS_PER_YEAR, FleetTarget, Launcher, Strength, Strengths
from orbitspares.formulation.schema.today import Today

MAX_CHANGES = 100
CHANGED_KEYS = {
    "satellites_per_plane": "constellation.satellites_per_plane",
    "plane_strengths": "constellation.plane_strengths",
    "satellites_at_least": "service.satellites_at_least",
    "satellite_price": "costs.satellite",
    "design_life_years": "satellite.design_life_years",
    **{f"{name}_{price}": f"{name}.{price}" for name in LAUNCHERS for price in ("price", "seat_price")},
}
"""The scenario's own key for each value that a change may give."""
_MENDS = {
    "planes": "give constellation.planes all that there will be, and use plane_strengths, with 0 for a plane "
    "that is not needed at the time",
    "budget": "give limits.budget as a list by year, as in [60, 40]",
    "satellite": "write satellite_price or design_life_years",
    "price": "write satellite_price, primary_price or auxiliary_price",
    "seat_price": "write primary_seat_price or auxiliary_seat_price",
}
"""For keys of a scenario that a change states in another way."""


class Change(Table):
    """New values, from a `date` or from the start of a `year`."""

    date: Day | None = None
    year: Annotated[Whole, Field(ge=1, le=MAX_MISSION_YEARS)] | None = None
    satellites_per_plane: Strength | None = None
    plane_strengths: Strengths = None
    satellites_at_least: FleetTarget | None = None
    satellite_price: Money | None = None
    design_life_years: DesignLife | None = None
    primary_price: Money | None = None
    primary_seat_price: Money | None = None
    auxiliary_price: Money | None = None
    auxiliary_seat_price: Money | None = None

    @model_validator(mode="before")
    @classmethod
    def _has_its_own_keys(cls, table: Any) -> Any:
        for key, mend in _MENDS.items():
            if isinstance(table, Mapping) and key in table:
                raise ValueError(f"{key}: is no key of a change; {mend}")
        return table

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.date is None) == (self.year is None):
            raise ValueError("give either its date, or the year (from 1) at whose start it applies")
        if not self.new_values:
            raise ValueError(f"changes nothing; remove it, or add one of {', '.join(CHANGED_KEYS)}")
        if self.plane_strengths and self.satellites_per_plane is not None:
            raise ValueError("plane_strengths conflicts with satellites_per_plane; remove one")
        return self

    @property
    def new_values(self) -> dict[str, Any]:
        """What it gives, by its own keys."""
        return {key: value for key, value in self if key in CHANGED_KEYS and value is not None}

    def weeks(self, today: Today | None) -> float:
        """Return when it applies. That is below 0 for a date that has passed."""
        if self.year:
            return float((self.year - 1) * WEEKS_PER_YEAR)
        assert today and self.date
        return today.years_until(self.date) * WEEKS_PER_YEAR


class Period(NamedTuple):
    """What is in force from `weeks` until the next change."""

    weeks: float
    strengths: tuple[int, ...]
    satellites_at_least: int | None
    satellite_price: float
    design_life_years: float | None
    """Of the satellites that are ordered in it."""
    launchers: Mapping[LauncherName, Launcher]
    dry_mass_kg: float

    @property
    def slots(self) -> int:
        return sum(self.strengths)

    def launch_price(self, name: LauncherName, satellites: int) -> float:
        """M$ for one launch of so many, ordered in this period."""
        return self.launchers[name].price_of(satellites, self.dry_mass_kg)

    def after(self, weeks: float, change: Change) -> "Period":
        new = change.new_values
        strengths = change.plane_strengths or self.strengths
        if change.satellites_per_plane is not None:
            strengths = (change.satellites_per_plane,) * len(strengths)
        launchers = {
            name: launcher.repriced(new.get(f"{name}_price"), new.get(f"{name}_seat_price"), self.dry_mass_kg)
            for name, launcher in self.launchers.items()
        }
        plain = {key: value for key, value in new.items() if key in self._fields}
        return self._replace(weeks=weeks, strengths=strengths, launchers=launchers, **plain)


def periods_from(first: Period, dated: Iterable[tuple[float, Change]]) -> tuple[Period, ...]:
    """Apply the changes in order. Those of one day make one period."""
    periods = {0.0: first}
    latest = first
    for weeks, change in dated:
        latest = periods[weeks] = latest.after(weeks, change)
    return tuple(periods.values())
