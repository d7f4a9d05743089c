"""How good a mission's plan is, on 48 random missions of which half are hard.

`python -m benchmarks.mission_quality RESULTS.jsonl [--earlier PYTHON]` adds a line to the file for each plan,
and goes on where it left off. PYTHON is the interpreter of an earlier release, which then takes turns with
this one. Each plan is a process of its own, on one core.
"""

import argparse
import json
import resource
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from joblib import Parallel, delayed

from benchmarks.measuring import Scoreboard
from benchmarks.mission_cases import hard_case, ordinary_case
from orbitspares import Scenario, plan, simulate

KINDS = {"ordinary": ordinary_case, "hard": hard_case}
CASES = range(3000, 3024)
"""The search was tuned on other cases, all under 3000."""
RESEEDED, SEEDS = CASES[:8], (0, 1, 2)
JUDGING_SEED = 987_654

Row = dict[str, Any]


class Job(NamedTuple):
    kind: str
    case: int
    seed: int = 0
    is_earlier: bool = False

    @property
    def scenario(self) -> Scenario:
        return KINDS[self.kind](self.case)[1]


def planned(job: Job) -> Row:
    """Plan it, and simulate the plan on a seed that no search saw."""
    scenario, start = job.scenario, time.process_time()
    found = plan(scenario, seed=job.seed, jobs=1)
    row = {"job": job, "seconds": time.process_time() - start, "missed": found.years_out_of_reach}
    row |= {"status": found.status, "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3}
    if found.policy is None:
        return row | {"cost": np.inf, "shortfalls": [np.inf] * int(np.ceil(scenario.mission.years))}
    runs = round(found.simulated_years / scenario.mission.years)
    judged = simulate(scenario, found.policy, seed=JUDGING_SEED, runs=runs, jobs=1)
    targets = scenario.service.targets.items()
    shortfalls = [
        max(
            (1 - served) / (1 - target) if (served := getattr(year, name)) is not None else 0
            for name, target in targets
        )
        for year in judged.by_year
    ]
    return row | {"cost": judged.metrics.annual_cost, "shortfalls": shortfalls, "policy": str(found.policy)}


def run(jobs: list[Job], path: Path, earlier: str | None) -> dict[Job, Row]:
    def line(job: Job) -> str:
        python = earlier if job.is_earlier else sys.executable
        command = [python, "-m", __spec__.name, str(path), "--job", json.dumps(job)]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    def read() -> dict[Job, Row]:
        return {Job(*row["job"]): row for row in map(json.loads, path.read_text().splitlines())}

    path.touch()
    work = [delayed(line)(job) for job in jobs if job not in read()]
    for text in Parallel(-1, prefer="threads", return_as="generator_unordered")(work):
        with path.open("a") as file:
            file.write(text)
    return read()


def with_charge(job: Job, row: Row) -> float:
    from orbitspares.planning.charge import charge  # an earlier release lacks it

    return row["cost"] + charge(job.scenario, row["shortfalls"])


def compare(board: Scoreboard, rows: dict[Job, Row], jobs: list[Job]) -> None:
    from orbitspares.planning.charge import early_years

    pairs = {job: (rows[job], rows[job._replace(is_earlier=True)]) for job in jobs}
    lost = sum(
        bool({*now["missed"]} - {*then["missed"], *early_years(job.scenario)})
        for job, (now, then) in pairs.items()
    )
    board.add("Plans that miss a later year which the earlier release held", lost, "plans", most=0)
    for kind, aims in {
        "ordinary": {50: 0.5, 90: 4, 100: None},
        "hard": {50: -8, 90: None, 100: None},
    }.items():
        changes = [
            100 * (with_charge(job, now) / with_charge(job, then) - 1)
            for job, (now, then) in pairs.items()
            if job.kind == kind
        ]
        for percentile, most in aims.items():
            work = f"Cost with its charges over the earlier release's, {kind}, percentile {percentile}"
            board.add(work, np.percentile(changes, percentile), "%", most=most)
    ratios = [now["seconds"] / then["seconds"] for now, then in pairs.values()]
    board.add("Processor time over the earlier release's, at the median", np.median(ratios), "x", most=0.5)


def main(path: Path, earlier: str | None) -> None:
    firsts = [Job(kind, case) for case in CASES for kind in KINDS]
    jobs = [
        each._replace(is_earlier=old) for each in firsts for old in ([False, True] if earlier else [False])
    ]
    trios = [[Job(kind, case, seed) for seed in SEEDS] for case in RESEEDED for kind in KINDS]
    rows, board = run([*jobs, *(job for trio in trios for job in trio[1:])], path, earlier), Scoreboard()
    holding = sum(
        rows[job]["status"] in ("holds", "falls_short")
        and all(
            each <= 1
            for year, each in enumerate(rows[job]["shortfalls"], 1)
            if year not in rows[job]["missed"]
        )
        for job in firsts
    )
    board.add("Plans whose held years all hold on a new seed", holding, "plans", least=len(firsts))
    totals = np.array([[with_charge(job, rows[job]) for job in trio] for trio in trios])
    spreads = 100 * (totals.max(axis=1) / totals.min(axis=1) - 1)
    board.add("Dearest of three seeds over the cheapest, at the median", np.median(spreads), "%", most=1.5)
    board.add("The same at worst", spreads.max(), "%")
    seconds = [rows[job]["seconds"] for job in firsts]
    board.add("Processor time, at the median", np.median(seconds), "s", f"{max(seconds):.0f} s at worst")
    board.add("Memory, at worst", max(rows[job]["megabytes"] for job in firsts), "MB", most=1000)
    if earlier:
        compare(board, rows, firsts)
    board.finish()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path)
    parser.add_argument("--earlier", metavar="PYTHON")
    parser.add_argument("--job", type=json.loads, help=argparse.SUPPRESS)
    asked = parser.parse_args()
    if asked.job:
        print(json.dumps(planned(Job(*asked.job))))
    else:
        main(asked.results, asked.earlier)
