"""Valuation, sweeps, frontiers, certified candidates, the GA and the paper's tables."""

import numpy as np
import pytest

import orbitspares
from orbitspares import InputError, certify, frontier, ga, optimize, sweep, value
from orbitspares.solve import sweeps
from tests.brute_force import feasible_policies
from tests.scenarios import SMALL, policy, random_small_scenario, reference

CUT = {"primary.max_wait_weeks": 35}
TABLE_10 = {"search.r2.max": 20, "search.q2": [1, 2]}
INSTANCE_0 = {"search.parking_orbits": 8, "search.parking_altitude_km": 650}
INSTANCE_5 = {"search.parking_orbits": 11, "search.parking_altitude_km": 550, "costs.holding_per_year": 1}
SEEDS = [seed for seed in range(20) if len(feasible_policies(random_small_scenario(seed)))][:12]


@pytest.mark.parametrize(
    ("changes", "budget", "price", "best"),
    [
        (INSTANCE_0, 931.0, 4.001198, policy(8, 650, 3, 2, 2, 2, 7, 20)),
        (INSTANCE_0 | CUT, 931.0, 3.989035, policy(8, 650, 3, 2, 2, 2, 7, 20)),
        (INSTANCE_5, 1221.7, 4.659632, policy(11, 550, 3, 2, 2, 2, 5, 20)),
        (INSTANCE_5 | CUT, 1221.7, 4.716426, policy(11, 550, 3, 1, 3, 2, 5, 13)),
    ],
)
def test_case_study_3(changes, budget, price, best):
    found = value(reference(TABLE_10, changes), budget=budget, verify=False)
    assert (found.auxiliary_price, found.policy) == (pytest.approx(price, abs=1e-6), best)
    assert found.certificate.solver.bound == pytest.approx(price, abs=1e-6)
    assert found.metrics.tessac == pytest.approx(budget)
    assert found.price_per_satellite == pytest.approx(price / 2, abs=1e-6)
    assert found.revenue_per_year == pytest.approx(
        price * found.metrics.auxiliary_launches_per_year, rel=1e-6
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_prices_agree_with_brute_force(seed):
    scenario = random_small_scenario(seed)
    table = feasible_policies(scenario)
    budget = table.tessac.min() * 1.03
    prices = scenario.auxiliary.price + (budget - table.tessac) / table.auxiliary_launches_per_year
    found = value(scenario, budget=budget, eta=0.7, verify=False)
    for point in [found, *found.price_by_eta]:
        best = prices[table.k_q * table.p2 >= point.eta].max()
        assert point.auxiliary_price == (pytest.approx(best, rel=1e-9) if best > 0 else None)
    assert 0.7 in found.eta_table.eta.tolist()
    assert value(scenario, budget=budget, eta=0.7, verify=False, exhaustive=True).policy == found.policy


def test_the_budget_defaults_to_the_indirect_optimum_and_a_cap_says_when_it_binds():
    free, loose, tight = (value(reference(SMALL), max_price=cap, verify=False) for cap in (None, 50, 3))
    assert (free.budget, free.eta) == (pytest.approx(927.425694), 2)
    assert (loose.auxiliary_price, loose.max_price_binds) == (free.auxiliary_price, False)
    assert (tight.auxiliary_price, tight.max_price_binds, tight.uncapped_price) == (
        3,
        True,
        free.auxiliary_price,
    )
    table = feasible_policies(reference(SMALL, {"auxiliary.price": 3}))
    assert tight.metrics.tessac == pytest.approx(table[table.k_q * table.p2 >= 2].tessac.min())


def test_a_valuation_keeps_to_limits():
    assert value(reference(SMALL), verify=False).metrics.total_spares > 350
    assert value(reference(SMALL, {"limits.total_spares": 350}), verify=False).metrics.total_spares <= 350


def test_no_positive_price_is_explained():
    poor = value(reference(SMALL), budget=300, verify=False)
    assert (poor.status, poor.auxiliary_price, poor.diagnosis.cause) == ("infeasible", None, "budget")
    assert (
        value(reference(SMALL), budget=poor.diagnosis.remedies[0].within_reach, verify=False).auxiliary_price
        > 0
    )
    assert value(reference(SMALL, {"service.plane_fill_rate": 0.999999})).diagnosis.cause == "service"
    assert value(reference(SMALL), eta=100, verify=False).diagnosis.cause == "eta"


@pytest.mark.parametrize(
    ("changes", "switch", "then"),
    [({}, 0.820122, policy(9, 650, 3, -1, 3, 2, 9, 13)), (CUT, 1.411651, policy(9, 650, 3, 0, 3, 2, 7, 13))],
)
def test_case_study_2_switches(changes, switch, then):
    scenario = reference({"search.parking_orbits": 9, "search.parking_altitude_km": 650}, changes)
    first, second, *_ = sweep(scenario, "costs.holding_per_year", 0.5, 2).segments
    assert (first.from_, first.to, second.policy) == (0.5, pytest.approx(switch, abs=1e-6), then)


@pytest.mark.parametrize("seed", SEEDS)
def test_switch_points_agree_with_brute_force(seed):
    scenario = random_small_scenario(seed)
    key, column, own, high = [
        ("costs.holding_per_year", "total_spares", scenario.costs.holding_per_year, 5),
        ("auxiliary.price", "auxiliary_launches_per_year", scenario.auxiliary.price, 30),
        ("primary.price", "primary_launches_per_year", scenario.primary.price, 400),
        ("costs.fuel_per_kg", "fuel_kg_per_year", scenario.costs.fuel_per_kg, 1),
    ][seed % 4]
    table, found = feasible_policies(scenario), sweep(scenario, key, 0, high, high / 4)

    def least(price):
        return pytest.approx((table.tessac + (price - own) * table[column]).min(), rel=1e-9)

    assert [each.from_ for each in found.segments] + [high] == [0] + [each.to for each in found.segments]
    for each in found.segments:  # a line that touches a concave curve at both ends follows it between
        for price, cost in ((each.from_, each.tessac_from), (each.to, each.tessac_to)):
            assert cost == least(price)
            assert orbitspares.evaluate(
                scenario, each.policy, overrides={key: price}
            ).metrics.tessac == least(price)
    assert found.segments_table["to"].iloc[-1] == high
    assert [point.metrics.tessac for point in found.points] == [least(point.value) for point in found.points]


@pytest.mark.parametrize(
    ("key", "low", "high", "step", "passes"),
    [
        ("service.plane_fill_rate", 0.9599, 0.9999, 0.02, 1),
        ("limits.total_spares", 100, 500, 200, 1),
        ("satellite.failure_rate_per_year", 0.1, 0.9, 0.4, 0),
    ],
)
def test_stepped_sweeps_match_single_solves(key, low, high, step, passes, monkeypatch):
    calls, explore = [], sweeps.explore
    monkeypatch.setattr(sweeps, "explore", lambda *arguments: calls.append(1) or explore(*arguments))
    found = sweep(reference(SMALL), key, low, high, step)
    single = [
        optimize(reference(SMALL, {key: point.value}), strategy="dual", verify=False)
        for point in found.points
    ]
    assert [(point.status, point.policy) for point in found.points] == [
        (each.status, each.policy) for each in single
    ]
    assert {point.status for point in found.points} == {"optimal", "infeasible"}
    assert len(calls) == passes


def test_each_point_of_a_sweep_has_the_ranges_that_solve_derives():
    scenario = reference(SMALL, {"search.r1": None, "search.r2": None})
    points = sweep(scenario, "service.plane_fill_rate", 0.5, 0.98, 0.48).points
    single = [
        optimize(scenario, overrides={"service.plane_fill_rate": point.value}, strategy="dual", verify=False)
        for point in points
    ]
    assert single[0].certificate.ranges != single[1].certificate.ranges
    assert [(point.policy, point.metrics) for point in points] == [
        (each.policy, each.metrics) for each in single
    ]


def test_a_value_that_makes_the_scenario_invalid_is_a_row():
    points = sweep(reference(SMALL), "constellation.altitude_km", 700, 1200, 500).points
    assert [point.status for point in points] == ["invalid", "optimal"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("costs.holding", 0, 1), "did you mean"),
        (("primary.capacity", 1, 9), "step"),
        (("primary.price", 5, 1), "LO below HI"),
    ],
)
def test_bad_sweeps_are_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        sweep("reference", *arguments)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("against", ["fill", "spares"])
def test_frontiers_agree_with_brute_force(seed, against):
    scenario = random_small_scenario(seed)
    found = frontier(scenario, against=against, floor=scenario.service.plane_fill_rate)
    table = feasible_policies(scenario)
    worse = -table.plane_fill_rate if against == "fill" else table.total_spares
    points = [
        (p.metrics.tessac, -p.metrics.plane_fill_rate if against == "fill" else p.metrics.total_spares)
        for p in found.points
    ]
    covered = np.zeros(len(table), dtype=bool)
    for cost, other in points:
        assert cost == pytest.approx(table.tessac[worse <= other + 1e-12].min(), rel=1e-10)
        covered |= (table.tessac >= cost * (1 - 1e-10)) & (worse >= other - 2e-9)
    assert covered.all()
    assert (np.diff(points, axis=0) * [1, -1] > 0).all()


def test_the_frontier_prices_a_higher_target():
    dearer = optimize(reference(SMALL, {"service.plane_fill_rate": 0.995}), strategy="dual", verify=False)
    assert frontier(reference(SMALL)).cheapest_reaching(0.995).policy == dearer.policy


def test_the_cost_map_and_sensitivities_match_single_solves():
    scenario = reference(SMALL)
    expected = feasible_policies(scenario).groupby(["parking_orbits", "parking_altitude_km"]).tessac.min()
    assert orbitspares.cost_map(scenario).table.dropna().tessac.tolist() == pytest.approx(expected.tolist())
    (price,) = [
        each for each in orbitspares.sensitivity(scenario, jobs=1).inputs if each.key == "costs.satellite"
    ]
    assert (price.low_tessac, price.high_tessac) == pytest.approx((935.619275 - 16, 935.619275 + 16))


def test_candidates_are_judged_and_never_flattered():
    candidates = [
        policy(6, 750, 4, -2, 4, 2, 10, 10),
        policy(6, 600, 4, -2, 4, 2, 10, 10),
        policy(6, 750, 2, -2, 4, 2, 10, 10),
        policy(6, 750, 4, -4, 4, 2, 10, 10),
        policy(6, 750, 2, 2, 4, 2, 10, 10),
        policy(6, 1300, 4, -2, 4, 2, 10, 10),
    ]
    best, dearer, cheat, outside, undefined, above = certify(reference(SMALL), candidates).candidates
    assert (best.gap, dearer.gap) == (0, pytest.approx(dearer.metrics.tessac / best.metrics.tessac - 1))
    assert cheat.metrics.tessac < best.metrics.tessac
    assert (cheat.feasible, cheat.gap, cheat.violations[0].constraint) == (False, None, "plane_fill_rate")
    assert (outside.outside_grid, outside.feasible, outside.gap < 0) == (["r2"], True, True)
    assert [(each.feasible, each.metrics, each.gap) for each in (undefined, above)] == [
        (False, None, None)
    ] * 2


def test_candidates_for_a_valuation():
    scenario, printed = reference(TABLE_10, INSTANCE_0), policy(8, 650, 3, 2, 2, 2, 7, 20)
    others = [policy(8, 650, 3, 2, 2, 2, 9, 20), policy(8, 650, 4, -2, 4, 2, 10, 10)]
    best, dearer, unused = certify(scenario, [printed, *others], problem="value", budget=931).candidates
    assert (best.gap, best.auxiliary_price) == (0, pytest.approx(4.001198))
    assert dearer.gap == pytest.approx(1 - dearer.auxiliary_price / 4.001198, abs=1e-6)
    assert (unused.gap, unused.violations[0].constraint) == (None, "auxiliary_share")


@pytest.mark.parametrize("problem", ["solve", "value"])
def test_the_ga_is_seeded_and_never_beats_the_proof(problem):
    first, again = (
        ga(reference(SMALL), runs=3, population=40, generations=20, problem=problem, seed=5) for _ in range(2)
    )
    assert first.to_dict() == again.to_dict()
    assert all(each.feasible and 0 <= each.gap < 0.1 for each in first.candidates)


def test_the_papers_tables():
    found = orbitspares.reproduce()
    figures = {(row["table"], row["case"], row["quantity"]): row for row in found.records()}
    assert list(found.tables) == ["Table 6", "Table 8", "Fig. 10", "Table 9", "Table 11"]
    cost = figures["Table 6", "#0", "tessac"]
    assert list(cost.values())[3:] == pytest.approx([962.1, 960.3432116, 961.7656646, 935.619275, 924.935131])
    assert figures["Table 11", "#5", "auxiliary_price"]["optimum_cut"] == pytest.approx(4.716426)
    assert (found.first_switch["full"], found.first_switch["cut"]) == pytest.approx(
        (0.820122, 1.411651), abs=1e-6
    )
    for row in figures.values():
        if row["quantity"] == "parking_fill_rate":
            assert round(row["evaluated_cut"], 3) == row["printed"]
    assert "Table 11" in str(found)
