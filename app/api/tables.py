"""Tables of every policy's metrics."""

import math
import os
from pathlib import Path

from orbitspares.api.common import opened
from orbitspares.formulation.errors import InputError
from orbitspares.formulation.paper.policy import STRATEGIES, Strategy
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.schema.plausibility import scenario_warnings
from orbitspares.precompute.default_ranges import DEFAULT_FLOOR
from orbitspares.precompute.exploration import can_drift
from orbitspares.precompute.grid import Grid
from orbitspares.readers.scenarios import Location, Overrides, ScenarioSource
from orbitspares.results.tables import Tables
from orbitspares.runtime.workers import check_jobs


def lowest_rate(floor: float | None, *targets: float) -> float:
    if floor is not None and not (math.isfinite(floor) and 0 <= floor < 1):
        raise InputError(f"floor: must be a fraction from 0 to below 1, such as 0.95, not {floor}")
    return min(DEFAULT_FLOOR, *targets) if floor is None else floor


def tabulate(
    scenario: ScenarioSource,
    out: Location,
    *,
    overrides: Overrides = None,
    strategy: Strategy | None = None,
    floor: float | None = None,
    force: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Tables:
    """Tabulate the whole grid into a parquet dataset, or resume doing so.

    Args:
        scenario: A TOML or JSON file, a stored result, a shipped name, a dict or a `Scenario`.
        out: A new or empty folder, or one to resume.
        overrides: Values by dotted key, as in {"primary.price": 50}. None removes a key.
        strategy: The only strategy to tabulate. By default the baselines are tabulated too.
        floor: The lowest fill rate to keep, as a fraction; 0 keeps all. By default 0.95, or a lower target.
        force: Replace tables of other inputs. No other file is ever removed.
        jobs: Cores to use. By default all.
        scheduler: The address of a Dask scheduler to run on.
        progress: Called with (task, done, total).

    Returns:
        `Tables`: the folder, and how many policies were stored, ruled out or below the floor.
    """
    from orbitspares.precompute.tabulation import write_tables

    check_jobs(jobs)
    with opened(scenario, overrides) as resolved:
        floor = lowest_rate(floor, resolved.service.plane_fill_rate, resolved.service.parking_fill_rate)
        wanted = [strategy] if strategy else STRATEGIES[STRATEGIES.index(resolved.default_strategy) :]
        grids = [grid for each in wanted if can_drift(resolved, grid := Grid.of(resolved, each))]
        if not grids:
            raise InputError(
                "constellation: no parking orbit can drift to this shell's planes; use --strategy direct"
            )
        manifest, reused = write_tables(
            resolved, grids, Path(out), floor, force=force, jobs=jobs, scheduler=scheduler, progress=progress
        )
    counts = {
        name: sum(part["rows"] for part in table["parts"].values())
        for name, table in manifest["tables"].items()
    }
    main = grids[0]
    rows = counts.pop(main.strategy)
    return Tables(
        folder=os.fspath(out),
        strategy=main.strategy,
        rows=rows,
        below_floor=main.admissible - rows,
        floor=floor,
        box=main.box,
        ruled_out={name: count for name, count in main.ruled_out.items() if count},
        ranges=main.describe(),
        derived_ranges=[name for name in main.values if name in main.derived],
        baseline_rows=counts,
        parts_reused=reused,
        scenario=resolved,
        warnings=scenario_warnings(resolved),
    )
