"""How `fit` and `import` scale with their rows, and how often their answers are right on made-up inputs."""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import fmean

import orbitspares
from benchmarks.measuring import Scoreboard
from orbitspares.api.fitting import fit
from orbitspares.records.ageing import fit_wear_out, fit_weibull
from orbitspares.records.rates import rate_interval
from tests.element_files import as_csv, random_clumps, shell, untidy_shell
from tests.record_files import censored, sheet

DRAWS = 1000


def processor_seconds(read: Callable[[Path], object], path: Path, text: str) -> float:
    """The least of three, so that neither imports nor other programs count."""
    path.write_text(text)
    times = []
    for _ in range(3):
        start = time.process_time()
        read(path)
        times.append(time.process_time() - start)
    return min(times)


def scaling(board: Scoreboard, path: Path) -> None:
    cases = {
        "`fit`": (fit, 10_000, lambda rows: sheet(0, rows, 0.04, 4, 6)),
        "`import`": (
            orbitspares.import_elements,
            3600,
            lambda rows: as_csv(shell("A", 1, 72, rows // 72, 550, 53)),
        ),
    }
    for work, (read, rows, make) in cases.items():
        small, large = (processor_seconds(read, path, make(count)) for count in (rows, 10 * rows))
        source = f"{small:.2f} s for {rows:,}, {large:.2f} s for {10 * rows:,}"
        board.add(f"{work}, ten times the rows", large / small, "times as long", source, most=13)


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


def lattices(board: Scoreboard, path: Path) -> None:
    def found(records: list[dict[str, object]]) -> list[tuple[str, int]]:
        path.write_text(as_csv(records))
        return [(each.pattern, each.slots) for each in orbitspares.import_elements(path).shells]

    right = [found(records) == [truth[:2]] for records, truth in map(untidy_shell, range(DRAWS))]
    board.add("Untidy lattices found", 100 * fmean(right), "%", f"{DRAWS:,} shells", least=99)
    false = [bool(found(random_clumps(seed))) for seed in range(DRAWS)]
    board.add("Shells found in launches at random", 100 * fmean(false), "%", f"{DRAWS:,} sets", most=1)


if __name__ == "__main__":
    scores = Scoreboard()
    with tempfile.TemporaryDirectory() as folder:
        scaling(scores, Path(folder) / "rows.csv")
        coverage(scores)
        lattices(scores, Path(folder) / "rows.csv")
    scores.finish()
