"""How good a mission's plan is, judged on a seed that no search saw.

`python -m benchmarks.mission_quality [CASES] [SEEDED] [THOROUGH]` plans the first CASES missions under both
rules and under the fixed one, the first SEEDED on two more seeds, and the first THOROUGH at ten times the
effort. Each is 24 by default.
"""

import sys
from functools import lru_cache
from statistics import median

from benchmarks.measuring import Scoreboard
from benchmarks.mission_cases import case
from orbitspares import Plan, Scenario, TopUpPolicy, TopUpSimulation, plan, simulate
from tests.missions import broadband, imaging, navigation

CASES = 24
JUDGING_SEED = 987_654
WORLDS = {
    "Broadband": (broadband({"auxiliary": None}), 455),
    "Broadband, aimed late": (broadband({"auxiliary": None, "primary.aimed_at_launch": True}), 438),
    "Imaging": (imaging({"auxiliary": None}), 38),
    "Navigation": (navigation({"auxiliary": None}), 760),
}


@lru_cache(maxsize=4)
def _judged(scenario: Scenario, policy: TopUpPolicy) -> TopUpSimulation:
    return simulate(scenario, policy, seed=JUDGING_SEED)


def judged(found: Plan) -> TopUpSimulation:
    return _judged(found.scenario, found.policy)


def cost(found: Plan) -> float:
    return judged(found).metrics.annual_cost if found.status == "holds" else float("inf")


def least_margin(found: Plan) -> float:
    """Over the years within reach and the targets, as a share of the shortfall that a target allows."""
    years = [year for year in judged(found).by_year if year.year not in found.years_out_of_reach]
    return min(
        (getattr(year, name) - target) / (1 - target)
        for year in years
        for name, target in found.scenario.service.targets.items()
        if getattr(year, name) is not None
    )


if __name__ == "__main__":
    cases, seeded, thorough = (*map(int, sys.argv[1:]), CASES, CASES, CASES)[:3]
    board, margins, savings, spreads, gains = Scoreboard(), [], [], [], []
    for name, (scenario, most) in WORLDS.items():
        board.add(name, cost(plan(scenario)), "M$ a year", most=most)
    for seed in range(cases):
        kind, scenario = case(seed)
        found = plan(scenario)
        own = cost(found)
        margins.append(least_margin(found) if found.status == "holds" else -1)
        savings.append(100 * (1 - own / cost(plan(scenario, rule="fixed"))))
        line = f"{seed} {kind}: {own:.4g}, margin {margins[-1]:.3f}, {savings[-1]:.1f} % under fixed"
        if seed < seeded:
            costs = [own, *(cost(plan(scenario, seed=other)) for other in (1, 2))]
            spreads.append(100 * (max(costs) / min(costs) - 1))
            line += f", seeds {spreads[-1]:.2f} %"
        if seed < thorough:
            gains.append(100 * (1 - cost(plan(scenario, effort=10)) / own))
            line += f", effort {gains[-1]:.2f} %"
        print(line, file=sys.stderr, flush=True)
    board.add("Plans that hold in every year", sum(each >= 0 for each in margins), "plans", least=cases)
    board.add("Plans dearer than the best fixed one", sum(each < 0 for each in savings), "plans", most=0)
    board.add("Saving on the best fixed plan, at the median", median(savings), "%")
    if spreads:
        board.add("Dearest of three seeds over the cheapest, at the median", median(spreads), "%", most=1)
        board.add("The same at worst", max(spreads), "%", most=1)
    if gains:
        board.add(
            "Gain at ten times the effort, at the median",
            median(gains),
            "%",
            f"{max(gains):.2f} % at most",
            most=1,
        )
    board.finish()
