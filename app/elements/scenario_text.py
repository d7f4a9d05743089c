"""A commented scenario for a shell, or a fleet, that was found in element sets."""

import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit

from orbitspares.elements.assumptions import KINDS, Assumed, values_text
from orbitspares.elements.fleet import FleetToday
from orbitspares.elements.placing import MISSION_YEARS
from orbitspares.elements.survey import FoundShell
from orbitspares.elements.today_edits import edited_text, inline_table
from orbitspares.formulation.schema.scenario import SCENARIO_FORMAT
from orbitspares.formulation.schema.sections import Constellation
from orbitspares.formulation.schema.today_parsing import IMPORTED
from orbitspares.readers.text import on_one_line

_COMMENT_WIDTH = 108
_FILL_RATE = "[service]\nplane_fill_rate = 0.98  # assumed\n"


def _quoted(text: str) -> str:
    return tomlkit.string(text).as_string()


def _comment(text: str) -> str:
    return "".join(f"# {line}\n" for line in textwrap.wrap(on_one_line(text), _COMMENT_WIDTH))


def heading(name: str, source: str, epoch: str | None, kind: str, notes: list[str]) -> str:
    about = (
        f"The geometry is measured from {source}, at {epoch}. Element sets tell nothing else, so the other "
        f"values are those of typical {KINDS[kind]}, and the prices are made up. Replace each that is marked "
        '"assumed" before you rely on a result, then give this file to `orbitspares plan`. '
        "`orbitspares fit` gives lives from records."
    )
    comments = "".join(map(_comment, [about, *(f"Note: {note}." for note in notes)]))
    title = _quoted(f"{name} (prices and rates assumed)")
    return f"{comments}format_version = {SCENARIO_FORMAT}\nname = {title}\n"


def regular_planes(shell: FoundShell, per_plane: int | None) -> str:
    vacant = f"  # those occupied; {shell.slots} would fill every slot" if shell.slots > shell.planes else ""
    span = f"{min(shell.plane_counts)} to {max(shell.plane_counts)}"
    if per_plane is None:
        note = f"the median of {span}; assumed all in service, though some may be spares"
    else:
        note = f"in service, as given; the planes hold {span}"
    return f"""\
[constellation]
planes = {shell.planes}{vacant}
satellites_per_plane = {per_plane or shell.satellites_per_plane}  # {note}
altitude_km = {shell.altitude_km}
inclination_deg = {shell.inclination_deg}
pattern = "{shell.pattern}"
"""


def clustered_planes(shell: Constellation, fleet: FleetToday, per_plane: int | None) -> str:
    strengths = [per_plane or count for count in fleet.plane_counts]
    times = [
        f"{number} at {plane.local_time}" for number, plane in enumerate(fleet.planes, 1) if plane.local_time
    ]
    named = _comment(f"Local times of the planes' ascending nodes on {fleet.date}: {', '.join(times)}.")
    source = "as given" if per_plane else "assumed: what each plane held"
    return f"""\
[constellation]  # no regular shell: each plane is a cluster of satellites that drift together
{named if times else ""}plane_strengths = {strengths}  # {source}
altitude_km = {shell.altitude_km}  # the median
inclination_deg = {shell.inclination_deg}  # the median
"""


def new_mission(kind: str) -> str:
    """The paper's commands can use it too, so lives are a constant rate where the kind has one."""
    values = edited_text(values_text(kind), {"primary.aimed_at_launch": None})
    if "failure_rate_per_year" in values:
        values = edited_text(values, {"satellite.design_life_years": None})
    mission = f"[mission]  # leave it out for the long-run average\nyears = {MISSION_YEARS}  # assumed\n"
    return f"{values}\n{_FILL_RATE}\n{mission}"


def values_today(assumed: Assumed) -> str:
    lives = {
        "satellite.failure_rate_per_year": None,
        "satellite.design_life_years": assumed.design_life_years,
    }
    values = edited_text(values_text(assumed.kind), lives)
    if assumed.first_flight:
        which = "those of the latest launches" if assumed.satellites_at_least else "every plane"
        values += (
            f"first_flight = {assumed.first_flight}  # assumed\n"
            f"flight_planes = {assumed.flight_planes}  # assumed: flights go in turn to {which}\n"
        )
    if assumed.satellites_at_least is None:
        per_plane = (
            _FILL_RATE if assumed.kind == "broadband" else "[service]\navailability = 0.9  # assumed\n"
        )
        return f"{values}\n{per_plane}"
    return f"""\
{values}
[service]  # one target for the whole fleet; add availability = 0.9 to hold each plane at its strength too
satellites_at_least = {assumed.satellites_at_least}  # assumed
probability = 0.95  # assumed: the share of each year for which so many must work
spares_count = true  # assumed: every working satellite counts, whatever its plane
"""


def from_today(fleet: FleetToday, notes: list[str], options: Mapping[str, Any]) -> str:
    comments = "".join(map(_comment, [f"As first imported, on {fleet.date}:", *notes])) if notes else ""
    parking = ""
    if fleet.parking:
        parking = f"parking_altitude_km = {fleet.parking.altitude_km}\n"
        parking += f"parking_tilt_deg = {fleet.parking.tilt_deg}\n"
    return f"""\
[mission]
years = {MISSION_YEARS}  # assumed, from today.date
continues = true  # assumed: the constellation goes on afterwards

{comments}[today]
date = {fleet.date}  # the day of the sheet's nodes; `import NEW_ELEMENTS --today --into` moves both on
satellites = {_quoted(Path(fleet.sheet or "").name)}
{IMPORTED} = {inline_table(options).as_string()}  # what --into uses again
ground_spares = 0  # assumed: built and paid for, but not launched
{parking}
# Enter each launch that is already ordered like this:
# [[today.booked]]
# date = {fleet.date.replace(year=fleet.date.year + 1, day=1)}
# to = 1  # a plane, or "parking"
# satellites = 2
"""
