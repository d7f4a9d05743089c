"""The time that this quarter's options add to a plan, against that of the same plan without them."""

import datetime
from time import process_time

from benchmarks.measuring import Scoreboard
from orbitspares import Scenario, load_scenario, plan
from orbitspares.api.deciding import decided
from orbitspares.api.plan_results import plan_of
from orbitspares.planning.planner import Workers
from orbitspares.planning.planners import new_planner
from orbitspares.planning.questions import Question, rules_for, strategies_for
from tests.missions import factory, old

MOST_ADDED = 0.25


def cases() -> dict[str, Scenario]:
    today = {"date": datetime.date(2027, 1, 1), "age_years": 3, "spares_per_plane": 2}
    return {
        "`ageing`": load_scenario("ageing"),
        "`rideshare`": load_scenario("rideshare"),
        "`starlink` from today": load_scenario("starlink", {"today": today}),
        "Old": old(),
        "Factory": factory(),
    }


def measure(board: Scoreboard, name: str, scenario: Scenario) -> None:
    """Count processor time on one core. `decided` also makes the result, as a plan without options would."""
    start = process_time()
    question = Question(scenario, rules=rules_for(scenario, None))
    found = new_planner(scenario, Workers(jobs=1)).recommend(question, 1, strategies_for(scenario, None))
    searched = process_time()
    plan_of(found)
    planned = process_time()
    decided(found)
    added = process_time() - planned - (planned - searched)
    note = f"{added:.1f} s, {planned - start:.1f} s"
    board.add(f"The options of {name}, over its plan", added / (planned - start), "x", note, most=MOST_ADDED)


if __name__ == "__main__":
    scoreboard = Scoreboard()
    plan("rideshare", effort=0.02, jobs=1)  # so that nothing is left to compile
    for case in cases().items():
        measure(scoreboard, *case)
    scoreboard.finish()
