"""The simulator of missions against a plain SimPy model, and that model against a third one's figures."""

import math

import numpy as np
import pytest

import orbitspares
from orbitspares import TopUpPolicy
from tests.missions import RISK_ROWS, imaging, navigation, old
from tests.scenarios import reference
from tests.simpy_cases import QUICK, SHELL, SLOW_BY_RISK, SLOW_LEVELS
from tests.simpy_mission import run_missions
from tests.simpy_parts import NORMAL_95

ERRORS = 4
"""Standard errors allowed. Of the 2,000 or so figures compared, chance would fail one for 12 % of seeds."""
FEW_MISSIONS, MANY_MISSIONS, RUNS = 300, 600, 6400

CASES = [
    *(pytest.param(*case, FEW_MISSIONS, id=name) for name, case in QUICK.items()),
    *(
        pytest.param(*case, missions, id=name, marks=pytest.mark.slow)
        for cases, missions in ((SLOW_BY_RISK, FEW_MISSIONS), (SLOW_LEVELS, MANY_MISSIONS))
        for name, case in cases.items()
    ),
]


def mean_of(values):
    """With its standard error."""
    return values.mean(), values.std(ddof=1) / math.sqrt(len(values))


def fill_rate_of(unfilled, failures):
    share = unfilled.sum() / failures.sum()
    return 1 - share, mean_of(unfilled - share * failures)[1] / failures.mean()


def figures(plain, found):
    """For each: its name, SimPy's mean and error, and the simulator's mean and interval."""
    years = found.scenario.mission.years
    lengths = np.minimum(years - np.arange(len(found.by_year)), 1)
    service = found.scenario.service
    levels = ["spares_in_orbit", *(["chance_at_least"] if service.satellites_at_least else [])]
    overall = {name: mean_of(plain[name] @ lengths / years) for name in levels} | {
        "availability": mean_of(1 - plain["planes_short"] @ lengths / (plain["planes_needed"] @ lengths)),
        "annual_cost": mean_of(plain["annual_cost"]),
        "failures_per_year": mean_of(plain["failures"].sum(1) / years),
        "spares_lost_per_year": mean_of(plain["spares_lost"].sum(1) / years),
        "plane_fill_rate": fill_rate_of(plain["unfilled"].sum(1), plain["failures"].sum(1)),
    }
    for name, expected in overall.items():
        yield name, expected, getattr(found.metrics, name), found.intervals[name]
    for at, year in enumerate(found.by_year):
        names = [*levels, "availability", "working", "failures", "spares_lost", "satellites", "ground_spares"]
        names += ["paid", "auxiliary_launches"]
        if found.scenario.today or at:  # a new mission's first stock goes up on launches too
            names.append("primary_launches")
        yearly = {name: mean_of(plain[name][:, at]) for name in names}
        if year.plane_fill_rate is not None:
            yearly["plane_fill_rate"] = fill_rate_of(plain["unfilled"][:, at], plain["failures"][:, at])
        for name, expected in yearly.items():
            yield f"{name} in year {year.year}", expected, getattr(year, name), year.intervals[name]


@pytest.mark.parametrize(("changes", "variables", "missions"), CASES)
def test_the_simulator_agrees_with_simpy(changes, variables, missions):
    scenario, policy = reference(SHELL, *changes), TopUpPolicy(**variables)
    found = orbitspares.simulate(scenario, policy, runs=RUNS, seed=1, jobs=1)
    plain = run_missions(scenario, policy, missions, seed=1)
    assert len(found.by_year) == plain["failures"].shape[1]
    apart = []
    for name, (expected, plain_error), value, (low, high) in figures(plain, found):
        error = (high - low) / (2 * NORMAL_95)
        if not plain_error:  # what is rare may not have happened in its fewer missions
            plain_error = error * math.sqrt(RUNS / missions)
        if value != pytest.approx(expected, abs=ERRORS * math.hypot(error, plain_error) + 1e-9):
            apart.append(
                f"{name}: {value:.4f} ± {error:.4f}, but in SimPy {expected:.4f} ± {plain_error:.4f}"
            )
    assert not apart, "\n".join(apart)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("world", "changes", "variables", "missions", "expected"),
    [
        (navigation, {}, RISK_ROWS["I"][2] | {"rule_from_weeks": 52}, 200, (720.3, 0.9565, 31.0, 4.19)),
        (old, {}, RISK_ROWS["N"][2] | {"rule_from_weeks": 13}, 100, (49.28, 0.9011, 12.1, 4.75)),
        (navigation, {"limits.budget": 700}, RISK_ROWS["I"][2], 200, (656.0, 0.9023, 28.9, 3.40)),
        (imaging, {"limits.budget": 60}, RISK_ROWS["J"][2], 200, (31.64, 0.8683, 83.5, 3.27)),
        (
            navigation,
            {"changes": [{"year": 6, "satellites_per_plane": 5}]},
            RISK_ROWS["I"][2],
            200,
            (924.2, 0.9568, 39.0, 4.38),
        ),
    ],
    ids=["a year's wait", "a quarter's wait", "a budget", "a budget under a peak", "growth"],
)
def test_simpy_gives_the_figures_of_a_separate_implementation(world, changes, variables, missions, expected):
    """The annual cost, the availability, the satellites built after day one and the spares in orbit."""
    scenario, policy = world(changes), TopUpPolicy(**variables)
    plain = run_missions(scenario, policy, missions, seed=1)
    carried = scenario.constellation.planes * policy.carried_spares
    found = {
        "cost": mean_of(plain["annual_cost"]),
        "availability": mean_of(plain["availability"].mean(1)),
        "built": mean_of(plain["satellites"].sum(1) - carried),
        "spares": mean_of(plain["spares_in_orbit"].mean(1)),
    }
    for (name, (mean, error)), figure in zip(found.items(), expected, strict=True):
        assert mean == pytest.approx(figure, abs=ERRORS * error), name
