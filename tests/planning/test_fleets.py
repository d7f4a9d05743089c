"""Plans for several shells under shared limits."""

import json
import math
from functools import cache
from itertools import product
from unittest.mock import Mock

import numpy as np
import pytest

from orbitspares import InputError, plan, simulate
from orbitspares.formulation.paper.constraints import limit_constraints
from orbitspares.formulation.top_up.policy import TOP_UP_STRATEGIES
from orbitspares.planning.fleet_offers import Offer, cheapest, conflict, usage_of
from orbitspares.planning.fleet_usage import YearlyLimits
from orbitspares.planning.fleets import _explore, choose_fleet
from orbitspares.planning.planner import Workers
from orbitspares.planning.planners import new_planner
from orbitspares.planning.questions import Question
from tests.missions import small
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


@pytest.mark.slow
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


LAUNCHES = "primary_launches_per_year"


def made_up_offers(seed):
    """Missions of four and of two years, and a shell with a single period."""
    rng = np.random.default_rng(seed)
    return [
        [Offer(None, rng.uniform(10, 20), {LAUNCHES: rng.uniform(0, 3, years).tolist()}) for _ in range(7)]
        for years in (4, 2, 1)
    ]


def busiest(choice):
    long, short, (steady,) = (offer.used[LAUNCHES] for offer in choice)
    return max(long[0] + short[0], long[1] + short[1], long[2], long[3]) + steady


@pytest.mark.parametrize("seed", range(3))
def test_a_limit_holds_in_each_year_as_brute_force_has_it(seed):
    offers = made_up_offers(seed)
    peaks = sorted(map(busiest, product(*offers)))
    shared = YearlyLimits({LAUNCHES: peaks[20]}, 4)
    allowed = [choice for choice in product(*offers) if busiest(choice) <= peaks[20]]
    best = min(allowed, key=lambda choice: sum(offer.annual_cost for offer in choice))
    assert cheapest(offers, shared) == list(best)
    assert shared.report(usage_of(best), LAUNCHES, 0).value == pytest.approx(busiest(best))
    (remedy,) = conflict(offers, YearlyLimits({LAUNCHES: 0.9 * peaks[0]}, 4)).remedies
    assert peaks[0] <= remedy.within_reach <= 1.02 * peaks[0]


@pytest.mark.slow
def test_a_mission_beside_the_long_run_keeps_to_the_limit_in_its_busiest_year(tmp_path):
    """Seats cost the same on any launch, so single ones are the cheapest, and the limit forces fours."""
    seats = {"auxiliary": None, "primary.price": None, "search.direct_launch": [1, 4]}
    shells = [small(seats | {"satellite.propellant_kg": 0}), polar(NARROW)]
    free = plan(fleet_file(tmp_path, shells, primary_launches_per_year=100), **QUICK)
    (loose,) = free.limits
    limit = round((loose.value + sum(loose.by_year) / 5) / 2, 2)  # above the mean, below the peak
    found = plan(fleet_file(tmp_path, shells, primary_launches_per_year=limit), **QUICK)
    (tight,) = found.limits
    assert (loose.binding, tight.binding, found.status) == (False, True, "holds")
    assert found.annual_cost > free.annual_cost
    mission, steady = (
        simulate(shell, each.policy, seed=777, jobs=1)
        for shell, each in zip(shells, found.shells, strict=True)
    )
    launches = [year.primary_launches + steady.metrics.primary_launches_per_year for year in mission.by_year]
    launches[0] += mission.day_one.ride_along_launches
    assert tight.by_year == pytest.approx(launches, abs=0.06)
    assert max(tight.by_year) == tight.by_year[tight.busiest_year - 1] == tight.value <= limit
    assert f"in year {tight.busiest_year}" in " ".join(str(found).split())


@pytest.mark.slow
def test_a_fleet_from_today_leads_with_its_orders(tmp_path):
    shell = small({"today": {"date": "2027-01-01", "age_years": 3}, "auxiliary": None})
    found = plan(fleet_file(tmp_path, [shell, shell], total_spares=100), **QUICK)
    orders, text = [order for each in found.shells for order in each.orders_now], " ".join(str(found).split())
    assert found.status == "falls_short" and all(each.years_out_of_reach == [1] for each in found.shells)
    assert text.index(f"Order now: {len(orders)} launches") < text.index("Strategy")
    assert f"in {2026 + found.limits[0].busiest_year}" in text


def test_shells_from_today_must_start_on_one_day(tmp_path):
    shells = [small({"today": {"date": date, "age_years": 3}}) for date in ("2027-01-01", "2027-03-01")]
    with pytest.raises(
        InputError, match=r"shell 1 on 2027-01-01, shell 2 on 2027-03-01.*today.date=2027-03-01"
    ):
        plan(fleet_file(tmp_path, shells), **QUICK)


@pytest.mark.parametrize(("added", "priced", "answered"), [(0.02, 4, 2), (0.002, 0, 2), (-0.001, 0, 1)])
def test_searches_are_skipped_only_where_the_limits_leave_little_to_win(added, priced, answered):
    """Each shell's own plan costs 10 with two launches, and it has another with one."""
    own, within = (Offer(None, cost, {LAUNCHES: [used]}) for cost, used in ((10, 2), (10 * (1 + added), 1)))
    shell = Mock(**{"offers.return_value": [own, within]})
    _explore([shell, shell], [own, own], YearlyLimits({LAUNCHES: 2}, 1), 1)
    assert sum(bool(call.args[1]) for call in shell.search_again.call_args_list) == priced
    assert shell.answer.call_count == answered
