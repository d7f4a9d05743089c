"""Fleets under shared limits, against every combination of their shells' policies."""

import json
from dataclasses import replace
from functools import reduce

import numpy as np
import pytest

from orbitspares import InputError, fleet, optimize, value
from orbitspares.formulation.paper.constraints import RESOURCES
from orbitspares.solve.highs import run_highs
from orbitspares.solve.sweeps import PRICE_KEYS
from tests.brute_force import feasible_policies
from tests.marks import seeds
from tests.scenarios import SMALL, random_small_scenario, reference

METRICS = ["tessac", "total_spares", "primary_launches_per_year", "auxiliary_launches_per_year"]
THIN = {
    "search.parking_altitude_km": 400,
    "search.alpha_w": 1,
    "search.k_r": [3, 6],
    "search.k_q": [4, 7, 10],
}
SHELLS = [
    scenario
    for seed in range(5, 40)
    if 25 <= len(feasible_policies(scenario := random_small_scenario(seed).updated(THIN))) <= 170
]


def write_fleet(folder, scenarios, limits, strategies=()):
    (folder / "shells").mkdir(exist_ok=True)
    text = ""
    for index, scenario in enumerate(scenarios):
        (folder / "shells" / f"{index}.json").write_text(json.dumps(scenario.to_dict()))
        text += f'[[shell]]\nscenario = "shells/{index}.json"\n' + (
            f'strategy = "{strategies[index]}"\n' if strategies else ""
        )
    (folder / "fleet.toml").write_text(
        text + "[limits]\n" + "".join(f"{k} = {float(v)!r}\n" for k, v in limits.items())
    )
    return folder / "fleet.toml"


def combinations(scenarios, strategies):
    tables = [feasible_policies(*pair) for pair in zip(scenarios, strategies, strict=True)]
    return {
        name: reduce(np.add.outer, [table[name].to_numpy() for table in tables]).ravel() for name in METRICS
    }


def within(totals, limits):
    met = np.ones(len(totals["tessac"]), dtype=bool)
    for name, limit in limits.items():
        met &= RESOURCES[name].sign * (totals[RESOURCES[name].metric] - limit) <= 1e-13 * limit
    return met


def random_case(seed):
    draw = np.random.default_rng(seed)
    scenarios = [SHELLS[index] for index in draw.choice(len(SHELLS), 3, replace=False)]
    strategies = [
        "dual",
        "dual",
        "indirect" if seed % 3 == 0 and len(feasible_policies(scenarios[2], "indirect")) else "dual",
    ]
    totals, limits = combinations(scenarios, strategies), {}
    for name in draw.choice(list(RESOURCES), 1 + seed % 3, replace=False):
        usage = RESOURCES[name].sign * totals[RESOURCES[name].metric]
        limits[str(name)] = abs(
            np.interp(draw.uniform(0.05, 0.95), [0, 1], [usage.min(), usage[totals["tessac"].argmin()]])
        )
    return scenarios, strategies, totals, limits


@pytest.mark.parametrize("seed", seeds(18, quick=(0, 3, 4, 5, 6, 7)))
def test_fleets_agree_with_brute_force(seed, tmp_path):
    scenarios, strategies, totals, limits = random_case(seed)
    path, allowed = write_fleet(tmp_path, scenarios, limits, strategies), within(totals, limits)
    found = fleet(path, verify=False)
    assert found.status == ("optimal" if allowed.any() else "infeasible")
    if not allowed.any():
        eased = {remedy.key: remedy.within_reach for remedy in found.diagnosis.remedies}
        eased = dict([eased.popitem()]) if "Any one" in found.diagnosis.explanation else eased
        assert not eased or fleet(path, overrides=eased, verify=False).status == "optimal"
        assert eased or limits["min_auxiliary_launches_per_year"] > limits["auxiliary_launches_per_year"]
        return
    assert found.tessac == pytest.approx(totals["tessac"][allowed].min(), rel=1e-9)
    assert found.tessac == pytest.approx(sum(shell.metrics.tessac for shell in found.shells))
    assert found.certificate.solver.bound == pytest.approx(found.tessac)
    assert len(found.certificate.shells) == 3
    for each in found.limits:
        lifted = within(totals, {name: limit for name, limit in limits.items() if name != each.constraint})
        assert each.met
        assert each.cost == pytest.approx(found.tessac - totals["tessac"][lifted].min(), abs=1e-6)


def repriced(scenario, factor):
    document = scenario.to_dict()
    keys = [key.split(".") for key in PRICE_KEYS]
    return scenario.updated({f"{section}.{key}": factor * document[section][key] for section, key in keys})


@pytest.mark.parametrize(("seed", "factor"), [(19, 1e-6), (19, 1e-9), (6, 1e-9), (12, 1e-9), (30, 1e3)])
def test_a_fleet_does_not_depend_on_the_unit_of_money(seed, factor, tmp_path):
    scenarios, strategies, totals, limits = random_case(seed)
    path = write_fleet(tmp_path, [repriced(each, factor) for each in scenarios], limits, strategies)
    found = fleet(path, verify=False)
    assert found.status == "optimal"
    assert found.tessac / factor == pytest.approx(totals["tessac"][within(totals, limits)].min(), rel=1e-9)
    assert found.certificate.solver.bound / factor == pytest.approx(found.tessac / factor)


@pytest.mark.parametrize("factor", [1e-9, 1e3])
def test_an_optimum_and_a_valuation_do_not_depend_on_the_unit_of_money(factor):
    for function in (optimize, value):
        usual, scaled = (function(repriced(reference(SMALL), f), verify=False) for f in (1, factor))
        assert scaled.policy == usual.policy
        assert scaled.certificate.solver.bound / factor == pytest.approx(usual.certificate.solver.bound)


def test_a_fleet_is_not_optimal_unless_the_solvers_bound_meets_its_cost(tmp_path, monkeypatch):
    def loose(*arguments):
        report = run_highs(*arguments)
        return replace(report, bound=report.bound and report.bound * (1 - 1e-5))

    monkeypatch.setattr("orbitspares.solve.fleet_choice.run_highs", loose)
    found = fleet(write_fleet(tmp_path, [reference(SMALL)] * 2, {"total_spares": 800}), verify=False)
    assert (found.status, found.certificate.gap) == ("time_limit", pytest.approx(1e-5))


@pytest.mark.parametrize("name", RESOURCES)
def test_a_limit_out_of_reach_gets_its_nearest_value(name, tmp_path):
    totals, sign = combinations(SHELLS[:3], ["dual"] * 3), RESOURCES[name].sign
    nearest = sign * (sign * totals[RESOURCES[name].metric]).min()
    path = write_fleet(tmp_path, SHELLS[:3], {name: nearest * (1 - sign / 2)})
    (remedy,) = fleet(path, verify=False).diagnosis.remedies
    assert (remedy.key, remedy.within_reach) == (f"limits.{name}", pytest.approx(nearest, abs=1.1e-4))
    assert fleet(path, overrides={remedy.key: remedy.within_reach}, verify=False).status == "optimal"


@pytest.mark.parametrize(("below", "stays"), [(0, True), (1e-9, False), (5e-7, False)])
def test_a_limit_is_rechecked_past_the_solvers_tolerance(below, stays, tmp_path):
    first = fleet(write_fleet(tmp_path, [reference(SMALL)] * 2, {"total_spares": 800}), verify=False)
    limit = first.limits[0].value - below
    second = fleet(write_fleet(tmp_path, [reference(SMALL)] * 2, {"total_spares": limit}), verify=False)
    assert (second.tessac == pytest.approx(first.tessac, rel=1e-12)) == stays
    assert second.limits[0].value <= limit * (1 + 1e-13)


def test_launches_that_equal_their_limit_meet_it(tmp_path):
    path = write_fleet(tmp_path, [reference(SMALL)] * 3, {"primary_launches_per_year": 24}, ["indirect"] * 3)
    assert fleet(path, verify=False).tessac == pytest.approx(3 * 927.425694)


def test_a_time_limit_gives_a_true_gap_and_no_claim(tmp_path):
    path = write_fleet(tmp_path, [reference(SMALL)] * 3, {"total_spares": 1150})
    hurried, proven = fleet(path, time_limit=0, verify=False), fleet(path, verify=False)
    assert (hurried.status, proven.status) == ("time_limit", "optimal")
    assert hurried.certificate.bound <= proven.tessac <= hurried.tessac
    assert hurried.certificate.gap == pytest.approx(1 - hurried.certificate.bound / hurried.tessac)
    assert "not proven" in str(hurried)


@pytest.mark.slow
def test_the_shipped_fleet_has_a_binding_limit_and_is_simulated():
    found = fleet("kuiper", jobs=1)
    assert (found.status, found.limits[0].binding) == ("optimal", True)
    assert found.limits[0].cost == pytest.approx(found.tessac - found.tessac_without_limits)
    assert all(shell.verification.simulated_years > 0 for shell in found.shells)


def test_an_infeasible_shell_is_named(tmp_path):
    hopeless = reference(SMALL, {"name": "Polar ring", "service.plane_fill_rate": 0.999999})
    assert (
        "Polar ring" in fleet(write_fleet(tmp_path, [reference(SMALL), hopeless], {})).diagnosis.explanation
    )


def test_every_fault_of_a_fleet_file_is_listed(tmp_path):
    text = (
        '[[shell]]\nscenario = "nowhere.toml"\n[[shell]]\nscenario = "oneweb"\nstrategy = '
        '"duel"\n[limits]\ntotal_spare = 1\n'
    )
    (tmp_path / "fleet.toml").write_text(text)
    with pytest.raises(InputError, match=r"(?s)fleet.toml: 3 faults.*total_spares\?.*nowhere.toml.*dual\?"):
        fleet(tmp_path / "fleet.toml")
