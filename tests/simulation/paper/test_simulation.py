"""The simulator against exact answers, a second simulator and recorded figures; then what is built on it."""

import numpy as np
import pytest
from scipy.stats import binom, poisson

import orbitspares
from orbitspares import InputError, Policy, optimize, refine, simulate
from orbitspares.formulation.orbits import passes
from orbitspares.formulation.paper.outcome import complete_policy
from orbitspares.simulation.paper import engine, measures
from orbitspares.simulation.paper.rules import rules_for
from orbitspares.simulation.paper.runs import RunSetup, one_run, run_here
from orbitspares.simulation.paper.trials import mean_years
from orbitspares.simulation.paper.verification import verify_policy
from tests.scenarios import FIRST_SHIPPED, POLAR, SMALL, policy, random_scenario, reference
from tests.simpy_model import run_simpy

BEST, POLAR_BEST = policy(6, 750, 4, -2, 4, 2, 10, 10), policy(4, 400, 6, 2, 6, 2, 1, 6)
FIXED_LEAD = {"primary.mean_wait_weeks": 0, "primary.processing_weeks": 13, "constellation.planes": 5}
DIRECT = Policy(r1=2, q1=30, launcher="primary")


def agrees(found, name, expected, rounding=0.0, widths=2.0):
    low, high = found.intervals[name]
    return abs(getattr(found.metrics, name) - expected) <= widths * (high - low) / 2 + rounding


@pytest.mark.parametrize(
    ("changes", "chosen", "figures"),
    [
        ({}, BEST, ("931.7", "0.9837", "0.9910", "0.0140", "4.826")),
        ({}, policy(8, 650, 3, 2, 2, 2, 7, 20), ("1161.9", "0.9924", "0.9865", "0.7174", "3.878")),
        ({}, policy(5, 400, 4, None, 5, None, 6, 8), ("882.9", "0.9820", "0.8952", "0.0000", "5.175")),
        (POLAR, POLAR_BEST, ("178.1", "0.954", "0.996", "0.560", "5.76")),
    ],
)
def test_recorded_figures_of_long_runs(changes, chosen, figures):
    found = simulate(reference(changes), chosen, years=800, runs=50)
    for name, text in zip(
        ("tessac", "plane_fill_rate", "parking_fill_rate", "p2", "plane_stock"), figures, strict=True
    ):
        assert agrees(found, name, float(text), 0.5 * 10 ** -len(text.split(".")[1])), name


def exact_single_source():
    """With a fixed lead time and one order at a time, net stock is a uniform position less Poisson demand."""
    demand = np.arange(60)
    net = np.arange(DIRECT.r1 + 1, DIRECT.r1 + DIRECT.q1 + 1)[:, None] - demand
    chance = poisson.pmf(demand, 8 / 52 * 13) / DIRECT.q1
    stock = (chance * np.maximum(net, 0)).sum()
    return {
        "plane_fill_rate": (chance * (net > 0)).sum(),
        "plane_stock": stock,
        "time_below_strength": (chance * (net < 0)).sum(),
        "availability": (chance * (net >= 0)).sum(),
        "spares_in_orbit": 5 * stock,
        "failures_per_year": 40,
        "annual_cost": 40 * (0.5 + 67 / DIRECT.q1) + 0.5 * 5 * stock,
        "missing_satellites": 5 * (chance * np.maximum(-net, 0)).sum(),
        "outages_per_year": 40 * (chance * (net == 0)).sum(),
        "mean_outage_weeks": (chance * (net < 0)).sum() / (8 / 52 * (chance * (net == 0)).sum()),
        "tessac": 40 * (0.5 + 67 / DIRECT.q1) + 0.5 * 5 * stock,
    }


def test_a_case_with_exact_answers():
    found = simulate(reference(FIXED_LEAD), DIRECT, years=4000, runs=50)
    assert [name for name, exact in exact_single_source().items() if not agrees(found, name, exact)] == []
    assert 0 < found.outage_weeks["p50"] < found.outage_weeks["p95"] <= found.outage_weeks["max"] <= 13


def test_promised_spares_are_held_for_their_drift_and_climb():
    """By Little's law. Parking is ample, and cycles are long enough for the wait to be uniform."""
    scenario, chosen = reference(), policy(6, 750, 12, None, 20, None, 30, 2)
    timing, found = passes(scenario, 6, 750), simulate(scenario, chosen, years=400, runs=20).metrics
    promised = found.spares_in_orbit - found.total_spares
    assert promised == pytest.approx(320 / 52 * (timing.interval_weeks / 2 + timing.transfer_weeks), rel=0.01)
    assert found.annual_cost - found.tessac == pytest.approx(0.5 * promised)


def test_intervals_cover_as_often_as_they_claim():
    trials, exact, scenario = 400, exact_single_source(), reference(FIXED_LEAD)
    covered = dict.fromkeys(exact, 0)
    for seed in range(trials):
        runs = run_here(RunSetup(rules_for(scenario, DIRECT), 60, (seed,)), range(10))
        for name, estimate in measures.estimates(scenario, DIRECT, runs).items():
            if name in exact:
                covered[name] += estimate.interval()[0] <= exact[name] <= estimate.interval()[1]
    fewest, most = binom.interval(0.999, trials, 0.95)
    assert all(fewest <= count <= most for count in covered.values()), covered


def test_a_years_cost_has_poisson_percentiles_when_only_satellites_cost():
    free = {"primary.price": 0, "costs.holding_per_year": 0, "costs.satellite": 1}
    found = simulate(reference(FIXED_LEAD, free), DIRECT, years=400, runs=50)
    assert list(found.yearly_cost.values()) == pytest.approx(poisson.ppf([0.05, 0.5, 0.95, 0.99], 40), abs=1)


@pytest.mark.parametrize("pattern", ["delta", "star"])
def test_deliveries_come_only_when_a_parking_orbit_passes(pattern):
    scenario = reference({"constellation.pattern": pattern})
    trace = orbitspares.stock_trace(scenario, BEST, years=50)
    passes_apart = (
        trace[trace.event == "delivery"].year.diff().dropna() * 52 / passes(scenario, 6, 750).interval_weeks
    )
    assert len(passes_apart) > 50
    assert passes_apart.to_numpy() == pytest.approx(passes_apart.round().to_numpy(), abs=1e-6)
    changes = trace.plane_net_stock.diff().groupby(trace.event).unique().map(set)
    assert (changes["failure"], changes["delivery"]) == ({-1}, {4})


@pytest.mark.parametrize("seed", range(20))
def test_satellites_are_conserved(seed):
    draw, scenario = np.random.default_rng(seed), random_scenario(seed)
    r1, gap, q1, orbits, k_r, k_q = draw.integers([-2, 1, 1, 1, 0, 1], 7).tolist()
    values = {"r1": r1, "q1": q1}
    values |= (
        {"parking_orbits": orbits, "parking_altitude_km": 400, "k_r": k_r, "k_q": k_q} if seed % 5 else {}
    )
    rules = rules_for(
        scenario, complete_policy(scenario, values | ({"r2": r1 - gap} if seed % 5 > 1 else {}))
    )
    ledger, failures_at, weeks_at, _, (at_start, at_end, under_way), _ = one_run(
        RunSetup(rules, 40, (seed,)), 0
    )
    totals = ledger.sum(axis=0)
    launched = (
        totals[engine.SUPPLY_LAUNCHES] * q1 * max(rules.k_q, 1) + totals[engine.AUXILIARY_ORDERS] * rules.q2
    )
    assert at_start + launched - totals[engine.FAILURES] == at_end + under_way
    assert failures_at.sum() == ledger[1, engine.FAILURES] > 0
    assert weeks_at.sum() == pytest.approx(40 * 52 * rules.planes)


@pytest.mark.parametrize(
    ("changes", "chosen"),
    [
        (
            {"constellation.pattern": "star", "primary.max_wait_weeks": 10},
            policy(3, 500, 4, 1, 4, 2, 2, 4, 0.5),
        ),
        (
            {"constellation.inclination_deg": 115, "constellation.pattern": "star"},
            policy(2, 400, 6, None, 9, None, 1, 3),
        ),
        ({}, Policy(r1=1, q1=2, launcher="auxiliary")),
    ],
)
def test_a_plain_simpy_model_agrees(changes, chosen):
    scenario = reference({"constellation.planes": 8}, changes)
    ours, theirs = (
        simulate(scenario, chosen, years=2000, runs=30),
        [run_simpy(scenario, chosen, 200, 20, seed) for seed in range(12)],
    )
    for name in theirs[0]:
        values = [run[name] for run in theirs]
        assert agrees(ours, name, np.mean(values), 4 * np.std(values, ddof=1) / np.sqrt(12), widths=1), name


def test_a_seed_gives_the_same_result_on_any_number_of_cores():
    first, second, other = (
        simulate("reference", BEST, years=300, runs=30, seed=s, jobs=j) for s, j in ((1, 1), (1, 2), (2, 2))
    )
    assert first.to_dict() == second.to_dict()
    assert first.metrics != other.metrics


def test_one_run_prices_every_shift_of_the_reorder_points():
    high, low = policy(6, 750, 7, 1, 4, 2, 10, 10), BEST
    runs = {
        each: run_here(RunSetup(rules_for(reference(), each), 50, (0,)), range(3)) for each in (high, low)
    }
    assert measures.plane_fill_rate(runs[high], -3) == measures.plane_fill_rate(runs[low])
    shifted, direct = (
        mean_years(reference(), runs[high], np.array([-3])),
        mean_years(reference(), runs[low], np.array([0])),
    )
    assert measures.total_spending(reference(), high, shifted) == pytest.approx(
        measures.total_spending(reference(), low, direct)
    )


def test_a_policy_that_falls_behind_is_warned_of():
    assert (
        "backlog grows"
        in simulate("reference", policy(1, 750, 1, None, 1, None, 5, 20), years=30, runs=4).warnings[0]
    )


@pytest.mark.parametrize(
    "options", [{"years": 0}, {"years": float("nan")}, {"runs": 0}, {"years": 1e9}, {"seed": -1}, {"jobs": 0}]
)
def test_bad_efforts_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        simulate("reference", BEST, **options)


def test_solve_says_whether_its_answer_holds():
    assert optimize(reference(SMALL)).verification.holds is True
    assert optimize(reference(SMALL), verify=False).verification.holds is None
    failed = optimize(reference(POLAR)).verification
    assert (failed.holds, failed.plane_fill_rate) == (False, pytest.approx(0.954, abs=0.006))
    assert failed.tessac < failed.intervals["annual_cost"][0] < failed.annual_cost
    assert "just after a pass" in failed.explanation
    assert "refine" in failed.advice
    assert failed.advice.startswith("Run plan")


def test_a_fill_rate_right_at_its_target_is_too_close_to_call():
    scenario = reference(FIXED_LEAD, {"service.plane_fill_rate": exact_single_source()["plane_fill_rate"]})
    found = verify_policy(scenario, DIRECT, 0)
    assert found.holds is None
    assert found.interval[0] < found.target < found.interval[1]


def test_validation_beats_all_seven_printed_errors():
    found = orbitspares.validate()
    assert (len(found.instances), len(found.mean_errors)) == (25, 7)
    assert all(0 < error < found.printed_errors[name] for name, error in found.mean_errors.items())


@pytest.mark.parametrize(
    ("scenario", "at_most"),
    [("reference", 885), (FIRST_SHIPPED / "oneweb.toml", 195)],
    ids=["reference", "oneweb"],
)
@pytest.mark.slow
def test_a_refined_policy_holds_on_new_seeds(scenario, at_most):
    found = refine(scenario, effort=0.12)
    again = simulate(scenario, found.policy, years=1000, runs=100, seed=99)
    assert (found.status, found.lower_bound >= 0.98) == ("verified", True)
    assert again.intervals["plane_fill_rate"][1] >= 0.98
    assert again.metrics.tessac <= at_most
    assert found.policy.q1 * found.policy.k_q <= found.scenario.primary.capacity
    assert "optimal" not in str(found)


def test_refinement_is_reproducible_and_keeps_to_ranges_and_limits():
    scenario = reference(SMALL, {"limits.primary_launches_per_year": 7})
    first, second = (refine(scenario, effort=0.02, seed=3, jobs=jobs) for jobs in (1, 2))
    assert first.to_dict() == second.to_dict()
    assert all(value in getattr(scenario.search, name) for name, value in first.policy.to_dict().items())
    assert first.intervals["primary_launches_per_year"][0] <= 7


def test_refinement_finds_what_only_the_equations_rules_forbid():
    scenario = reference(SMALL, {"search.k_r": [11, 12], "search.k_q": 8})
    assert optimize(scenario, verify=False).status == "infeasible"
    found = refine(scenario, effort=0.02)
    assert found.policy.k_q == 8
    assert "drops Eqs. 64 and 65 and the parking fill rate" in " ".join(str(found).split())
    assert "refine and plan drop it" in " ".join(str(orbitspares.evaluate(scenario, found.policy)).split())


def test_refinement_admits_defeat():
    found = refine(reference(SMALL, {"search.r1": 0}), effort=0.02)
    assert (found.status, found.policy, found.succeeded) == ("not_found", None, False)
    assert found.best_fill_rate < 0.98
