"""Tabulating a scenario's grids into a folder: in parallel, atomically, and resuming where a run stopped."""

import hashlib
import logging
import re
import shutil
import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.paper.constraints import Requirements
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.rows import length
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.precompute.exploration import CHUNK_ROWS, SMALL_JOB_ROWS
from orbitspares.precompute.goal import Goal
from orbitspares.precompute.grid import Grid
from orbitspares.precompute.stored_tables import TABLES, inputs
from orbitspares.precompute.walk import walk
from orbitspares.runtime.atomic import TEMPORARY_PREFIX, write_atomically
from orbitspares.runtime.cluster import check_scheduler
from orbitspares.runtime.folders import MANIFEST, Manifest, checksum
from orbitspares.runtime.workers import run_tasks

_STAGING = "_staging"
_PART = re.compile(r"(dual|indirect|direct)-\d{6}\.parquet")
_SAVE_SECONDS = 0.5

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Part:
    grid: Grid
    path: str
    """This is within the folder. Only the first grid's parts are visible to pandas."""


def write_tables(
    scenario: Scenario,
    grids: list[Grid],
    folder: Path,
    floor: float,
    *,
    force: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> tuple[Manifest, int]:
    """Write the tables. Return the manifest, and how many parts an earlier run had already made."""
    for grid in grids:
        grid.refuse_if_too_large_to_tabulate()
    check_scheduler(scheduler)
    size = sum(grid.admissible for grid in grids)
    if size > SMALL_JOB_ROWS:
        log.info(f"Tabulating {size:,} policies; the tables take at most {size * 60 / 1e6:,.0f} MB.")
    planned = [
        _Part(
            chunk, ("" if grid is grids[0] else f"_{grid.strategy}/") + f"{grid.strategy}-{index:06}.parquet"
        )
        for grid in grids
        for index, chunk in enumerate(grid.chunks(CHUNK_ROWS))
    ]
    with TABLES.claimed(folder):
        manifest = _open_manifest(folder, scenario, grids, floor, force)
        missing = [part for part in planned if not _is_intact(folder, manifest, part)]
        if missing:
            TABLES.write_manifest(folder, manifest | {"complete": False})
        (folder / _STAGING).mkdir(exist_ok=True)
        results = run_tasks(
            partial(_tabulate, scenario, floor),
            [part.grid for part in missing],
            "Tabulating",
            jobs=jobs,
            scheduler=scheduler,
            small=sum(part.grid.admissible for part in missing) <= SMALL_JOB_ROWS,
            progress=progress,
        )
        saved = 0.0
        for part, (content, rows) in zip(missing, results, strict=True):
            write_atomically(_staged(folder, part), content)
            manifest["tables"][part.grid.strategy]["parts"][part.path] = {
                "rows": rows,
                "below_floor": part.grid.admissible - rows,
                "sha256": hashlib.sha256(content).hexdigest(),
            }
            if time.monotonic() - saved > _SAVE_SECONDS:
                TABLES.write_manifest(folder, manifest | {"complete": False})
                saved = time.monotonic()
        _publish(folder, planned)
        manifest["complete"] = True
        TABLES.write_manifest(folder, manifest)
    return manifest, len(planned) - len(missing)


def _tabulate(scenario: Scenario, floor: float, grid: Grid) -> tuple[bytes, int]:
    """Return a part's bytes and row count. Workers touch no disk, so a cluster needs none in common."""
    from orbitspares.precompute import parts  # only workers need pyarrow

    least = floor if floor > 0 else -float("inf")
    goal = Goal(Requirements(least, least, plane_cycle=False))
    walk(scenario, grid, goal, use_bounds=floor > 0)
    rows = goal.kept
    return parts.encode(rows, grid.strategy), length(rows)


def _open_manifest(
    folder: Path, scenario: Scenario, grids: list[Grid], floor: float, force: bool
) -> Manifest:
    """Return the folder's manifest if it is of this same job, else a new one."""
    tables = {grid.strategy: {"inputs": inputs(scenario, grid), "parts": {}} for grid in grids}
    fresh = {"strategy": grids[0].strategy, "floor": floor, "tables": tables}
    if not (folder / MANIFEST).exists():
        return fresh
    if not force:
        found = TABLES.read_manifest(folder)
        if _job(found) == _job(fresh):
            return found
        if any(table["parts"] for table in found["tables"].values()):
            raise InputError(
                "holds tables of other physics, ranges, strategy or floor; give another folder, or --force",
                str(folder),
            )
    for place in (folder, *(folder / name for name in (_STAGING, "_indirect", "_direct"))):
        for path in place.glob("*.parquet"):
            if _PART.fullmatch(path.name):
                path.unlink()
    return fresh


def _job(manifest: Manifest) -> tuple[object, ...]:
    given = {strategy: table["inputs"] for strategy, table in manifest["tables"].items()}
    return manifest["strategy"], manifest["floor"], given


def _staged(folder: Path, part: _Part) -> Path:
    return folder / _STAGING / Path(part.path).name


def _is_intact(folder: Path, manifest: Manifest, part: _Part) -> bool:
    entry = manifest["tables"][part.grid.strategy]["parts"].get(part.path)
    staged = _staged(folder, part)
    return bool(entry) and checksum(staged if staged.exists() else folder / part.path) == entry["sha256"]


def _publish(folder: Path, planned: list[_Part]) -> None:
    """Parts come into pandas' sight only once all of them exist."""
    for part in planned:
        if _staged(folder, part).exists():
            (folder / part.path).parent.mkdir(exist_ok=True)
            _staged(folder, part).replace(folder / part.path)
    shutil.rmtree(folder / _STAGING)
    for leftover in folder.glob(f"{TEMPORARY_PREFIX}*"):
        leftover.unlink()
