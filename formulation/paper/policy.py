"""A replenishment policy: the decision variables of Eqs. 66-69."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, Field, ValidationError, model_validator

from orbitspares.formulation.errors import InputError, describe_faults
from orbitspares.formulation.fields import (
    MAX_PARKING_ORBITS,
    MAX_STOCK,
    Number,
    Table,
    Whole,
    as_assignments,
    folded,
)

Strategy = Literal["dual", "indirect", "direct"]
STRATEGIES: tuple[Strategy, ...] = get_args(Strategy)
LauncherName = Literal["primary", "auxiliary"]
LAUNCHERS: tuple[LauncherName, ...] = get_args(LauncherName)

VARIABLES: dict[Strategy, tuple[str, ...]] = {
    "dual": ("parking_orbits", "parking_altitude_km", "r1", "r2", "q1", "q2", "k_r", "k_q", "alpha_w"),
    "indirect": ("parking_orbits", "parking_altitude_km", "r1", "q1", "k_r", "k_q"),
    "direct": ("launcher", "r1", "q1"),
}
"""Of two policies that cost the same, the first in this order of variables wins."""

DOMAINS: dict[str, tuple[float, float]] = {
    "parking_orbits": (1, MAX_PARKING_ORBITS),
    "parking_altitude_km": (100, 100_000),
    "r1": (-MAX_STOCK, MAX_STOCK),
    "r2": (-MAX_STOCK, MAX_STOCK),
    "q1": (1, MAX_STOCK),
    "q2": (1, MAX_STOCK),
    "k_r": (0, MAX_STOCK),
    "k_q": (1, MAX_STOCK),
    "alpha_w": (0, 1000),
}
"""Each numeric variable lies between these two values."""
CONTINUOUS = ("parking_altitude_km", "alpha_w")


def _within(name: str) -> Any:
    return Field(ge=DOMAINS[name][0], le=DOMAINS[name][1])


class Policy(Table):
    """A policy with `r2` is dual. Without it, it is indirect, and without parking orbits too, direct."""

    parking_orbits: Annotated[Whole, _within("parking_orbits")] | None = None
    parking_altitude_km: Annotated[Number, _within("parking_altitude_km")] | None = None
    r1: Annotated[Whole, _within("r1")]
    r2: Annotated[Whole, _within("r2")] | None = None
    q1: Annotated[Whole, _within("q1")]
    q2: Annotated[Whole, _within("q2")] | None = None
    k_r: Annotated[Whole, _within("k_r")] | None = None
    k_q: Annotated[Whole, _within("k_q")] | None = None
    alpha_w: Annotated[Number, _within("alpha_w")] | None = None
    launcher: Annotated[LauncherName, BeforeValidator(folded)] | None = None

    @property
    def strategy(self) -> Strategy:
        return strategy_of(self.to_dict())

    @model_validator(mode="after")
    def _has_its_strategys_variables(self) -> Self:
        given = self.to_dict()
        needed = VARIABLES[self.strategy]
        if missing := [name for name in needed if name not in given]:
            raise ValueError(f"the {self.strategy} strategy also needs {', '.join(missing)}")
        if extra := [name for name in given if name not in needed]:
            raise ValueError(f"the {self.strategy} strategy has no {', '.join(extra)}; leave it out")
        return self

    def to_dict(self) -> dict[str, Any]:
        """Return the variables that this policy's strategy has."""
        return {name: value for name, value in self.__dict__.items() if value is not None}

    def __str__(self) -> str:
        """Return the form that `--policy` reads."""
        return as_assignments(self.to_dict())


def strategy_of(variables: Mapping[str, Any]) -> Strategy:
    """Return the strategy that a set of variable names belongs to."""
    if "r2" in variables:
        return "dual"
    parks = any(name in variables for name in ("parking_orbits", "parking_altitude_km", "k_r", "k_q"))
    return "indirect" if parks else "direct"


def parse_policy(values: Mapping[str, Any]) -> Policy:
    """Return a policy from exactly its strategy's variables, or an InputError with every fault."""
    try:
        return Policy.model_validate(dict(values))
    except ValidationError as error:
        raise InputError(describe_faults(error, Policy.model_fields, "policy")) from None
