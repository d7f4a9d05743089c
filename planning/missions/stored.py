"""A mission's folder of trials, and the physics that they were made under."""

import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.planning.missions.trials import CODEC, Trial
from orbitspares.planning.trial_folders import AFRESH, TrialFolder, opened_folder, physics_of
from orbitspares.runtime.folders import MANIFEST

NEWER_TRIALS = "_version-2"
"""Within a folder of version 1, which the underscore leaves as pandas read it."""

_PHYSICS = {
    "satellite": (
        "spares_age",
        "build_weeks",
        "failure_rate_spread",
        "wear_out_spread",
        "early_loss_probability",
    ),
    "service": ("satellites_at_least",),
    "mission": ("continues",),
}
_UNUSED_LATER_KEYS = re.compile(r',"(design_life_years|retires|in_production)":(null|\[\])')
"""Stored digests of `[today]` were taken without these keys, so they count only where they are given."""


def mission_physics(scenario: Scenario) -> dict[str, Any]:
    today = scenario.today and scenario.today.model_dump_json(exclude={"booked": {"__all__": {"cost"}}})
    today = today and _UNUSED_LATER_KEYS.sub("", today)
    return physics_of(scenario, _PHYSICS) | {
        "today": today and hashlib.sha256(today.encode()).hexdigest()[:16]
    }


@contextmanager
def opened_trials(
    folder: Path, scenario: Scenario, question: str
) -> Iterator[tuple[TrialFolder[Trial], list[str]]]:
    """And a note, if the folder holds trials from before missions followed every satellite."""
    notes, manifest = [], _manifest(folder)
    if manifest.get("kind") == "trials" and manifest.get("format_version") != CODEC.format_version:
        if manifest.get("physics", {}).get("mission.years") is None:
            raise InputError(
                f"mission.years: the trials are for other physics (the long run); {AFRESH}", str(folder)
            )
        if manifest["format_version"] == 1:
            count = sum(part["rows"] for part in manifest["parts"].values())
            notes.append(
                f"The {count:,} trials of version 1 in {folder} are kept but not used: in them spares did "
                "not age, empty slots failed, and service was not kept by year. "
                f"New trials go in {NEWER_TRIALS}."
            )
            folder /= NEWER_TRIALS
    with opened_folder(folder, CODEC, mission_physics(scenario), question) as opened:
        yield opened, notes


def _manifest(folder: Path) -> dict[str, Any]:
    """Empty if it is missing or damaged; opening the folder then says which."""
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
    except (OSError, ValueError, RecursionError):
        return {}
    return manifest if isinstance(manifest, dict) else {}
