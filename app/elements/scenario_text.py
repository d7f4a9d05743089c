"""A commented scenario for a shell found in element sets."""

import json
import textwrap
from pathlib import Path

from orbitspares.elements.fleet import FleetToday
from orbitspares.elements.fleet_notes import fleet_notes
from orbitspares.elements.survey import FoundShell
from orbitspares.formulation.schema.scenario import SCENARIO_FORMAT

_COMMENT_WIDTH = 110
_DEDICATED = "aimed_at_launch = true  # assumed: a dedicated launch, whose node is set when it flies\n"
_LONG_RUN = "[mission]  # leave it out for the long-run average\nyears = 10  # assumed\n"


def quoted(text: str) -> str:
    """As a TOML string."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def scenario_text(
    shell: FoundShell,
    name: str,
    source: str,
    epoch: str | None,
    per_plane: int | None,
    fleet: FleetToday | None,
) -> str:
    """With a `fleet`, whose sheet stands beside the scenario, it starts from today."""
    origin, title = _printable(source), quoted(f"{name} (prices and rates assumed)")
    notes = "".join(f"# Note: {note}.\n" for note in shell.notes)
    vacant = f"  # those occupied; {shell.slots} would fill every slot" if shell.slots > shell.planes else ""
    span = f"{min(shell.plane_counts)} to {max(shell.plane_counts)}"
    in_service = (
        f"{shell.satellites_per_plane}  # the median of {span}; assumed all in service, though some may be "
        "spares"
        if per_plane is None
        else f"{per_plane}  # in service, as given; the planes hold {span}"
    )
    return f"""\
# The geometry is measured from {origin}, at {epoch}.
# Element sets tell nothing else: replace each value marked "assumed" before you rely on a result,
# then give this file to `orbitspares plan`. `orbitspares fit` gives failure rates from records.
{notes}format_version = {SCENARIO_FORMAT}
name = {title}

[constellation]
planes = {shell.planes}{vacant}
satellites_per_plane = {in_service}
altitude_km = {shell.altitude_km}
inclination_deg = {shell.inclination_deg}
pattern = "{shell.pattern}"

[satellite]
failure_rate_per_year = 0.05  # assumed
dry_mass_kg = 150  # assumed
specific_impulse_s = 1200  # assumed
thrust_n = 0.015  # assumed
drag_area_m2 = 4  # assumed

[costs]  # M$
satellite = 1.0  # assumed
holding_per_year = 0.5  # assumed, for each spare in orbit
fuel_per_kg = 0.01  # assumed

# Launchers' records are from GCAT (J. McDowell, planet4589.org/space/gcat, CC-BY), to November 2025.
[primary]
price = 67  # assumed, M$ a launch
capacity = 40  # assumed, satellites
processing_weeks = 12  # assumed
mean_wait_weeks = 8  # assumed
failure_probability = 0.0035  # assumed, as Falcon 9: 2 lost of 568
stand_down_weeks = 13.6  # assumed, as Falcon 9: the mean of 176 and 15 days
{_DEDICATED if fleet else ""}
[auxiliary]
price = 7.5  # assumed, M$ a launch
capacity = 2  # assumed, satellites
processing_weeks = 2  # assumed
mean_wait_weeks = 2  # assumed
failure_probability = 0.057  # assumed, as Electron: 4 lost of 70
stand_down_weeks = 16.4  # assumed, as Electron: the mean of 241, 57, 75 and 87 days

[service]
plane_fill_rate = 0.98  # assumed

{_from_today(fleet) if fleet else _LONG_RUN}"""


def _from_today(fleet: FleetToday) -> str:
    notes = (textwrap.wrap(_printable(note), _COMMENT_WIDTH) for note in fleet_notes(fleet))
    comments = "".join(f"# {line}\n" for lines in notes for line in lines)
    parking = (
        f"parking_altitude_km = {fleet.parking.altitude_km}\nparking_tilt_deg = {fleet.parking.tilt_deg}\n"
        if fleet.parking
        else ""
    )
    return f"""\
[mission]
years = 10  # assumed, from today.date
continues = true  # assumed: the constellation goes on afterwards

{comments}[today]
date = {fleet.date}  # the sheet's nodes are for this day; for a later one, import again
satellites = {quoted(Path(fleet.sheet or "").name)}
ground_spares = 0  # assumed: built and paid for, but not launched
{parking}
# Enter each launch that is already ordered like this:
# [[today.booked]]
# date = {fleet.date.replace(year=fleet.date.year + 1, day=1)}
# to = 1  # a plane, or "parking"
# satellites = 2
"""
