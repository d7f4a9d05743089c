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
from orbitspares.formulation.paper.policy import DOMAINS, LauncherName

TopUpStrategy = Literal["indirect", "dual", "direct", "none"]
TOP_UP_STRATEGIES: tuple[TopUpStrategy, ...] = get_args(TopUpStrategy)

MAX_PARKED = 20_000
"""Largest reorder point or starting stock of a parking orbit."""
MAX_LOOK_AHEAD_WEEKS, MAX_CAUTION = 5200, 20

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
    "fleet_reorder_at": (-MAX_PARKED, MAX_PARKED),
    "caution": (-MAX_CAUTION, MAX_CAUTION),
    "start_spares": (0, MAX_STOCK),
    "parking_look_ahead_weeks": (0, MAX_LOOK_AHEAD_WEEKS),
    "direct_look_ahead_weeks": (0, MAX_LOOK_AHEAD_WEEKS),
}
"""The least and greatest value of each numeric variable."""

LOOK_AHEAD_VARIABLES = ("caution", "parking_look_ahead_weeks", "direct_look_ahead_weeks")
MISSION_VARIABLES = ("parking_start", "last_order_years", "start_spares", *LOOK_AHEAD_VARIABLES)

_ORBITS = ("parking_orbits", "parking_altitude_km", "top_up_to")
_REFILLING = ("parking_launch", "parking_reorder_at", "fleet_reorder_at")
_DIRECT = ("direct_at", "direct_launch")


def _within(name: str) -> Any:
    return Field(ge=TOP_UP_DOMAINS[name][0], le=TOP_UP_DOMAINS[name][1])


class TopUpPolicy(Table):
    """Counts are of satellites.

    With launches to parking a policy is indirect, with `direct_*` direct, and with both dual. With
    `top_up_to` alone it carries spares and never resupplies. Parking orbits without launches use up what is
    parked today. With `caution` it looks ahead. MISSION_VARIABLES belong to a mission.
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
    fleet_reorder_at: Annotated[Whole, _within("fleet_reorder_at")] | None = None
    caution: Annotated[Number, _within("caution")] | None = None
    start_spares: Annotated[Whole, _within("start_spares")] | None = None
    parking_look_ahead_weeks: Annotated[Number, _within("parking_look_ahead_weeks")] | None = None
    direct_look_ahead_weeks: Annotated[Number, _within("direct_look_ahead_weeks")] | None = None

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
        if missing := [name for name in self._needed() if name not in given]:
            raise ValueError(f"the {strategy} strategy also needs {', '.join(missing)}")
        if self.parking_reorder_at is not None and self.fleet_reorder_at is not None:
            raise ValueError("fleet_reorder_at stands in place of parking_reorder_at; give one")
        if strategy == "none" and self.last_order_years is not None:
            raise ValueError("a policy that never resupplies has no last_order_years; leave it out")
        if strategy == "dual" and self.direct_launcher == "primary":
            raise ValueError("direct_launcher may be primary only without launches to parking; use auxiliary")
        if not self.looks_ahead and (stray := [name for name in LOOK_AHEAD_VARIABLES if name in given]):
            raise ValueError(f"{stray[0]} belongs to a policy that looks ahead; add caution, or leave it out")
        orders_up_to = (self.direct_at or 0) + (self.direct_launch or 0)
        if self.direct_at is not None and not self.looks_ahead and orders_up_to > self.level:
            raise ValueError(
                f"direct_at + direct_launch is above top_up_to = {self.level}; lower one, or raise top_up_to"
            )
        if self.level > MAX_STOCK:
            raise ValueError(f"direct_at + direct_launch must be at most {MAX_STOCK}, not {self.level}")
        return self

    def _needed(self) -> list[str]:
        strategy, needed = self.strategy, list[str]()
        if strategy in ("indirect", "dual"):
            trigger = "parking_reorder_at" if self.fleet_reorder_at is None else "fleet_reorder_at"
            needed += [*_ORBITS, trigger, "parking_launch"]
        elif any(name.startswith("parking_") for name in self.to_dict()):
            needed += _ORBITS
        elif strategy == "none" and self.start_spares is None:
            needed.append("top_up_to")
        return needed + list(_DIRECT) * (strategy in ("direct", "dual"))

    @property
    def strategy(self) -> TopUpStrategy:
        given = self.to_dict()
        parks, direct = any(name in given for name in _REFILLING), any("direct_" in name for name in given)
        return ("dual" if direct else "indirect") if parks else "direct" if direct else "none"

    @property
    def looks_ahead(self) -> bool:
        return self.caution is not None

    @property
    def level(self) -> int:
        """The spares that the rule keeps in a plane, beyond those that a forecast adds."""
        if self.top_up_to is not None:
            return self.top_up_to
        return (self.direct_at or 0) + (self.direct_launch or 0)

    @property
    def carried_spares(self) -> int:
        """What each plane of a new mission carries up."""
        return max(self.level, 0) if self.start_spares is None else self.start_spares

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
