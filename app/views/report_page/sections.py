"""What each section of the report says."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from plotly.graph_objects import Figure

from orbitspares.formulation.scenario import SECTIONS
from orbitspares.results.findings import Findings
from orbitspares.results.refining import Refinement
from orbitspares.results.studies import CostMap, Frontier, Sensitivities, Sweep
from orbitspares.results.valuing import Valuation
from orbitspares.views import figures, measurements, parts, refining, studies, valuing
from orbitspares.views.blocks import Block, Bullets, Heading, Table
from orbitspares.views.wording import amount, brief, fill, plan, span, target

Study = TypeVar("Study")
Content = list[Block | Figure]

_STRATEGIES = (
    "Indirect spares wait in lower parking orbits and drift to the plane that needs them. Direct ones are "
    "launched straight to it. Dual is indirect with a small launcher for emergencies. Each is shown at its "
    "proven optimum, by the equations alone."
)
_SYMBOLS = (
    "That is: N parking orbits at an altitude in km. A plane down to R1 spares orders Q1 from them, and at "
    "R2 orders Q2 on the auxiliary launcher if fewer than aw passes have gone by. A parking orbit down to "
    "kR batches orders kQ more."
)
MODEL_LIMITS = (
    "Satellites fail independently at a constant rate. There is no wear-out, common-cause failure or launch "
    "failure.",
    "Orbits are circular and drift by J2 alone. There is no drag, and a spare neither ages nor fails.",
    "A spare in its plane replaces a failure at once, and satellites on the ground are always ready.",
    (
        "The equations take the wait for a parking orbit to be uniform. Where a plane loses about a batch "
        "between passes they overstate its fill rate, which is why every recommendation is simulated."
    ),
    (
        "Costs are long-run yearly averages, undiscounted. They leave out deployment, the first spares and "
        "revenue lost in outages."
    ),
    (
        "The proof covers this model and these ranges. A refined policy is verified by simulation, not "
        "proven the cheapest."
    ),
)


@dataclass(frozen=True)
class Section:
    title: str
    content: Content


def recommendation(found: Findings) -> str:
    """In a few sentences."""
    holding = [
        (other.metrics.tessac, other.strategy)
        for other, check in found.cheaper
        if check.holds and other.metrics
    ]
    if not holding:
        return _verdict(found)
    cost, strategy = min(holding)
    return (
        f"{_verdict(found)} Weigh it against the {strategy} strategy, which holds at {amount(cost, 1)} M$ a "
        "year."
    )


def _verdict(found: Findings) -> str:
    chosen, goal = found.recommended, target(found.solution.scenario.service.plane_fill_rate)
    if chosen is None or chosen.metrics is None:
        return (
            f"No {found.solution.strategy} policy was found that fills {goal} of failures at once, so none "
            "is recommended."
        )
    cost = f"{amount(chosen.metrics.tessac, 1)} M$ a year"
    if isinstance(chosen, Refinement):
        rate = chosen.metrics.plane_fill_rate
    elif chosen.verification.holds:
        rate = chosen.verification.plane_fill_rate or 0.0
    else:
        return (
            f"The recommended {found.solution.strategy} plan costs {cost} by the equations. Simulation "
            f"could not confirm that it holds its target of {goal}."
        )
    return (
        f"The recommended {found.solution.strategy} plan costs {cost}, and it holds in simulation: "
        f"{fill(rate)} of failures find a spare already in their plane, against a target of {goal}."
    )


def sections(found: Findings) -> list[Section]:
    solution, chosen = found.solution, found.recommended
    compared: Content = [_STRATEGIES]
    compared += [figures.strategies(solution)] if any(each.metrics for each in solution.comparison) else []
    table, key, *verdict = parts.comparison_part(solution.comparison, solution.strategy)
    compared += [table, f"{key} {_SYMBOLS}", *verdict]
    compared += (
        []
        if solution.scenario.auxiliary
        else ["The dual strategy does not apply: there is no auxiliary launcher."]
    )
    return [
        Section("Recommendation", _opening(found)),
        Section("The three strategies", compared),
        _unless_why("Where the money goes", chosen or "There is no recommended policy to cost.", _costs),
        _unless_why("Number and altitude of parking orbits", found.cost_map, _map),
        Section("The price of service", _frontier(found.frontier)),
        _unless_why("Switch points in holding cost", found.holding, _switches),
        _unless_why("Which inputs move the cost most", found.sensitivity, _sensitivity),
        _unless_why("The auxiliary launcher's worth", found.worth, _worth),
        _unless_why("A simulated stock trace", found.trace, lambda trace: _trace(trace, chosen)),
        Section(
            "Certificate",
            [
                f"For the equations' {solution.strategy} optimum.",
                *parts.certificate_part(solution.certificate),
            ],
        ),
        Section("Inputs", _inputs(found)),
        Section("Limits of the model", [Bullets(MODEL_LIMITS)]),
    ]


def _unless_why(title: str, study: Study | str, describe: Callable[[Study], Content]) -> Section:
    return Section(title, [f"This does not apply. {study}"] if isinstance(study, str) else describe(study))


def _opening(found: Findings) -> Content:
    solution, chosen = found.solution, found.recommended
    content: Content = [Bullets(plan(solution.scenario, chosen.policy))] if chosen and chosen.policy else []
    content.append(Heading("How far this can be trusted"))
    if solution.metrics is None:
        content += [
            f"The equations have no feasible {solution.strategy} policy.",
            *parts.diagnosis_part(solution.diagnosis),
        ]
    elif chosen is solution:
        content.append(
            f"This is the cheapest {solution.strategy} policy that the equations allow, proven on the grid "
            "below. Their rules are cautious, so refinement by simulation may find a cheaper one that also "
            "holds."
        )
    else:
        content.append(
            f"The equations' proven optimum ({brief(solution.policy)}) promises "
            f"{fill(solution.metrics.plane_fill_rate)} for {amount(solution.metrics.tessac, 1)} M$ a year, "
            "but it is not recommended."
        )
    content += [parts.verification_text(solution.verification)] if solution.policy else []
    if solution.verification.holds is False:
        content.append('Figures below that are "by the equations" may flatter the fill rate in the same way.')
    if found.refinement:
        content += [Heading("The refined policy"), *refining.refined_text(found.refinement)]
    for other, check in found.cheaper:
        if other.policy and other.metrics:
            content += [
                Heading(f"{'A cheaper' if chosen else 'An'} alternative: the {other.strategy} strategy"),
                (
                    f"It costs {amount(other.metrics.tessac, 1)} M$ a year by the equations. "
                    f"{parts.verification_text(check)}"
                ),
                Bullets(plan(solution.scenario, other.policy)),
            ]
    return content + ([Heading("Warnings"), Bullets(solution.warnings)] if solution.warnings else [])


def _costs(chosen: Any) -> Content:
    if isinstance(chosen, Refinement):
        measured = measurements.measured_table(chosen.metrics, chosen.intervals or {})
        return ["The recommended policy, as simulated.", figures.cost_breakdown(chosen), measured]
    return [
        "The recommended policy, by the equations.",
        figures.cost_breakdown(chosen),
        *parts.service_part(chosen.scenario, chosen.policy, chosen.metrics),
    ]


def _map(result: CostMap) -> Content:
    return [
        (
            "The least cost by the equations with each parking configuration. A blank cell has no feasible "
            "policy."
        ),
        figures.cost_map(result),
    ]


def _frontier(result: Frontier) -> Content:
    if not result.points:
        return [f"This does not apply. No policy reaches even {target(result.floor or 0)} by the equations."]
    return [
        "The least cost by the equations at each plane fill rate.",
        figures.frontier(result),
        *studies.price_of_service(result),
    ]


def _switches(result: Sweep) -> Content:
    lead = "The optimum of the equations as the yearly cost of keeping one spare, in M$, varies."
    return [lead, figures.switch_points(result), *studies.segments_table(result)]


def _sensitivity(result: Sensitivities) -> Content:
    lead = (
        "The change in the equations' least cost with one input a tenth lower or higher, and the policy "
        "chosen afresh. The fill-rate target moves by a tenth of its shortfall from 100 %."
    )
    return [lead, figures.sensitivity(result), studies.sensitivity_table(result)]


def _worth(result: Valuation) -> Content:
    priced = any(point.policy for point in result.price_by_eta)
    return [
        *valuing.worth(result),
        *([figures.price_by_eta(result), *valuing.eta_table(result)] if priced else []),
    ]


def _trace(trace: Any, chosen: Any) -> Content:
    return [
        "The recommended policy in one simulated run. Below zero, the plane is short of satellites.",
        figures.stock_trace(trace, chosen.policy),
    ]


def _inputs(found: Findings) -> Content:
    document = found.solution.scenario.to_dict()
    rows = [
        [f"{section}.{key}", value if isinstance(value, str) else span(value)]
        for section in SECTIONS
        for key, value in document.get(section, {}).items()
    ]
    return [
        "Prices and costs are in millions of dollars (M$); other units are in the names.",
        Table(("Input", "Value"), rows, "<>"),
    ]
