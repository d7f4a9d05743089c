"""When each parking orbit passes each plane: from today's nodes, or else from the shell's pattern."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from orbitspares.formulation.orbits import relative_drift
from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.parking_place import Place
from orbitspares.simulation.missions.loop import state

_CLIMB_STEPS = 16
_NEAR_ORBIT_DEG = 5


@dataclass(frozen=True)
class Geometry:
    passes: Array
    dated: bool
    """Whether the nodes fix the phase of the passes."""
    orbit_nodes_deg: Array
    """Today's, of the evenly spaced parking orbits."""
    parked_in: list[int]
    """The orbit that each of today's parked spares joins."""
    farthest_deg: float
    """Of those spares from their orbits."""


def _mean_angle(degrees: Sequence[float] | Array) -> float:
    return float(np.degrees(np.angle(np.exp(1j * np.radians(degrees)).sum())))


def plane_nodes(scenario: Scenario) -> tuple[Array, bool]:
    """In degrees, and whether they are real. A plane with no node stands evenly between its neighbours."""
    shell, known = scenario.constellation, dict[int, list[float]]()
    even = np.arange(shell.planes) * (360 if shell.pattern == "delta" else 180) / shell.planes
    for each in (scenario.today.satellites or ()) if scenario.today else ():
        if each.plane != "parking" and each.node_deg is not None:
            known.setdefault(each.plane - 1, []).append(each.node_deg)
    if not known:
        return even, False
    planes = sorted(known)
    shifts = np.unwrap([_mean_angle(known[plane]) - even[plane] for plane in planes], period=360)
    return even + np.interp(np.arange(shell.planes), planes, shifts), True


def _drift_while_climbing(scenario: Scenario, place: Place) -> float:
    """Degrees of node that a spare gains on its plane, so that its transfer starts that much earlier."""
    left = (np.arange(_CLIMB_STEPS) + 0.5) / _CLIMB_STEPS
    shell_km = scenario.constellation.altitude_km
    drifts = [
        relative_drift(scenario, shell_km + share * (place.altitude_km - shell_km), share * place.tilt_deg)
        for share in left
    ]
    return math.degrees(float(np.mean(drifts)) * place.transfer_weeks)


def geometry_of(scenario: Scenario, place: Place | None, orbits: int, nodes: tuple[Array, bool]) -> Geometry:
    """With no spare parked, the first orbit's node is free, and is taken to be the first plane's today."""
    parked, (planes_deg, dated) = scenario.today.parked if scenario.today else [], nodes
    passes = np.zeros(len(planes_deg), state.PASSING)
    passes["plane"] = np.arange(len(passes))
    if place is None:
        return Geometry(passes, False, np.zeros(1), [0] * len(parked), 0.0)
    step = math.copysign(360 / orbits, relative_drift(scenario, place.altitude_km, place.tilt_deg))
    located = np.array([each.node_deg for each in parked if each.node_deg is not None])
    dated = dated and len(located) == len(parked)
    first = _mean_angle(located * orbits) / orbits if len(located) else float(planes_deg[0])
    steps = (located - first) / step
    nearest = iter((np.round(steps).astype(int) % orbits).tolist())
    early = _drift_while_climbing(scenario, place) if dated else 0.0
    ahead = np.round((planes_deg - first - early) / step, 9)
    passes["offset"], passes["first_orbit"] = ahead % 1, np.floor(ahead)
    return Geometry(
        passes[np.argsort(passes["offset"], kind="stable")],
        dated,
        (first + step * np.arange(orbits)) % 360,
        [at % orbits if each.node_deg is None else next(nearest) for at, each in enumerate(parked)],
        float(np.abs((steps - np.round(steps)) * step).max(initial=0)),
    )


def fewest_orbits(scenario: Scenario, place: Place) -> int:
    """Count the fewest evenly spaced orbits that lie near the nodes of today's parked spares."""
    nodes, counts = plane_nodes(scenario), range(1, math.ceil(180 / _NEAR_ORBIT_DEG) + 1)
    near = (n for n in counts if geometry_of(scenario, place, n, nodes).farthest_deg <= _NEAR_ORBIT_DEG)
    return next(near, counts[-1])
