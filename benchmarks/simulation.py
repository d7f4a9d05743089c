"""The simulator against a plain SimPy model of the same rules, and the time that refinement takes."""

import numpy as np

import orbitspares
from benchmarks.measuring import Scoreboard, seconds_of
from tests.scenarios import policy, reference
from tests.simpy_model import run_simpy

YEARS, RUNS = 400, 12

if __name__ == "__main__":
    board, scenario, chosen = Scoreboard(), reference(), policy(6, 750, 4, -2, 4, 2, 10, 10)
    ours = orbitspares.simulate(scenario, chosen, years=YEARS, runs=RUNS)
    compiled = seconds_of(lambda: orbitspares.simulate(scenario, chosen, years=YEARS, runs=RUNS, jobs=1), 5)
    theirs: list[dict[str, float]] = []
    plain = seconds_of(
        lambda: theirs.extend(
            run_simpy(scenario, chosen, YEARS, ours.warm_up_years, seed) for seed in range(RUNS)
        )
    )
    board.add(
        "SimPy, over the simulator, on one core",
        plain / compiled,
        "x",
        f"{plain:.1f} s, {compiled:.3f} s",
        least=50,
    )
    apart = {
        name: abs(np.mean(values) - getattr(ours.metrics, name))
        / (np.std(values, ddof=1) * np.sqrt(2 / RUNS))
        for name in theirs[0]
        for values in [[run[name] for run in theirs]]
    }
    board.add("Their widest disagreement in six metrics", max(apart.values()), "standard errors", most=4)
    refined: list[orbitspares.Refinement] = []
    board.add(
        "`refine reference` on two cores",
        seconds_of(lambda: refined.append(orbitspares.refine(scenario, jobs=2))),
        "s",
        most=60,
    )
    board.add("Its cost", refined[0].metrics.tessac, "M$ a year", most=885)
    board.finish()
