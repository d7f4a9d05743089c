"""Stored plans whose policies have variables that are gone."""

import json

import pytest

from orbitspares import InputError, figures, load_result, plan, simulate
from tests.missions import small
from tests.scenarios import SAMPLES

RESULTS = SAMPLES / "release_2650de9" / "results"
LOOKS_AHEAD, FIRST_LAUNCHES = RESULTS / "plan_caution.json", RESULTS / "simulate_first_launches.json"


def test_a_plan_that_looked_ahead_opens_with_its_policy_and_its_figures():
    stored, found = json.loads(LOOKS_AHEAD.read_text()), load_result(LOOKS_AHEAD).result
    assert found.to_dict()["policy"] == stored["policy"]
    assert found.metrics.annual_cost == stored["metrics"]["annual_cost"]
    assert "caution=0.5" in found.details()


def test_it_is_never_simulated_as_another_rule():
    stored = load_result(LOOKS_AHEAD)
    for policy in (
        LOOKS_AHEAD,
        stored,
        stored.result,
        stored["policy"],
        "direct_at=0,direct_launch=1,caution=0",
    ):
        with pytest.raises(InputError, match=r"caution: the look-ahead rule is gone.*--start-from"):
            simulate(LOOKS_AHEAD, policy)
    with pytest.raises(InputError, match="the look-ahead rule is gone"):
        figures.fan_chart(stored)


def test_a_search_starts_from_it():
    found = plan(
        LOOKS_AHEAD.parents[1] / "inputs" / "today.toml", start_from=LOOKS_AHEAD, effort=0.02, jobs=1
    )
    assert (
        found.metrics
        and found.since_last_plan.annual_cost == load_result(LOOKS_AHEAD)["metrics"]["annual_cost"]
    )


def test_first_launches_become_given_orders_with_the_same_results():
    stored = load_result(FIRST_LAUNCHES)
    found = simulate(FIRST_LAUNCHES, FIRST_LAUNCHES, runs=stored["runs"], seed=stored["seed"], jobs=1)
    assert [(each.to, each.satellites) for each in found.policy.orders] == [(3, 2), (2, 2)]
    assert stored.result.policy == found.policy
    assert found.metrics.annual_cost == pytest.approx(stored["metrics"]["annual_cost"])


def test_first_launches_that_are_typed_get_the_upgrade_step():
    with pytest.raises(InputError, match="first_launches: given orders take its place"):
        simulate(small(), "direct_risk=0.1,direct_launch=1,first_launches=2")
