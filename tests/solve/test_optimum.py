"""The search, its bounds and its certificate."""

import highspy
import numpy as np
import pytest

from orbitspares import InputError, evaluate, load_scenario, optimize
from orbitspares.formulation.orbits import Passes, passes
from orbitspares.formulation.paper.constraints import Requirements
from orbitspares.formulation.paper.costs import Prices
from orbitspares.formulation.paper.policy import STRATEGIES
from orbitspares.precompute.bounds import (
    Blocks,
    ParkingBound,
    bound_plane_policies,
    bound_quantities,
    longest_bearable_weeks,
)
from orbitspares.precompute.grid import Grid
from orbitspares.readers.scenarios import shipped
from tests.brute_force import every_policy, feasible_policies
from tests.marks import seeds
from tests.scenarios import POLAR, SMALL, policy, random_scenario, random_small_scenario, reference

CUT = {"primary.max_wait_weeks": 35}
CASE_2 = {"search.parking_orbits": 9, "search.parking_altitude_km": 650}
DEAR = {"costs.holding_per_year": 1.0}


def solve(scenario, strategy="dual", **options):
    return optimize(scenario, strategy=strategy, verify=False, compare=False, **options)


def accounted(certificate):
    counts = [*certificate.ruled_out.values(), *certificate.bounded.values(), certificate.dominated]
    assert min(counts) >= 0
    return sum(counts) + certificate.given_to_solver


@pytest.mark.parametrize(
    ("changes", "tessac", "best"),
    [
        ({}, 935.619275, policy(6, 750, 4, -2, 4, 2, 10, 10)),
        (CUT, 924.935131, policy(6, 750, 4, -2, 4, 2, 9, 10)),
        (CASE_2, 963.117199, policy(9, 650, 3, -2, 4, 2, 7, 10)),
        (CASE_2 | CUT, 946.423075, policy(9, 650, 3, -2, 4, 2, 6, 10)),
        ({}, 927.425694, policy(6, 750, 4, None, 4, None, 10, 10)),
        (CUT, 916.712417, policy(6, 750, 4, None, 4, None, 9, 10)),
        (DEAR, 1149.569701, policy(6, 750, 4, None, 4, None, 10, 10)),
        (DEAR | CUT, 1128.143147, policy(6, 750, 4, None, 4, None, 9, 10)),
    ],
)
def test_the_case_studies(changes, tessac, best):
    found = solve(reference(changes), best.strategy)
    assert (found.status, found.policy) == ("optimal", best)
    assert found.metrics.tessac == pytest.approx(tessac, abs=1e-6)
    assert found.certificate.solver.bound == pytest.approx(tessac, abs=1e-6)


def test_the_polar_optimum():
    assert solve(reference(POLAR)).policy == policy(4, 400, 6, 2, 6, 2, 1, 6)


def test_strategies_stand_side_by_side():
    found = optimize("reference", verify=False)
    costs = found.comparison_table.set_index("strategy").tessac.to_dict()
    assert costs == pytest.approx(
        {"dual": 935.619275, "indirect": 927.425694, "direct": 1124.461538}, abs=1e-6
    )
    assert found.comparison[2].policy.to_dict() == {"r1": 4, "q1": 40, "launcher": "primary"}
    assert [(edge.variable, edge.end) for edge in found.certificate.edges] == [("r2", "min")]


@pytest.mark.slow
def test_case_1_counted_exhaustively():
    certificate = solve("reference", exhaustive=True).certificate
    assert certificate.box == accounted(certificate) == 2_496_000_000
    assert Grid.of(reference()).admissible == 9_616_500
    assert certificate.dominated + certificate.given_to_solver == 734_174
    bounded = solve("reference").certificate
    assert [each.policy for each in certificate.runners_up] == [each.policy for each in bounded.runners_up]


@pytest.mark.parametrize("seed", seeds(30, quick=range(9)))
def test_bounds_exhaustion_and_brute_force_agree(seed):
    scenario = random_small_scenario(seed)
    for strategy in STRATEGIES:
        expected = feasible_policies(scenario, strategy)
        bounded, exhausted = solve(scenario, strategy), solve(scenario, strategy, exhaustive=True)
        assert bounded.policy == exhausted.policy
        assert not exhausted.certificate.bounded
        assert exhausted.certificate.dominated + exhausted.certificate.given_to_solver == len(expected)
        assert accounted(bounded.certificate) == accounted(exhausted.certificate) == bounded.certificate.box
        assert bounded.status == ("optimal" if len(expected) else "infeasible")
        costs = (
            [bounded.metrics.tessac, *(each.objective for each in bounded.certificate.runners_up)]
            if len(expected)
            else []
        )
        assert costs == pytest.approx(sorted(expected.tessac)[:6], rel=1e-11)


def test_the_random_scenarios_cover_both_outcomes():
    feasible = [len(feasible_policies(random_small_scenario(seed))) > 0 for seed in range(30)]
    assert 15 <= sum(feasible) < 30


@pytest.mark.parametrize("seed", range(18))
def test_each_bound_holds_for_each_policy(seed):
    scenario = random_small_scenario(seed)
    needs, grid, table = Requirements.of(scenario), Grid.of(scenario), every_policy(scenario)
    table = table[
        (table.plane_fill_rate >= needs.plane_fill_rate)
        & (table.parking_fill_rate >= needs.parking_fill_rate)
    ]
    table = table[table.k_r <= table.k_q]
    assert len(table)
    for (orbits, altitude, alpha_w), group in table.groupby(
        ["parking_orbits", "parking_altitude_km", "alpha_w"]
    ):
        rows = {name: group[name].to_numpy() for name in ("r1", "r2", "q1", "q2", "parking_altitude_km")}
        rows |= bound_quantities(rows, needs)
        timing = passes(scenario, orbits, altitude)
        timing = Passes(orbits, np.array([[timing.interval_weeks]]), np.array([[timing.transfer_weeks]]))
        rows |= {
            k: v[0]
            for k, v in bound_plane_policies(scenario, timing, np.array([[alpha_w]]), rows, needs).items()
        }
        rows |= {"k_q_first": 0 * rows["r1"], "k_q_last": np.searchsorted(grid.axis("k_q"), group.k_q)}
        blocks = Blocks(scenario, grid, orbits, rows)
        rows["k_r_first"] = ParkingBound(scenario, grid).first_k_r(blocks, needs.parking_fill_rate)
        assert ((rows["p2_low"] - 1e-11 <= group.p2) & (group.p2 <= rows["p2_high"] + 1e-11)).all()
        assert (longest_bearable_weeks(scenario, rows, needs) >= sum(timing.lead_time(0)).item() / 2).all()
        assert (rows["plane_fill_rate"] + 1e-11 >= group.plane_fill_rate).all()
        assert (rows["plane_stock"] - 1e-10 <= group.plane_stock).all()
        assert (grid.axis("k_r")[rows["k_r_first"]] <= group.k_r).all()
        assert (blocks.least(Prices.of(scenario)) - 1e-9 <= group.tessac).all()
        assert (blocks.least(Prices(auxiliary=-1)) - 1e-9 <= -group.auxiliary_launches_per_year).all()


@pytest.mark.parametrize("key", ["plane_fill_rate", "parking_fill_rate"])
@pytest.mark.parametrize(("above", "stays"), [(0, True), (1e-11, False), (5e-7, False)])
def test_a_target_is_met_exactly_or_not_at_all(key, above, stays):
    best = solve(reference(SMALL))
    target = getattr(best.metrics, key) + above
    found = solve(reference(SMALL, {f"service.{key}": target}))
    assert (found.policy == best.policy) == stays
    assert getattr(found.metrics, key) >= target - 1e-13


@pytest.mark.parametrize("fuel", [0, 1e-13, 1e-9])
def test_near_ties_break_alike_with_and_without_bounds(fuel):
    scenario = reference(SMALL, {"costs.holding_per_year": 0, "costs.fuel_per_kg": fuel})
    assert solve(scenario, "indirect").policy == solve(scenario, "indirect", exhaustive=True).policy


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_the_exported_program_solves_to_the_same_cost(tmp_path, suffix):
    found, highs = solve(reference(SMALL), export=tmp_path / f"program.{suffix}"), highspy.Highs()
    highs.readModel(str(tmp_path / f"program.{suffix}"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(found.metrics.tessac)


@pytest.mark.parametrize(
    "limits",
    [
        {"total_spares": 400},
        {"primary_launches_per_year": 7},
        {"min_auxiliary_launches_per_year": 20, "auxiliary_launches_per_year": 40, "total_spares": 480},
    ],
)
def test_limits_in_one_scenario(limits):
    table = feasible_policies(reference(SMALL))
    for name, limit in limits.items():
        table = table[table[name[4:]] >= limit] if name.startswith("min") else table[table[name] <= limit]
    assert solve(reference(SMALL, {"limits": limits})).metrics.tessac == pytest.approx(table.tessac.min())


@pytest.mark.parametrize(
    ("changes", "column"),
    [
        ({"service.plane_fill_rate": 0.99999}, "plane_fill_rate"),
        ({"service.parking_fill_rate": 0.999999}, "parking_fill_rate"),
        ({"limits.total_spares": 100}, "total_spares"),
    ],
)
def test_infeasibility_names_the_best_value_within_reach(changes, column):
    found = solve(reference(SMALL, changes))
    (key,) = changes
    (remedy,) = [each for each in found.diagnosis.remedies if each.key == key]
    values = feasible_policies(reference(SMALL))[column]
    assert (found.status, found.policy) == ("infeasible", None)
    assert remedy.within_reach == pytest.approx(
        values.min() if key.startswith("limits") else values.max(), rel=2e-6
    )
    assert solve(reference(SMALL, {key: remedy.within_reach})).status == "optimal"


def test_a_ban_on_auxiliary_launches_is_met_only_by_never_calling_one():
    found = solve(reference({"limits.auxiliary_launches_per_year": 0, "search.r2.min": -40}))
    assert found.metrics.auxiliary_launches_per_year <= 1e-13
    assert solve(reference(SMALL, {"limits.auxiliary_launches_per_year": 0})).status == "infeasible"


def test_a_limit_of_the_equations_is_named_where_it_is_the_blocker():
    single = {
        "search": None,
        "auxiliary": None,
        "primary.capacity": 1,
        "satellite.failure_rate_per_year": 0.03,
    }
    found = optimize(reference(single), strategy="direct", compare=False).diagnosis
    assert "Eq. 64" in found.explanation
    assert found.remedies[0].advice.startswith("run plan")
    found = solve(reference(SMALL, {"search.k_r": None, "service.parking_fill_rate": 0.999999})).diagnosis
    assert "Eq. 65" in found.explanation
    assert "Eq." not in solve(reference(SMALL, {"service.plane_fill_rate": 0.99999})).diagnosis.explanation


def test_ranges_that_no_launcher_can_fly_are_named():
    found = solve(reference({"search.k_q": 41}))
    assert "primary capacity" in found.diagnosis.explanation


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"constellation.inclination_deg": 90}, "no nodal drift"),
        ({"constellation.inclination_deg": 89.99}, "too slow"),
        ({"search": None, "constellation.altitude_km": 340}, "no room"),
    ],
)
def test_without_drift_the_answer_is_direct(changes, words):
    found = optimize(reference(changes), verify=False)
    assert (found.strategy, found.metrics.tessac) == ("direct", pytest.approx(1124.461538))
    assert words in found.warnings[0]
    assert words in solve(reference(changes)).diagnosis.explanation


def test_without_an_auxiliary_launcher_the_default_is_indirect():
    scenario = reference(SMALL, {"auxiliary": None})
    assert optimize(scenario, verify=False).metrics.tessac == pytest.approx(927.425694)
    with pytest.raises(InputError, match="auxiliary"):
        solve(scenario)


@pytest.mark.parametrize("name", shipped("scenarios"))
def test_each_shipped_scenario_solves_and_marks_what_it_assumes(name):
    scenario = load_scenario(name)
    if name in ("ageing", "rideshare", "growing"):  # their only target is availability
        with pytest.raises(InputError, match="use plan"):
            solve(name)
        scenario = scenario.updated({"service.plane_fill_rate": 0.95})
    if name in ("rideshare", "growing"):  # the equations know only equal planes
        scenario = scenario.updated({"constellation.planes": 3, "constellation.satellites_per_plane": 7})
    found = solve(scenario, scenario.default_strategy)
    assert evaluate(scenario, found.policy).feasible
    assert [each for each in found.warnings if "the paper's" not in each.lower()] == []
    assert bool(found.warnings) == (name != "reference")  # the others have keys that the equations lack
    lines = shipped("scenarios")[name].read_text().splitlines()
    prices = [
        line for line in lines if line.startswith(("price", "satellite =", "failure", "holding", "capacity"))
    ]
    assert name == "reference" or all("assumed" in line or "fitted" in line for line in prices)


@pytest.mark.parametrize("seed", seeds(6, quick=(0, 2)))
def test_derived_ranges_do_not_cut_off_the_optimum(seed):
    scenario = random_scenario(seed).updated({"search.alpha_w": 1, "search.r2": {"min": -3, "max": 30}})
    ranges = Grid.of(scenario).values
    wider = {
        "search.parking_orbits": {"min": 1, "max": 2 * ranges["parking_orbits"][-1]},
        "search.r1": {"min": -6, "max": 2 * ranges["r1"][-1]},
    }
    assert solve(scenario).policy == solve(scenario.updated(wider)).policy
    assert ranges["parking_altitude_km"][0] == 350


def test_parking_low_is_warned_of():
    assert "no drag" in solve(reference(SMALL, {"search.parking_altitude_km": 300})).warnings[0]


@pytest.mark.parametrize(
    "changes",
    [
        {"search.k_q.max": 10**9},
        {"search.parking_altitude_km.step": 1e-6},
        {"search.parking_altitude_km.step": 0.2, "search.alpha_w": {"min": 0, "max": 4, "step": 0.001}},
        {f"search.{name}": {"min": 1, "max": 2000} for name in ("r1", "r2", "q1", "q2")},
    ],
)
def test_an_oversized_search_is_refused_before_any_grid_is_built(changes, monkeypatch):
    monkeypatch.setattr(Grid, "product", None)
    with pytest.raises(InputError, match=r"search.*limit.*narrow"):
        solve(load_scenario("reference", changes))
