"""How a trial is judged, and which years' safety its misses move."""

import math
from dataclasses import replace

import numpy as np
import pytest

from orbitspares import TopUpPolicy
from orbitspares.planning.missions.guesses import Guesses
from orbitspares.planning.missions.judging import raised
from orbitspares.planning.missions.planner import MissionPlanner
from orbitspares.planning.missions.settings import SETTINGS
from orbitspares.planning.missions.solving import Solver
from orbitspares.planning.missions.space import Family
from orbitspares.planning.missions.stepping import Stepper
from orbitspares.planning.missions.trials import terms_of
from orbitspares.planning.planner import Workers
from orbitspares.planning.questions import Question
from tests.missions import TODAY, launched, small


def short_search(changes=None):
    scenario = small(changes)
    return MissionPlanner(scenario, Workers(jobs=1))._search(Question(scenario), 0.01, ["direct"])


def tried_once(changes=None, **known):
    search = short_search(changes)
    start = Guesses(search.designs).completed(Family("direct", "risk", "primary"), known)
    solver = Solver(search.yardstick(SETTINGS.plan, 1, 1), *start)
    search.drive(solver.solve(1))
    return solver


@pytest.mark.parametrize(("rate", "moved"), [(None, [3]), (6, [2, 3])])
def test_a_miss_raises_the_year_before_only_if_the_factory_has_a_rate(rate, moved):
    solver = tried_once({"satellite.build_weeks": 60, "satellite.builds_per_year": rate}, builds_ahead=True)
    attempt = replace(solver.best, misses=np.array([-0.2, -0.2, -0.2, 0.3, -0.2]))
    steps = Stepper(solver.yardstick, solver.design).after(attempt, [], only_up=False) - attempt.safety
    assert np.flatnonzero(steps > 0).tolist() == moved


@pytest.mark.parametrize("seed", range(20))
def test_finishing_finds_and_keeps_the_step_at_which_each_year_is_met(seed):
    """Each year misses by a little up to a safety of its own, and past it has much to spare."""
    solver = tried_once()
    edges = np.random.default_rng(seed).uniform(0.7, 1.6, 5)
    stepper = Stepper(solver.yardstick, solver.design)
    stepper.is_finishing = True
    safety, attempts = np.ones(5), []
    for _ in range(SETTINGS.final_rounds + 4):
        misses = np.where(safety < edges, 0.1, -0.9)
        attempts.append(replace(solver.best, safety=safety, misses=misses, passes=misses.max() < 0))
        safety = stepper.after(attempts[-1], attempts[:-1], only_up=False)
    assert any((each.misses < 0).all() for each in attempts[: SETTINGS.final_rounds])
    assert ((edges <= safety) & (safety < edges + 0.2)).all()


def test_a_hard_year_is_charged_only_past_its_aim_and_the_more_the_further():
    solver = tried_once()
    yardstick, attempt = solver.yardstick, solver.best
    yardstick.scorer.unavoidable[0, 0], yardstick.scorer.is_hard[0] = 0.9, True

    def breach(shortfall):
        shortfalls = np.array([[shortfall, 0.5, 0.5, 0.5, 0.5]])
        errors = np.full_like(shortfalls, 0.02 / yardstick.margin)  # so the aim is 0.98
        score = replace(attempt.score, shortfalls=shortfalls, errors=errors)
        return yardstick.judged(
            score, attempt.safety, solver.ceilings, np.ones(5, bool), is_smooth=True
        ).breach

    assert breach(0.95) == 0 and breach(0.98) == pytest.approx(0, abs=1e-9)
    assert 0.5 < breach(1.01) < breach(1.1) < breach(1.3) - 1


@pytest.mark.parametrize(("first_launches", "rises"), [(0, True), (4, False)])
def test_a_hard_years_miss_raises_its_safety_unless_first_launches_serve_it(first_launches, rises):
    solver = tried_once(first_launches=first_launches)
    solver.yardstick.scorer.is_hard[0] = True
    attempt = replace(solver.best, misses=np.array([0.3, 0, 0, 0, 0]))
    after = Stepper(solver.yardstick, solver.design).after(attempt, [], only_up=False)
    assert (after[0] > attempt.safety[0]) == rises


def test_questions_that_share_scores_each_get_their_own_prices():
    scenario = small()
    planner = MissionPlanner(scenario, Workers(jobs=1))
    policy = TopUpPolicy(direct_launcher="primary", direct_launch=1, direct_risk=0.1, start_spares=1)
    surcharged = Question(scenario, surcharges={"primary_launches_per_year": [3.0]})
    dearer = Question(scenario.updated({"costs.satellite": 2 * scenario.costs.satellite}))
    first, plain, other = (
        planner._search(each, 0.01, ["direct"]).scored([policy], 1)[0]
        for each in (surcharged, Question(scenario), dearer)
    )
    assert first.shortfalls is plain.shortfalls and plain.cost == plain.annual_cost < other.annual_cost
    assert first.cost == pytest.approx(plain.cost + 3 * plain.used["primary_launches_per_year"].mean())


@pytest.mark.parametrize("retires", [None, 3])
def test_only_a_dual_design_whose_satellites_retire_tries_slack_on_short_trials(retires):
    designs = short_search({"satellite.retire_at_years": retires}).designs
    guesses = Guesses(designs)
    dual, indirect = Family("dual", "risk", "auxiliary"), Family("indirect", "risk")
    lender = designs.policy(*guesses.completed(indirect, {"parking_orbits": 1}))
    starts = [design for design, _ in guesses.from_policy(dual, lender)]
    assert any(each.values["parking_slack"] for each in starts) == bool(retires)
    with_slack = guesses.completed(dual, {"parking_slack": 3})
    assert designs.needs_long_trials(with_slack[0]) == (not retires)
    assert designs.needs_long_trials(guesses.completed(indirect, {"parking_slack": 3})[0])
    ((borrowed, _),) = guesses.from_policy(indirect, designs.policy(*with_slack))
    assert borrowed.values["parking_slack"] == 0


def test_a_cost_is_raised_whatever_its_sign_or_size():
    assert [raised(cost, 0.5) for cost in (2, -2, math.inf)] == [3, -1, math.inf]
    assert raised(math.inf, -0.5) == math.inf


def test_stored_trials_that_ordered_satellites_before_their_turn_are_not_reused():
    """They have the terms that a factory without a rate still has."""
    policy = TopUpPolicy(direct_launcher="primary", direct_launch=1, direct_risk=0.1)
    ahead, paced = policy.model_copy(update={"build_risk": 0.5}), small({"satellite.builds_per_year": 4})
    assert terms_of(paced, ahead) != terms_of(small(), ahead) == "primary.capacity=6"
    assert terms_of(paced, policy) == terms_of(small(), policy)


def test_stored_trials_that_kept_no_reserve_for_replacements_are_not_reused():
    """They have the terms that a fleet without retirements still has."""
    direct = TopUpPolicy(direct_launcher="primary", direct_launch=1, direct_risk=0.1)
    ahead = direct.model_copy(update={"build_risk": 0.5})
    dated = [{"plane": plane, "launched": launched(1), "retires": launched(-2)} for plane in (1, 2, 3)]
    for changes in ({"satellite.retire_at_years": 3}, {"today": {"date": TODAY, "satellites": dated}}):
        assert terms_of(small(changes), ahead) != terms_of(small(), ahead)
        assert terms_of(small(changes), direct) == terms_of(small(), direct)
