"""How good `plan` is in the long run, judged on a seed that no search saw.

`holds` sets it against the best of `refine` on 40 scenarios, and `grids` against `--exhaustive` on small
grids. `work` gives each plan's cost and trials alone, to compare two settings of the search.
"""

import argparse
import sys
from statistics import median

import orbitspares
from benchmarks.measuring import Scoreboard
from benchmarks.plan_cases import case, small_grid
from orbitspares import Scenario
from orbitspares.formulation.paper.policy import STRATEGIES

CASES = {"holds": 40, "grids": 12, "work": 16}
FAILURES, RUNS, NEW_SEED = 1e7, 50, 2024
FIRST_EFFORT, CLOSE_PERCENT = 0.1, 3
"""`refine` runs at this effort, and again in full for any strategy that comes this close to the plan."""


def judged(scenario: Scenario, policy: object) -> orbitspares.Simulation | orbitspares.TopUpSimulation:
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


def against_exhaustive(seed: int) -> float:
    scenario = small_grid(case(seed)[1], seed)
    quick, whole = (orbitspares.plan(scenario, exhaustive=exhaustive) for exhaustive in (False, True))
    ours, best = (judged(scenario, each.policy).metrics.annual_cost for each in (quick, whole))
    print(
        f"{seed}: {quick.policies_tried} of {whole.policies_tried} tried, {100 * (ours / best - 1):+.2f} %",
        file=sys.stderr,
    )
    return 100 * (ours / best - 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(CASES)}; by default the first two")
    parser.add_argument("--cases", type=int, nargs="+", metavar="N", help="only these, numbered from 0")
    asked = parser.parse_args()
    if unknown := set(asked.parts) - set(CASES):
        parser.error(f"no part is called {min(unknown)}")
    seeds = {part: asked.cases or range(CASES[part]) for part in asked.parts or ("holds", "grids")}
    board = Scoreboard()
    for seed in seeds.get("work", ()):
        kind, scenario = case(seed)
        found = orbitspares.plan(scenario)
        board.add(f"{seed} {kind}", found.trials_simulated, "trials", f"{found.metrics.annual_cost:.2f} M$")
    if "grids" in seeds:
        gaps = [against_exhaustive(seed) for seed in seeds["grids"]]
        board.add(f"Over `--exhaustive` on {len(gaps)} grids: median", median(gaps), "%", most=0.3)
        board.add("The worst", max(gaps), "%", most=1)
    if "holds" in seeds:
        holds, changes, dearer = zip(*map(against_refine, seeds["holds"]), strict=True)
        count = len(holds)
        board.add("Plans that hold on a new seed", sum(holds), f"of {count}", least=count)
        board.add(
            "Dearer than the best of `refine`, beyond the intervals", sum(dearer), f"of {count}", most=0
        )
        spread = f"from {min(changes):+.2f} to {max(changes):+.2f}"
        board.add("Cost against that best: median", median(changes), "%", spread)
    board.finish()


if __name__ == "__main__":
    main()
