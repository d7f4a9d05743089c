"""A fleet's optimum with its certificate, what each limit costs, and the conflict where there is none."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from orbitspares.formulation.paper.constraints import MEANINGS, RESOURCES, limit_constraints
from orbitspares.formulation.paper.outcome import Check, LimitReport, Outcome, outcome_at
from orbitspares.formulation.rows import length
from orbitspares.precompute.exploration import Method
from orbitspares.solve.certificate import CLAIMS, Accounting, account
from orbitspares.solve.diagnosis import Diagnosis, Remedy, diagnose, limit_remedy
from orbitspares.solve.fleet_choice import LimitValues, broken, used_by
from orbitspares.solve.fleet_search import FleetSearch, FleetShell, Selection
from orbitspares.solve.highs import SolverReport, SolverStatus, export_program


@dataclass(frozen=True)
class FleetCertificate:
    proves: str
    bound: float | None = None
    """No fleet on these grids costs less."""
    gap: float | None = None
    """This is (TESSAC - bound) / TESSAC."""
    solver: SolverReport | None = None
    shells: list[Accounting] = field(default_factory=list)


@dataclass(frozen=True)
class FleetOptimum:
    status: SolverStatus
    certificate: FleetCertificate
    outcomes: list[Outcome] = field(default_factory=list)
    tessac: float | None = None
    tessac_without_limits: float | None = None
    limits: list[LimitReport] = field(default_factory=list)
    diagnosis: Diagnosis | None = None


def find_fleet_optimum(
    shells: Sequence[FleetShell],
    limits: LimitValues,
    method: Method,
    time_limit: float | None = None,
    export: Path | None = None,
) -> FleetOptimum:
    search = FleetSearch(shells, method, time_limit)
    for shell, rows in zip(shells, search.shortlists, strict=True):
        if not length(rows):
            found = diagnose(shell.scenario, shell.grid, method)
            fault = Diagnosis(
                "shell", f"{shell.name} has no feasible policy. {found.explanation}", found.remedies
            )
            return FleetOptimum("infeasible", FleetCertificate(CLAIMS["infeasible"]), diagnosis=fault)
    unlimited = search.unlimited()
    best, certain, active = _cheapest_within(search, unlimited, limits)
    if best is None and certain:
        fault = _conflict(search, active, limits)
        return FleetOptimum("infeasible", FleetCertificate(CLAIMS["infeasible"]), diagnosis=fault)
    if best is None:
        return FleetOptimum("time_limit", FleetCertificate(CLAIMS["time_limit"], unlimited.value))

    if export and best.solved.program is not None:
        export_program(best.solved.program, export)
    status: SolverStatus = "optimal" if best.settled else "time_limit"
    bound = best.value if best.settled else max(best.bound, unlimited.value)
    grids = [shell.grid for shell in shells]
    counts = zip(grids, best.tallies, best.given, strict=True) if best.settled else ()
    accounts = [Accounting(**account(*each)) for each in counts]
    gap = (best.value - bound) / abs(best.value) if best.value else 0.0
    reports = []
    for constraint in limit_constraints(limits, used_by(best.choice)):
        cost: float | None = 0.0
        if constraint.name in active or not best.settled:
            lifted = (
                _cheapest_within(search, unlimited, _without(limits, constraint.name))[0]
                if best.settled
                else None
            )
            cost = max(best.value - lifted.value, 0.0) if lifted and lifted.settled else None
        binding = None if cost is None else cost > 1e-9 * abs(best.value)
        reports.append(LimitReport(**vars(Check.of(constraint)), cost=cost, binding=binding))
    return FleetOptimum(
        status,
        FleetCertificate(CLAIMS[status], bound, gap, best.solved.solver, accounts),
        [outcome_at(prices, row, 0) for prices, row in zip(search.costs, best.choice, strict=True)],
        best.value,
        unlimited.value,
        reports,
    )


def _cheapest_within(
    search: FleetSearch, unlimited: Selection, limits: LimitValues
) -> tuple[Selection | None, bool, dict[str, float]]:
    """Return the optimum, whether its absence is certain, and the limits that had to be imposed.

    A limit is imposed only once an optimum breaks it: the optimum under fewer limits is the optimum under
    all if it meets them, and each limit imposed weakens dominance.
    """
    best = unlimited
    active = dict[str, float]()
    while misses := broken(best.choice, limits):
        active[misses[0].name] = limits[misses[0].name]
        if _contradictory(active):
            return None, True, active
        start, certain = search.meet(active)
        if start is None:
            return None, certain, active
        floor = best.bound
        best = search.cheapest(active, start)
        best = replace(best, bound=max(best.bound, floor))
    return best, True, active


def _contradictory(limits: LimitValues) -> bool:
    return limits.get("min_auxiliary_launches_per_year", 0) > limits.get(
        "auxiliary_launches_per_year", float("inf")
    )


def _without(limits: LimitValues, name: str) -> dict[str, float]:
    return {other: limit for other, limit in limits.items() if other != name}


def _conflict(search: FleetSearch, active: LimitValues, limits: LimitValues) -> Diagnosis:
    if _contradictory(limits):
        explanation = (
            "limits.min_auxiliary_launches_per_year is above limits.auxiliary_launches_per_year; "
            "lower the minimum or raise the limit."
        )
        return Diagnosis("limits", explanation)

    def nearest(name: str, others: LimitValues) -> list[Remedy]:
        start = search.meet(others)[0]
        if start is None:
            return []
        found = search.leanest(name, others, start)
        sign = RESOURCES[name].sign
        remedy = limit_remedy(name, limits[name], sign * found.value)
        doubt = (
            "" if found.settled else f" (a nearer value may exist, but none beyond {sign * found.bound:.6g})"
        )
        return [replace(remedy, advice=remedy.advice + doubt)]

    remedies = [remedy for name in active for remedy in nearest(name, _without(limits, name))]
    conflict = " and the ".join(MEANINGS[name] for name in active)
    explanation = f"The {conflict} cannot be met{' together' if len(active) > 1 else ''}."
    if remedies:
        choice = " Any one change will do." if len(remedies) > 1 else ""
        return Diagnosis("limits", explanation + choice, remedies)
    held: dict[str, float] = {}
    for name, limit in limits.items():
        short = [] if search.meet(held | {name: limit})[0] else nearest(name, held)
        remedies += short
        held[name] = short[0].within_reach if short else limit
    return Diagnosis("limits", f"{explanation} Make all these changes.", remedies)
