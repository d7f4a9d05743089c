"""A mission's folder of trials, and the physics that they were made under."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.planning.missions.trials import CODEC, Trial
from orbitspares.planning.trial_folders import AFRESH, TrialFolder, opened_folder, physics_of
from orbitspares.runtime.folders import MANIFEST
from orbitspares.simulation.missions.rules import watches


def mission_physics(scenario: Scenario) -> dict[str, Any]:
    """Which targets are given decides whether the rule by risk watches the planes, or the shell alone."""
    watches_shell, watches_planes = watches(scenario)
    return physics_of(scenario) | {
        "service: the targets given": f"shell {watches_shell}, planes {watches_planes}"
    }


@contextmanager
def opened_trials(
    folder: Path, scenario: Scenario, question: str
) -> Iterator[tuple[TrialFolder[Trial], list[str]]]:
    """Yield the folder and any note on it. One of an earlier format stays as it is, with a new subfolder."""
    notes = []
    if version := _older_version(folder):
        inner = f"_version-{CODEC.format_version}"  # pandas skips a name that starts so
        notes.append(
            f"The trials of version {version} in {folder} are kept but not used, since they were simulated "
            f"under other rules. New trials go in {inner}."
        )
        folder /= inner
    with opened_folder(folder, CODEC, mission_physics(scenario), question) as opened:
        yield opened, notes


def _older_version(folder: Path) -> int | None:
    """Return None too if the manifest is missing or damaged. Opening the folder then says which."""
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
    except (OSError, ValueError, RecursionError):
        return None
    if not isinstance(manifest, dict) or manifest.get("kind") != "trials":
        return None
    if manifest.get("format_version") not in range(1, CODEC.format_version):
        return None
    if manifest.get("physics", {}).get("mission.years") is None:
        raise InputError(
            f"mission.years: the trials are for other physics (the long run); {AFRESH}", str(folder)
        )
    return int(manifest["format_version"])
