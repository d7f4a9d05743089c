"""How good a mission's plan is: on the reference missions, and on 36 random ones.

`python -m benchmarks.mission_quality RESULTS.jsonl [EARLIER.jsonl]` adds a line to the first file for each
plan, and goes on where it left off. The second is the same from an earlier release, to compare costs with.
"""

import json
import math
import sys
import time
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from joblib import Parallel, delayed

from benchmarks.measuring import Scoreboard
from benchmarks.mission_cases import CASES, case
from orbitspares import Plan, plan, simulate
from tests import missions

JUDGING_SEED = 987_654
SEEDS = (0, 1, 2)
THOROUGH = 10
WORLDS = {
    "Old": (missions.old, 52),
    "Navigation": (missions.navigation, 718),
    "Factory": (missions.factory, 765),
    "Imaging": (missions.imaging, 35.2),
    "Broadband": (missions.broadband, 446),
    "Relay": (missions.relay, 70),
}
"""Each is planned without an auxiliary launcher, and has the most that it may cost."""

Row = dict[str, Any]


class Job(NamedTuple):
    case: int | str
    seed: int = 0
    effort: float = 1
    from_year: int = 1

    @classmethod
    def of(cls, row: Row) -> "Job":
        return cls(**{key: row[key] for key in cls._fields if key in row})


def least_margin(found: Plan) -> float:
    """Return the least service to spare on a new seed, as a share of the shortfall that a target allows."""
    runs = round(found.simulated_years / found.scenario.mission.years)
    years = simulate(found.scenario, found.policy, seed=JUDGING_SEED, runs=runs, jobs=1).by_year
    return min(
        (getattr(year, name) - target) / (1 - target)
        for year in years
        for name, target in found.scenario.service.targets.items()
        if year.year not in found.years_out_of_reach and getattr(year, name) is not None
    )


def planned(job: Job) -> Row:
    scenario = WORLDS[job.case][0]({"auxiliary": None}) if job.case in WORLDS else case(job.case)[1]
    if job.from_year > 1:
        scenario = scenario.updated({"service.from_year": job.from_year})
    start = time.process_time()
    found = plan(scenario, seed=job.seed, effort=job.effort, jobs=1)
    row = job._asdict() | {"status": found.status, "seconds": round(time.process_time() - start, 1)}
    if found.status != "holds":
        return row | {"cost": math.inf, "given_up": found.years_out_of_reach, "margin": -1, "first_year": 0}
    row |= {
        "cost": found.metrics.annual_cost,
        "given_up": found.years_out_of_reach,
        "policy": str(found.policy),
        "first_year": found.by_year[0].spending,
    }
    return row | ({"margin": least_margin(found)} if job == Job(job.case) else {})


def read(path: Path) -> dict[Job, Row]:
    rows = map(json.loads, path.read_text().splitlines() if path.exists() else ())
    return {Job.of(row): row for row in rows}


def run(jobs: list[Job], path: Path) -> dict[Job, Row]:
    done = read(path)
    work = (delayed(planned)(job) for job in jobs if job not in done)
    for row in Parallel(-1, return_as="generator_unordered")(work):
        with path.open("a") as file:
            print(json.dumps(row), file=file)
    return read(path)


def percent_over(cost: float, other: float) -> float:
    return 100 * (cost / other - 1)


def compare(board: Scoreboard, rows: dict[Job, Row], earlier: dict[Job, Row], path: Path) -> None:
    """A plan that holds years which the earlier one gave up is made again with those years waived."""
    jobs = []
    for number in range(CASES):
        then, now = (each[Job(number)]["given_up"] for each in (earlier, rows))
        jobs.append(Job(number, from_year=max(then) + 1 if set(then) - set(now) else 1))
    rows = run(jobs, path)
    changes = [percent_over(rows[job]["cost"], earlier[Job(job.case)]["cost"]) for job in jobs]
    dearer = ", ".join(f"{number}: {change:.1f} %" for number, change in enumerate(changes) if change > 1.5)
    board.add("Cost over the earlier release's, at the median", median(changes), "%")
    board.add("The same at worst", max(changes), "%", dearer, most=1.5)


if __name__ == "__main__":
    path, board = Path(sys.argv[1]), Scoreboard()
    jobs = [Job(name, seed) for name in WORLDS for seed in (SEEDS if name == "Old" else SEEDS[:1])]
    rows = run([*jobs, *(Job(number, seed) for seed in SEEDS for number in range(CASES))], path)
    for job in jobs:
        given_up = f"years given up: {rows[job]['given_up']}"
        board.add(
            f"{job.case}, seed {job.seed}", rows[job]["cost"], "M$ a year", given_up, most=WORLDS[job.case][1]
        )
    holding = sum(rows[Job(number)]["margin"] >= 0 for number in range(CASES))
    board.add("Plans that hold in every year within reach on a new seed", holding, "plans", least=CASES)
    costs = [[rows[Job(number, seed)]["cost"] for seed in SEEDS] for number in range(CASES)]
    spreads = [percent_over(max(each), min(each)) for each in costs]
    board.add("Dearest of three seeds over the cheapest, at the median", median(spreads), "%", most=1)
    board.add("The same at worst", max(spreads), "%", f"{sum(each > 3 for each in spreads)} over 3 %", most=3)
    first = [[rows[Job(number, seed)]["first_year"] for seed in SEEDS] for number in range(CASES)]
    gaps = [100 * (max(each) - min(each)) / min(cost) for each, cost in zip(first, costs, strict=True)]
    board.add(
        "Their gap in the first year's spending, over the annual cost, at the median", median(gaps), "%"
    )
    board.add("The same at worst", max(gaps), "%")
    if sys.argv[2:]:
        compare(board, rows, read(Path(sys.argv[2])), path)
    rows = run([Job(number, effort=THOROUGH) for number in range(CASES)], path)
    changes = [
        percent_over(rows[Job(n, effort=THOROUGH)]["cost"], rows[Job(n)]["cost"]) for n in range(CASES)
    ]
    board.add("Change in cost at ten times the effort, at the median", median(changes), "%")
    board.add("The same at worst", max(changes), "%", f"{sum(each > 1 for each in changes)} over 1 %", most=1)
    board.finish()
