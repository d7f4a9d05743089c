"""A top-up policy in a few words, or in one line, for a table."""

from statistics import median

from orbitspares.formulation.top_up.earlier_policies import EarlierPolicy
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.views.plan_wording import RULE_NAMES
from orbitspares.views.rule_wording import RISK_NAMES, per_cent, spares_text
from orbitspares.views.wording import counted, listed, plane_state

_PHRASES = {
    "start_spares": "starts with {} a plane",
    "parking_start": "starts with {} an orbit",
    "last_order_years": "for the first {:g} years",
    "parking_slack": "lets parking fall {} short",
    "rule_from_weeks": "the rule starts in week {:g}",
    "learns": "learns",
}


def in_brief(policy: TopUpPolicy | None) -> str:
    if policy is None:
        return "none found"
    if isinstance(policy, EarlierPolicy):
        return "a rule of an earlier release"
    stock = (
        f"{spares_text(max(policy.level, 0))} a plane" if policy.rule == "fixed" else RULE_NAMES[policy.rule]
    )
    if policy.builds_ahead:
        stock += ", builds ahead"
    if policy.strategy == "none" and policy.orders:
        return f"{counted(len(policy.orders), 'given order')} only"
    if policy.strategy == "none":
        return (
            f"{spares_text(policy.carried_spares)} a plane"
            if policy.parking_orbits is None
            else "parked spares only"
        )
    if policy.parking_launch:
        return f"{counted(policy.parking_orbits or 0, 'orbit')} at {policy.parking_altitude_km:g} km, {stock}"
    backup = f", {policy.backup_launcher} of {policy.backup_launch} as backup" if policy.backup_launch else ""
    return f"{stock}, {policy.direct_launcher} launches of {policy.direct_launch}{backup}"


def _risk_phrases(policy: TopUpPolicy) -> list[str]:
    parts = []
    if policy.parking_launch:
        parts.append(f"{policy.parking_launch} to parking")
        if policy.direct_launch:
            parts.append(f"{policy.direct_launch} direct")
    risks = [
        f"about {per_cent(median(given))} % {label}"
        if isinstance(given, tuple)
        else f"{per_cent(given)} % {label}"
        for name, label in RISK_NAMES.items()
        if (given := getattr(policy, name)) is not None
    ]
    parts.append(f"risk {listed(risks)}")
    if early := policy.early_weeks:
        parts.append(f"orders {abs(early):g} weeks {'early' if early > 0 else 'late'}")
    return parts


def _level_phrases(policy: TopUpPolicy) -> list[str]:
    parts = []
    if policy.parking_orbits and policy.strategy == "none":
        parts.append(f"topped up to {spares_text(policy.level)}")
    if policy.parking_launch and policy.fleet_reorder_at is not None:
        parts.append(f"{policy.parking_launch} to parking at a joint margin of {policy.fleet_reorder_at}")
    elif policy.parking_launch:
        parts.append(f"{policy.parking_launch} to parking at a margin of {policy.parking_reorder_at}")
    is_implied = policy.top_up_to is None and policy.level >= 0
    if policy.direct_at is not None and not is_implied:
        order = f"{policy.direct_launch} direct" if policy.parking_launch else "ordered"
        parts.append(f"{order} when a plane {plane_state(policy.direct_at)}")
    return parts


def in_a_line(policy: TopUpPolicy | None) -> str:
    """Name every variable, so that policies which differ read differently. Risks by year give a median."""
    if policy is None:
        return in_brief(policy)
    if isinstance(policy, EarlierPolicy):
        return f"{in_brief(policy)}: {policy}"
    parts = [in_brief(policy)]
    if policy.parking_orbits and not policy.parking_launch:
        parts.append(
            f"uses up {counted(policy.parking_orbits, 'orbit')} at {policy.parking_altitude_km:g} km"
        )
    if policy.parking_tilt_deg:
        parts.append(f"tilt {policy.parking_tilt_deg:g} deg")
    parts += _risk_phrases(policy) if policy.rule == "risk" else _level_phrases(policy)
    if policy.orders and policy.strategy != "none":
        parts.append(counted(len(policy.orders), "given order"))
    given = policy.to_dict()
    unsaid_if_zero = ("parking_start", "parking_slack", "learns")
    given |= {name: given.get(name) or None for name in unsaid_if_zero}
    parts += [text.format(given[name]) for name, text in _PHRASES.items() if given.get(name) is not None]
    return ", ".join(parts)
