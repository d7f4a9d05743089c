"""Planes that no lattice explains: satellites whose orbits lie together, and drift together."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from orbitspares.elements.survey import HIGH_ORBIT_KM
from orbitspares.formulation.angles import angle_between, median_angle
from orbitspares.formulation.orbits import EARTH_RADIUS_KM
from orbitspares.formulation.rows import Array, Rows
from orbitspares.formulation.schema.today import DAYS_PER_YEAR
from orbitspares.formulation.schema.today_checks import WIDEST_PLANE_DEG
from orbitspares.readers.element_sets import ElementSet

_TOGETHER_DEG = 6.0
_TOGETHER_WHEN_HIGH_DEG = 9.0
"""The Sun and Moon spread the orbits of one navigation plane."""
_TOGETHER_DEG_PER_YEAR = 20.0
_FANNED_DEG = 15.0
_ONE_LAUNCH_DEG = 20.0
_ONE_LAUNCH_DEG_PER_YEAR = 60.0
_SINKS_KM_PER_DAY = 0.001
_RING_DEG = 15.0
"""A geostationary satellite that is no longer steered tilts so far."""
_SAME_RADIUS = 0.25
"""A step in the logarithm of the radius, within which lies all of low orbit."""
_SUN_DEG_PER_DAY = 0.98564736
_SUN_AT_EPOCH_DEG = 279.0899
"""The mean Sun's right ascension at SGP4's epoch."""
_SUN_SYNCHRONOUS_DEG_PER_YEAR = 30.0
"""Its local time then moves by under two hours a year."""


def orbits_of(objects: Sequence[ElementSet], epoch: float, ages: Mapping[ElementSet, float]) -> Rows:
    """What `nearness` compares. An object with no designator has a launch of NaN, which equals no other."""
    tilts = np.radians([each.inclination_deg for each in objects])
    nodes = np.radians([each.node_at(epoch) for each in objects])
    designators = [each.identity.designator for each in objects]
    launches = np.array([1000 * parts[0] + parts[1] if parts else np.nan for parts in designators])
    drifts = np.array([each.node_deg_per_day for each in objects]) * DAYS_PER_YEAR
    launch_drifts = drifts.copy()
    for launch in np.unique(launches[~np.isnan(launches)]):
        launch_drifts[launches == launch] = np.median(drifts[launches == launch])
    return {
        "pole": np.column_stack(
            [np.sin(tilts) * np.sin(nodes), np.sin(tilts) * np.cos(nodes), np.cos(tilts)]
        ),
        "drift": drifts,
        "launch_drift": launch_drifts,
        "node": np.degrees(nodes),
        "sinks": np.array([each.sinking_km_per_day > _SINKS_KM_PER_DAY for each in objects]),
        "sine": np.sin(tilts),
        "altitude": np.array([each.altitude_km for each in objects]),
        "launch": launches,
        "age": np.array([ages[each] for each in objects]),
    }


def nearness(orbits: Rows, index: int) -> Array:
    """How far each orbit is from one of them, as a share of the most that neighbours in a plane may be."""
    one = {key: values[index] for key, values in orbits.items()}
    angle = np.degrees(np.arccos(np.clip(orbits["pole"] @ one["pole"], -1, 1)))
    sine = np.minimum(orbits["sine"], one["sine"])
    parting = np.abs(orbits["drift"] - one["drift"]) * sine
    is_high = np.minimum(orbits["altitude"], one["altitude"]) > HIGH_ORBIT_KM
    reach = np.where(is_high, _TOGETHER_WHEN_HIGH_DEG, _TOGETHER_DEG)
    # Drag fans a plane out: two that are still parting were nearer when the younger was launched.
    # Their launches must be parting too, or one sinking satellite would bridge two planes.
    siblings = orbits["launch"] == one["launch"]
    ahead = np.sign(angle_between(orbits["node"], one["node"]))
    rates = [(orbits[key] - one[key]) * sine * ahead for key in ("drift", "launch_drift")]
    widening = np.where(orbits["sinks"] | one["sinks"], np.maximum(np.minimum(*rates), 0), 0)
    gained = np.where(siblings, parting, widening) * np.minimum(orbits["age"], one["age"])
    reach = np.minimum(reach + gained, np.where(siblings, _ONE_LAUNCH_DEG, _FANNED_DEG))
    most_parting = np.where(siblings, _ONE_LAUNCH_DEG_PER_YEAR, _TOGETHER_DEG_PER_YEAR)
    return np.maximum(angle / reach, parting / most_parting)


def clusters(
    objects: Sequence[ElementSet], epoch: float, ages: Mapping[ElementSet, float]
) -> list[list[ElementSet]]:
    """The objects in each plane, in order of node. `ages` are in years."""
    if not objects:
        return []
    orbits = orbits_of(objects, epoch, ages)
    links = coo_array(np.array([nearness(orbits, index) <= 1 for index in range(len(objects))]))
    count, labels = connected_components(links, directed=False)
    chains = [
        [objects[index] for index in np.flatnonzero(labels == label).tolist()] for label in range(count)
    ]
    planes = [plane for chain in chains for plane in _cut(chain, epoch)]
    return sorted(planes, key=lambda plane: node_of(plane, epoch))


def _cut(chain: list[ElementSet], epoch: float) -> list[list[ElementSet]]:
    """Cut a chain of neighbours that is too wide for one plane at its widest gaps."""
    if not all(map(has_node, chain)):
        return [chain]
    chain = sorted(chain, key=lambda each: each.node_at(epoch))
    nodes = np.array([each.node_at(epoch) for each in chain])
    gaps = np.diff(nodes, prepend=nodes[-1] - 360)
    if 360 - gaps.max() <= WIDEST_PLANE_DEG:
        return [chain]
    first, second = sorted(np.argsort(gaps)[-2:].tolist())
    return _cut(chain[first:second], epoch) + _cut(chain[second:] + chain[:first], epoch)


def has_node(each: ElementSet) -> bool:
    """Near the equator, orbits whose nodes are far apart still lie in one ring."""
    return _RING_DEG < each.inclination_deg < 180 - _RING_DEG


def node_of(plane: Sequence[ElementSet], epoch: float) -> float:
    return median_angle(each.node_at(epoch) for each in plane)


def beyond(plane: Sequence[ElementSet], reach_deg: float, epoch: float) -> list[ElementSet]:
    """Those whose nodes are further than that from their plane's."""
    offsets = np.abs(angle_between(np.array([each.node_at(epoch) for each in plane]), node_of(plane, epoch)))
    return [
        each for each, offset in zip(plane, offsets, strict=True) if offset > reach_deg and has_node(each)
    ]


def by_height(objects: Sequence[ElementSet]) -> list[list[ElementSet]]:
    """Fleets too far apart in height to be one, as a low one and a geostationary one are; largest first."""
    rising = sorted(objects, key=lambda each: each.altitude_km)
    steps = np.diff(np.log([EARTH_RADIUS_KM + each.altitude_km for each in rising]))
    ends = [*(np.flatnonzero(steps > _SAME_RADIUS) + 1).tolist(), len(rising)]
    groups = [rising[start:end] for start, end in zip([0, *ends], ends, strict=False)]
    return sorted(groups, key=len, reverse=True)


def local_time(plane: Sequence[ElementSet], epoch: float) -> str | None:
    """The mean solar time at the ascending node, as 22:30, if the plane is sun-synchronous."""
    drift = float(np.median([each.node_deg_per_day for each in plane])) - _SUN_DEG_PER_DAY
    if abs(drift) * DAYS_PER_YEAR > _SUN_SYNCHRONOUS_DEG_PER_YEAR:
        return None
    from_midnight_deg = node_of(plane, epoch) - _SUN_AT_EPOCH_DEG - _SUN_DEG_PER_DAY * epoch + 180
    hours, minutes = divmod(round(4 * from_midnight_deg) % 1440, 60)
    return f"{hours:02d}:{minutes:02d}"
