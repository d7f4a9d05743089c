"""In words: sweeps, frontiers, cost maps and sensitivities."""

from orbitspares.results.studies import CostMap, Frontier, Sensitivities, Sweep
from orbitspares.views import parts
from orbitspares.views.blocks import Block, Heading, TextTable
from orbitspares.views.parts import policy_table
from orbitspares.views.registry import shows
from orbitspares.views.wording import amount, brief, counted, fill, target

UNCHECKED = "These are optima of the equations on the scenario's grid; none is checked by simulation."
OTHER_MODEL = "This is the paper's model; --model physical answers for plans that hold."
_ROUND_TARGETS = (0.9, 0.95, 0.96, 0.97, 0.98, 0.99, 0.995, 0.999, 0.9999)


def segments_table(result: Sweep) -> list[Block]:
    rows = [
        [
            f"{each.from_:.5g}",
            f"{each.to:.5g}",
            brief(each.policy),
            f"{amount(each.tessac_from, 1)} to {amount(each.tessac_to, 1)}",
        ]
        for each in result.segments
    ]
    return policy_table(("From", "To", "Optimal policy", "M$ a year"), rows, ">><>")


@shows.register
def sweep(result: Sweep) -> list[Block]:
    blocks: list[Block] = [Heading(f"{result.scenario.name}: the {result.strategy} optimum by {result.key}")]
    blocks += parts.diagnosis_part(result.diagnosis)
    if result.segments:
        blocks += [
            f"The optimal policy changes at {counted(len(result.segments) - 1, 'switch point')}.",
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
        blocks += ["", *policy_table(("Value", "Optimal policy", "M$ a year", "Plane fill"), rows, "><>>")]
    return [*blocks, UNCHECKED, OTHER_MODEL]


def price_of_service(result: Frontier) -> list[Block]:
    own = result.scenario.service.plane_fill_rate
    base = result.cheapest_reaching(own) if own >= (result.floor or 0) else None
    rows = []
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
    return policy_table(("Plane fill", "M$ a year", f"Over {target(own)}", "Policy"), rows, ">>><")


@shows.register
def frontier(result: Frontier) -> list[Block]:
    axis = "plane fill rate" if result.against == "fill" else "spares in orbit"
    blocks: list[Block] = [Heading(f"{result.scenario.name}: cost against {axis}")]
    if not result.points:
        return [
            *blocks,
            f"No {result.strategy} policy is feasible.",
            *parts.diagnosis_part(result.diagnosis),
            OTHER_MODEL,
        ]
    blocks.append(
        f"The frontier has {counted(len(result.points), 'point')}; --out FILE.csv saves each with its policy."
    )
    if result.against == "fill":
        return [*blocks, *price_of_service(result), UNCHECKED, OTHER_MODEL]
    rows = [
        [amount(p.metrics.total_spares), amount(p.metrics.tessac), brief(p.policy)] for p in result.points
    ]
    return [*blocks, *policy_table(("Spares", "M$ a year", "Policy"), rows, ">><"), UNCHECKED, OTHER_MODEL]


@shows.register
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
        TextTable(("Orbits", "Best km", "M$ a year"), rows, ">>>"),
    ]


def sensitivity_table(result: Sensitivities) -> TextTable:
    def change(cost: float | None) -> str:
        return "infeasible" if cost is None else f"{cost - (result.tessac or 0):+,.2f}"

    rows = [
        [e.key, f"{e.low_value:.6g}", change(e.low_tessac), f"{e.high_value:.6g}", change(e.high_tessac)]
        for e in result.inputs
    ]
    return TextTable(("Input", "Lower", "M$ a year", "Higher", "M$ a year"), rows, "<>>>>")


@shows.register
def sensitivity(result: Sensitivities) -> list[Block]:
    return [
        Heading(f"{result.scenario.name}: change in the least cost"),
        sensitivity_table(result),
        UNCHECKED,
    ]
