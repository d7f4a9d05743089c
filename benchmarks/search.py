"""The proof against a GA run, imports and quadrature; large grids; precompute."""

import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import orbitspares
from benchmarks.measuring import COMMAND, Scoreboard, seconds_of, settings, usage_of
from orbitspares.precompute.grid import Grid
from orbitspares.runtime.workers import single_blas_thread
from orbitspares.solve.genetic import GeneticSettings, evolve
from tests import literal
from tests.scenarios import policy, reference

SOLVE = [*COMMAND, "solve", "reference", "--no-verify"]
TEN_TIMES = settings(
    "constellation.planes=400", "primary.capacity=400", "search.k_q.max=400", "search.k_r.max=200"
)
EVERY_VARIABLE = settings(
    "search.q2={min=1,max=4}",
    "auxiliary.capacity=4",
    "search.alpha_w={min=0,max=2,step=0.1}",
    "search.parking_altitude_km.step=10",
)
# The libraries that `solve --no-verify` loads, with the same settings of the collector and of BLAS.
IMPORTS = [
    sys.executable,
    "-c",
    "import gc, os; gc.set_threshold(100_000); os.environ.setdefault('OPENBLAS_NUM_THREADS', '1'); "
    "import highspy, numpy, pydantic.main, pyomo.environ, rich.console, scipy.special, threadpoolctl, typer",
]


def in_process(board: Scoreboard) -> None:
    scenario = reference()
    grid, seeds = Grid.of(scenario), iter(range(6))
    with single_blas_thread():
        proof = seconds_of(lambda: orbitspares.optimize("reference", strategy="dual", verify=False), 7)
        genetic = seconds_of(lambda: evolve(scenario, grid, None, GeneticSettings(), next(seeds)), 5)
        board.add(
            "Certified optimum, over one GA run",
            proof / genetic,
            "x",
            f"{proof:.2f} s, {genetic:.2f} s",
            most=0.5,
        )

        exhausted = seconds_of(
            lambda: orbitspares.optimize("reference", strategy="dual", verify=False, exhaustive=True, jobs=1)
        )
        # One integral over one interval: less than any policy needs, so the ratio is understated.
        cycle = literal.Cycle(scenario, policy(1, 400, 4, -2, 4, 2, 10, 10), literal.adaptive, 40)
        each, quadrature = exhausted / grid.admissible, seconds_of(cycle.by_orbit)
    source = f"{quadrature:.1f} s, {each * 1e6:.2f} us"
    board.add("Adaptive quadrature, over one policy amortised", quadrature / each, "x", source, least=10_000)


def whole_process(board: Scoreboard) -> None:
    def run(arguments: list[str]) -> float:
        return seconds_of(
            lambda: subprocess.run(arguments, cwd=tempfile.gettempdir(), capture_output=True, check=True)
        )

    verified = SOLVE[:-1]
    run(verified)  # compiles the simulator, if it has not been
    imports, solve, checked = map(
        median, zip(*((run(IMPORTS), run(SOLVE), run(verified)) for _ in range(7)), strict=True)
    )
    board.add(
        "`solve reference --no-verify`, over its imports",
        solve / imports,
        "x",
        f"{solve:.2f} s, {imports:.2f} s",
        most=1.5,
    )
    board.add("Time that the check by simulation adds", checked - solve, "s")
    for name, changes, most in (
        ("Ten times the planes and capacity", TEN_TIMES, 5),
        ("Q2, window and altitude by 10 km searched too", EVERY_VARIABLE, 30),
    ):
        used = usage_of(SOLVE + changes)
        board.add(
            f"{name}, as a multiple of `solve reference`",
            used.seconds / solve,
            "x",
            f"{used.seconds:.1f} s",
            most=most,
        )
        board.add(f"{name}, memory", used.megabytes, "MB", most=1000)
    board.add("`reproduce`", usage_of([*COMMAND, "reproduce"]).seconds, "s", most=60)


def precompute(board: Scoreboard) -> None:
    arguments = [*COMMAND, "precompute", "reference", "--out"]
    with tempfile.TemporaryDirectory() as folder:
        used = usage_of([*arguments, folder, "--jobs", "2"])
        size = sum(path.stat().st_size for path in Path(folder).rglob("*")) / 1e6
    board.add("Precompute of the reference on two cores", used.seconds, "s", most=10)
    board.add("Its memory", used.megabytes, "MB", most=1000)
    board.add("Its tables on disk", size, "MB", most=100)
    finer = settings("search.parking_altitude_km.step=10")
    one, two = (usage_of([*arguments, "tables", "--jobs", jobs, *finer]) for jobs in "12")
    board.add(
        "Precompute on one core, over two: altitude by 10 km",
        one.seconds / two.seconds,
        "x",
        f"{one.seconds:.1f} s, {two.seconds:.1f} s",
        least=1.6,
    )
    board.add("Memory of that larger precompute", two.megabytes, "MB", most=1000)


if __name__ == "__main__":
    scoreboard = Scoreboard()
    in_process(scoreboard)
    whole_process(scoreboard)
    precompute(scoreboard)
    scoreboard.finish()
