"""A commented scenario for a shell found in element sets."""

import json

from orbitspares.elements.survey import FoundShell
from orbitspares.formulation.scenario import SCENARIO_FORMAT


def scenario_text(shell: FoundShell, name: str, source: str, epoch: str | None) -> str:
    origin = "".join(character if character.isprintable() else " " for character in source)
    title = json.dumps(f"{name} (prices and rates assumed)", ensure_ascii=False).replace("\x7f", " ")
    notes = "".join(f"# Note: {note}.\n" for note in shell.notes)
    vacant = f"  # those occupied; {shell.slots} would fill every slot" if shell.slots > shell.planes else ""
    return f"""\
# The geometry is measured from {origin}, at {epoch}.
# Element sets tell nothing else: replace each value marked "assumed" before you rely on a result,
# then give this file to `orbitspares plan`. `orbitspares fit` gives failure rates from records.
{notes}format_version = {SCENARIO_FORMAT}
name = {title}

[constellation]
planes = {shell.planes}{vacant}
satellites_per_plane = {shell.satellites_per_plane}  # the median of {min(shell.plane_counts)} to \
{max(shell.plane_counts)}; assumed all in service, though some may be spares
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

[auxiliary]
price = 7.5  # assumed, M$ a launch
capacity = 2  # assumed, satellites
processing_weeks = 2  # assumed
mean_wait_weeks = 2  # assumed
failure_probability = 0.057  # assumed, as Electron: 4 lost of 70
stand_down_weeks = 16.4  # assumed, as Electron: the mean of 241, 57, 75 and 87 days

[service]
plane_fill_rate = 0.98  # assumed

[mission]  # leave it out for the long-run average
years = 10  # assumed
"""
