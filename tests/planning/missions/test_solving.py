"""Which years' safety a miss moves."""

from dataclasses import replace

import numpy as np
import pytest

from orbitspares.planning.missions.guesses import Guesses
from orbitspares.planning.missions.planner import MissionPlanner
from orbitspares.planning.missions.settings import SETTINGS
from orbitspares.planning.missions.solving import Solver
from orbitspares.planning.missions.space import Family
from orbitspares.planning.planner import Workers
from orbitspares.planning.questions import Question
from tests.missions import small


@pytest.mark.parametrize(("rate", "raised"), [(None, [3]), (6, [2, 3])])
def test_a_miss_raises_the_year_before_only_if_the_factory_has_a_rate(rate, raised):
    scenario = small({"satellite.build_weeks": 60, "satellite.builds_per_year": rate})
    search = MissionPlanner(scenario, Workers(jobs=1))._search(Question(scenario), 0.01, ["direct"])
    start = Guesses(search.designs).completed(Family("direct", "risk", "primary"), {"builds_ahead": True})
    solver = Solver(search.yardstick(SETTINGS.plan, 1, 1), *start)
    search.drive(solver.solve(1))
    attempt = replace(solver.best, misses=np.array([-0.2, -0.2, -0.2, 0.3, -0.2]))
    steps = solver._stepped(attempt, only_up=False) - attempt.safety
    assert np.flatnonzero(steps > 0).tolist() == raised
