"""A policy of the top-up rules: each passing parking orbit sends a plane all that it lacks."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, Field, ValidationError, model_validator

from orbitspares.formulation.errors import InputError, describe_faults
from orbitspares.formulation.fields import (
    MAX_MISSION_YEARS,
    MAX_STOCK,
    Number,
    Switch,
    Table,
    Whole,
    as_assignments,
    folded,
    fraction,
)
from orbitspares.formulation.paper.policy import DOMAINS, LauncherName
from orbitspares.formulation.top_up.given_orders import (
    LAST_WEEK,
    GivenOrder,
    orders_as_text,
    parse_given_orders,
)

TopUpStrategy = Literal["indirect", "dual", "direct", "none"]
TOP_UP_STRATEGIES: tuple[TopUpStrategy, ...] = get_args(TopUpStrategy)

RuleName = Literal["risk", "fixed"]

RISKS = ("top_up_risk", "direct_risk", "parking_risk", "build_risk")
ALL_RISKS = (*RISKS, "backup_risk")
LEAST_RISK, MOST_RISK = 1e-06, 0.9999
MAX_PARKED = 20_000
"""Largest reorder point or starting stock of a parking orbit."""
MAX_EARLY_WEEKS = 5200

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
    "start_spares": (0, MAX_STOCK),
    "early_weeks": (-MAX_EARLY_WEEKS, MAX_EARLY_WEEKS),
    "parking_slack": (0, MAX_PARKED),
    "backup_launch": (1, MAX_STOCK),
    **dict.fromkeys(ALL_RISKS, (LEAST_RISK, MOST_RISK)),
}
"""The least and greatest value of each numeric variable."""

RISK_VARIABLES = (*ALL_RISKS, "backup_launch", "early_weeks", "parking_slack", "learns")
GIVEN_VARIABLES = ("orders", "rule_from_weeks")
"""They say what happens before or beside the rule, and no search varies them."""
MISSION_VARIABLES = (
    "parking_start",
    "last_order_years",
    "start_spares",
    *RISK_VARIABLES,
    *GIVEN_VARIABLES,
)
LEVEL_VARIABLES = ("top_up_to", "parking_reorder_at", "fleet_reorder_at", "direct_at", "parking_start")
"""The stock levels of the fixed rule."""

_ORBITS = ("parking_orbits", "parking_altitude_km")
_REFILLING = ("parking_launch", "parking_reorder_at", "fleet_reorder_at", "parking_risk", "parking_slack")
_DIRECT = ("direct_at", "direct_launch", "direct_launcher", "direct_risk")
_BACKUP = ("backup_risk", "backup_launch")


def _risk(value: Any) -> float | tuple[float, ...]:
    """Accept one number, or a list by year."""
    value = value.tolist() if hasattr(value, "tolist") else value
    is_list = isinstance(value, list | tuple)
    if is_list and not 0 < len(value) <= 2 * MAX_MISSION_YEARS:
        raise ValueError("must be one risk, or a list with one for each year, as in [0.1, 0.2]")
    risks = tuple(map(fraction, value if is_list else [value]))
    if not LEAST_RISK <= min(risks) <= max(risks) <= MOST_RISK:
        raise ValueError(f"must be a chance from {LEAST_RISK:g} to {MOST_RISK:g}, not {value!r:.60}")
    return risks if is_list else risks[0]


Risk = Annotated[float | tuple[float, ...], BeforeValidator(_risk)]


def _within(name: str) -> Any:
    return Field(ge=TOP_UP_DOMAINS[name][0], le=TOP_UP_DOMAINS[name][1])


class TopUpPolicy(Table):
    """Counts are of satellites.

    With launches to parking a policy is indirect, with `direct_*` direct, and with both dual. With
    `top_up_to` alone it carries spares and never resupplies. Parking orbits without launches use up what is
    parked today. With risks it orders by risk, and without them its stock levels are fixed. `orders` are
    placed beside the rule's, and may stand alone. MISSION_VARIABLES belong to a mission.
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
    start_spares: Annotated[Whole, _within("start_spares")] | None = None
    top_up_risk: Risk | None = None
    direct_risk: Risk | None = None
    parking_risk: Risk | None = None
    build_risk: Risk | None = None
    early_weeks: Annotated[Number, _within("early_weeks")] | None = None
    parking_slack: Annotated[Whole, _within("parking_slack")] | None = None
    learns: Switch | None = None
    backup_risk: Risk | None = None
    backup_launch: Annotated[Whole, _within("backup_launch")] | None = None
    orders: Annotated[tuple[GivenOrder, ...], BeforeValidator(parse_given_orders)] | None = None
    rule_from_weeks: Annotated[Number, Field(ge=0, le=LAST_WEEK)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _with_defaults(cls, values: Any) -> Any:
        if not isinstance(values, Mapping):
            return values
        given = {name: value for name, value in values.items() if value is not None}
        defaults: dict[str, Any] = {"parking_tilt_deg": 0.0} if "parking_orbits" in given else {}
        if given.keys() & RISKS and given.get("parking_start") == 0:  # this rule has no first stock
            del given["parking_start"]
        if "orders" in given and not given.keys() & {*RISKS, *_REFILLING, *_DIRECT}:
            defaults["top_up_to"] = 0
        for name, nothing in (("orders", ((), [])), ("rule_from_weeks", (0,))):
            if given.get(name) in nothing:
                del given[name]
        return (
            defaults
            | ({"direct_launcher": "auxiliary"} if given.keys() & {"direct_at", "direct_risk"} else {})
            | given
        )

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        given, strategy = self._given(), self.strategy
        if self.rule == "risk":
            if stray := [name for name in LEVEL_VARIABLES if name in given]:
                raise ValueError(
                    f"{stray[0]} belongs to a rule with stock levels, not with risks; leave it out"
                )
            if self.build_risk and strategy == "none":
                raise ValueError(
                    "build_risk needs launches; add direct_risk or parking_risk, or leave it out"
                )
        elif stray := [name for name in RISK_VARIABLES if name in given]:
            raise ValueError(
                f"{stray[0]} belongs to a policy that orders by risk; add its risks, or leave it out"
            )
        if missing := [name for name in self._needed() if name not in given]:
            raise ValueError(f"the {strategy} strategy also needs {', '.join(missing)}")
        if (self.backup_risk or self.backup_launch) and strategy != "direct":
            raise ValueError(
                "a backup launcher needs direct launches, and none to parking; give direct_risk and "
                "direct_launch without parking_launch, or leave out backup_risk and backup_launch"
            )
        if self.parking_reorder_at is not None and self.fleet_reorder_at is not None:
            raise ValueError("fleet_reorder_at stands in place of parking_reorder_at; give one")
        if strategy == "none" and self.last_order_years is not None:
            raise ValueError("a policy that never resupplies has no last_order_years; leave it out")
        if strategy == "dual" and self.direct_launcher == "primary":
            raise ValueError("direct_launcher may be primary only without launches to parking; use auxiliary")
        orders_up_to = (self.direct_at or 0) + (self.direct_launch or 0)
        if self.direct_at is not None and orders_up_to > self.level:
            raise ValueError(
                f"direct_at + direct_launch is above top_up_to = {self.level}; lower one, or raise top_up_to"
            )
        if self.level > MAX_STOCK:
            raise ValueError(f"direct_at + direct_launch must be at most {MAX_STOCK}, not {self.level}")
        return self

    def _needed(self) -> list[str]:
        strategy, by_risk = self.strategy, self.rule == "risk"
        top_up = "top_up_risk" if by_risk else "top_up_to"
        needed: list[str] = []
        if strategy in ("indirect", "dual"):
            trigger = "parking_reorder_at" if self.fleet_reorder_at is None else "fleet_reorder_at"
            needed += [*_ORBITS, top_up, "parking_risk" if by_risk else trigger, "parking_launch"]
        elif self.top_up_risk or any(name.startswith("parking_") for name in self._given()):
            needed += [*_ORBITS, top_up]
        elif strategy == "none" and self.start_spares is None:
            needed.append(top_up)
        if strategy in ("direct", "dual"):
            needed += ["direct_risk" if by_risk else "direct_at", "direct_launch"]
        if self.backup_risk or self.backup_launch:
            needed += _BACKUP
        return needed

    def _given(self) -> dict[str, Any]:
        return {name: value for name, value in self.__dict__.items() if value is not None}

    @property
    def strategy(self) -> TopUpStrategy:
        parks = any(getattr(self, name) is not None for name in _REFILLING)
        direct = any(getattr(self, name) is not None for name in _DIRECT)
        return ("dual" if direct else "indirect") if parks else "direct" if direct else "none"

    @property
    def rule(self) -> RuleName:
        if self.top_up_risk or self.direct_risk or self.parking_risk or self.build_risk:
            return "risk"
        return "fixed"

    @property
    def builds_ahead(self) -> bool:
        """Whether satellites are ordered before their launches."""
        return self.build_risk is not None

    @property
    def backup_launcher(self) -> LauncherName | None:
        """The launcher that is not `direct_launcher`, if the rule uses it too."""
        if not self.backup_launch:
            return None
        return "auxiliary" if self.direct_launcher == "primary" else "primary"

    @property
    def level(self) -> int:
        """The spares that the rule keeps in a plane, beyond those that a forecast adds."""
        if self.rule == "risk":
            return 0
        if self.top_up_to is not None:
            return self.top_up_to
        return (self.direct_at or 0) + (self.direct_launch or 0)

    @property
    def carried_spares(self) -> int:
        """What each plane of a new mission carries up."""
        return max(self.level, 0) if self.start_spares is None else self.start_spares

    def with_orders(self, orders: Iterable[GivenOrder], rule_from_weeks: float = 0.0) -> "TopUpPolicy":
        """Return the same rule with these given orders in place of any that it has."""
        changes = {"orders": tuple(orders), "rule_from_weeks": rule_from_weeks}
        return parse_top_up_policy(self._given() | changes)

    def to_dict(self) -> dict[str, Any]:
        """The variables that this policy has."""
        given = self._given() | ({"orders": [each.to_dict() for each in self.orders]} if self.orders else {})
        return {name: list(value) if isinstance(value, tuple) else value for name, value in given.items()}

    def __str__(self) -> str:
        """The form that `--policy` reads."""
        return as_assignments(
            self.to_dict() | ({"orders": orders_as_text(self.orders)} if self.orders else {})
        )


def parse_top_up_policy(values: Mapping[str, Any]) -> TopUpPolicy:
    """A policy from its variables, or an InputError with every fault."""
    try:
        return TopUpPolicy.model_validate(dict(values))
    except ValidationError as error:
        raise InputError(describe_faults(error, TopUpPolicy.model_fields, "policy")) from None
