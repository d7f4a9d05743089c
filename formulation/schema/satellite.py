"""The `[satellite]` section: how a satellite is built, how it moves, and how long it lasts."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from orbitspares.formulation.fields import MAX_STOCK, Fraction, Number, Switch, Table, Weeks, Whole
from orbitspares.formulation.schema import engineering_terms

LEAST_FAILURE_RATE = 1e-6
DEFAULT_PROPELLANT_SHARE = 0.15
"""Of the dry mass."""

Spread = Annotated[Number, Field(ge=1, le=100)]
"""A factor within which 95 % of a log-normal lies."""


class LifeLaw(Table):
    """One of several equally likely laws by which satellites end."""

    failure_rate_per_year: Number = Field(ge=0, le=100)
    wear_out_shape: Number = Field(ge=0.2, le=50)
    wear_out_years: Number = Field(ge=0.01, le=1e6)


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
    builds_per_year: Annotated[Number, Field(ge=0.01, le=1e6)] | None = None
    minimum_build: Whole = Field(default=1, ge=1, le=MAX_STOCK)
    failure_rate_spread: Spread = 1.0
    wear_out_spread: Spread = 1.0
    wear_out_shape_spread: Spread = 1.0
    yearly_variation: Number = Field(default=0.0, ge=0, le=3)
    design_life_years: Annotated[Number, Field(ge=0.01, le=1000)] | None = None
    lives: tuple[LifeLaw, ...] | None = None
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
