"""In words: the shells found in published element sets."""

from orbitspares.results.importing import ElementSurvey
from orbitspares.views.blocks import Block, Bullets, Heading, Table
from orbitspares.views.registry import shows
from orbitspares.views.wording import counted


@shows.register
def import_elements(result: ElementSurvey) -> list[Block]:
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
            Heading("Set aside"),
            Table(
                ("", ""), [[f"{count:,}", SET_ASIDE[why]] for why, count in result.set_aside.items()], "><"
            ),
        ]
    if result.written:
        return [
            *blocks,
            "",
            f'Wrote {result.written}. Replace the values marked "assumed" (fit gives the failure rate from '
            "your records), then give it to plan.",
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
