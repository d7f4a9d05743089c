"""The sections of a scenario. Time is in weeks, money in M$, and other units are in the key names."""

import datetime
import math
from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_serializer, model_validator

from orbitspares.formulation.fields import (
    MAX_COUNT,
    MAX_MISSION_YEARS,
    MAX_MONEY,
    FillRate,
    Fraction,
    Money,
    Number,
    Switch,
    Table,
    Weeks,
    Whole,
    calendar_day,
    counts_from,
    finite_number,
    folded,
)
from orbitspares.formulation.schema import engineering_terms

TARGET_KEYS = {
    "plane_fill_rate": "plane_fill_rate",
    "availability": "availability",
    "chance_at_least": "probability",
}
"""The key of `[service]` that sets the target of each metric."""

LAUNCH_PRICES = ("price", "seat_price", "price_per_kg", "minimum_price")
CALENDAR_KEYS = ("flies_every_weeks", "first_flight", "flight_planes")
WEEKS_PER_YEAR = 52
LEAST_WEEKS_BETWEEN_FLIGHTS = 4
MAX_MISS_WEIGHT = 1e6
_FURTHEST_FIRST_FLIGHT_WEEKS = 5200

SolarActivity = Literal["low", "mean", "high"]
Strength = Annotated[Whole, Field(ge=0, le=MAX_COUNT)]
Strengths = Annotated[tuple[int, ...] | None, BeforeValidator(partial(counts_from, 0))]
FleetTarget = Annotated[Whole, Field(ge=1, le=MAX_COUNT**2)]


class Constellation(Table):
    planes: Whole = Field(ge=1, le=MAX_COUNT)
    satellites_per_plane: Strength
    altitude_km: Number = Field(gt=100, le=100_000)
    inclination_deg: Number = Field(ge=0, le=180)
    pattern: Annotated[Literal["delta", "star"], BeforeValidator(folded)] = "delta"
    code: str | None = None
    plane_strengths: Strengths = None

    @model_validator(mode="before")
    @classmethod
    def _decode(cls, table: Any) -> Any:
        if isinstance(table, Mapping) and table.get("code") is not None:
            try:
                return {**table, **engineering_terms.decode_constellation(table["code"])}
            except ValueError as error:
                raise ValueError(f"code: {error}") from None
        if isinstance(table, Mapping) and table.get("plane_strengths") is not None:
            try:
                strengths = counts_from(0, table["plane_strengths"]) or ()
            except ValueError as error:
                raise ValueError(f"plane_strengths: {error}") from None
            return {"planes": len(strengths), **table, "satellites_per_plane": max(strengths)}
        return table

    @model_validator(mode="after")
    def _has_a_strength_for_each_plane(self) -> Self:
        if self.plane_strengths and len(self.plane_strengths) != self.planes:
            raise ValueError(
                f"plane_strengths lists {len(self.plane_strengths)} planes, but planes is {self.planes}; "
                "give one number for each plane"
            )
        return self

    @property
    def strengths(self) -> tuple[int, ...]:
        """The satellites that each plane needs in service. `satellites_per_plane` is the greatest."""
        return self.plane_strengths or (self.satellites_per_plane,) * self.planes

    @property
    def slots(self) -> int:
        """The satellites that the whole shell needs in service."""
        return sum(self.strengths)


def _share(value: Any) -> float:
    if not 0 <= (share := finite_number(value)) <= 1:
        raise ValueError(f"must be a share from 0 to 1, as 0.3 for 30 %, not {share:g}")
    return share


class CostRates(Table):
    satellite: Money
    holding_per_year: Money
    fuel_per_kg: Money
    ground_holding_per_year: Money = 0.0
    paid_on_order: Annotated[float, BeforeValidator(_share)] = 1.0
    """The rest of a price is paid evenly until the satellite is finished, or the launch is processed."""


def _date_or_weeks(value: Any) -> datetime.date | float | None:
    if value is None:
        return None
    if isinstance(value, str | datetime.date):
        return calendar_day(value)
    if abs(weeks := finite_number(value)) > _FURTHEST_FIRST_FLIGHT_WEEKS:
        raise ValueError(
            f"must be a date, or within {_FURTHEST_FIRST_FLIGHT_WEEKS} weeks of day one, not {weeks:g}"
        )
    return weeks


def _flight_interval(value: Any) -> float:
    if (weeks := finite_number(value)) < LEAST_WEEKS_BETWEEN_FLIGHTS:
        raise ValueError(
            f"must be at least {LEAST_WEEKS_BETWEEN_FLIGHTS} weeks, not {weeks:g}; for a launcher that flies "
            "more often, remove its calendar and give the wait for a flight as mean_wait_weeks"
        )
    return weeks


FlightInterval = Annotated[Weeks, Field(ge=LEAST_WEEKS_BETWEEN_FLIGHTS), BeforeValidator(_flight_interval)]


class Launcher(Table):
    """Its lead time is `processing_weeks` plus an exponential wait (Eqs. 24 and 44)."""

    price: Money = 0.0
    """Of a whole launch. Where only seats are priced, the scenario sets it to that of a full load."""
    capacity: Whole = Field(ge=1, le=100_000)
    processing_weeks: Weeks
    mean_wait_weeks: Weeks
    seat_price: Money | None = None
    price_per_kg: Money | None = None
    minimum_price: Money = 0.0
    failure_probability: Fraction = 0.0
    stand_down_weeks: Weeks = 0.0
    flies_every_weeks: FlightInterval | None = None
    first_flight: Annotated[datetime.date | float | None, BeforeValidator(_date_or_weeks)] = None
    flight_planes: Annotated[tuple[int, ...] | None, BeforeValidator(partial(counts_from, 1))] = None

    @field_serializer("first_flight")
    def _as_json(self, first: datetime.date | float | None) -> str | float | None:
        return first.isoformat() if isinstance(first, datetime.date) else first

    def price_of(self, satellites: int, dry_mass_kg: float) -> float:
        """Price one launch at the lesser of the whole launcher and its seats."""
        seat = self.seat_price if self.price_per_kg is None else self.price_per_kg * dry_mass_kg
        if seat is None:
            return self.price
        seats = max(satellites * seat, self.minimum_price)
        return min(seats, self.price) if "price" in self.model_fields_set else seats

    def priced_whole(self, dry_mass_kg: float) -> Self:
        """Give it a `price` even if only seats have one. That still does not count as given."""
        if "price" in self.model_fields_set:
            return self
        values = self.__dict__ | {"price": self.price_of(self.capacity, dry_mass_kg)}
        return self.model_construct(self.model_fields_set, **values)

    def repriced(self, price: float | None, seat_price: float | None, dry_mass_kg: float) -> Self:
        """Return it with the prices that are not None."""
        new: dict[str, float | None] = {} if price is None else {"price": price}
        if seat_price is not None:
            new |= {"seat_price": seat_price, "price_per_kg": None}
        return self.model_copy(update=new).priced_whole(dry_mass_kg)

    @property
    def mean_lead_weeks(self) -> float:
        cut, mean = self.wait_cut_weeks, self.mean_wait_weeks
        lost_to_the_cut = cut * math.exp(-cut / mean) / -math.expm1(-cut / mean) if cut and mean else 0.0
        return self.processing_weeks + mean - lost_to_the_cut

    @property
    def wait_cut_weeks(self) -> float | None:
        """Where the exponential wait is cut off and renormalised; None for the full tail."""
        return None


class PrimaryLauncher(Launcher):
    max_wait_weeks: Annotated[Weeks, Field(gt=0)] | None = None
    aimed_at_launch: Switch = False

    @property
    def wait_cut_weeks(self) -> float | None:
        return self.max_wait_weeks


class Service(Table):
    """A target of 0 asks for nothing."""

    plane_fill_rate: FillRate = 0.0
    parking_fill_rate: FillRate = 0.98
    availability: FillRate = 0.0
    satellites_at_least: FleetTarget | None = None
    probability: FillRate = 0.0
    over: Annotated[Literal["year", "mission"], BeforeValidator(folded)] = "year"
    spares_count: Switch = False
    from_year: Whole = Field(default=1, ge=1, le=MAX_MISSION_YEARS)
    miss_weight: Number = Field(default=1.0, gt=0, le=MAX_MISS_WEIGHT)
    """It multiplies the charge for a year that misses its target."""

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.satellites_at_least is not None) != ("probability" in self.model_fields_set):
            raise ValueError("satellites_at_least and probability go together; give both or neither")
        if self.spares_count and self.satellites_at_least is None:
            raise ValueError("spares_count applies to satellites_at_least; add that target, or remove it")
        return self

    @property
    def targets(self) -> dict[str, float]:
        """List the targets that a plan must meet, by the name of their metric."""
        return {metric: goal for metric, key in TARGET_KEYS.items() if (goal := getattr(self, key))}

    @property
    def has_plane_targets(self) -> bool:
        """Whether each plane has a target of its own, as against one for the whole shell."""
        return bool(self.availability or self.plane_fill_rate)

    @property
    def planes_are_free(self) -> bool:
        """Whether only the whole fleet's count matters, so that no plane need keep its strength."""
        return self.spares_count and not self.has_plane_targets


class Environment(Table):
    solar_activity: Annotated[SolarActivity, BeforeValidator(folded)] = "mean"


class Mission(Table):
    years: Number = Field(ge=0.01, le=MAX_MISSION_YEARS)
    discount_rate: Fraction = 0.0
    ride_along_price: Money | None = None
    continues: Switch = False


def _budget(value: Any) -> float | tuple[float, ...] | None:
    if value is None:
        return None
    is_list = isinstance(value, list | tuple)
    if is_list and not 0 < len(value) <= MAX_MISSION_YEARS:
        raise ValueError(f"must be one sum in M$, or a list of 1 to {MAX_MISSION_YEARS:,}, as in [60, 40]")
    sums = tuple(map(finite_number, value if is_list else [value]))
    if outside := [each for each in sums if not 0 <= each <= MAX_MONEY]:
        raise ValueError(f"must be from 0 to {MAX_MONEY:g} M$ a year, not {outside[0]:g}")
    return sums if is_list else sums[0]


Limit = Annotated[Number, Field(ge=0)] | None


class Limits(Table):
    """Caps on a scenario, or on a whole fleet."""

    total_spares: Limit = None
    primary_launches_per_year: Limit = None
    auxiliary_launches_per_year: Limit = None
    min_auxiliary_launches_per_year: Limit = None
    budget: Annotated[float | tuple[float, ...] | None, BeforeValidator(_budget)] = None
    """The most that is paid for satellites and launches in a year: one sum, or a list whose last goes on."""

    def in_force(self) -> dict[str, float]:
        """Return the caps on mean usage. The budget is not among them: it binds in every mission."""
        return self.model_dump(exclude_none=True, exclude={"budget"})

    def budget_in(self, year: int) -> float:
        """Return the M$ of a year, counted from 1. Without a budget that is infinite."""
        if isinstance(self.budget, tuple):
            return self.budget[min(year, len(self.budget)) - 1]
        return math.inf if self.budget is None else self.budget


def missing_keys(section: str, table: Mapping[str, Any]) -> list[str]:
    """A fault for each key that is optional only beside another."""
    given = {key for key, value in table.items() if value is not None}
    if section == "service" and not given & {"plane_fill_rate", "availability", "satellites_at_least"}:
        return ["service.plane_fill_rate: missing; add it, or service.availability, or both"]
    if section == "satellite" and not (
        "failure_rate_per_year" in table or given & {"design_life_years", "lives"}
    ):
        return ["satellite.failure_rate_per_year: missing; add it, or satellite.design_life_years"]
    return _missing_launcher_keys(section, given) if section in ("primary", "auxiliary") else []


def _missing_launcher_keys(section: str, given: set[str]) -> list[str]:
    faults = [
        f"{section}.{key}: applies to a calendar of flights; add {section}.flies_every_weeks, or remove it"
        for key in CALENDAR_KEYS
        if key in given and "flies_every_weeks" not in given
    ]
    if given & {"seat_price", "price_per_kg"}:
        return faults
    if "price" not in given:
        faults.append(f"{section}.price: missing; add it, or seat_price or price_per_kg")
    if "minimum_price" in given:
        faults.append(
            f"{section}.minimum_price: applies to seats; add seat_price or price_per_kg, or remove it"
        )
    return faults
