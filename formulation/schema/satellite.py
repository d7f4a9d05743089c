"""The `[satellite]` section: how a satellite is built, how it moves, and how long it lasts."""

import math
from collections.abc import Mapping, Sequence
from statistics import median
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, ValidationError, model_validator

from orbitspares.data import life_prior
from orbitspares.formulation.errors import describe_faults
from orbitspares.formulation.fields import MAX_STOCK, Fraction, Number, Switch, Table, Weeks, Whole
from orbitspares.formulation.schema import engineering_terms

LEAST_FAILURE_RATE = 1e-6
DEFAULT_PROPELLANT_SHARE = 0.15
"""Of the dry mass."""
LAW_KEYS = ("failure_rate_per_year", "wear_out_shape", "wear_out_years")
SPREAD_KEYS = ("failure_rate_spread", "wear_out_shape_spread", "wear_out_spread")
"""The doubt about each of LAW_KEYS, in the same order."""
LOWEST_LAW = (0.0, 0.2, 0.01)
HIGHEST_LAW = (100, 50, 1e6)
MAX_LAWS = 20_000
SHORTEST_DESIGN_LIFE = 0.01
LONGEST_DESIGN_LIFE = 1000

Spread = Annotated[Number, Field(ge=1, le=100)]
"""A factor within which 95 % of a log-normal lies."""
DesignLife = Annotated[Number, Field(ge=SHORTEST_DESIGN_LIFE, le=LONGEST_DESIGN_LIFE)]
FailureRate = Annotated[Number, Field(ge=0, le=HIGHEST_LAW[0])]
WearOutShape = Annotated[Number, Field(ge=LOWEST_LAW[1], le=HIGHEST_LAW[1])]
WearOutScale = Annotated[Number, Field(ge=LOWEST_LAW[2], le=HIGHEST_LAW[2])]


class LifeLaw(Table):
    """One of several equally likely laws by which satellites end."""

    failure_rate_per_year: FailureRate
    wear_out_shape: WearOutShape
    wear_out_years: WearOutScale


def parse_law(row: Any) -> LifeLaw:
    """Validate one row of `lives`. A ValueError names its first fault."""
    try:
        return LifeLaw.model_validate(row)
    except ValidationError as error:
        raise ValueError(describe_faults(error, LAW_KEYS)[0]) from None


def _parse_laws(rows: Any) -> tuple[LifeLaw, ...]:
    if not isinstance(rows, list | tuple) or not 1 <= len(rows) <= MAX_LAWS:
        raise ValueError(
            f"must be the path of a sheet, or a list of 1 to {MAX_LAWS:,} rows, not {rows!r:.40}"
        )
    laws = []
    for number, row in enumerate(rows, 1):
        try:
            laws.append(parse_law(row))
        except ValueError as error:
            raise ValueError(f"row {number}: {error}") from None
    return tuple(laws)


def median_law(laws: Sequence[LifeLaw]) -> dict[str, float]:
    return {key: median(getattr(law, key) for law in laws) for key in LAW_KEYS}


def prior_law(design_life_years: float) -> dict[str, float]:
    """Return the medians of real fleets with this design life."""
    rate, shape, scale = life_prior.MEDIANS
    return dict(zip(LAW_KEYS, (rate / design_life_years, shape, scale * design_life_years), strict=True))


class Satellite(Table):
    """Where a key on lives is not given, `lives` or else `design_life_years` supplies its value."""

    failure_rate_per_year: FailureRate = math.nan  # `missing_keys` refuses a table from which none follows
    dry_mass_kg: Number = Field(gt=0, le=1e6)
    exhaust_velocity_km_s: Number = Field(ge=0.1, le=1000)
    mass_flow_kg_s: Number = Field(ge=1e-12, le=1000)
    specific_impulse_s: Annotated[Number, Field(gt=0)] | None = None
    thrust_n: Annotated[Number, Field(gt=0)] | None = None
    wear_out_shape: WearOutShape | None = None
    wear_out_years: WearOutScale | None = None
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
    design_life_years: DesignLife | None = None
    lives: Annotated[tuple[LifeLaw, ...], BeforeValidator(_parse_laws)] | None = None
    early_loss_probability: Fraction = 0.0
    records_reach_years: Annotated[Number, Field(gt=0, le=1e6)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _convert(cls, table: Any) -> Any:
        return {**table, **engineering_terms.propulsion(table)} if isinstance(table, Mapping) else table

    @model_validator(mode="after")
    def _derive_lives(self) -> Self:
        """Fill in what follows from other keys. It does not count as given, so a copy derives it afresh."""
        derived: dict[str, float] = {}
        if self.design_life_years:
            derived["yearly_variation"] = life_prior.YEARLY_VARIATION
        if self.lives:
            derived |= median_law(self.lives)
        elif self.design_life_years:
            derived |= prior_law(self.design_life_years)
            derived |= zip(SPREAD_KEYS, life_prior.SPREADS, strict=True)
        for key, value in derived.items():
            if key not in self.model_fields_set or getattr(self, key) is None:
                self.__dict__[key] = value
                self.model_fields_set.discard(key)
        return self

    @model_validator(mode="after")
    def _can_fail(self) -> Self:
        if (self.wear_out_shape is None) != (self.wear_out_years is None):
            raise ValueError("wear_out_shape and wear_out_years go together; give both or neither")
        for key in ("wear_out_spread", "wear_out_shape_spread"):
            if getattr(self, key) > 1 and self.wear_out_years is None:
                raise ValueError(f"{key} needs wear_out_shape and wear_out_years; add them, or remove it")
        if self.failure_rate_per_year < LEAST_FAILURE_RATE and not self.ages:
            raise ValueError(
                f"failure_rate_per_year must be at least {LEAST_FAILURE_RATE:g}; raise it, or give "
                "wear_out_shape and wear_out_years, or retire_at_years"
            )
        return self

    def __hash__(self) -> int:
        """Leave out the rows of `lives`, which are slow to hash. Equality still compares them."""
        return hash(tuple(value for key, value in self.__dict__.items() if key != "lives"))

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
