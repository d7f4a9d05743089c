"""What element sets cannot tell, guessed from the orbit: the kind of satellite, its launcher and a target."""

import datetime
import math
import tomllib
from collections import Counter
from dataclasses import dataclass
from importlib import resources

from orbitspares.elements.fleet import FleetToday
from orbitspares.elements.fleet_places import Placement
from orbitspares.elements.planes import LEAST_IN_A_PLANE
from orbitspares.formulation.schema.today import DAYS_PER_YEAR

KINDS = {
    "cubesat": "cubesats on rideshare flights",
    "rideshare": "small satellites on rideshare flights",
    "small": "small satellites on a small launcher of their own",
    "broadband": "mass-produced satellites in low orbit",
    "medium": "communications satellites in medium orbit",
    "navigation": "navigation satellites",
    "geostationary": "geostationary satellites",
}
"""Each has a file of values in data/assumed."""
_FROM_KM = {"geostationary": 30_000, "navigation": 15_000, "medium": 3000}
_SMALL_FLEET = 60
_CUBESATS_IN_A_LAUNCH = 8
_KEPT_PLANE_KM = 550
"""Lower planes decay within a few years, unless they are steered."""
_SHARE_KEPT = 0.8
_RECENT_YEARS = 2


@dataclass(frozen=True)
class Assumed:
    kind: str
    """A key of KINDS."""
    design_life_years: int | None = None
    satellites_at_least: int | None = None
    """The target for the whole fleet. Without it, each plane has a target."""
    first_flight: datetime.date | None = None
    flight_planes: list[int] | None = None
    """Both are of a rideshare's calendar."""


def values_text(kind: str) -> str:
    """Read the commented sections on the satellite, its costs and its launchers."""
    return (resources.files("orbitspares.data") / "assumed" / f"{kind}.toml").read_text(encoding="utf-8")


def kind_at(altitude_km: float) -> str:
    return next((kind for kind, lowest in _FROM_KM.items() if altitude_km >= lowest), "broadband")


def assumptions(placed: Placement, fleet: FleetToday, kind: str | None, per_plane: int | None) -> Assumed:
    kind = kind or _kind(placed, fleet)
    values = tomllib.loads(values_text(kind))
    # A fleet that has outlived the usual design life was probably built for a longer one.
    life = max(values["satellite"]["design_life_years"], math.floor(fleet.median_years))
    least = _whole_fleet_target(fleet, kind, per_plane)
    if "flies_every_weeks" not in values["primary"]:
        return Assumed(kind, life, least)
    # It is the first of a month, and its booking is still open.
    closed = fleet.date + datetime.timedelta(weeks=values["primary"]["processing_weeks"])
    first = (closed.replace(day=1) + datetime.timedelta(days=62)).replace(day=1)
    launches = {number: plane.last_launch or fleet.date for number, plane in enumerate(fleet.planes, 1)}
    since = max(launches.values()) - datetime.timedelta(days=_RECENT_YEARS * DAYS_PER_YEAR)
    served = [number for number, day in launches.items() if day >= since or least is None]
    return Assumed(kind, life, least, first, served)


def _kind(placed: Placement, fleet: FleetToday) -> str:
    kind = kind_at(placed.shell.altitude_km)
    if kind != "broadband" or (fleet.satellites > _SMALL_FLEET and not fleet.clustered):
        return kind
    launches = Counter(placed.dates.launches[each] for each in placed.kept)
    in_batches = max(launches.values()) >= _CUBESATS_IN_A_LAUNCH
    if 2 * sum(plane.satellites for plane in fleet.planes if plane.local_time) > fleet.satellites:
        return "cubesat" if in_batches and placed.shell.altitude_km < _KEPT_PLANE_KM else "rideshare"
    return "small" if fleet.satellites <= _SMALL_FLEET and fleet.clustered else kind


def _whole_fleet_target(fleet: FleetToday, kind: str, per_plane: int | None) -> int | None:
    counts = fleet.plane_counts
    if kind == "navigation" and not fleet.clustered:
        return len(counts) * (per_plane or fleet.satellites_per_plane - 1)
    is_even = len(counts) > 1 and min(counts) >= max(LEAST_IN_A_PLANE, max(counts) / 2)
    is_kept = all((plane.altitude_km or 0) >= _KEPT_PLANE_KM for plane in fleet.planes)
    if per_plane or not fleet.clustered or (is_even and is_kept):
        return None
    return round(_SHARE_KEPT * sum(counts))
