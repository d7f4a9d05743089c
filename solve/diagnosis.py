"""Why no policy is feasible, the best value within reach, and what to change."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal

from orbitspares.formulation.fields import MAX_STOCK
from orbitspares.formulation.orbits import LOWEST_DRAG_FREE_KM, passes
from orbitspares.formulation.paper.constraints import EQUATIONS_ONLY, MEANINGS, RESOURCES, Requirements
from orbitspares.formulation.paper.costs import Prices
from orbitspares.formulation.paper.outcome import assess
from orbitspares.formulation.paper.policy import Policy
from orbitspares.formulation.rows import Rows, length, policy_at
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.precompute.exploration import Method, can_drift, explore
from orbitspares.precompute.goal import Goal
from orbitspares.precompute.grid import Grid
from orbitspares.solve.certificate import edges_of
from orbitspares.solve.shortlists import BestFill, LeastUsage

Rate = Literal["plane_fill_rate", "parking_fill_rate"]

_STRUCTURAL_MENDS = {
    "reorder_gap": "lower search.r2 or raise search.r1",
    "primary_capacity": "lower search.q1 or search.k_q, or raise primary.capacity",
    "auxiliary_capacity": "lower the order quantity's range, or raise auxiliary.capacity",
    "parking_cycle": "lower search.k_r, or raise search.k_q and primary.capacity",
    "plane_cycle": "lower search.r1 or raise search.q1",
}
_PAST_THE_EQUATIONS = "That is a limit of the equations only: plan is free of it."
_MOST_RAISED = 40


@dataclass(frozen=True)
class Remedy:
    """This is a requirement that cannot be met, and the nearest value of it that can."""

    key: str
    required: float
    within_reach: float
    advice: str
    policy: Policy | None = None


@dataclass(frozen=True)
class Diagnosis:
    cause: Literal["drift", "ranges", "service", "limits", "budget", "eta", "shell"]
    explanation: str
    remedies: list[Remedy] = field(default_factory=list)


def diagnose(scenario: Scenario, grid: Grid, method: Method) -> Diagnosis:
    """Explain a grid on which P_OR is known to be infeasible."""
    if drift := drift_fault(scenario, grid):
        return Diagnosis("drift", drift)
    if not grid.admissible:
        return _range_fault(next(name for name, count in reversed(grid.ruled_out.items()) if count))
    search = _SideSearch(scenario, grid, method.for_side_question())
    needs = Requirements.of(scenario)
    if needs.limits and length(search.best(LeastUsage(replace(needs, limits={}), Prices()))):
        return _limit_fault(search, needs)
    return _service_fault(search, replace(needs, limits={}))


def limit_remedy(name: str, required: float, reachable: float, policy: Policy | None = None) -> Remedy:
    """The reachable value is rounded outwards, so that it can be typed in and works."""
    sign = RESOURCES[name].sign
    typed = sign * math.ceil(sign * reachable * 1e4 - 1e-10) / 1e4
    typed = 1e-4 if sign > 0 and typed == 0 < reachable else typed + 0.0
    return Remedy(f"limits.{name}", required, typed, f"set limits.{name} to {typed:.10g}", policy)


@dataclass(frozen=True)
class _SideSearch:
    scenario: Scenario
    grid: Grid
    method: Method

    def best(self, goal: Goal) -> Rows:
        explore(self.scenario, self.grid, goal, self.method)
        return goal.kept


def drift_fault(scenario: Scenario, grid: Grid) -> str | None:
    """Say why parking orbits cannot serve the shell, if that is so."""
    if grid.strategy == "direct":
        return None
    shell = scenario.constellation
    altitudes = grid.values["parking_altitude_km"]
    if not altitudes:
        return (
            f"A shell at {shell.altitude_km:g} km leaves no room for parking orbits above "
            f"{LOWEST_DRAG_FREE_KM} km, where drag can be ignored. Launch directly, or give "
            "search.parking_altitude_km."
        )
    if not can_drift(scenario, grid):
        return (
            f"At {shell.inclination_deg:g} degrees orbits have no nodal drift, so a parking orbit never "
            "reaches another plane. Only the direct strategy can serve this shell."
        )
    orbits = grid.values["parking_orbits"][-1]
    interval = passes(scenario, orbits, altitudes[0]).interval_weeks
    lost = interval * scenario.plane_failures_per_week
    deepest = min(max(grid.values["r1"][-1], 20), grid.primary_capacity + grid.auxiliary_capacity)
    if interval > WEEKS_PER_YEAR and lost > deepest:
        return (
            f"Nodal drift is too slow to serve this shell: even with {orbits} parking orbits at "
            f"{altitudes[0]:g} km, one passes a plane every {interval / WEEKS_PER_YEAR:,.1f} years, in "
            f"which the plane loses {lost:,.0f} satellites. Use the direct strategy, or allow more or lower "
            "parking orbits."
        )
    return None


def _range_fault(constraint: str) -> Diagnosis:
    mend = _STRUCTURAL_MENDS[constraint]
    way_out = f" {_PAST_THE_EQUATIONS}" if constraint in EQUATIONS_ONLY else ""
    return Diagnosis(
        "ranges", f"No policy in the ranges meets this constraint: {MEANINGS[constraint]}; {mend}.{way_out}"
    )


def _limit_fault(search: _SideSearch, needs: Requirements) -> Diagnosis:
    def nearest(name: str, others: dict[str, float]) -> list[Remedy]:
        rows = search.best(LeastUsage(replace(needs, limits=others), RESOURCES[name].usage))
        if not length(rows):
            return []
        return [limit_remedy(name, needs.limits[name], rows[RESOURCES[name].metric][0], policy_at(rows, 0))]

    remedies = [
        remedy
        for name in needs.limits
        for remedy in nearest(name, {other: limit for other, limit in needs.limits.items() if other != name})
    ]
    if remedies:
        return Diagnosis(
            "limits",
            "The fill rates can be met, but not within the limits. Any one change will do.",
            remedies,
        )
    held: dict[str, float] = {}
    for name, limit in needs.limits.items():
        (remedy,) = nearest(name, held)
        short = RESOURCES[name].sign * (remedy.within_reach - limit) > 0
        remedies += [remedy] if short else []
        held[name] = remedy.within_reach if short else limit
    return Diagnosis(
        "limits", "The fill rates can be met, but not within the limits. Make all these changes.", remedies
    )


def _service_fault(search: _SideSearch, needs: Requirements) -> Diagnosis:
    rates: list[Rate] = ["plane_fill_rate"]
    rates += [] if search.grid.strategy == "direct" else ["parking_fill_rate"]
    remedies = [remedy for rate in rates for remedy in _best_fill(search, needs, rate)]
    if blockers := [name for remedy in remedies for name in _blockers(search, remedy)]:
        names = " and ".join(f'"{MEANINGS[name]}"' for name in dict.fromkeys(blockers))
        explanation = (
            f"A higher reorder point would meet the target, but breaks {names}. {_PAST_THE_EQUATIONS}"
        )
        advised = [
            replace(each, advice=f"run plan; or, to stay with solve, {each.advice}") for each in remedies
        ]
        return Diagnosis("service", explanation, advised)
    if remedies:
        subject = (
            "The two fill rates cannot both be met"
            if remedies[1:]
            else f"The {_words(remedies[0])} cannot be met"
        )
        return Diagnosis("service", f"{subject} within the ranges.", remedies)
    plane = _best_fill(search, replace(needs, parking_fill_rate=0.0), "plane_fill_rate")
    parking = (
        _best_fill(search, replace(needs, plane_fill_rate=0.0), "parking_fill_rate") if rates[1:] else []
    )
    if plane or parking:
        explanation = (
            "Neither fill rate can be met within the ranges. Each value below is the best with the other "
            "given up."
        )
        return Diagnosis("service", explanation, plane + parking)
    return Diagnosis(
        "service",
        "No policy in the ranges fills any useful share of failures while keeping R1 at most Q_plane "
        "(Eq. 64): a lead time loses more satellites than a delivery brings. Raise primary.capacity, or "
        "widen search.r1, search.q1, search.k_r, search.k_q and search.parking_orbits. "
        "Or run plan, which is free of Eq. 64.",
    )


def _blockers(search: _SideSearch, remedy: Remedy) -> list[str]:
    """Name the limits of the equations that alone stop the nearest policy from being raised to its target."""
    scenario = search.scenario
    policy = remedy.policy
    assert policy is not None
    name = "r1" if remedy.key == "service.plane_fill_rate" else "k_r"
    allowed = getattr(scenario.search, name) or range(MAX_STOCK + 1)
    higher = [value for value in allowed if value > getattr(policy, name)][:_MOST_RAISED]
    for found in assess(scenario, [policy.model_copy(update={name: value}) for value in higher]):
        broken = [check.constraint for check in found.violations]
        if broken and set(broken) <= {"plane_cycle", "parking_cycle"}:
            return broken
    return []


def _words(remedy: Remedy) -> str:
    return remedy.key.removeprefix("service.").replace("_", " ")


def _best_fill(search: _SideSearch, needs: Requirements, rate: Rate) -> list[Remedy]:
    rows = search.best(BestFill(needs, rate))
    if not length(rows):
        return []
    policy = policy_at(rows, 0)
    best = math.floor(rows[rate][0] * 1e6) / 1e6
    advice = f"lower service.{rate} to {best:g}"
    narrow = [edge.variable for edge in edges_of(search.grid, policy) if edge.can_widen]
    narrow += [
        name for name in search.grid.values if search.grid.count(name) == 1 and name not in ("launcher", "q2")
    ]
    if narrow:
        advice += ", or widen " + ", ".join(f"search.{name}" for name in narrow)
    if policy.q1 * ((policy.k_q or policy.q1) + 1) > search.grid.primary_capacity:
        advice += ", or raise primary.capacity"
    return [Remedy(f"service.{rate}", getattr(needs, rate), best, advice, policy)]
