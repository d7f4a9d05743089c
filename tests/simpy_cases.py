"""The worlds and policies on which the simulator of missions is compared with the SimPy model."""

import datetime

from tests.missions import TODAY

SHELL = {
    "search": None,
    "constellation": {"planes": 3, "satellites_per_plane": 5, "altitude_km": 1200, "inclination_deg": 50},
    "satellite.failure_rate_per_year": 0.08,
    "satellite.mass_flow_kg_s": 1.5e-6,
    "costs": {"satellite": 2, "holding_per_year": 0.4, "fuel_per_kg": 0.05},
    "primary": {"price": 9, "seat_price": 2, "capacity": 6, "processing_weeks": 17, "mean_wait_weeks": 9},
    "auxiliary": {"price": 5, "capacity": 2, "processing_weeks": 5, "mean_wait_weeks": 4},
    "service": {"availability": 0.9, "satellites_at_least": 14, "probability": 0.9},
    "mission": {"years": 5, "discount_rate": 0.1},
}
WEAR_OUT = {"satellite.wear_out_shape": 3, "satellite.wear_out_years": 3.5}
RETIREMENT = {"satellite.retire_at_years": 2.63}  # never at a review, nor at the end of a year
YOUNG_SPARES = {"satellite.spares_age": False}
EARLY_LOSSES = {"satellite.early_loss_probability": 0.12}
SPREADS = {"satellite.failure_rate_spread": 3, "satellite.wear_out_spread": 1.6}
RISKY = {
    "primary.failure_probability": 0.2,
    "primary.stand_down_weeks": 25,
    "auxiliary.failure_probability": 0.15,
    "auxiliary.stand_down_weeks": 12,
}
CONTINUES = {"mission.continues": True}
AIMED = {"primary.aimed_at_launch": True}

PARKING = {"parking_orbits": 2, "parking_altitude_km": 450, "parking_launch": 4, "parking_start": 0}
FIXED = {"direct_launcher": "primary", "direct_at": 0, "direct_launch": 2}
DIRECT = {"direct_launcher": "primary", "direct_launch": 1, "direct_risk": 0.2}
INDIRECT = PARKING | {"top_up_risk": 0.15, "parking_risk": 0.3}


def day(years):
    return TODAY + datetime.timedelta(days=round(365.25 * years))


def in_orbit(ages):
    """From the ages in each plane."""
    return [{"plane": plane, "launched": day(-age)} for plane, each in ages.items() for age in each]


UNEQUAL = {1: [3.1, 3.1, 2.2, 2.2, 1.4, 0.3, 0.3], 2: [2.9, 2.9, 1.7, 0.6], 3: [4.4, 2.2, 2.2, 1.4, 1.4]}
FLEET = {
    "today": {
        "date": TODAY,
        "satellites": in_orbit(UNEQUAL | {"parking": [1.9, 0.8, 0.8]}),
        "parking_altitude_km": 450,
        "ground_spares": 5,
        "booked": [
            {"date": day(0.3), "to": 2, "satellites": 2, "launcher": "auxiliary", "cost": 3},
            {"date": day(1.2), "to": "parking", "satellites": 3, "cost": 6},
        ],
    },
    "satellite.build_weeks": 35,
}
ONE_AGE = {
    "today": {"date": TODAY, "age_years": 1.9, "spares_per_plane": 1, "ground_spares": 2},
    "satellite.build_weeks": 30,
}


ONLY_PLANES = {"service": {"availability": 0.9}}
ONLY_THE_SHELL = {"service": {"satellites_at_least": 16, "probability": 0.9, "spares_count": True}}
ONLY_SERVING = {"service": {"satellites_at_least": 12, "probability": 0.9}}
BOTH_TARGETS = {"service": ONLY_THE_SHELL["service"] | {"satellites_at_least": 18, "availability": 0.9}}
FACTORY = {
    "satellite.build_weeks": 45,
    "satellite.builds_per_year": 11,
    "satellite.minimum_build": 2,
    "costs.ground_holding_per_year": 0.5,
    "today.in_production": [{"date": day(0.4), "satellites": 2}, {"date": day(2.6), "satellites": 3}],
}
CALENDAR = {
    "primary.flies_every_weeks": 9,
    "primary.first_flight": 3,
    "primary.flight_planes": [1, 2, 1, 3],
    "primary.mean_wait_weeks": 3,
}
KNOWN_LIVES = {
    "satellite.design_life_years": 2,
    "satellite.yearly_variation": 0,
    **{f"satellite.{key}_spread": 1 for key in ("failure_rate", "wear_out", "wear_out_shape")},
}
MIXED_ROWS = in_orbit(UNEQUAL)
MIXED_ROWS[2] |= {"design_life_years": 1}
MIXED_ROWS[5] |= {"retires": day(1.1)}
MIXED_ROWS[9] |= {"design_life_years": 5, "retires": day(2.3)}
MIXED_FLEET = {
    "constellation.satellites_per_plane": None,
    "constellation.plane_strengths": [5, 3, 7],
    "today": {
        "date": TODAY,
        "satellites": MIXED_ROWS,
        "booked": [
            {"date": day(0.2), "to": 3, "satellites": 1},
            {"date": day(2.5), "to": 1, "satellites": 4},
        ],
    },
} | KNOWN_LIVES
THREE_YEARS = {"mission.years": 3}
FOUR_YEARS = {"mission.years": 4}


def order(week, launcher, satellites, to=None):
    return {"week": week, "launcher": launcher, "satellites": satellites} | ({"to": to} if to else {})


def booking(week, to, satellites, **more):
    return {"date": day(week / 52), "to": to, "satellites": satellites} | more


MANIFEST = [
    order(0, "primary", 3, 1),
    order(0, "factory", 4),
    order(10.5, "auxiliary", 2, 2),
    order(43, "primary", 5, 3),
    order(70, "primary", 2, 2),
]
SLIPPING = {
    "today.booked": [
        booking(12, 1, 2, slips=True, cost=3),
        booking(33, 2, 1, slips=True, launcher="auxiliary"),
        booking(90, 3, 3, slips=True),
    ],
    "today.in_production": [{"date": day(0.6), "satellites": 3, "booked": True, "cost": 2}],
}
FEW_SEATS = {  # the flights of weeks 12 and 30 have closed, and that of week 39 has one seat left
    "primary.capacity": 3,
    "primary.processing_weeks": 31,
    "today.booked": [booking(12, 2, 2), booking(30, 3, 1, cost=2), booking(39, 1, 2), booking(84, 2, 3)],
}
TERMS = {"costs.paid_on_order": 0.25, "mission.discount_rate": 0.25}
GROWS = {
    "changes": [{"year": 2, "satellites_per_plane": 7}, {"date": day(2.4), "plane_strengths": [8, 3, 0]}]
}
DEPLOYS = {
    "constellation.satellites_per_plane": 0,
    "today": {"date": TODAY, "satellites": []},
    "changes": [{"date": day(0.7), "plane_strengths": [4, 0, 2]}, {"year": 3, "satellites_per_plane": 5}],
}
SHELL_GROWS = {
    "changes": [{"date": day(1.4), "satellites_at_least": 21}, {"year": 3, "satellites_at_least": 18}]
}
NEW_GENERATION = KNOWN_LIVES | {
    "changes": [{"date": day(0.6), "design_life_years": 0.9, "satellite_price": 3.5}]
}
NEW_PRICES = {
    "changes": [
        {"year": 2, "primary_seat_price": 4, "auxiliary_price": 2},
        {"date": day(1.7), "primary_price": 5, "auxiliary_seat_price": 0.7},
    ]
}
SMALL_CALENDAR = {"auxiliary.flies_every_weeks": 7, "auxiliary.first_flight": 2}
BACKUP = DIRECT | {"direct_risk": 0.5, "backup_risk": 0.15, "backup_launch": 1}


QUICK = {
    "fixed, dual, with risky launchers": (
        [WEAR_OUT, RISKY, {"mission.years": 4}],
        PARKING
        | {"top_up_to": 2, "parking_reorder_at": 0, "parking_start": 7, "last_order_years": 3}
        | {"direct_at": -1, "direct_launch": 2},
    ),
    "given orders, and then a backup, under a budget with instalments": (
        [WEAR_OUT, ONE_AGE, ONLY_PLANES, TERMS, {"limits.budget": [26, 20], "mission.years": 2}],
        BACKUP | {"orders": MANIFEST[:3], "rule_from_weeks": 26},
    ),
}
SLOW_LEVELS = {
    "fixed, with young spares and early losses": (
        [WEAR_OUT, YOUNG_SPARES, EARLY_LOSSES, {"mission.years": 4.5, "mission.ride_along_price": 0.3}],
        PARKING | {"top_up_to": 1, "parking_reorder_at": 1, "parking_start": 3, "parking_tilt_deg": -2},
    ),
    "fixed, dual, aimed late, with spreads and risky launchers": (
        [WEAR_OUT, SPREADS, RISKY, AIMED, {"constellation.pattern": "star", "satellite.drag_area_m2": 3}],
        PARKING
        | {"parking_orbits": 3, "top_up_to": 2, "fleet_reorder_at": -2}
        | {"direct_at": -2, "direct_launch": 1},
    ),
    "fixed, aimed late, with retirements, going on": (
        [RETIREMENT, AIMED, CONTINUES, {"primary.max_wait_weeks": 12}],
        PARKING | {"top_up_to": 2, "fleet_reorder_at": 1, "start_spares": 1},
    ),
    "fixed, from today, with parked spares, ground spares and bookings": (
        [WEAR_OUT, FLEET, RISKY, CONTINUES],
        PARKING
        | {"parking_orbits": 1, "top_up_to": 1, "parking_reorder_at": -3}
        | {"direct_at": -2, "direct_launch": 2},
    ),
    "fixed, from today at one age, with young spares and spreads": (
        [WEAR_OUT, RETIREMENT, ONE_AGE, YOUNG_SPARES, SPREADS],
        FIXED,
    ),
    "fixed, on a calendar, with a far booking": (
        [WEAR_OUT, MIXED_FLEET, CALENDAR, FOUR_YEARS],
        FIXED,
    ),
    "given orders alone, under a budget": (
        [WEAR_OUT, ONE_AGE, FACTORY, RISKY, {"limits.budget": 17}, THREE_YEARS],
        {"orders": MANIFEST},
    ),
    "fixed, from a later week, with planes that grow": (
        [WEAR_OUT, ONE_AGE, ONLY_PLANES, GROWS, FOUR_YEARS],
        FIXED | {"rule_from_weeks": 18},
    ),
}
SLOW_BY_RISK = {
    "direct, with a factory": (
        [WEAR_OUT, ONE_AGE, FACTORY, ONLY_PLANES, THREE_YEARS],
        DIRECT | {"direct_launch": 2, "build_risk": 0.4},
    ),
    "direct, with young spares": ([WEAR_OUT, RETIREMENT, ONE_AGE, YOUNG_SPARES, THREE_YEARS], DIRECT),
    "indirect": ([WEAR_OUT, THREE_YEARS], INDIRECT | {"start_spares": 1}),
    "direct, by year, with retirements and risky launchers": (
        [RETIREMENT, RISKY, EARLY_LOSSES, FOUR_YEARS],
        DIRECT | {"direct_risk": [0.5, 0.03, 0.3], "early_weeks": 6, "start_spares": 1},
    ),
    "dual, from today, with bookings": (
        [WEAR_OUT, FLEET, RISKY, THREE_YEARS],
        INDIRECT | {"parking_orbits": 1, "direct_launch": 2, "direct_risk": 0.3},
    ),
    "aimed late, by year, building ahead": (
        [WEAR_OUT, ONE_AGE, FACTORY, AIMED, CONTINUES, FOUR_YEARS],
        INDIRECT | {"parking_orbits": 3, "top_up_risk": [0.3, 0.05], "build_risk": [0.2, 0.2, 0.7]},
    ),
    "dual, with slack in parking, ordering late": (
        [WEAR_OUT, ONE_AGE, FOUR_YEARS],
        INDIRECT | {"parking_slack": 1, "early_weeks": -10, "direct_launch": 1, "direct_risk": 0.3},
    ),
    "slack in parking, building ahead": (
        [WEAR_OUT, ONE_AGE, FACTORY, CONTINUES, FOUR_YEARS],
        INDIRECT | {"parking_slack": 1, "build_risk": 0.3},
    ),
    "dual, with slack, through two waves of retirements": (
        [RETIREMENT, {"satellite.failure_rate_per_year": 0.2, "mission.years": 6}],
        INDIRECT | {"parking_slack": 1, "direct_launch": 1, "direct_risk": 0.3},
    ),
    "a mixed fleet that retires, building ahead": (
        [WEAR_OUT, MIXED_FLEET, FACTORY, FOUR_YEARS],
        DIRECT | {"direct_risk": 0.05, "build_risk": 0.4},
    ),
    "launches that wait for a factory": ([WEAR_OUT, ONE_AGE, FACTORY, FOUR_YEARS], DIRECT),
    "the shell alone, building ahead": (
        [WEAR_OUT, ONE_AGE, ONLY_THE_SHELL, THREE_YEARS],
        DIRECT | {"build_risk": 0.3},
    ),
    "the shell alone, whose spares do not count": (
        [WEAR_OUT, MIXED_FLEET, ONLY_SERVING, THREE_YEARS],
        DIRECT,
    ),
    "the shell and its planes": ([WEAR_OUT, BOTH_TARGETS, THREE_YEARS], DIRECT | {"direct_risk": 0.35}),
    "a calendar, with both targets and risky flights": (
        [WEAR_OUT, ONE_AGE, CALENDAR, BOTH_TARGETS, RISKY, FOUR_YEARS],
        DIRECT,
    ),
    "a mixed fleet in unequal planes, on a calendar, with bookings": (
        [WEAR_OUT, MIXED_FLEET, CALENDAR, FOUR_YEARS],
        DIRECT,
    ),
    "given orders before the rule, with a factory": (
        [WEAR_OUT, ONE_AGE, FACTORY, RISKY, THREE_YEARS],
        DIRECT | {"build_risk": 0.4, "orders": MANIFEST, "rule_from_weeks": 61},
    ),
    "given orders to parking, beside the rule": (
        [WEAR_OUT, ONE_AGE, THREE_YEARS],
        INDIRECT | {"orders": [order(week, "primary", 5, "parking") for week in (0, 0, 0, 0, 0, 30)]},
    ),
    "given orders on a calendar": (
        [WEAR_OUT, ONE_AGE, CALENDAR, RISKY, THREE_YEARS],
        DIRECT | {"orders": [order(0, "primary", 2, 1), order(40, "primary", 5, 2)], "rule_from_weeks": 30},
    ),
    "bookings that slip": ([WEAR_OUT, ONE_AGE, FACTORY, SLIPPING, RISKY, THREE_YEARS], DIRECT),
    "bookings that take a calendar's seats": (
        [WEAR_OUT, ONE_AGE, CALENDAR, FEW_SEATS, RISKY, THREE_YEARS],
        DIRECT | {"direct_launch": 2},
    ),
    "a budget by year, with bookings to pay": (
        [WEAR_OUT, FLEET, {"limits.budget": [14, 35, 22]}, FOUR_YEARS],
        INDIRECT | {"parking_orbits": 1, "direct_launch": 1, "direct_risk": 0.3},
    ),
    "a budget with instalments, building ahead": (
        [WEAR_OUT, ONE_AGE, FACTORY, TERMS, CONTINUES, {"limits.budget": 19}, FOUR_YEARS],
        DIRECT | {"build_risk": 0.4},
    ),
    "instalments past the end": ([WEAR_OUT, ONE_AGE, TERMS, CONTINUES, {"mission.years": 2.5}], DIRECT),
    "planes that grow, shrink and close": ([WEAR_OUT, ONE_AGE, ONLY_PLANES, GROWS, FOUR_YEARS], DIRECT),
    "planes that grow, from parking, building ahead": (
        [WEAR_OUT, ONE_AGE, ONLY_PLANES, GROWS, FOUR_YEARS],
        INDIRECT | {"build_risk": 0.3},
    ),
    "a deployment on a calendar": ([WEAR_OUT, DEPLOYS, ONLY_PLANES, CALENDAR, FOUR_YEARS], DIRECT),
    "a shell whose target changes": ([WEAR_OUT, ONE_AGE, ONLY_THE_SHELL, SHELL_GROWS, THREE_YEARS], DIRECT),
    "a new generation, building ahead": (
        [WEAR_OUT, ONE_AGE, NEW_GENERATION, THREE_YEARS],
        DIRECT | {"build_risk": 0.4},
    ),
    "a backup, with new prices and risky launchers": (
        [WEAR_OUT, ONE_AGE, NEW_PRICES, RISKY, {"satellite.build_weeks": 0}, THREE_YEARS],
        BACKUP,
    ),
    "a backup for a calendar that leaves a plane out": (
        [WEAR_OUT, CALENDAR, ONLY_PLANES, {"primary.flight_planes": [1, 2]}, THREE_YEARS],
        BACKUP,
    ),
    "a backup with a calendar of its own": ([WEAR_OUT, CALENDAR, SMALL_CALENDAR, THREE_YEARS], BACKUP),
    "a backup for the shell alone": ([WEAR_OUT, CALENDAR, ONLY_THE_SHELL, THREE_YEARS], BACKUP),
}
