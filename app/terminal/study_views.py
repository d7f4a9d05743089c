"""What the results of studies say: sweeps, frontiers, sensitivities and certified candidates."""

from __future__ import annotations

from typing import TYPE_CHECKING

from orbitspares.terminal import parts
from orbitspares.terminal.blocks import Block, Heading, Table
from orbitspares.terminal.wording import POLICY_KEY, amount, brief, counted, fill, percent, target

if TYPE_CHECKING:
    from orbitspares import Certification, CostMap, Frontier, Sensitivities, Sweep
    from orbitspares.solve.candidates import Candidate

UNCHECKED = "These are optima of the equations on the scenario's grid; none is checked by simulation."
_MOST_LINES = 60
_ROUND_TARGETS = (0.9, 0.95, 0.96, 0.97, 0.98, 0.99, 0.995, 0.999, 0.9999)


def _table(columns: tuple[str, ...], rows: list[list[str]], align: str) -> list[Block]:
    more = (
        [f"And {len(rows) - _MOST_LINES:,} more; --out FILE.csv saves them all."]
        if rows[_MOST_LINES:]
        else []
    )
    return [Table(columns, rows[:_MOST_LINES], align), *more, POLICY_KEY]


def segments_table(result: Sweep) -> list[Block]:
    rows = [
        [
            f"{each.from_:.6f}",
            f"{each.to:.6f}",
            brief(each.policy),
            f"{amount(each.tessac_from, 1)} to {amount(each.tessac_to, 1)}",
        ]
        for each in result.segments
    ]
    return _table(("From", "To", "Optimal policy", "M$ a year"), rows, ">><>")


def sweep(result: Sweep) -> list[Block]:
    blocks: list[Block] = [Heading(f"{result.scenario.name}: the {result.strategy} optimum by {result.key}")]
    blocks += parts.diagnosis_part(result.diagnosis)
    if result.segments:
        blocks += [
            (
                f"There {'is' if len(result.segments) == 2 else 'are'} "
                f"{counted(len(result.segments) - 1, 'switch point')}."
            ),
            *segments_table(result),
        ]
    if result.points:
        rows = [
            [
                f"{each.value:.10g}",
                brief(each.policy),
                amount(each.metrics.tessac),
                fill(each.metrics.plane_fill_rate),
            ]
            if each.metrics
            else [f"{each.value:.10g}", f"invalid: {each.reason}" if each.reason else "infeasible", "-", "-"]
            for each in result.points
        ]
        blocks += ["", *_table(("Value", "Optimal policy", "M$ a year", "Plane fill"), rows, "><>>")]
    return [*blocks, UNCHECKED]


def price_of_service(result: Frontier) -> list[Block]:
    own = result.scenario.service.plane_fill_rate
    base, rows = result.cheapest_reaching(own) if own >= (result.floor or 0) else None, []
    for rate in sorted(rate for rate in {own, *_ROUND_TARGETS} if rate >= (result.floor or 0)):
        point = result.cheapest_reaching(rate)
        extra = f"{point.metrics.tessac - base.metrics.tessac:+,.2f}" if point and base else "-"
        rows.append(
            [
                target(rate),
                amount(point.metrics.tessac) if point else "out of reach",
                extra,
                brief(point.policy if point else None),
            ]
        )
    return _table(("Plane fill", "M$ a year", f"Over {target(own)}", "Policy"), rows, ">>><")


def frontier(result: Frontier) -> list[Block]:
    axis = "plane fill rate" if result.against == "fill" else "spares in orbit"
    blocks: list[Block] = [Heading(f"{result.scenario.name}: cost against {axis}")]
    if not result.points:
        return [*blocks, f"No {result.strategy} policy is feasible.", *parts.diagnosis_part(result.diagnosis)]
    blocks.append(
        f"The frontier has {counted(len(result.points), 'point')}; --out FILE.csv saves each with its policy."
    )
    if result.against == "fill":
        return [*blocks, *price_of_service(result), UNCHECKED]
    rows = [
        [amount(p.metrics.total_spares), amount(p.metrics.tessac), brief(p.policy)] for p in result.points
    ]
    return [*blocks, *_table(("Spares", "M$ a year", "Policy"), rows, ">><"), UNCHECKED]


def cost_map(result: CostMap) -> list[Block]:
    rows = []
    for orbits, costs in zip(result.parking_orbits, result.tessac, strict=True):
        feasible = [
            pair for pair in zip(costs, result.parking_altitude_km, strict=True) if pair[0] == pair[0]
        ]
        rows.append(
            [
                str(orbits),
                *([f"{min(feasible)[1]:g}", amount(min(feasible)[0])] if feasible else ["-", "infeasible"]),
            ]
        )
    return [
        Heading(f"{result.scenario.name}: least cost by parking orbits"),
        Table(("Orbits", "Best km", "M$ a year"), rows, ">>>"),
    ]


def sensitivity_table(result: Sensitivities) -> Table:
    def change(cost: float | None) -> str:
        return "infeasible" if cost is None else f"{cost - (result.tessac or 0):+,.2f}"

    rows = [
        [e.key, f"{e.low_value:.6g}", change(e.low_tessac), f"{e.high_value:.6g}", change(e.high_tessac)]
        for e in result.inputs
    ]
    return Table(("Input", "Lower", "M$ a year", "Higher", "M$ a year"), rows, "<>>>>")


def sensitivity(result: Sensitivities) -> list[Block]:
    return [
        Heading(f"{result.scenario.name}: change in the least cost"),
        sensitivity_table(result),
        UNCHECKED,
    ]


def _standing(candidate: Candidate) -> str:
    misses = [f"{check.meaning} missed by {-check.slack:.4g}" for check in candidate.violations]
    words = "infeasible: " + "; ".join(misses) if misses else "optimal" if candidate.gap == 0 else "feasible"
    return words + (
        f"; outside the grid in {', '.join(candidate.outside_grid)}" if candidate.outside_grid else ""
    )


def certify(result: Certification) -> list[Block]:
    best, summary, by_price = result.optimum, result.summary, result.problem == "value"
    unit = "M$ a launch" if by_price else "M$ a year"
    blocks: list[Block] = [Heading(result.scenario.name)]
    if best.metrics:
        objective = best.auxiliary_price if by_price else best.metrics.tessac
        blocks.append(
            f"The proven {best.strategy} optimum is {amount(objective, 6)} {unit}, at {brief(best.policy)}."
        )
    else:
        blocks.append(
            f"No {best.strategy} policy on the grid is feasible, so there are no gaps; {result.problem} "
            "says why."
        )
    what = counted(summary.count, "GA run" if result.search else "candidate")
    blocks.append(f"Of {what}: {summary.feasible} feasible, {summary.optimal} optimal.")
    if summary.median_gap is not None:
        blocks.append(
            f"Among the feasible ones on the grid, the median gap is {percent(summary.median_gap)} and the "
            f"worst {percent(summary.worst_gap)}."
        )
    rows = [
        [
            str(number),
            brief(each.policy),
            amount(each.auxiliary_price, 4)
            if by_price
            else amount(each.metrics.tessac if each.metrics else None),
            percent(each.gap),
            _standing(each),
        ]
        for number, each in enumerate(result.candidates, 1)
    ]
    return [*blocks, "", *_table(("#", "Policy", unit, "Gap", "Standing"), rows, "><>><")]
