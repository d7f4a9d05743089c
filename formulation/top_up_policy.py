"""A policy of the top-up rule: each passing parking orbit sends a plane all that it lacks."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, Field, ValidationError, model_validator

from orbitspares.formulation.errors import InputError, describe_faults
from orbitspares.formulation.fields import (
    MAX_MISSION_YEARS,
    MAX_STOCK,
    Number,
    Table,
    Whole,
    as_assignments,
    folded,
)
from orbitspares.formulation.policy import DOMAINS, LauncherName

TopUpStrategy = Literal["indirect", "dual", "direct", "none"]
TOP_UP_STRATEGIES: tuple[TopUpStrategy, ...] = get_args(TopUpStrategy)

MAX_PARKED = 20_000
"""Largest reorder point or starting stock of a parking orbit."""

TOP_UP_DOMAINS: dict[str, tuple[float, float]] = {
    "parking_orbits": DOMAINS["parking_orbits"],
    "parking_altitude_km": DOMAINS["parking_altitude_km"],
    "parking_tilt_deg": (-90, 90),
    "top_up_to": (0, MAX_STOCK),
    "parking_reorder_at": (-MAX_PARKED, MAX_PARKED),
    "parking_launch": (1, MAX_STOCK),
    "direct_at": (-MAX_STOCK, MAX_STOCK),
    "direct_launch": (1, MAX_STOCK),
    "parking_start": (0, MAX_PARKED),
    "last_order_years": (0, MAX_MISSION_YEARS),
}
"""The least and greatest value of each numeric variable."""

_PARKING = ("parking_orbits", "parking_altitude_km", "top_up_to", "parking_reorder_at", "parking_launch")
_DIRECT = ("direct_at", "direct_launch")


def _within(name: str) -> Any:
    return Field(ge=TOP_UP_DOMAINS[name][0], le=TOP_UP_DOMAINS[name][1])


class TopUpPolicy(Table):
    """Counts are of satellites.

    With `parking_*` a policy is indirect, with `direct_*` direct, and with both dual. With `top_up_to` alone
    it carries spares and never resupplies. `parking_start` and `last_order_years` belong to a mission.
    """

    parking_orbits: Annotated[Whole, _within("parking_orbits")] | None = None
    parking_altitude_km: Annotated[Number, _within("parking_altitude_km")] | None = None
    parking_tilt_deg: Annotated[Number, _within("parking_tilt_deg")] | None = None
    top_up_to: Annotated[Whole, _within("top_up_to")] | None = None
    parking_reorder_at: Annotated[Whole, _within("parking_reorder_at")] | None = None
    parking_launch: Annotated[Whole, _within("parking_launch")] | None = None
    direct_at: Annotated[Whole, _within("direct_at")] | None = None
    direct_launch: Annotated[Whole, _within("direct_launch")] | None = None
    direct_launcher: Annotated[LauncherName, BeforeValidator(folded)] | None = None
    parking_start: Annotated[Whole, _within("parking_start")] | None = None
    last_order_years: Annotated[Number, _within("last_order_years")] | None = None

    @model_validator(mode="before")
    @classmethod
    def _with_defaults(cls, values: Any) -> Any:
        if not isinstance(values, Mapping):
            return values
        given = {name: value for name, value in values.items() if value is not None}
        defaults: dict[str, Any] = {"parking_tilt_deg": 0.0} if "parking_orbits" in given else {}
        return defaults | ({"direct_launcher": "auxiliary"} if "direct_at" in given else {}) | given

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        given, strategy = self.to_dict(), self.strategy
        needed = {"indirect": _PARKING, "dual": _PARKING + _DIRECT, "direct": _DIRECT, "none": ("top_up_to",)}
        if missing := [name for name in needed[strategy] if name not in given]:
            raise ValueError(f"the {strategy} strategy also needs {', '.join(missing)}")
        if strategy == "none" and self.last_order_years is not None:
            raise ValueError("a policy that never resupplies has no last_order_years; leave it out")
        if strategy == "dual" and self.direct_launcher == "primary":
            raise ValueError("direct_launcher may be primary only without parking orbits; use auxiliary")
        if self.direct_at is not None and self.direct_at + (self.direct_launch or 0) > self.level:
            raise ValueError(
                f"direct_at + direct_launch is above top_up_to = {self.level}; lower one, or raise top_up_to"
            )
        if not 0 <= self.level <= MAX_STOCK:
            raise ValueError(f"direct_at + direct_launch must be from 0 to {MAX_STOCK}, not {self.level}")
        return self

    @property
    def strategy(self) -> TopUpStrategy:
        channels = {name.partition("_")[0] for name in self.to_dict()}
        parks, launches = "parking" in channels, "direct" in channels
        return ("dual" if launches else "indirect") if parks else "direct" if launches else "none"

    @property
    def level(self) -> int:
        """The most spares that a plane holds, and those with which it starts a mission."""
        if self.top_up_to is not None:
            return self.top_up_to
        return (self.direct_at or 0) + (self.direct_launch or 0)

    def to_dict(self) -> dict[str, Any]:
        """The variables that this policy has."""
        return {name: value for name, value in self.__dict__.items() if value is not None}

    def __str__(self) -> str:
        """The form that `--policy` reads."""
        return as_assignments(self.to_dict())


def parse_top_up_policy(values: Mapping[str, Any]) -> TopUpPolicy:
    """A policy from its variables, or an InputError with every fault."""
    try:
        return TopUpPolicy.model_validate(dict(values))
    except ValidationError as error:
        raise InputError(describe_faults(error, TopUpPolicy.model_fields, "policy")) from None


def complete_top_up_policy(values: Mapping[str, Any], mission_years: float | None) -> TopUpPolicy:
    """In a mission, parking starts by default at the top of its cycle, and orders go on to the end."""
    policy = parse_top_up_policy(values)
    if mission_years is not None:
        top = min(max((policy.parking_reorder_at or 0) + (policy.parking_launch or 0), 0), MAX_PARKED)
        defaults = {"parking_start": top} if policy.parking_orbits else {}
        last = {} if policy.strategy == "none" else {"last_order_years": mission_years}
        return parse_top_up_policy(defaults | last | policy.to_dict())
    mend = "belongs to a mission; add [mission] with its years"
    if policy.strategy == "none":
        raise InputError(
            f"policy: top_up_to alone never resupplies, which {mend}, or give parking or direct launches"
        )
    stray: list[str] = [name for name in ("parking_start", "last_order_years") if name in policy.to_dict()]
    if policy.strategy == "direct" and policy.level != (policy.direct_at or 0) + (policy.direct_launch or 0):
        stray.append("top_up_to")
    if stray:
        raise InputError([f"policy.{name}: here it {mend}, or leave it out" for name in stray])
    return policy
