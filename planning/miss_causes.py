"""What holds a plan back in the years that it misses: each constraint is lifted in a short simulation."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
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
_NO_WAIT_WEEKS = 0.1
"""What a launcher's processing and its wait become when the time that supply takes is lifted."""
_BUDGET_PRECISION = 0.06
"""The share to which the least budget is found. As much is added, since the searches are rough."""


class _Constraint(NamedTuple):
    cause: MissCause
    lifted: dict[str, Any]


def miss_causes(found: Recommendation, holds_later_years: Callable[[Scenario], bool]) -> list[MissCause]:
    """List those of the later years first. `holds_later_years` searches another scenario roughly."""
    scenario, plan = found.question.scenario, found.best.measurement
    if not (plan and found.best.missed):
        return []
    lead, *others = _constraints(scenario, plan.policy)
    lifting, early = _Lifting(found, plan), {*found.best.missed} & {*early_years(scenario)}
    causes: dict[str, MissCause] = {}
    if later := {*found.best.missed} - early:
        for each in lifting.binding(others, later) or lifting.binding([lead, *others], later):
            cause = each.cause
            if cause.key == "limits.budget":
                cause = _with_least_budget(cause, scenario, lifting.tried(each), holds_later_years)
            causes[cause.key] = cause
        if not causes:
            key = f"service.{next(iter(found.question.targets))}"
            causes[key] = MissCause(key, "No plan that was tried reaches so high a target.")
    if early:
        for each in lifting.binding([lead, *others], early) or [lead]:
            causes.setdefault(each.cause.key, each.cause)
    return [*causes.values(), *_price_of_meeting(found)]


class _Lifting:
    def __init__(self, found: Recommendation, plan: TopUpMeasurement) -> None:
        self._scenario, self._tests, self._plan = found.question.scenario, found.planner.stress_tests, plan
        self._tried: dict[tuple[MissCause, ...], TopUpMeasurement] = {}

    def tried(self, *lifted: _Constraint) -> TopUpMeasurement:
        """Where launches pile up, nothing is taken to be gained."""
        if (causes := tuple(each.cause for each in lifted)) not in self._tried:
            changes = {key: value for each in lifted for key, value in each.lifted.items()}
            try:
                self._tried[causes] = self._tests.try_out(
                    self._scenario.updated(changes), _bold(self._plan.policy)
                )
            except PiledUp:
                self._tried[causes] = self._plan
        return self._tried[causes]

    def binding(self, constraints: Sequence[_Constraint], years: Collection[int]) -> list[_Constraint]:
        """Return those that account for much of the charge for these years, from the greatest down."""

        def charged(measured: TopUpMeasurement) -> float:
            shortfalls = shortfalls_of(self._scenario, measured.by_year or [])
            return float(upkeeps_charged([shortfalls[year - 1] for year in years]).sum())

        if not constraints:
            return []
        whole = charged(self._plan)
        least, left = _LEAST_SHARE * whole, np.array([charged(self.tried(each)) for each in constraints])
        if left.min() <= least:  # whatever mends nearly all of it is the whole cause
            shares = np.where(left <= least, whole - left, 0)
        elif (shares := charged(self.tried()) - left).max() <= least:  # two bind at once, so keep each alone
            kept = [self.tried(*(each for each in constraints if each is not one)) for one in constraints]
            shares = np.array(list(map(charged, kept))) - charged(self.tried(*constraints))
        return [constraints[at] for at in np.argsort(-shares, kind="stable") if shares[at] > least]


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
    no_wait = {f"{name}.{key}": _NO_WAIT_WEEKS for key in ("processing_weeks", "mean_wait_weeks")}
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
    unlimited: TopUpMeasurement,
    holds: Callable[[Scenario], bool],
) -> MissCause:
    """Bisect between the budget and what the policy pays without one."""
    assert scenario.limits.budget is not None
    if not unlimited.by_year:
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
