"""Which planner a scenario needs."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.planning.long_run.planner import LongRunPlanner
from orbitspares.planning.missions.planner import MissionPlanner
from orbitspares.planning.planner import Planner, Workers


def planner_kind(scenario: Scenario) -> type[LongRunPlanner] | type[MissionPlanner]:
    return MissionPlanner if scenario.mission else LongRunPlanner


def new_planner(scenario: Scenario, workers: Workers) -> Planner:
    """Make a planner with an empty table of trials."""
    kind = planner_kind(scenario)
    kind.check(scenario)
    return kind(scenario, workers)


@contextmanager
def opened_planner(
    scenario: Scenario, workers: Workers, folder: Path | None, *asked: Any
) -> Iterator[Planner]:
    """Yield a planner with the trials of `folder`, if given. `asked` is whatever else steers the search."""
    if folder is None:
        yield new_planner(scenario, workers)
        return
    kind = planner_kind(scenario)
    kind.check(scenario)  # its faults come before anything is written
    question = json.dumps([scenario.to_dict() | {"name": ""}, workers.seed, *asked], default=str)
    with kind.opened(
        scenario, workers, folder, hashlib.sha256(question.encode()).hexdigest()[:16]
    ) as planner:
        yield planner
