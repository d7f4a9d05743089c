"""One policy's metrics, and tables of every policy's."""

import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from orbitspares.api.common import opened
from orbitspares.api.result import Result, flat_row
from orbitspares.formulation.errors import InputError
from orbitspares.formulation.orbits import passes
from orbitspares.formulation.outcome import Assessment, assess
from orbitspares.formulation.plausibility import policy_warnings, scenario_warnings
from orbitspares.formulation.policy import STRATEGIES, Policy, Strategy
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.scenario import Scenario
from orbitspares.precompute.default_ranges import DEFAULT_FLOOR
from orbitspares.precompute.exploration import can_drift
from orbitspares.precompute.grid import Grid
from orbitspares.precompute.workers import check_jobs
from orbitspares.readers.policies import PolicySource, load_policy
from orbitspares.readers.scenarios import Location, Overrides, ScenarioSource

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, kw_only=True)
class Evaluation(Result, Assessment):
    kind: ClassVar[str] = "evaluate"
    strategy: Strategy
    scenario: Scenario

    def records(self) -> list[dict[str, Any]]:
        return [flat_row(self, "scenario", "warnings") | {"violations": violated(self)}]


def violated(assessment: Assessment) -> str:
    return "; ".join(f"{check.constraint} by {-check.slack:.6g}" for check in assessment.violations)


def policy_for(scenario: Scenario, source: PolicySource, strategy: Strategy | None = None) -> Policy:
    """A policy that can be flown in this scenario, and is of `strategy` if that is given."""
    policy = load_policy(source, scenario)
    if strategy not in (None, policy.strategy):
        raise InputError(
            f"strategy: the policy is {policy.strategy}, not {strategy}; a dual policy has r2, "
            "an indirect one lacks it, and a direct one has only r1, q1 and launcher"
        )
    if policy.parking_orbits and policy.parking_altitude_km:
        passes(scenario, policy.parking_orbits, policy.parking_altitude_km)
    return policy


def evaluate(
    scenario: ScenarioSource,
    policy: PolicySource,
    *,
    overrides: Overrides = None,
    strategy: Strategy | None = None,
) -> Evaluation:
    """One policy's metrics and costs by the equations, and the constraints that it violates."""
    with opened(scenario, overrides) as resolved:
        chosen = policy_for(resolved, policy, strategy)
        (found,) = assess(resolved, [chosen])
    warnings = scenario_warnings(resolved) + policy_warnings(chosen, found.metrics)
    return Evaluation(**vars(found), strategy=chosen.strategy, scenario=resolved, warnings=warnings)


@dataclass(frozen=True, kw_only=True)
class Tables(Result):
    kind: ClassVar[str] = "precompute"
    folder: str
    strategy: Strategy
    rows: int
    """Rows of the table that pandas sees."""
    below_floor: int
    floor: float
    box: int
    ruled_out: dict[str, int]
    ranges: dict[str, Any]
    derived_ranges: list[str]
    baseline_rows: dict[str, int]
    """Rows of the other strategies' tables, which stand in subfolders."""
    parts_reused: int
    scenario: Scenario

    @property
    def table(self) -> "DataFrame":
        """The whole table, read into memory."""
        import pandas as pd

        return pd.read_parquet(self.folder)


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

    Rows with a fill rate below `floor` are counted and left out; 0 keeps all. Without `strategy`, the
    baselines are tabulated too. `force` replaces tables of other inputs, and never any other file.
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
