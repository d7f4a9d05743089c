"""What holds a plan back in the years that it misses: each constraint is lifted in a short simulation."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.policy import ALL_RISKS, TopUpPolicy
from orbitspares.formulation.top_up.supply_times import wait_to_build, weeks_between_flights_to_a_plane
from orbitspares.planning.charge import early_years, shortfalls_of, upkeeps_charged, yearly_losses
from orbitspares.planning.planner import MissCause, Recommendation
from orbitspares.simulation.measurement import PiledUp, TopUpMeasurement
from orbitspares.simulation.missions.years import year_label

_LEAST_SHARE = 0.25
"""Of the charge for the missed years, that a constraint must account for."""
_BOLD_RISK = 0.02
"""The policy is tried with at most this risk, so that it uses whatever supply is set free."""
_BUDGET_PRECISION = 0.06
"""The share to which the least budget is found. As much is added, since the searches are rough."""


class _Constraint(NamedTuple):
    cause: MissCause
    lifted: dict[str, Any]


def miss_causes(found: Recommendation, holds_later_years: Callable[[Scenario], bool]) -> list[MissCause]:
    """List them from the greatest down. `holds_later_years` searches another scenario briefly."""
    scenario, plan = found.question.scenario, found.best.measurement
    if not (plan and found.best.missed):
        return []
    constraints, policy = list(_constraints(scenario, plan.policy)), _bold(plan.policy)

    def tried(lifted: Iterable[_Constraint]) -> TopUpMeasurement | None:
        changes = {key: value for each in lifted for key, value in each.lifted.items()}
        try:
            return found.planner.stress_tests.try_out(scenario.updated(changes), policy)
        except PiledUp:
            return None

    def charged(measured: TopUpMeasurement | None) -> float:
        shortfalls = shortfalls_of(scenario, (measured or plan).by_year or [])
        return float(upkeeps_charged(shortfalls[np.array(found.best.missed) - 1]).sum())

    least, bound = _LEAST_SHARE * charged(plan), charged(tried([]))
    alone = [tried([each]) for each in constraints]
    shares = [bound - charged(each) for each in alone]
    if min(map(charged, alone)) <= least:  # whatever mends nearly all of it is the whole cause
        shares = [charged(plan) - charged(each) if charged(each) <= least else 0 for each in alone]
    elif max(shares) <= least:  # where two bind at once, lifting either shows nothing
        free = charged(tried(constraints))
        shares = [
            charged(tried(set_free for set_free in constraints if set_free is not kept)) - free
            for kept in constraints
        ]
    causes: dict[MissCause, float] = {}
    for (cause, _), share, lifted in zip(constraints, shares, alone, strict=True):
        if share > least:
            is_budget = cause.key == "limits.budget" and found.best.later_years_missed
            causes[_with_least_budget(cause, scenario, lifted, holds_later_years) if is_budget else cause] = (
                share
            )
    listed = sorted(causes, key=causes.__getitem__, reverse=True)
    return [*listed, *_price_of_meeting(found)] or _without_a_constraint(found, constraints[0].cause)


def _bold(policy: TopUpPolicy) -> TopUpPolicy:
    risks = {name: float(np.min(risk)) for name in ALL_RISKS if (risk := getattr(policy, name))}
    bold: dict[str, Any] = {name: min(risk, _BOLD_RISK) for name, risk in risks.items()}
    return policy.model_copy(update=bold | {"early_weeks": max(policy.early_weeks or 0, 0) or None})


def _constraints(scenario: Scenario, policy: TopUpPolicy) -> Iterator[_Constraint]:
    """The time that supply takes comes first."""
    name = "primary" if policy.parking_launch else policy.direct_launcher or "primary"
    launcher, satellite = scenario.launcher(name), scenario.satellite
    lead = launcher.mean_lead_weeks + wait_to_build(scenario, launcher)
    parts = {
        "satellite.build_weeks": satellite.build_weeks,
        f"{name}.processing_weeks": launcher.processing_weeks,
        f"{name}.mean_wait_weeks": launcher.mean_wait_weeks,
    }
    reason = f"A satellite that is ordered today takes about {lead:.0f} weeks to be built and launched."
    no_wait = {f"{name}.{key}": 0.1 for key in ("processing_weeks", "mean_wait_weeks")}
    yield _Constraint(
        MissCause(max(parts, key=parts.__getitem__), reason), no_wait | {"satellite.build_weeks": 0}
    )
    if rate := satellite.builds_per_year:
        losses = yearly_losses(scenario)
        need = (
            f"the fleet loses about {losses:.2g}" if losses < 100 else f"the fleet loses about {losses:,.0f}"
        )
        need = need if losses > rate else "the fleet needs more than that in those years"
        cause = MissCause("satellite.builds_per_year", f"The factory makes {rate:g} a year, and {need}.")
        yield _Constraint(cause, {cause.key: None})
    if (budget := scenario.limits.budget) is not None:
        stated = f" of {budget:g} M$ a year" if isinstance(budget, float) else ""
        cause = MissCause("limits.budget", f"The budget{stated} cannot pay for what the fleet needs in time.")
        yield _Constraint(cause, {cause.key: None})
    if launcher.flies_every_weeks:
        seats = f"room for {launcher.capacity}"
        weeks = weeks_between_flights_to_a_plane(scenario, launcher)
        reason = f"The {name} launcher flies to a plane about every {weeks:.0f} weeks, with {seats}."
        calendar = [f"{name}.{key}" for key in ("flies_every_weeks", "first_flight", "flight_planes")]
        yield _Constraint(MissCause(calendar[0], reason), dict.fromkeys(calendar))


def _with_least_budget(
    cause: MissCause,
    scenario: Scenario,
    unlimited: TopUpMeasurement | None,
    holds: Callable[[Scenario], bool],
) -> MissCause:
    """Bisect between the budget and what the policy pays without one."""
    assert scenario.limits.budget is not None
    if not (unlimited and unlimited.by_year):
        return cause
    low, most = float(np.min(scenario.limits.budget)), max(year.paid_most or 0 for year in unlimited.by_year)
    high = most
    if not holds(scenario.updated({"limits.budget": None})):
        return cause
    while high > low * (1 + _BUDGET_PRECISION):
        middle = math.sqrt(max(low, high / 2) * high)
        low, high = (low, middle) if holds(scenario.updated({"limits.budget": middle})) else (middle, high)
    if high == most:
        return cause
    enough = float(f"{high * (1 + _BUDGET_PRECISION):.2g}")
    which = "the later years" if early_years(scenario) else "every year"
    return MissCause(cause.key, f"{cause.reason[:-1]}; about {enough:g} M$ a year would hold {which}.")


def _price_of_meeting(found: Recommendation) -> list[MissCause]:
    if found.meet is None or not (gained := set(found.best.missed) - set(found.meet.missed)):
        return []
    year, added = year_label(found.question.scenario, min(gained)), found.meet.cost - found.best.cost
    reason = f"Meeting the target in {year} would add about {float(f'{added:.2g}'):g} M$ a year."
    return [MissCause("service.miss_weight", reason)]


def _without_a_constraint(found: Recommendation, lead: MissCause) -> list[MissCause]:
    if not found.best.later_years_missed:
        return [lead]
    key = next(iter(found.question.targets))
    return [MissCause(f"service.{key}", "No plan that was tried reaches so high a target.")]
