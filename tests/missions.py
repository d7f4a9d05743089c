"""The missions of the reference values, and small ones."""

import datetime

import pytest

from orbitspares import load_scenario

TODAY = datetime.date(2027, 1, 1)


def mission(shell, lives, primary, costs, years, changes):
    keys = {
        "constellation": ("planes", "satellites_per_plane", "altitude_km", "inclination_deg"),
        "primary": ("capacity", "processing_weeks", "mean_wait_weeks"),
        "costs": ("satellite", "holding_per_year"),
        "mission": ("years", "discount_rate"),
    }
    values = {
        f"{section}.{key}": value
        for (section, names), given in zip(keys.items(), (shell, primary, costs, years), strict=True)
        for key, value in zip(names, given, strict=True)
    }
    names = ("failure_rate_per_year", "wear_out_shape", "wear_out_years")
    values |= {f"satellite.{name}": value for name, value in zip(names, lives, strict=False)}
    return load_scenario("reference", values | {"search": None} | changes)


def broadband(changes=None):
    own = {"primary.price": 60, "satellite.mass_flow_kg_s": 4e-6}
    return mission(
        (20, 30, 1200, 55), (0.02, 4, 7), (30, 39, 13), (2, 0.2), (12, 0.08), own | (changes or {})
    )


def imaging(changes=None):
    own = {"satellite.retire_at_years": 4, "primary.price": None, "primary.seat_price": 0.7}
    own |= {"service.plane_fill_rate": None, "service.availability": 0.95}
    return mission((4, 9, 550, 97.6), (0.04,), (20, 39, 8), (3, 0.1), (10, 0.08), own | (changes or {}))


def launched(years_ago):
    return (TODAY - datetime.timedelta(days=round(365.25 * years_ago))).isoformat()


def navigation(changes=None):
    fleet = [
        {"name": f"{plane}-{age}", "plane": plane + 1, "launched": launched(plane + age)}
        for plane in range(6)
        for age in (1, 3, 6, 8, 10)
    ]
    own = {"primary.price": 90, "mission.continues": True, "today": {"date": TODAY, "satellites": fleet}}
    own |= {"service.plane_fill_rate": None, "service.availability": 0.95}
    return mission((6, 4, 20200, 55), (0.01, 5, 17), (1, 52, 13), (250, 2), (15, 0.05), own | (changes or {}))


def old(changes=None):
    """Eight planes of three, all 14 years old, with 17 on the ground and three years to build."""
    own = {"primary.price": 60, "primary.aimed_at_launch": True, "auxiliary": None, "mission.continues": True}
    own |= {"satellite.dry_mass_kg": 400, "satellite.specific_impulse_s": 1200, "satellite.thrust_n": 0.08}
    own |= {"satellite.build_weeks": 156, "costs.fuel_per_kg": 0.001, "service": {"availability": 0.95}}
    own |= {"today": {"date": TODAY, "age_years": 14, "ground_spares": 17}}
    return mission((8, 3, 1300, 50), (0.01, 6, 19), (9, 52, 12), (20, 0.2), (10, 0), own | (changes or {}))


def factory(changes=None):
    """Navigation, with four years to build."""
    due = [{"date": launched(-weeks / 52), "satellites": 1} for weeks in (52, 78, 104, 130)]
    own = {"satellite.build_weeks": 208, "satellite.builds_per_year": 3, "costs.ground_holding_per_year": 1}
    return navigation(own | {"today.ground_spares": 2, "today.in_production": due} | (changes or {}))


def relay(changes=None):
    """Only its design life is known."""
    own = {
        "satellite.failure_rate_per_year": None,
        "satellite.design_life_years": 5,
        "mission.continues": True,
    }
    own |= {"primary.price": 30, "primary.seat_price": 2.5, "primary.minimum_price": 5}
    own |= {
        "service": {"availability": 0.95},
        "today": {"date": TODAY, "age_years": 1, "spares_per_plane": 2},
    }
    return mission((6, 11, 780, 86), (), (12, 39, 9), (5, 0.3), (12, 0.06), own | (changes or {}))


def small(changes=None):
    """Three planes of four that wear out within the mission."""
    own = {"primary.price": 12, "primary.seat_price": 3, "satellite.mass_flow_kg_s": 4e-6}
    own |= {"service.plane_fill_rate": None, "service.availability": 0.9}
    return mission((3, 4, 1000, 55), (0.05, 3, 5), (6, 20, 6), (2, 0.1), (5, 0.08), own | (changes or {}))


PARKING = {"parking_altitude_km": 450, "parking_launch": 30, "parking_start": 0}
E = PARKING | {"parking_orbits": 4, "top_up_to": 6, "parking_reorder_at": 20, "last_order_years": 9.5}
DIRECT = {"direct_launcher": "primary", "direct_launch": 1}

# World, its changes, the policy; then annual cost, fill, availability, the worst year's, built and spares.
ROWS = {
    "E": (broadband, {}, E, (474.9, 0.9227, 0.9668, 0.865, 1097.5, 159.5)),
    "F": (broadband, {"satellite.spares_age": False}, E, (401.0, 0.9796, 0.9921, 0.964, 862.9, 170.0)),
}

PARKED = {"parking_altitude_km": 450, "parking_launch": 30, "start_spares": 3}
WHOLE_SHELL = {"service": {"satellites_at_least": 24, "probability": 0.95, "spares_count": True}}
CALENDAR = {"primary.flies_every_weeks": 13, "primary.first_flight": 42}
RELAY = DIRECT | {"direct_launch": 2, "direct_risk": 0.12}

# World, its changes, the policy; then annual cost, service, the worst year's, built, launches and spares.
RISK_ROWS = {
    "I": (navigation, {}, DIRECT | {"direct_risk": 0.12}, (724.7, 0.9588, 0.952, 31.0, 31.0, 4.23)),
    "J": (
        imaging,
        {},
        DIRECT | {"direct_risk": 0.15, "early_weeks": 8, "start_spares": 1},
        (33.70, 0.9570, 0.946, 85.8, 26.4, 3.88),
    ),
    "K": (
        broadband,
        {},
        PARKED | {"parking_orbits": 2, "top_up_risk": 0.02, "parking_risk": 0.2},
        (454.7, 0.9948, 0.993, 1192.0, 39.7, 132.6),
    ),
    "L": (
        broadband,
        {"primary.aimed_at_launch": True},
        PARKED | {"parking_orbits": 3, "top_up_risk": 0.02, "parking_risk": 0.02},
        (422.6, 0.9900, 0.987, 1126.8, 37.6, 103.5),
    ),
    "M": (
        broadband,
        {},
        PARKED
        | {"parking_orbits": 2, "top_up_risk": 0.03, "parking_risk": 0.9}
        | {"direct_launch": 2, "direct_risk": 0.2},
        (437.6, 0.9973, 0.996, 1136.5, 77.2, 110.4),
    ),
    "N": (
        old,
        {},
        {"parking_orbits": 4, "parking_altitude_km": 550, "parking_launch": 6}
        | {"top_up_risk": 0.08, "parking_risk": 0.5, "build_risk": 0.8},
        (49.36, 0.9105, 0.805, 12.2, 4.0, 4.93),
    ),
    "O": (
        factory,
        {},
        DIRECT | {"direct_risk": 0.12, "build_risk": 0.4},
        (721.3, 0.9464, 0.929, 30.3, 30.5, 3.97),
    ),
    "P": (
        factory,
        WHOLE_SHELL,
        DIRECT | {"direct_risk": 0.05, "build_risk": 0.2},
        (680.0, 0.9629, 0.949, 28.7, 28.4, 3.12),
    ),
    "Q": (
        imaging,
        CALENDAR,
        DIRECT | {"direct_risk": 0.15, "start_spares": 1},
        (37.28, 0.9596, 0.932, 90.6, 29.2, 7.51),
    ),
    "R": (relay, {}, RELAY | {"learns": True}, (65.9, 0.9573, 0.949, 101.1, 50.0, 13.3)),
    "S": (relay, {}, RELAY, (83.3, 0.9365, 0.928, 125.2, 62.6, 24.5)),
}

# A row above, changes to its world and to its policy; then annual cost, availability, the worst year's, built
# and spares.
VARIED_ROWS = {
    "T": ("I", {}, {"rule_from_weeks": 52}, (720.3, 0.9565, 0.947, 31.0, 4.19)),
    "U": ("N", {}, {"rule_from_weeks": 13}, (49.28, 0.9011, 0.716, 12.1, 4.75)),
    "V": ("I", {"limits.budget": 700}, {}, (656.0, 0.9023, 0.844, 28.9, 3.40)),
    "W": ("J", {"limits.budget": 60}, {}, (31.64, 0.8683, 0.330, 83.5, 3.27)),
    "X": ("I", {"changes": [{"year": 6, "satellites_per_plane": 5}]}, {}, (924.2, 0.9568, 0.924, 39.0, 4.38)),
    "Y": (
        "K",
        {"changes": [{"year": 7, "satellites_per_plane": 36}]},
        {},
        (521.2, 0.994, 0.984, 1392.8, 140.4),
    ),
}


def agrees(found, name, expected, known_to=0.0):
    """A measurement or one of its years: within four standard errors, and what is not known of `expected`."""
    estimate = found.estimates[name]
    assert estimate.value == pytest.approx(expected, abs=4 * estimate.standard_error + known_to, rel=1e-9), (
        name
    )
