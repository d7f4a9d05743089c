"""A commented scenario for a shell found in element sets."""

import json

from orbitspares.elements.survey import FoundShell
from orbitspares.formulation.scenario import SCENARIO_FORMAT


def scenario_text(shell: FoundShell, name: str, source: str, epoch: str | None) -> str:
    origin = "".join(character if character.isprintable() else " " for character in source)
    title = json.dumps(f"{name} (prices and rates assumed)", ensure_ascii=False).replace("\x7f", " ")
    notes = "".join(f"# Note: {note}.\n" for note in shell.notes)
    return f"""\
# The geometry is measured from {origin}, at {epoch}.
# Element sets tell nothing else: replace each value marked "assumed" before you rely on a result.
{notes}format_version = {SCENARIO_FORMAT}
name = {title}

[constellation]
planes = {shell.planes}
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

[costs]  # M$
satellite = 1.0  # assumed
holding_per_year = 0.5  # assumed, for each spare in orbit
fuel_per_kg = 0.01  # assumed

[primary]
price = 67  # assumed, M$ a launch
capacity = 40  # assumed, satellites
processing_weeks = 12  # assumed
mean_wait_weeks = 8  # assumed

[auxiliary]
price = 7.5  # assumed, M$ a launch
capacity = 2  # assumed, satellites
processing_weeks = 2  # assumed
mean_wait_weeks = 2  # assumed

[service]
plane_fill_rate = 0.98  # assumed
parking_fill_rate = 0.98  # assumed
"""
