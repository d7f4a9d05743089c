"""Plans for several shells under shared limits."""

import json
import math
from functools import cache
from itertools import product

import pytest

from orbitspares import plan
from orbitspares.formulation.constraints import limit_constraints
from orbitspares.formulation.top_up_policy import TOP_UP_STRATEGIES
from orbitspares.planning.fleets import choose_fleet
from orbitspares.planning.planner import Workers
from orbitspares.planning.planners import new_planner
from orbitspares.planning.questions import Question
from tests.planning.cases import NARROW, QUICK, holds_on_a_new_seed, polar, polar_plan

SHELLS = polar(), polar({"satellite.failure_rate_per_year": 0.08, "constellation.planes": 8})


@cache
def planned_alone():
    return [
        new_planner(each, Workers(jobs=1)).recommend(Question(each), 0.05, TOP_UP_STRATEGIES)
        for each in SHELLS
    ]


def fleet_file(folder, shells, **limits):
    for number, shell in enumerate(shells):
        (folder / f"{number}.json").write_text(json.dumps(shell.to_dict()))
    entries = [{"scenario": f"{number}.json", "name": f"Shell {number}"} for number in range(len(shells))]
    (folder / "fleet.json").write_text(json.dumps({"shell": entries, "limits": limits}))
    return folder / "fleet.json"


@pytest.mark.slow
@pytest.mark.parametrize(
    "limits",
    [
        {"total_spares": 110},
        {"primary_launches_per_year": 0.9, "auxiliary_launches_per_year": 16},
        {"min_auxiliary_launches_per_year": 12},
    ],
    ids=["spares", "launches", "minimum"],
)
def test_the_choice_agrees_with_brute_force_and_holds(limits):
    found = choose_fleet(planned_alone(), limits, 0.1)

    def allowed(choice):
        used = {name: sum(offer.used[name][0] for offer in choice) for name in choice[0].used}
        return all(each.met for each in limit_constraints(limits, used))

    least = min(
        sum(offer.annual_cost for offer in choice) for choice in product(*found.offers) if allowed(choice)
    )
    cost, unlimited = (
        sum(each.best.cost for each in found.shells),
        sum(each.best.cost for each in planned_alone()),
    )
    assert math.prod(map(len, found.offers)) > 50
    assert cost == pytest.approx(least, rel=1e-9)
    assert all(each.met for each in found.limits)
    assert 0 < max(each.cost for each in found.limits) <= (cost - unlimited) + 0.01 * cost
    assert all(
        holds_on_a_new_seed(shell, each.best.measurement.policy)
        for shell, each in zip(SHELLS, found.shells, strict=True)
    )


def test_a_fleet_of_one_shell_gives_that_shells_plan(tmp_path):
    found = plan(fleet_file(tmp_path, [polar(NARROW)], total_spares=500), effort=0.2, jobs=1)
    (shell,) = found.shells
    assert (shell.policy, shell.metrics, shell.alternatives) == (
        polar_plan().policy,
        polar_plan().metrics,
        polar_plan().alternatives,
    )
    assert (found.status, found.annual_cost, found.limits[0].binding) == (
        "holds",
        shell.metrics.annual_cost,
        False,
    )


def test_a_conflict_names_the_nearest_limit_that_works(tmp_path):
    source = fleet_file(tmp_path, [polar(NARROW)] * 2, total_spares=30)
    found = plan(source, trials=tmp_path / "trials", **QUICK)
    (remedy,) = found.diagnosis.remedies
    assert (found.status, found.shells, remedy.within_reach) == (
        "infeasible",
        [],
        pytest.approx(2 * 27.7, rel=0.02),
    )
    eased = plan(source, overrides={remedy.key: remedy.within_reach}, trials=tmp_path / "trials", **QUICK)
    assert [(shell.strategy, shell.trials_reused > 0) for shell in eased.shells] == [("direct", True)] * 2
    assert eased.limits[0].cost == pytest.approx(eased.annual_cost - eased.annual_cost_without_limits)


def test_a_shell_with_no_plan_is_named(tmp_path):
    found = plan(fleet_file(tmp_path, [polar(NARROW), polar(NARROW, {"limits.total_spares": 1})]), **QUICK)
    assert found.diagnosis.explanation.startswith("Shell 1 has no plan")
