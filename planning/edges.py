"""The variables of a plan that stand at an end which its user could move."""

from orbitspares.formulation.top_up.policy import TOP_UP_DOMAINS, TopUpPolicy
from orbitspares.planning.places import Places, Ranges
from orbitspares.solve.certificate import Edge


def edges_of(places: Places, ranges: Ranges, policy: TopUpPolicy) -> list[Edge]:
    """An end of a range can be widened. A capacity, the propellant or the thrust makes a hard limit.

    The least or greatest that a variable can be at all, as a launch of 1, is no edge.
    """
    scenario, found = places.scenario, []
    capacities = {
        "parking_launch": scenario.primary.capacity,
        "direct_launch": scenario.launcher(policy.direct_launcher or "primary").capacity,
    }
    usable = {
        "parking_altitude_km": sorted({altitude for altitude, _ in places.usable}),
        "parking_tilt_deg": sorted(tilt for km, tilt in places.usable if km == policy.parking_altitude_km),
    }
    for name, value in policy.to_dict().items():
        if name not in TOP_UP_DOMAINS or len(ranges.get(name, ())) <= 1:
            continue
        (least, most), values = TOP_UP_DOMAINS[name], usable.get(name, ranges[name])
        if name == "last_order_years" and scenario.mission:
            most = scenario.mission.years
        if value == capacities.get(name):
            if value > least:
                found.append(Edge(name, value, "max", False))
        elif not least < value < most or (name == "parking_tilt_deg" and value == 0 and len(values) == 1):
            continue
        elif value == values[-1]:
            found.append(Edge(name, value, "max", value == ranges[name][-1]))
        elif value == values[0]:
            found.append(Edge(name, value, "min", value == ranges[name][0]))
    return found
