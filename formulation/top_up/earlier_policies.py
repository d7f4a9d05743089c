"""Policies that earlier releases stored, with variables that no rule has now."""

from collections.abc import Mapping
from statistics import NormalDist
from typing import Any, Self

from pydantic import model_validator

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.fields import Number, Whole
from orbitspares.formulation.top_up.policy import (
    LEAST_RISK,
    LEVEL_VARIABLES,
    MOST_RISK,
    TopUpPolicy,
    parse_top_up_policy,
)

_LOOK_AHEAD = (
    "the look-ahead rule is gone, and the rule by risk takes its place; plan again, with --start-from the "
    "stored plan if you have one, or give risks in place of its levels, as in direct_risk=0.1,direct_launch=1"
)
_UPGRADE_STEPS = {
    **dict.fromkeys(("caution", "parking_look_ahead_weeks", "direct_look_ahead_weeks"), _LOOK_AHEAD),
    "first_launches": (
        "given orders take its place; give the stored plan itself, whose orders of day one are then used, or "
        'list the launches, as in orders=[{launcher="primary",to=1,satellites=2}]'
    ),
}


class EarlierPolicy(TopUpPolicy):
    """It can be shown beside the figures that were stored with it, but not simulated."""

    caution: Number | None = None
    parking_look_ahead_weeks: Number | None = None
    direct_look_ahead_weeks: Number | None = None
    first_launches: Whole | None = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        """The release that stored it has checked that."""
        return self

    def as_first_guess(self) -> TopUpPolicy:
        """Return a policy by risk with the same orbits and launches, from which a search can start."""
        values = {name: value for name, value in self.to_dict().items() if name not in _UPGRADE_STEPS}
        if self.caution is None:
            return parse_top_up_policy(values)
        risk = min(max(NormalDist().cdf(-self.caution), LEAST_RISK), MOST_RISK)
        used = {
            "top_up_risk": self.parking_orbits,
            "parking_risk": self.parking_launch,
            "direct_risk": self.direct_launch,
        }
        risks = {name: risk for name, is_used in used.items() if is_used}
        spares = {"start_spares": self.carried_spares}
        return parse_top_up_policy(values | dict.fromkeys(LEVEL_VARIABLES) | risks | spares)


def stored_policy(values: Any) -> TopUpPolicy:
    is_earlier = isinstance(values, Mapping) and values.keys() & _UPGRADE_STEPS
    return (EarlierPolicy if is_earlier else TopUpPolicy).model_validate(values)


def refuse_earlier(values: Mapping[str, Any]) -> None:
    """Give the upgrade step if a policy has a variable that is gone."""
    for name, step in _UPGRADE_STEPS.items():
        if values.get(name) is not None:
            raise InputError(f"policy.{name}: {step}")


def with_given_orders(stored: Mapping[str, Any]) -> dict[str, Any]:
    """In a stored result or a part of one, replace `first_launches` with the launches of its `orders_now`.

    The rule then finds those on order on day one, and builds what it built before.
    """
    policy, placed = stored.get("policy"), stored.get("orders_now")
    if not (isinstance(policy, Mapping) and "first_launches" in policy and isinstance(placed, list)):
        return dict(stored)
    keys = ("launcher", "to", "satellites", "parking_orbit")
    orders = [{key: each.get(key) for key in keys} for each in placed if isinstance(each, Mapping)]
    rule = {name: value for name, value in policy.items() if name != "first_launches"}
    return {**stored, "policy": rule | {"orders": orders}}
