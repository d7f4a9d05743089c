"""In words: the shells found in published element sets."""

from orbitspares.elements.fleet import FleetToday
from orbitspares.elements.placing import LEFT_OUT
from orbitspares.elements.survey import SET_ASIDE
from orbitspares.formulation.errors import some_of
from orbitspares.results.importing import ElementSurvey
from orbitspares.views.blocks import Block, Bullets, Heading, Table
from orbitspares.views.registry import shows
from orbitspares.views.wording import counted


@shows.register
def import_elements(result: ElementSurvey) -> list[Block]:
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
            f"{s.planes} of {s.slots}" if s.slots > s.planes else str(s.planes),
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
            "share an orbit, but too few stand in evenly spaced planes to give a geometry."
        )
        for group in result.irregular_groups[:5]
    ]
    blocks += [Bullets(notes)] if notes else []
    if result.set_aside:
        blocks += [
            Heading("In no shell" if result.today else "Set aside"),
            Table(
                ("", ""), [[f"{count:,}", SET_ASIDE[why]] for why, count in result.set_aside.items()], "><"
            ),
        ]
    blocks += _fleet(result.today) if result.today else []
    if result.written:
        sheet = f" and its fleet, {result.today.sheet}" if result.today else ""
        return [
            *blocks,
            "",
            f'Wrote {result.written}{sheet}. Replace the values marked "assumed" (fit gives the failure rate '
            "from your records), then give it to plan.",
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


def _fleet(fleet: FleetToday) -> list[Block]:
    counts = fleet.plane_counts
    sources = ", ".join(f"{count:,} {basis}" for basis, count in fleet.dated_by.items())
    rows = [
        [f"{sum(counts):,}", f"in {len(counts)} planes, {min(counts)} to {max(counts)} in each"],
        [f"{fleet.parked:,}", "parked" + (f", at {fleet.parking.altitude_km:g} km" if fleet.parking else "")],
        *(
            [f"{len(names):,}", f"left out, {LEFT_OUT[reason]} ({some_of(names)})"]
            for reason, names in fleet.left_out.items()
        ),
    ]
    return [
        Heading(f"The fleet on {fleet.date}: {counted(fleet.satellites, 'satellite')}"),
        Table(("", ""), rows, "><"),
        f"The median age is {fleet.median_years:.1f} years, and the oldest {fleet.oldest_years:.1f}. "
        f"Launch dates: {sources}.",
    ]
