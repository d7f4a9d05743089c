"""How `fit` scales with its rows, and how often its answers are right on made-up inputs."""

import tempfile
from functools import partial
from pathlib import Path
from statistics import fmean

from benchmarks.measuring import Scoreboard, add_scaling
from orbitspares.api.fitting import fit
from orbitspares.records.ageing import fit_wear_out, fit_weibull
from orbitspares.records.rates import rate_interval
from tests.record_files import censored, sheet

DRAWS = 1000


def add_coverage(board: Scoreboard, work: str, truth: float, intervals: list[tuple[float, float]]) -> None:
    held = 100 * fmean(low <= truth <= high for low, high in intervals)
    board.add(f"The 95 % interval holds {work}", held, "%", f"{len(intervals):,} fleets", least=93.5)


def coverage(board: Scoreboard) -> None:
    add = partial(add_coverage, board)
    steady = [censored(seed, 150, 0.05) for seed in range(DRAWS)]
    add("a rate of 0.05", 0.05, [rate_interval(lost.sum(), ages.sum()) for ages, lost in steady])
    for shape, scale in ((0.5, 80), (3, 7)):
        fits = [fit_weibull(*censored(seed, 200, shape=shape, scale=scale)) for seed in range(DRAWS)]
        add(f"a Weibull shape of {shape}", shape, [each.shape_interval for each in fits])
    joint = [fit_wear_out(*censored(seed, 800, 0.04, 4, 6)) for seed in range(DRAWS)]
    add("a wear-out shape of 4 beside a rate", 4, [each.shape_interval for each in joint])
    false = 100 * fmean(fit_wear_out(*sample).supported for sample in steady)
    board.add("Wear-out found in a constant rate", false, "%", f"{DRAWS:,} fleets", most=1)


if __name__ == "__main__":
    scores = Scoreboard()
    with tempfile.TemporaryDirectory() as folder:
        add_scaling(
            scores, "`fit`", fit, Path(folder) / "rows.csv", 10_000, lambda rows: sheet(0, rows, 0.04, 4, 6)
        )
    coverage(scores)
    scores.finish()
