"""Where `[today]` contradicts itself, or the rest of its scenario."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from orbitspares.formulation.angles import angle_between, median_angle
from orbitspares.formulation.fields import MAX_STOCK
from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.listed_tables import first_few, table_label
from orbitspares.formulation.schema.satellite import Satellite
from orbitspares.formulation.schema.scenario_base import ScenarioBase
from orbitspares.formulation.schema.sections import Constellation
from orbitspares.formulation.schema.today import Today
from orbitspares.formulation.schema.today_parsing import row_label

_MISMATCH_FACTOR, _MISMATCH_SATELLITES = 2, 10
"""A sheet is of another shell if its count is out by more than both of these."""
_PLANE_WIDTH_DEG = 2.0
"""Nodes this close may be of one plane, however near the planes stand."""
WIDEST_PLANE_DEG = 45.0
"""Of node, among unequal planes: drag fans those out, and they drift through each other."""

Label = Callable[[int], str]


def today_faults(scenario: ScenarioBase, today: Today, rows: Sequence[Any]) -> list[str]:
    """`rows` are `today.satellites` as given, which may know their lines."""
    shell = scenario.constellation
    label = partial(row_label, rows)
    faults = []
    if scenario.mission is None:
        faults.append("mission: missing, but [today] starts one; add [mission] with the years to plan for")
    if today.parked and today.parking_altitude_km is None:
        first = next(index for index, each in enumerate(today.satellites or ()) if each.plane == "parking")
        faults.append(
            f"{label(first)}: is parked, but today.parking_altitude_km is missing; add it, and "
            "parking_tilt_deg if the inclination differs from the shell's"
        )
    faults += first_few(list(_age_faults(today, scenario.satellite, label)))
    faults += first_few(list(_booking_faults(today, scenario)))
    faults += first_few(list(_production_faults(today)))
    if today.satellites is None:
        return faults
    astray = [
        f"{label(index)}: {fault}"
        for index, each in enumerate(today.satellites)
        if (fault := _no_such_plane(each.plane, shell))
    ]
    return faults + first_few(
        astray or _count_faults(today, scenario, rows) or _node_faults(today, shell, label)
    )


def _no_such_plane(plane: int | str, shell: Constellation) -> str | None:
    if isinstance(plane, str) or 1 <= plane <= shell.planes:
        return None
    mend = "count planes from 1" if plane < 1 else "mend it, or constellation.planes"
    return f'plane {plane} does not exist, as the shell has 1 to {shell.planes} and "parking"; {mend}'


def _age_faults(today: Today, satellite: Satellite, label: Label) -> Iterator[str]:
    limit = satellite.retire_at_years
    if limit and (today.age_years or 0) >= limit:
        yield (
            f"today.age_years: at {today.age_years:g} the whole fleet has retired, as "
            f"satellite.retire_at_years is {limit:g}; lower the one, or raise the other"
        )
    for index, each in enumerate(today.satellites or ()):
        age = -today.years_until(each.launched)
        if age < 0:
            yield (
                f"{label(index)}: launched on {each.launched}, after today.date ({today.date}); mend a date, "
                "or enter a launch still to come as [[today.booked]]"
            )
        elif limit and age >= limit and (satellite.spares_age or each.plane != "parking"):
            yield (
                f"{label(index)}: is {age:.2f} years old, but satellite.retire_at_years is {limit:g}; raise "
                "that, or give this satellite an end date"
            )
        elif each.retires and each.retires <= today.date:
            yield (
                f"{label(index)}: retires on {each.retires}, which is not after today.date ({today.date}); "
                "give it an end date if it has retired, or else a later date"
            )


def _production_faults(today: Today) -> Iterator[str]:
    for index, delivery in enumerate(today.in_production):
        if delivery.date < today.date:
            yield (
                f"{table_label('today.in_production', index)}: {delivery.date} is before today.date "
                f"({today.date}); if they are finished, add them to today.ground_spares and remove it, or "
                "else give their new date"
            )


def _booking_faults(today: Today, scenario: ScenarioBase) -> Iterator[str]:
    for index, booking in enumerate(today.booked):
        label = table_label("today.booked", index)
        launcher = getattr(scenario, booking.launcher)
        if booking.date < today.date:
            yield (
                f"{label}: {booking.date} is before today.date ({today.date}); if it has flown, list its "
                "satellites in the sheet and remove it, or else give its new date"
            )
        if fault := _no_such_plane(booking.to, scenario.constellation):
            yield f"{label}: {fault}"
        if launcher is None:
            yield f'{label}: the scenario has no auxiliary launcher; add [auxiliary], or book "primary"'
        elif booking.satellites > launcher.capacity:
            yield (
                f"{label}: {booking.satellites} satellites are more than {booking.launcher}.capacity "
                f"({launcher.capacity}); book several launches, or raise the capacity"
            )


def _count_faults(today: Today, scenario: ScenarioBase, rows: Sequence[Any]) -> list[str]:
    shell, service, greatest = scenario.constellation, scenario.service, scenario.greatest_strengths
    counts = Counter(each.plane for each in today.satellites or ())
    parked = counts.pop("parking", 0)
    slots = shell.slots
    in_planes = counts.total()
    at_hand = in_planes + parked + today.ground_spares + sum(each.satellites for each in today.booked)
    if shell.plane_strengths:
        needs = f"its planes need {slots:,}"
        mend = "mend constellation.plane_strengths"
    else:
        needs = f"the shell is {shell.planes} planes of {shell.satellites_per_plane}"
        mend = "mend constellation.planes and satellites_per_plane"
    has = (
        f"today.satellites: {getattr(rows, 'source', 'the list')} has {in_planes:,} working in planes, but "
        f"{needs}"
    )
    is_free = service.planes_are_free
    is_being_deployed = not today.satellites or service.from_year > 1
    if (
        _far_above((service.satellites_at_least or 0) if is_free else slots, at_hand)
        and not is_being_deployed
    ):
        return [
            f"{has}; list every satellite, book the launches that will fill it, or {mend}. For a deployment, "
            "give what is needed now, and the full strength under [[changes]]"
        ]
    if _far_above(in_planes, sum(greatest)) and not is_free:
        return [f"{has}; list this shell alone, with end dates for those that have ended, or {mend}"]
    return [
        f"today.satellites: plane {plane} has {count:,}, past the limit of {MAX_STOCK:,} spares; {mend}"
        for plane, count in counts.items()
        if count > greatest[int(plane) - 1] + MAX_STOCK
    ]


def _far_above(many: int, few: int) -> bool:
    return many > max(_MISMATCH_FACTOR * few, few + _MISMATCH_SATELLITES)


def _node_faults(today: Today, shell: Constellation, label: Label) -> list[str]:
    found: dict[int, dict[int, float]] = defaultdict(dict)
    for index, each in enumerate(today.satellites or ()):
        if each.plane != "parking" and each.node_deg is not None:
            found[each.plane][index] = each.node_deg
    planes = sorted(found)
    middles = np.array([median_angle(found[plane].values()) for plane in planes])
    half_spacing = (90 if shell.pattern == "star" else 180) / shell.planes
    faults = []
    for plane, middle in zip(planes, middles.tolist(), strict=True):
        offsets = np.abs(angle_between(np.array([*found[plane].values()]), middle)).tolist()
        for (index, node), offset in zip(found[plane].items(), offsets, strict=True):
            if offset <= (WIDEST_PLANE_DEG if shell.plane_strengths else _PLANE_WIDTH_DEG):
                continue
            others = np.abs(angle_between(middles, node))
            fits_another = others.min() < min(offset / 2, _PLANE_WIDTH_DEG)
            if fits_another or offset > half_spacing or shell.plane_strengths:
                hint = f", and plane {planes[others.argmin()]} is there" if fits_another else ""
                faults.append(
                    f"{label(index)}: its node is {node:g} degrees, but plane {plane} is at {middle:.1f}"
                    f"{hint}; mend its plane or its node_deg, and give every node on one date"
                )
    if shell.plane_strengths:
        return faults  # unequal planes keep their numbers as they drift past each other
    labels = [label(min(found[plane])) for plane in planes]
    return faults or _order_faults(planes, middles, labels, min(_PLANE_WIDTH_DEG, half_spacing / 2))


def _order_faults(planes: list[int], middles: Array, labels: list[str], slack_deg: float) -> list[str]:
    """Plane 1 may stand anywhere, but from it the nodes must rise, and go round only once."""
    along = (middles - middles[:1] + slack_deg) % 360
    return [
        f"{labels[index + 1]}: plane {planes[index + 1]} is at {middles[index + 1]:.1f} degrees, which comes "
        f"before plane {planes[index]} at {middles[index]:.1f}; number the planes in order of rising node, "
        "or give constellation.plane_strengths if they are uneven"
        for index in np.flatnonzero(np.diff(along) < -slack_deg)[:1]
    ]
