"""A mission's folder of trials, and the physics that they were made under."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.missions.trials import CODEC, Trial, policy_of_row
from orbitspares.planning.trial_folders import AFRESH, TrialFolder, opened_folder, physics_of, read_rows
from orbitspares.runtime.folders import MANIFEST
from orbitspares.simulation.missions.rules import watches


@dataclass
class OlderTrials:
    """What a folder holds from earlier formats. Their service was measured under other rules."""

    policies: list[tuple[TopUpPolicy, int]] = field(default_factory=list)
    """Each with the missions for which it was tried."""
    notes: list[str] = field(default_factory=list)


def mission_physics(scenario: Scenario) -> dict[str, Any]:
    """Which targets are given decides whether the rule by risk watches the planes, or the shell alone."""
    watches_shell, watches_planes = watches(scenario)
    return physics_of(scenario) | {
        "service: the targets given": f"shell {watches_shell}, planes {watches_planes}"
    }


@contextmanager
def opened_trials(
    folder: Path, scenario: Scenario, question: str
) -> Iterator[tuple[TrialFolder[Trial], OlderTrials]]:
    """A folder of an earlier format stays as it is. New trials go in a subfolder that pandas skips."""
    older = OlderTrials()
    while (version := _older_version(folder)) is not None:
        manifest = replace(CODEC, format_version=version).store.read_manifest(folder)
        count = sum(part["rows"] for part in manifest["parts"].values())
        inner = folder / f"_version-{version + 1}"
        if not inner.exists():
            inner = folder / f"_version-{CODEC.format_version}"
        use = "are kept but not used: in them spares did not age, and service was not kept by year"
        if version > 1:
            rows = (row for name in sorted(manifest["parts"]) for row in read_rows(folder, manifest, name))
            older.policies += [(policy_of_row(row), row["runs"]) for row in rows]
            use = "give first guesses only, whatever their seed: in them a booking counted from day one"
        older.notes.append(
            f"The {count:,} trials of version {version} in {folder} {use}. New trials go in {inner.name}."
        )
        folder = inner
    with opened_folder(folder, CODEC, mission_physics(scenario), question) as opened:
        yield opened, older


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
