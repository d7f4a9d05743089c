"""A result, as an object or as `load_result` gives it, stands for its policy and its scenario."""

import pytest

import orbitspares
from orbitspares import InputError, certify, evaluate, load_result, load_scenario, simulate
from orbitspares.readers.policies import load_any_policy
from tests.scenarios import SAMPLES, SMALL, reference

STORED = SAMPLES / "release_a74cc55" / "results"
SHORT = {"years": 5, "runs": 2, "jobs": 1}
FORMS = pytest.mark.parametrize(
    "form", [lambda each: each, lambda each: each.to_dict()], ids=["object", "dict"]
)


@pytest.fixture(scope="module")
def solution():
    return orbitspares.optimize(reference(SMALL), verify=False)


@FORMS
def test_a_solution(form, solution):
    given = form(solution)
    assert vars(evaluate(given, given).metrics) == pytest.approx(vars(solution.metrics))
    assert simulate(given, given, **SHORT).policy == solution.policy
    assert certify(given, given).candidates[0].gap == pytest.approx(0)
    assert load_scenario(given, {"primary.price": 50}) == reference(SMALL, {"primary.price": 50})


@FORMS
def test_a_simulation_of_the_top_up_rule(form):
    first = simulate("small-sso", "direct_at=0,direct_launch=2", **SHORT)
    assert simulate(form(first), form(first), **SHORT).metrics == first.metrics


def test_a_part_of_a_result(solution):
    other = next(each for each in solution.comparison if each.strategy == "indirect")
    assert load_any_policy(other, solution.scenario) == other.policy
    plan = load_result(STORED / "plan.json")
    other = plan["alternatives"][0]
    assert load_any_policy(other, load_scenario(plan)).to_dict() == other["policy"]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("plan_infeasible", "holds no policy"),
        ("fit", "holds no policy"),
        ("plan_fleet", "a policy for each shell"),
        ("frontier", r"holds \d+ policies"),
    ],
)
def test_a_result_without_one_policy_is_refused(name, words):
    for given in (STORED / f"{name}.json", load_result(STORED / f"{name}.json")):
        with pytest.raises(InputError, match=words):
            simulate("reference", given)


def test_what_is_no_policy_or_scenario_is_refused():
    infeasible = orbitspares.optimize(reference(SMALL, {"limits.total_spares": 1}), verify=False)
    for given, words in ((infeasible, "holds no policy"), (None, "policy: missing"), (7, "not int")):
        with pytest.raises(InputError, match=words):
            simulate("reference", given)
    with pytest.raises(InputError, match="this result holds none"):
        load_scenario(orbitspares.init())
