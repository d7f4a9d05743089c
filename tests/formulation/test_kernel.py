"""The equations against independent answers."""

import json
import math

import numpy as np
import pytest
from scipy.stats import poisson

from orbitspares import InputError, Policy, evaluate
from orbitspares.formulation import orbits
from orbitspares.formulation.paper.evaluator import Evaluator
from orbitspares.formulation.paper.lead_times import mean_launch_weeks
from orbitspares.formulation.paper.single_source import launch_shortage
from orbitspares.formulation.rows import rows_of
from orbitspares.formulation.schema.scenario import PrimaryLauncher
from tests import literal
from tests.scenarios import SAMPLES, policy, random_scenario, reference


@pytest.mark.parametrize("case", json.loads((SAMPLES / "evaluations.json").read_text()))
def test_figures_of_a_separate_implementation(case):
    found = evaluate("reference", case["policy"], overrides=case["set"])
    assert vars(found.metrics) == pytest.approx(case["metrics"], rel=1e-8)
    assert sum(vars(found.costs).values()) == pytest.approx(found.metrics.tessac, rel=1e-14)


@pytest.mark.parametrize(
    ("changes", "chosen"),
    [
        ({}, policy(3, 500, 4, -2, 4, 2, 18, 20)),
        ({}, policy(2, 400, 3, 2, 2, 2, 7, 20, 0.4)),
        ({"auxiliary.processing_weeks": 7}, policy(3, 450, 4, 1, 6, 2, 6, 6, 1.6)),
        ({"auxiliary.processing_weeks": 0}, policy(2, 400, -1, -5, 3, 1, 0, 1, 2.5)),
        (
            {"auxiliary.mean_wait_weeks": 0, "primary.max_wait_weeks": 5},
            policy(1, 400, 6, 3, 20, 4, 10, 12, 0),
        ),
    ],
)
def test_the_appendix_integrals_evaluated_literally(changes, chosen):
    scenario = reference(changes)
    expected = literal.Cycle(scenario, chosen).metrics()
    found = vars(evaluate(scenario, chosen).metrics)
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-8)


def _by_the_paths(scenario, chosen, most):
    """With one parking orbit and an instant auxiliary launch, a cycle's shortage is a single sum."""
    timing, rate = orbits.passes(scenario, 1, chosen.parking_altitude_km), scenario.plane_failures_per_week
    counts, (start, end) = np.arange(most), timing.lead_time(0)
    second = counts >= chosen.r1 - chosen.r2
    unfilled = np.maximum(counts - chosen.r1 - chosen.q2 * second, 0)
    share = (poisson.sf(counts, rate * end) - poisson.sf(counts, rate * start)) / (rate * (end - start))
    return share @ unfilled, share @ second


@pytest.mark.parametrize(
    ("changes", "chosen", "most"),
    [
        ({"constellation.satellites_per_plane": 2500}, policy(1, 400, 320, 40, 400, 30, 5, 5), 1500),
        ({"constellation.inclination_deg": 89.99}, policy(1, 1100, 30, 5, 40, 2, 5, 5), 200_000),
    ],
    ids=["lead-time demand in the hundreds", "a drift interval of millennia"],
)
def test_extreme_lead_times(changes, chosen, most):
    scenario = reference(changes, {"auxiliary.processing_weeks": 0, "auxiliary.mean_wait_weeks": 0})
    found = evaluate(scenario, chosen).metrics
    assert (found.plane_shortage, found.p2) == pytest.approx(_by_the_paths(scenario, chosen, most), rel=1e-8)


@pytest.mark.parametrize("seed", range(12))
def test_a_finer_mesh_changes_nothing(seed, monkeypatch):
    from orbitspares.formulation.paper import plane

    draw = np.random.default_rng(seed)
    scale = 10 ** draw.uniform(0, 1.7)
    scenario = random_scenario(seed).updated(
        {
            "satellite.failure_rate_per_year": 0.1 * scale,
            "auxiliary.mean_wait_weeks": 10 ** draw.uniform(-3, 2),
        }
    )
    r1, gap, q1 = (max(int(scale * draw.uniform(0.5, 6)), 1) for _ in range(3))
    chosen = policy(3, 500, r1, r1 - gap, q1, 2, 20, 20, draw.uniform(0, 3))
    coarse, edges = vars(evaluate(scenario, chosen).metrics), plane._edges

    def finer(*arguments):
        found = edges(*arguments)
        return np.sort(
            np.hstack([found, *(found[:, :-1] + np.diff(found) * share for share in (0.25, 0.5, 0.75))])
        )

    monkeypatch.setattr(plane, "_edges", finer)
    assert coarse == pytest.approx(vars(evaluate(scenario, chosen).metrics), rel=1e-9, abs=1e-14)


@pytest.mark.parametrize("stock", [-2, 0, 1, 7, 40, 400])
@pytest.mark.parametrize("rate", [0.02, 1.3, 25])
@pytest.mark.parametrize(
    ("fixed", "wait", "cut"),
    [
        (12, 8, None),
        (12, 8, 35),
        (12, 0, None),
        (0, 8, None),
        (12, 0.01, None),
        (12, 0.05, 1),
        (3, 500, 0.01),
    ],
)
def test_eq_45_against_quadrature(stock, rate, fixed, wait, cut):
    launcher = PrimaryLauncher(
        price=1, capacity=1, processing_weeks=fixed, mean_wait_weeks=wait, max_wait_weeks=cut
    )
    expected = literal.launch_shortage(stock, rate, launcher)
    assert launch_shortage(stock, rate, launcher)[0] == pytest.approx(expected, rel=1e-8, abs=1e-15)
    if stock == 0:
        assert rate * mean_launch_weeks(launcher) == pytest.approx(expected, rel=1e-8)


def test_a_sun_synchronous_orbit_turns_once_a_year():
    assert math.degrees(orbits.nodal_rate(800, 98.6)) / 7 == pytest.approx(360 / 365.2422, rel=1e-3)


def test_retrograde_drift_mirrors_prograde():
    chosen = policy(6, 750, 4, -2, 4, 2, 10, 10)
    mirrored = reference({"constellation.inclination_deg": 120})
    assert orbits.relative_drift(mirrored, 750) == pytest.approx(-orbits.relative_drift(reference(), 750))
    assert vars(evaluate(mirrored, chosen).metrics) == pytest.approx(
        vars(evaluate("reference", chosen).metrics)
    )


def test_the_climb_by_hand():
    delta_v = math.sqrt(398600.4418 / 7128.137) - math.sqrt(398600.4418 / 7578.137)
    fuel = 150 * (math.exp(delta_v / 11.77) - 1)
    assert orbits.transfer_fuel_kg(reference(), 750) == pytest.approx(fuel)
    assert orbits.transfer_weeks(reference(), 750) == pytest.approx(fuel / 1.3e-6 / 604800)


def test_the_direct_strategy_by_hand():
    found = evaluate("reference", "r1=4,q1=40")
    assert found.policy == Policy(r1=4, q1=40, launcher="primary")
    assert found.metrics.tessac == pytest.approx(160 + 67 * 8 + 0.5 * 40 * (4 - 8 / 52 * 20 + 20.5))
    assert found.metrics.plane_shortage == pytest.approx(
        literal.launch_shortage(4, 8 / 52, reference().primary)
    )


def test_a_policy_has_the_same_metrics_alone_and_in_a_crowd():
    draw = np.random.default_rng(0)
    crowd = [
        policy(n, 400 + 100 * h, r1, r1 - gap, q1, 2, k_r, k_q, a / 2)
        for n, h, r1, gap, q1, k_r, k_q, a in draw.integers(1, [4, 3, 9, 9, 9, 30, 30, 4], (60, 8)).tolist()
    ]
    together = Evaluator(reference())(rows_of(crowd))
    for index, each in enumerate(crowd):
        for name, alone in Evaluator(reference())(rows_of([each])).items():
            assert together[name][index] == pytest.approx(alone[0], rel=1e-10, abs=1e-14)


def test_violations_say_by_how_much():
    found = evaluate("reference", policy(9, 650, 3, -2, 5, 3, 5, 9))
    assert not found.feasible
    missed = {check.constraint: -check.slack for check in found.violations}
    assert (missed["primary_capacity"], missed["auxiliary_capacity"]) == (5, 1)


def test_a_policy_without_a_cycle_has_no_metrics():
    found = evaluate("reference", policy(9, 650, 3, 3, 5, 2, 5, 8))
    assert found.metrics is None
    assert [check.constraint for check in found.violations] == ["reorder_gap"]


@pytest.mark.parametrize(
    ("changes", "altitude", "words"),
    [
        ({}, 1200, "at or above"),
        ({"constellation.inclination_deg": 90}, 650, "no nodal drift"),
        ({"satellite.mass_flow_kg_s": 1e-12}, 650, "climb"),
    ],
)
def test_parking_that_cannot_work_is_refused(changes, altitude, words):
    with pytest.raises(InputError, match=words):
        evaluate(reference(changes), policy(9, altitude, 3, -2, 5, 2, 5, 8))
