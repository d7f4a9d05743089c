"""The top-up rule's simulator against reference values, closed forms and a plain SimPy model."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import poisson

from orbitspares import InputError, TopUpPolicy, simulate, stock_trace
from orbitspares.formulation.orbits import transfer_fuel_kg
from orbitspares.formulation.top_up.drag import can_hold_altitude, station_keeping_m_s_per_year
from orbitspares.simulation.long_run import state
from orbitspares.simulation.long_run.simulator import experiment_of
from orbitspares.simulation.statistics import ratio
from tests.scenarios import STAR, reference, top_up
from tests.simpy_top_up import run_simpy

RISKY = {"primary.failure_probability": 0.05, "primary.stand_down_weeks": 20}
AIMED = {"primary.aimed_at_launch": True}
DIRECT = TopUpPolicy(direct_at=1, direct_launch=2)
TINY = {"constellation.planes": 5, "constellation.satellites_per_plane": 12, "primary.capacity": 8}


def aimed(*values):
    """As `top_up`, with the reorder point for all orbits together."""
    return TopUpPolicy(
        **{**top_up(*values).to_dict(), "parking_reorder_at": None, "fleet_reorder_at": values[4]}
    )


def agrees(found, name, expected, known_to=0.0):
    """Within four standard errors, and what is not known of `expected`."""
    estimate = found.estimates[name]
    assert estimate.value == pytest.approx(expected, abs=4 * estimate.standard_error + known_to, rel=1e-9), (
        name
    )


@pytest.mark.parametrize(
    ("changes", "policy", "row"),
    [
        ({}, top_up(6, 600, 0, 6, 400, 40), (2028.6, 1998.7, 0.99277, 0.99813, 2640.0)),
        ({}, top_up(6, 600, 0, 6, 15, 40), (873.8, 843.2, 0.9800, 0.9914, 330.3)),
        ({}, top_up(2, 400, 0, 8, 75, 40), (907.4, 856.5, 0.9859, 0.9944, 388.2)),
        ({}, top_up(12, 500, 0, 6, 0, 40), (921.2, 895.7, 0.9914, 0.9969, 420.5)),
        (RISKY, top_up(6, 600, 0, 6, 15, 40), (903.5, 872.7, 0.9617, 0.9788, 316.4)),
        (STAR, top_up(4, 400, 0, 11, -9, 36), (164.9, 146.1, 0.9806, 0.9892, 158.4)),
        (STAR, top_up(4, 400, 0, 9, -18, 36, 0, 2), (148.7, 132.9, 0.9816, 0.9981, 106.8)),
        (STAR, top_up(1, 400, -6, 6, -9, 36, 1, 2), (133.4, 122.0, 0.9866, 0.9973, 71.7)),
        (STAR, DIRECT, (153.5, 153.5, 0.9901, 0.9992, 27.7)),
    ],
)
def test_the_reference_table(changes, policy, row):
    scenario = reference(changes)
    found = simulate(scenario, policy, years=1e5 / scenario.failures_per_year, runs=32, seed=1, jobs=1)
    names = ("annual_cost", "tessac", "plane_fill_rate", "availability", "spares_in_orbit")
    for name, expected in zip(names, row, strict=True):
        agrees(found, name, expected, 0.00015 if expected < 1 else 0.15)
    assert found.strategy == policy.strategy
    assert sum(found.costs.values()) == pytest.approx(found.metrics.annual_cost)


def test_the_reference_row_for_aiming_late():
    found = simulate(reference(AIMED), aimed(8, 600, 0, 7, 128, 40), years=600, runs=32, seed=1, jobs=1)
    agrees(found, "annual_cost", 861.7, 0.15)
    agrees(found, "plane_fill_rate", 0.9811, 0.00015)


def test_with_one_orbit_there_is_nothing_to_aim_at():
    late, early = (
        simulate(reference(AIMED, RISKY), each(1, 400, 0, 9, 90, 40), runs=4) for each in (aimed, top_up)
    )
    assert late.metrics == early.metrics


def test_a_tilt_by_edelbaum():
    parking = simulate(reference(STAR), top_up(1, 400, -6, 6, -9, 36, 1, 2), years=5, runs=2).parking
    figures = parking.interval_weeks, parking.transfer_weeks, parking.transfer_fuel_kg
    assert figures == pytest.approx((55.002, 22.172, 17.433), abs=5e-4)
    speeds = (math.sqrt(398600.4418 / (6378.137 + km)) for km in (1200, 1500))
    assert transfer_fuel_kg(reference(), 1500) == pytest.approx(
        150 * math.expm1((next(speeds) - next(speeds)) / 11.77)
    )


@pytest.mark.parametrize("place", [(6, 600, 0), (3, 1700, 1.5)], ids=["below", "above"])
def test_ample_parking_gives_the_exact_service(place):
    scenario = reference({"satellite.propellant_kg": 50})
    found = simulate(scenario, top_up(*place, 6, 400, 40), years=200, runs=32, jobs=1)
    interval, transfer = found.parking.interval_weeks, found.parking.transfer_weeks
    for name, most in (("plane_fill_rate", 5), ("availability", 6)):
        exact = quad(
            lambda share, most=most: poisson.cdf(most, 8 / 52 * (transfer + share * interval)), 0, 1
        )[0]
        agrees(found, name, exact)


def random_case(seed):
    draw = np.random.default_rng(seed)
    changes = TINY | {
        "constellation.planes": int(draw.integers(1, 9)),
        "constellation.inclination_deg": float(draw.choice([40, 80, 98])),
        "constellation.pattern": str(draw.choice(["delta", "star"])),
        "satellite.failure_rate_per_year": float(draw.choice([0.003, 0.2])),
        "primary.failure_probability": float(draw.choice([0, 0.2])),
        "auxiliary.failure_probability": float(draw.choice([0, 0.2])),
        "auxiliary.stand_down_weeks": 6,
    }
    level, size = int(draw.integers(2, 6)), int(draw.integers(1, 3))
    parking = int(draw.integers(1, 5)), 500, float(draw.integers(-3, 3)), level, int(draw.integers(-4, 5)), 6
    direct = (level - size - int(draw.integers(0, 3)), size) * (seed % 2)
    return reference(changes, AIMED), (top_up if seed % 3 else aimed)(*parking, *direct)


@pytest.mark.parametrize("seed", range(24))
def test_satellites_are_conserved(seed):
    scenario, policy = random_case(seed)
    experiment = experiment_of(scenario, policy, 1e5, (seed,))
    books, world = experiment.play(0)
    rule, clock, sums = experiment.setup.rule, world.clock[0], books.ledger.sum(axis=0)
    bought = rule.parking_launch * (sums[state.PARKING_ORDERS] - sums[state.PARKING_LOST])
    bought += rule.direct_launch * (sums[state.DIRECT_ORDERS] - sums[state.DIRECT_LOST])
    to_planes = np.count_nonzero(world.launches["destination"][: clock["launches"]] < rule.planes)
    on_order = to_planes * rule.direct_launch + (clock["launches"] - to_planes) * rule.parking_launch
    climbing = world.climbs["satellites"][np.isfinite(world.climbs["due"])].sum()
    in_orbit = world.orbits["stock"].sum() + climbing - world.planes["depth"].sum()
    assert clock["at_start"] + bought - sums[state.FAILURES] == in_orbit + on_order
    assert (
        world.planes["depth"].sum() - climbing - to_planes * rule.direct_launch == world.planes["need"].sum()
    )
    assert world.orbits["owes"].sum() == world.planes["need"].sum() == clock["owed"]
    assert world.orbits["on_order"].sum() == (clock["launches"] - to_planes) * rule.parking_launch
    assert world.orbits["stock"].min() >= 0


@pytest.mark.parametrize(
    ("changes", "policy"),
    [
        ({}, top_up(3, 500, 0, 3, 0, 6)),
        (
            {"constellation.pattern": "star", "constellation.inclination_deg": 98},
            top_up(2, 600, 2, 4, -3, 5, 0, 2),
        ),
        ({"primary.failure_probability": 0.2, "primary.stand_down_weeks": 25}, top_up(2, 1900, 0, 4, 1, 8)),
        ({"auxiliary.failure_probability": 0.2, "auxiliary.stand_down_weeks": 10}, DIRECT),
        ({"satellite.failure_rate_per_year": 0.004}, top_up(2, 400, -3, 2, -3, 4)),
        (AIMED, aimed(3, 500, 0, 3, 4, 6)),
        (
            AIMED | {"primary.failure_probability": 0.2, "primary.stand_down_weeks": 25},
            aimed(4, 600, 0, 4, -1, 5, 0, 2),
        ),
    ],
    ids=[
        "indirect",
        "dual, star, tilted",
        "above, risky",
        "direct, risky",
        "reliable",
        "aimed",
        "aimed, dual, risky",
    ],
)
def test_agreement_with_simpy(changes, policy):
    scenario = reference(TINY, changes)
    years, runs = (400 / scenario.failures_per_year**0.5 / 3, 12)
    ours = simulate(scenario, policy, years=20 * years, runs=32, jobs=1)
    theirs = [run_simpy(scenario, policy, years, ours.warm_up_years, seed) for seed in range(runs)]
    sums = {
        name: np.array([run[name] for run in theirs])
        for name in ("years", "failures", "filled", "whole", "spares", "uncharged", "primary", "auxiliary")
    }
    for name, estimate in {
        "plane_fill_rate": ratio(sums["filled"], sums["failures"]),
        "availability": ratio(sums["whole"], sums["years"]),
        "spares_in_orbit": ratio(sums["spares"], sums["years"]),
        "total_spares": ratio(sums["spares"] - sums["uncharged"], sums["years"]),
        "primary_launches_per_year": ratio(sums["primary"], sums["years"]),
        "auxiliary_launches_per_year": ratio(sums["auxiliary"], sums["years"]),
        "failures_per_year": ratio(sums["failures"], sums["years"]),
    }.items():
        error = math.hypot(estimate.standard_error, ours.estimates[name].standard_error)
        assert getattr(ours.metrics, name) == pytest.approx(estimate.value, abs=4 * error), name


@pytest.mark.parametrize(
    "policy", [top_up(3, 500, 0, 3, 2, 6), aimed(4, 500, 0, 4, 3, 8, 0, 2)], ids=["each", "aimed"]
)
def test_propellant_lasts_for_95_per_cent_of_the_spares_that_simpy_follows(policy):
    scenario = reference(TINY, AIMED, {"satellite.drag_area_m2": 10})
    ours = simulate(scenario, policy, years=1000, runs=32, jobs=1)
    stays = [
        np.array(run_simpy(scenario, policy, 60, ours.warm_up_years, seed)["stays"]) for seed in range(12)
    ]
    kg_a_year = 150 * ours.parking.station_keeping_m_s_per_year / 11770
    longest = (ours.parking.propellant_p95_kg - ours.parking.transfer_fuel_kg) / kg_a_year
    counts = np.array([len(each) for each in stays])
    within = ratio([(each <= longest).sum() for each in stays], counts)
    mean = ratio([each.sum() for each in stays], counts)
    assert within.value == pytest.approx(0.95, abs=4 * within.standard_error + 0.003)  # the bins are 1 % wide
    assert ours.parking.mean_stay_years == pytest.approx(mean.value, abs=4 * mean.standard_error)


def test_failing_direct_launches_by_palms_theorem():
    """Launches of one are an infinite-server queue, whose time is a geometric number of lead times."""
    scenario = reference({"auxiliary.failure_probability": 0.25})
    found = simulate(scenario, "direct_at=2,direct_launch=1", years=100, runs=32, jobs=1)
    on_order = poisson(8 / 52 * 4 / 0.75)
    spares = 40 * sum((3 - count) * on_order.pmf(count) for count in range(3))
    agrees(found, "plane_fill_rate", on_order.cdf(2))
    agrees(found, "availability", on_order.cdf(3))
    agrees(found, "annual_cost", 320 / 0.75 * (0.5 + 7.5) + 0.5 * spares)
    agrees(found, "lost_launch_cost", 320 / 3 * (0.5 + 7.5))
    assert np.mean(list(found.yearly_cost.values())[:3]) == pytest.approx(found.metrics.annual_cost, rel=0.01)


@pytest.mark.parametrize(("size", "price"), [(1, 2.0), (10, 15.0), (40, 50.0)])
def test_seats(size, price):
    seats = {"primary.price": 50, "primary.price_per_kg": 0.01, "primary.minimum_price": 2}
    found = simulate(reference(seats), f"direct_at=3,direct_launch={size},direct_launcher=primary", runs=2)
    assert found.costs["launch"] == pytest.approx(320 / size * price)


@pytest.mark.parametrize(
    ("km", "row"), [(350, (162, 649, 1870)), (400, (51, 265, 898)), (500, (6.5, 52, 238))]
)
def test_the_drag_table(km, row):
    for activity, expected in zip(("low", "mean", "high"), row, strict=True):
        changes = {
            "satellite.dry_mass_kg": 260,
            "satellite.drag_area_m2": 10,
            "environment.solar_activity": activity,
        }
        assert station_keeping_m_s_per_year(reference(changes), km) == pytest.approx(expected, rel=0.2)


def test_station_keeping_is_priced_as_fuel_and_limited_by_thrust():
    policy, scenario = top_up(6, 400, 0, 6, 15, 40), reference({"satellite.drag_area_m2": 10})
    free, dragged = (simulate(each, policy, runs=4) for each in (reference(), scenario))
    kg_a_year = 150 * dragged.parking.station_keeping_m_s_per_year / 11770
    parked = 6 * dragged.metrics.parking_stock
    assert dragged.metrics.annual_cost - free.metrics.annual_cost == pytest.approx(0.01 * kg_a_year * parked)
    assert dragged.parking.propellant_kg == pytest.approx(
        free.parking.propellant_kg + kg_a_year * parked / 320
    )
    assert "drag is left out" in free.warnings[0]
    assert dragged.warnings == []
    assert [can_hold_altitude(scenario.satellite, km) for km in (325, 400)] == [False, True]
    assert "exceeds the thrust" in simulate(scenario, top_up(6, 300, 0, 6, 15, 40), runs=2).warnings[0]


def test_a_channel_that_is_never_used_is_no_part_of_the_strategy():
    starved = simulate(reference(STAR), top_up(4, 400, 0, 9, -500, 36, 0, 2), runs=4)
    idle = simulate("reference", top_up(6, 600, 0, 6, 15, 40, -60, 2), runs=4)
    assert (starved.strategy, starved.metrics.primary_launches_per_year, idle.strategy) == (
        "direct",
        0,
        "indirect",
    )
    assert "in practice the direct strategy" in starved.warnings[-1]


def test_runs_do_not_depend_on_the_cores_and_the_trace_is_of_the_first():
    policy = top_up(6, 600, 0, 6, 15, 40, 0, 2)
    one, two = (simulate("reference", policy, years=300, runs=8, jobs=jobs) for jobs in (1, 2))
    assert one.to_json() == two.to_json()
    trace = stock_trace("reference", policy, years=30)
    steps = trace["plane_net_stock"].diff().groupby(trace["event"])
    assert (set(steps.get_group("failure")), set(steps.get_group("direct delivery"))) == ({-1}, {2})
    assert (trace["plane_net_stock"].max(), trace["year"].is_monotonic_increasing) == (6, True)


@pytest.mark.parametrize(
    ("changes", "policy", "options", "words"),
    [
        ({}, "top_up_to=3", {}, "never resupplies.*mission"),
        ({}, "direct_at=1,direct_launch=2,last_order_years=3", {}, "last_order_years.*mission"),
        ({}, "direct_at=1,direct_launch=2,r1=3", {}, "keep to one"),
        ({}, top_up(2, 1200, 0, 5, 5, 40), {}, "do not drift"),
        ({"auxiliary": None}, DIRECT, {}, "auxiliary: missing"),
        ({}, DIRECT, {"years": 1e6, "runs": 1}, "limit"),
        ({}, DIRECT, {"strategy": "dual"}, "the policy is direct"),
        ({"auxiliary.failure_probability": 0.2, "auxiliary.stand_down_weeks": 50}, DIRECT, {}, "stand-downs"),
    ],
)
def test_faults(changes, policy, options, words):
    with pytest.raises(InputError, match=words):
        simulate(reference(changes), policy, **options)
