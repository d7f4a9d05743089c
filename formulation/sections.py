"""The sections of a scenario. Time is in weeks, money in M$, and other units are in the key names."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from orbitspares.formulation import engineering_terms
from orbitspares.formulation.fields import (
    MAX_MISSION_YEARS,
    FillRate,
    Fraction,
    Money,
    Number,
    Switch,
    Table,
    Weeks,
    Whole,
    folded,
)

LEAST_FAILURE_RATE = 1e-6
DEFAULT_PROPELLANT_SHARE = 0.15
"""Of the dry mass."""

TARGET_KEYS = {
    "plane_fill_rate": "plane_fill_rate",
    "availability": "availability",
    "chance_at_least": "probability",
}
"""The key of `[service]` that sets the target of each metric."""

SolarActivity = Literal["low", "mean", "high"]
Spread = Annotated[Number, Field(ge=1, le=100)]
"""A factor within which 95 % of a log-normal lies."""


class Constellation(Table):
    planes: Whole = Field(ge=1, le=10_000)
    satellites_per_plane: Whole = Field(ge=1, le=10_000)
    altitude_km: Number = Field(gt=100, le=100_000)
    inclination_deg: Number = Field(ge=0, le=180)
    pattern: Annotated[Literal["delta", "star"], BeforeValidator(folded)] = "delta"
    code: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _decode(cls, table: Any) -> Any:
        if isinstance(table, Mapping) and table.get("code") is not None:
            try:
                return {**table, **engineering_terms.decode_constellation(table["code"])}
            except ValueError as error:
                raise ValueError(f"code: {error}") from None
        return table


class Satellite(Table):
    failure_rate_per_year: Number = Field(ge=0, le=100)
    dry_mass_kg: Number = Field(gt=0, le=1e6)
    exhaust_velocity_km_s: Number = Field(ge=0.1, le=1000)
    mass_flow_kg_s: Number = Field(ge=1e-12, le=1000)
    specific_impulse_s: Annotated[Number, Field(gt=0)] | None = None
    thrust_n: Annotated[Number, Field(gt=0)] | None = None
    wear_out_shape: Annotated[Number, Field(ge=0.2, le=50)] | None = None
    wear_out_years: Annotated[Number, Field(ge=0.01, le=1e6)] | None = None
    drag_area_m2: Annotated[Number, Field(gt=0, le=1e5)] | None = None
    drag_coefficient: Number = Field(default=2.2, gt=0, le=100)
    propellant_kg: Annotated[Number, Field(ge=0, le=1e6)] | None = None
    retire_at_years: Annotated[Number, Field(ge=0.01, le=1e6)] | None = None
    spares_age: Switch = True
    build_weeks: Weeks = 0.0
    failure_rate_spread: Spread = 1.0
    wear_out_spread: Spread = 1.0
    early_loss_probability: Fraction = 0.0
    records_reach_years: Annotated[Number, Field(gt=0, le=1e6)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _convert(cls, table: Any) -> Any:
        return {**table, **engineering_terms.propulsion(table)} if isinstance(table, Mapping) else table

    @model_validator(mode="after")
    def _can_fail(self) -> Self:
        if (self.wear_out_shape is None) != (self.wear_out_years is None):
            raise ValueError("wear_out_shape and wear_out_years go together; give both or neither")
        if self.wear_out_spread > 1 and self.wear_out_years is None:
            raise ValueError(
                "wear_out_spread needs wear_out_shape and wear_out_years; add them, or remove it"
            )
        if self.failure_rate_per_year < LEAST_FAILURE_RATE and not self.ages:
            raise ValueError(
                f"failure_rate_per_year must be at least {LEAST_FAILURE_RATE:g}; raise it, or give "
                "wear_out_shape and wear_out_years, or retire_at_years"
            )
        return self

    @property
    def ages(self) -> bool:
        """Whether its chance of ending depends on its age."""
        return self.wear_out_years is not None or self.retire_at_years is not None

    @property
    def thrust_newtons(self) -> float:
        return self.mass_flow_kg_s * self.exhaust_velocity_km_s * 1000

    @property
    def propellant_limit_kg(self) -> float:
        """What a spare may burn before it enters service."""
        given = self.propellant_kg
        return DEFAULT_PROPELLANT_SHARE * self.dry_mass_kg if given is None else given


class CostRates(Table):
    satellite: Money
    holding_per_year: Money
    fuel_per_kg: Money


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

    def price_of(self, satellites: int, dry_mass_kg: float) -> float:
        """Of one launch: the lesser of the whole launcher and its seats."""
        seat = self.seat_price if self.price_per_kg is None else self.price_per_kg * dry_mass_kg
        if seat is None:
            return self.price
        seats = max(satellites * seat, self.minimum_price)
        return min(seats, self.price) if "price" in self.model_fields_set else seats

    def priced_whole(self, dry_mass_kg: float) -> Self:
        """With a `price` even if only seats have one. It still does not count as given."""
        if "price" in self.model_fields_set:
            return self
        values = self.__dict__ | {"price": self.price_of(self.capacity, dry_mass_kg)}
        return self.model_construct(self.model_fields_set, **values)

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
    satellites_at_least: Annotated[Whole, Field(ge=1, le=100_000_000)] | None = None
    probability: FillRate = 0.0
    over: Annotated[Literal["year", "mission"], BeforeValidator(folded)] = "year"

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.satellites_at_least is not None) != ("probability" in self.model_fields_set):
            raise ValueError("satellites_at_least and probability go together; give both or neither")
        return self

    @property
    def targets(self) -> dict[str, float]:
        """Those that a plan must meet, by the name of their metric."""
        return {metric: goal for metric, key in TARGET_KEYS.items() if (goal := getattr(self, key))}


class Environment(Table):
    solar_activity: Annotated[SolarActivity, BeforeValidator(folded)] = "mean"


class Mission(Table):
    years: Number = Field(ge=0.01, le=MAX_MISSION_YEARS)
    discount_rate: Fraction = 0.0
    ride_along_price: Money | None = None
    continues: Switch = False


Limit = Annotated[Number, Field(ge=0)] | None


class Limits(Table):
    """Caps on a scenario, or on a whole fleet."""

    total_spares: Limit = None
    primary_launches_per_year: Limit = None
    auxiliary_launches_per_year: Limit = None
    min_auxiliary_launches_per_year: Limit = None

    def in_force(self) -> dict[str, float]:
        return self.model_dump(exclude_none=True)


def missing_keys(section: str, table: Mapping[str, Any]) -> list[str]:
    """A fault for each key that is optional only beside another."""
    given = {key for key, value in table.items() if value is not None}
    if section == "service" and not given & {"plane_fill_rate", "availability", "satellites_at_least"}:
        return ["service.plane_fill_rate: missing; add it, or service.availability, or both"]
    if section not in ("primary", "auxiliary") or given & {"seat_price", "price_per_kg"}:
        return []
    faults = [] if "price" in given else [f"{section}.price: missing; add it, or seat_price or price_per_kg"]
    if "minimum_price" in given:
        faults.append(
            f"{section}.minimum_price: applies to seats; add seat_price or price_per_kg, or remove it"
        )
    return faults
