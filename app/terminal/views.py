"""Each kind of result's view, and the few that belong to no other group."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from orbitspares.terminal import optimum_views, simulation_views, study_views
from orbitspares.terminal.blocks import Block, Bullets, Heading, Table, Verbatim
from orbitspares.terminal.wording import counted

if TYPE_CHECKING:
    from orbitspares import ElementSurvey, Report, Reproduction, Starter


def _init(result: Starter) -> list[Block]:
    if result.written:
        return [f"Wrote {result.written}. Edit it, then give it to solve (or, a fleet, to fleet)."]
    if result.text:
        return [Verbatim(result.text.rstrip())]
    rows = [[each.name, each.geometry, each.title] for each in result.shipped]
    return [
        Table(("Name", "Geometry", "Title"), rows, "<<<"),
        "To edit one: orbitspares init NAME --out FILE.toml",
    ]


def _import(result: ElementSurvey) -> list[Block]:
    from orbitspares.elements.survey import SET_ASIDE

    found = counted(len(result.shells), "regular shell") if result.shells else "No regular shell"
    blocks: list[Block] = [
        Heading(
            f"{found} among {counted(result.objects, 'element set')}"
            + (f", at {result.epoch}" if result.epoch else "")
        )
    ]
    rows = [
        [
            str(n),
            str(s.planes),
            f"{s.satellites_per_plane} ({min(s.plane_counts)} to {max(s.plane_counts)})",
            f"{s.satellites:,}",
            f"{s.altitude_km:g}",
            f"{s.inclination_deg:g}",
            s.pattern.title(),
        ]
        for n, s in enumerate(result.shells, 1)
    ]
    blocks += (
        [Table(("Shell", "Planes", "In each", "Satellites", "km", "deg", "Pattern"), rows, ">>>>>><")]
        if rows
        else []
    )
    notes = [
        f"Shell {number}: {note}." for number, shell in enumerate(result.shells, 1) for note in shell.notes
    ]
    notes += [
        (
            f"{group.satellites:,} objects at {group.altitude_km:g} km and {group.inclination_deg:g} deg "
            "share an orbit, but stand in no evenly spaced planes."
        )
        for group in result.irregular_groups[:5]
    ]
    blocks += [Bullets(notes)] if notes else []
    if result.set_aside:
        blocks += [
            Heading("Set aside"),
            Table(
                ("", ""), [[f"{count:,}", SET_ASIDE[why]] for why, count in result.set_aside.items()], "><"
            ),
        ]
    if result.written:
        return [
            *blocks,
            "",
            f'Wrote {result.written}. Replace the values marked "assumed" before you rely on it.',
        ]
    if result.shells:
        return [
            *blocks,
            "",
            "Add --out FILE.toml to write a scenario, and --shell N for any but the largest.",
        ]
    return [
        *blocks,
        "",
        (
            "No scenario is written. For a shell still being deployed, enter its planned geometry in a file "
            "from init."
        ),
    ]


def _reproduce(result: Reproduction) -> list[Block]:
    def shown(quantity: str, value: float | None) -> str:
        if value is None:
            return "-"
        if quantity == "feasible":
            return "yes" if value else "no"
        return (
            f"{100 * value:.2f} %"
            if quantity.endswith("rate") or quantity == "p2"
            else f"{value:.{6 if quantity == 'tessac' else 4}g}"
        )

    blocks: list[Block] = [
        Heading("arXiv 2408.09696, as printed and as computed"),
        (
            '"Here" is the printed policy by these equations, and "optimum" the exact one. "Full" has the '
            'whole launch wait; "cut" ends it at 35 weeks. docs/reproduction.md explains each difference.'
        ),
    ]
    for name, figures in result.tables.items():
        rows = [
            [
                each.case,
                each.quantity,
                *(shown(each.quantity, value) for value in list(vars(each).values())[2:]),
            ]
            for each in figures
        ]
        blocks += [
            Heading(name),
            Table(
                ("Case", "Quantity", "Printed", "Here\nfull", "Here\ncut", "Optimum\nfull", "Optimum\ncut"),
                rows,
                "<<>>>>>",
            ),
        ]
    switch = result.first_switch
    return [
        *blocks,
        Heading("First switch of policy in the holding cost"),
        (
            f"Printed: between {switch['printed_after']} and {switch['printed_before']}. Exact: "
            f"{switch['full']:.6f} with the full wait, {switch['cut']:.6f} with the cut."
        ),
    ]


def _report(result: Report) -> list[Block]:
    return [Heading(result.scenario.name), result.recommendation, f"Wrote {result.written}."]


_VIEWS: dict[str, Callable[[Any], list[Block]]] = {
    "init": _init,
    "import": _import,
    "evaluate": optimum_views.evaluate,
    "precompute": optimum_views.precompute,
    "solve": optimum_views.solve,
    "value": optimum_views.value,
    "fleet": optimum_views.fleet,
    "sweep": study_views.sweep,
    "frontier": study_views.frontier,
    "cost_map": study_views.cost_map,
    "sensitivity": study_views.sensitivity,
    "certify": study_views.certify,
    "simulate": simulation_views.simulate,
    "refine": simulation_views.refine,
    "validate": simulation_views.validate,
    "reproduce": _reproduce,
    "report": _report,
}


def view(result: Any) -> list[Block]:
    return _VIEWS[result.kind](result)
