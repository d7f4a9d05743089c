"""A top-up policy as steps that an operator can follow."""

from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.simulation.measurement import Parking
from orbitspares.simulation.missions.loop.state import REVIEW_WEEKS
from orbitspares.views.wording import amount, counted


def plane_state(net_stock: int) -> str:
    if net_stock < 0:
        return f"is {counted(-net_stock, 'satellite')} short"
    return f"is down to {counted(net_stock, 'spare')}" if net_stock else "has no spare left"


def _spares(count: int) -> str:
    return counted(count, "spare") if count else "no spares"


def _keep_orbits(policy: TopUpPolicy, parking: Parking) -> str:
    tilt = policy.parking_tilt_deg or 0
    inclined = f", inclined {abs(tilt):g} deg {'more' if tilt > 0 else 'less'} than the shell" if tilt else ""
    orbits = counted(policy.parking_orbits or 0, "parking orbit")
    where = f"{orbits} at {policy.parking_altitude_km:g} km{inclined}"
    if not policy.parking_launch:
        return f"Use up the parked spares, taken as {where}, and launch no more there."
    return f"Keep {where}. One passes each plane every {amount(parking.interval_weeks, 1)} weeks."


def _refill(policy: TopUpPolicy, need: str) -> str:
    aimed = policy.fleet_reorder_at is not None
    point, has = (
        (policy.fleet_reorder_at if aimed else policy.parking_reorder_at) or 0,
        "have" if aimed else "has",
    )
    low = f"{has} only {point} more than" if point else f"{has} no more than"
    low = f"{'are' if aimed else 'is'} {-point} short of" if point < 0 else low
    if aimed:
        return (
            f"When the parking orbits together, counting launches on order, {low} {need}, order a primary "
            f"launch of {policy.parking_launch}. When it flies, aim it at the orbit with the least to spare."
        )
    return (
        f"When a parking orbit, counting launches on order, {low} {need}, launch "
        f"{policy.parking_launch} to it on the primary launcher."
    )


def _fixed_steps(policy: TopUpPolicy, parking: Parking | None) -> list[str]:
    steps = []
    if parking:
        level = counted(policy.level, "spare") if policy.level else "full strength"
        steps.append(
            f"At each pass, top the plane up to {level}, counting those on their way. They take "
            f"{amount(parking.transfer_weeks, 1)} weeks to arrive."
        )
    if policy.parking_launch:
        whose = "the planes" if policy.parking_reorder_at is None else "the planes it passes next"
        steps.append(_refill(policy, f"what {whose} need"))
    if policy.direct_at is not None:
        steps.append(
            f"When a plane {plane_state(policy.direct_at)}, counting those on their way, launch "
            f"{policy.direct_launch} straight to it on the {policy.direct_launcher} launcher."
        )
    return steps


def _look_ahead_steps(policy: TopUpPolicy, parking: Parking | None, slots: int) -> list[str]:
    caution = policy.caution or 0
    margin = f", {'less' if caution > 0 else 'plus'} {abs(caution):g} standard deviations" * bool(caution)
    steps = [
        f"Every {REVIEW_WEEKS:g} weeks, forecast from their ages how many in each plane will still work: the "
        f"mean{margin}, plus those on order."
    ]
    if parking:
        weeks = amount(parking.transfer_weeks + parking.interval_weeks, 0)
        steps.append(
            f"At each pass, send enough for the plane to have {slots + policy.level:,} in {weeks} weeks. "
            f"They take {amount(parking.transfer_weeks, 1)} weeks to arrive."
        )
    if policy.parking_launch:
        share = "its share of " * (policy.fleet_reorder_at is None)
        steps.append(
            _refill(
                policy, f"{share}what the planes will need within {policy.parking_look_ahead_weeks:g} weeks"
            )
        )
    if policy.direct_at is not None:
        span = policy.direct_look_ahead_weeks
        when = f"in {span:g} week{'s' * (span != 1)}" if span else "now"
        least = f" ({policy.direct_launch} at least)" * (policy.direct_launch != 1)
        steps.append(
            f"If a plane would have under {slots + policy.direct_at + 1:,} "
            f"{when}, launch the difference{least} straight to it "
            f"on the {policy.direct_launcher} launcher. Check this after each loss too."
        )
    return steps


def _ending(scenario: Scenario, policy: TopUpPolicy) -> list[str]:
    mission, last = scenario.mission, policy.last_order_years
    if policy.strategy == "none":
        return ["Order nothing."]
    if mission and last is not None and last < mission.years:
        when = f"the first {counted(last if last % 1 else int(last), 'year')}" if last else "the first day"
        return [f"Order nothing after {when}."]
    return ["Order nothing that would arrive after the mission's end."] * bool(
        mission and not mission.continues
    )


def instructions(scenario: Scenario, policy: TopUpPolicy, parking: Parking | None) -> list[str]:
    steps = []
    if scenario.mission and not scenario.today:
        parked = f", and {policy.parking_start} in each parking orbit" * bool(policy.parking_start)
        steps.append(f"Start with {_spares(policy.carried_spares)} in each plane{parked}.")
    steps += [_keep_orbits(policy, parking)] if parking else []
    if policy.looks_ahead:
        steps += _look_ahead_steps(policy, parking, scenario.constellation.satellites_per_plane)
    else:
        steps += _fixed_steps(policy, parking)
    return steps + _ending(scenario, policy)


def in_brief(policy: TopUpPolicy | None) -> str:
    if policy is None:
        return "none found"
    stock = "looks ahead" if policy.looks_ahead else f"{_spares(max(policy.level, 0))} a plane"
    if policy.strategy == "none":
        return (
            f"{_spares(policy.carried_spares)} a plane"
            if policy.parking_orbits is None
            else "parked spares only"
        )
    if policy.parking_launch:
        return f"{counted(policy.parking_orbits or 0, 'orbit')} at {policy.parking_altitude_km:g} km, {stock}"
    return f"{stock}, {policy.direct_launcher} launches of {policy.direct_launch}"


def in_a_line(policy: TopUpPolicy | None) -> str:
    """With every variable, so that policies which differ read differently."""
    if policy is None:
        return in_brief(policy)
    parts, given = [in_brief(policy)], policy.to_dict()
    if policy.parking_orbits and not policy.parking_launch:
        parts.append(
            f"uses up {counted(policy.parking_orbits, 'orbit')} at {policy.parking_altitude_km:g} km"
        )
    parts += [f"tilt {policy.parking_tilt_deg:g} deg"] if policy.parking_tilt_deg else []
    if policy.parking_orbits and (policy.looks_ahead or policy.strategy == "none"):
        parts.append(f"topped up to {_spares(policy.level)}")
    if policy.parking_launch:
        aimed = policy.fleet_reorder_at is not None
        point = policy.fleet_reorder_at if aimed else policy.parking_reorder_at
        parts.append(f"{policy.parking_launch} to parking at a {'joint ' * aimed}margin of {point}")
    if policy.direct_at is not None and (
        policy.top_up_to is not None or policy.looks_ahead or policy.level < 0
    ):
        order = f"{policy.direct_launch} direct" if policy.parking_launch else "ordered"
        parts.append(f"{order} when a plane {plane_state(policy.direct_at)}")
    phrases = {
        "caution": "caution {:g}",
        "parking_look_ahead_weeks": "{:g} weeks ahead for parking",
        "direct_look_ahead_weeks": "{:g} weeks ahead for direct",
        "start_spares": "starts with {} a plane",
        "parking_start": "starts with {} an orbit",
        "last_order_years": "for the first {:g} years",
    }
    given["parking_start"] = policy.parking_start or None
    return ", ".join(
        parts + [text.format(given[name]) for name, text in phrases.items() if given.get(name) is not None]
    )
