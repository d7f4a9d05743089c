"""How good `plan` is, judged on a seed that no search saw.

`holds` sets it against the best of `refine` on 40 scenarios, and `grids` against `--exhaustive` on small
grids, in the long run and in missions. Give either word to run that part alone.
"""

import sys
from statistics import median

import orbitspares
from benchmarks.measuring import Scoreboard
from benchmarks.plan_cases import case, small_grid
from orbitspares import Scenario
from orbitspares.formulation.policy import STRATEGIES

SCENARIOS, GRIDS, MISSION_GRIDS = 40, 12, 6
FAILURES, RUNS, NEW_SEED = 1e7, 50, 2024
FIRST_EFFORT, CLOSE_PERCENT = 0.1, 3
"""`refine` runs at this effort, and again in full for any strategy that comes this close to the plan."""


def judged(scenario: Scenario, policy: object) -> orbitspares.Simulation | orbitspares.TopUpSimulation:
    if scenario.mission:
        runs = int(FAILURES / 2 / scenario.failures_per_year / scenario.mission.years)
        return orbitspares.simulate(scenario, policy, runs=runs, seed=NEW_SEED)
    years = min(FAILURES / scenario.failures_per_year, 2e6) / RUNS
    return orbitspares.simulate(scenario, policy, years=years, runs=RUNS, seed=NEW_SEED)


def against_refine(seed: int) -> tuple[bool, float, bool]:
    """Whether the plan holds, its cost over the best of `refine` in per cent, and whether that is clear."""
    kind, scenario = case(seed)
    found = orbitspares.plan(scenario)
    ours = judged(scenario, found.policy)
    rivals = []
    for strategy in STRATEGIES:
        for effort in (FIRST_EFFORT, 1.0):
            if policy := orbitspares.refine(scenario, strategy=strategy, effort=effort).policy:
                rivals.append(judged(scenario, policy))
            if not policy or rivals[-1].metrics.annual_cost > ours.metrics.annual_cost * (
                1 + CLOSE_PERCENT / 100
            ):
                break
    theirs = min(rivals, key=lambda each: each.metrics.annual_cost)
    change, target = (
        100 * (ours.metrics.annual_cost / theirs.metrics.annual_cost - 1),
        scenario.service.plane_fill_rate,
    )
    print(
        f"{seed} {kind}: {found.strategy} {ours.metrics.annual_cost:.2f} M$, fill "
        f"{ours.metrics.plane_fill_rate:.4f} for "
        f"{target}; {change:+.2f} % on {theirs.policy.strategy}",
        file=sys.stderr,
    )
    dearer = ours.intervals["annual_cost"][0] > theirs.intervals["annual_cost"][1]
    return found.status == "holds" and ours.metrics.plane_fill_rate >= target, change, dearer


def against_exhaustive(seed: int, changes: dict[str, float]) -> float:
    scenario = small_grid(case(seed)[1].updated(changes), seed)
    quick, whole = (orbitspares.plan(scenario, exhaustive=exhaustive) for exhaustive in (False, True))
    ours, best = (judged(scenario, each.policy).metrics.annual_cost for each in (quick, whole))
    print(
        f"{seed}: {quick.policies_tried} of {whole.policies_tried} tried, {100 * (ours / best - 1):+.2f} %",
        file=sys.stderr,
    )
    return 100 * (ours / best - 1)


if __name__ == "__main__":
    board, parts = Scoreboard(), set(sys.argv[1:]) or {"holds", "grids"}
    if "grids" in parts:
        gaps = [against_exhaustive(seed, {}) for seed in range(GRIDS)]
        board.add(f"Over `--exhaustive` on {GRIDS} grids: median", median(gaps), "%", most=0.3)
        board.add("The worst", max(gaps), "%", most=1)
        gaps = [
            against_exhaustive(seed, {"mission.years": 10, "mission.discount_rate": 0.05})
            for seed in range(MISSION_GRIDS)
        ]
        board.add(f"The worst of {MISSION_GRIDS} ten-year missions", max(gaps), "%", most=1)
    if "holds" in parts:
        holds, changes, dearer = zip(*(against_refine(seed) for seed in range(SCENARIOS)), strict=True)
        board.add("Plans that hold on a new seed", sum(holds), f"of {SCENARIOS}", least=SCENARIOS)
        board.add(
            "Dearer than the best of `refine`, beyond the intervals", sum(dearer), f"of {SCENARIOS}", most=0
        )
        board.add(
            "Cost against that best: median",
            median(changes),
            "%",
            f"from {min(changes):+.2f} to {max(changes):+.2f}",
        )
    board.finish()
