"""A folder of trials: parquet that pandas opens, and a manifest of the physics that they were made under."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.policy import LAUNCHERS
from orbitspares.formulation.scenario import Scenario
from orbitspares.formulation.top_up_costs import Usage
from orbitspares.planning.long_run.design import Design
from orbitspares.planning.long_run.trials import CURVES, RESOURCES, Trial
from orbitspares.runtime.atomic import TEMPORARY_PREFIX, write_atomically
from orbitspares.runtime.destinations import note_read
from orbitspares.runtime.folders import MANIFEST, Manifest, Store, checksum

TRIALS_FORMAT = 1
_AFRESH = "give another folder, or delete this one to start afresh"
_STORE = Store("trials", "plan", "--trials", TRIALS_FORMAT, _AFRESH, kind="trials")

_LEAD_TIME = ("processing_weeks", "mean_wait_weeks", "failure_probability", "stand_down_weeks")
_PHYSICS = {
    "constellation": ("planes", "satellites_per_plane", "altitude_km", "inclination_deg", "pattern"),
    "satellite": (
        *("failure_rate_per_year", "wear_out_shape", "wear_out_years", "dry_mass_kg"),
        *("exhaust_velocity_km_s", "mass_flow_kg_s", "drag_area_m2", "drag_coefficient"),
    ),
    "primary": (*_LEAD_TIME, "max_wait_weeks"),
    "auxiliary": _LEAD_TIME,
    "environment": ("solar_activity",),
    "mission": ("years", "discount_rate"),
}
_SCALARS = ("rung", "seed", "work", "strategy", "unseen", "propellant_kg")
_USAGE = [f"discounted_{name}" for name in Usage._fields]
_RESOURCES = ["parked_or_climbing", *RESOURCES[1:]]
_ERRORS = [f"{name}_error" for name in _RESOURCES]


def physics(scenario: Scenario) -> dict[str, Any]:
    """All that trials depend on. No price, target, capacity or range is among it."""
    return {
        f"{section}.{key}": getattr(getattr(scenario, section), key, None)
        for section, keys in _PHYSICS.items()
        for key in keys
        if section != "auxiliary" or scenario.auxiliary
    }


def other_physics(made_under: dict[str, Any], scenario: Scenario) -> list[str]:
    """The keys in which a scenario differs. Adding or removing the auxiliary launcher spoils no trial."""
    return [key for key, value in physics(scenario).items() if made_under.get(key, value) != value]


class TrialFolder:
    """Open it with `opened_folder`."""

    def __init__(self, folder: Path, manifest: Manifest, question: str) -> None:
        self._folder, self._manifest = folder, manifest
        # A question asked again sees only what it first saw, so that it takes the same path and gives the
        # same answer; the later trials spare it the simulation.
        seen = manifest["questions"].setdefault(question, len(manifest["parts"]))
        parts = [self._read(name) for name in sorted(manifest["parts"])]
        self.earlier = [trial for part in parts[:seen] for trial in part]
        self.later = [trial for part in parts[seen:] for trial in part]
        _STORE.write_manifest(folder, manifest)

    def add(self, trials: Sequence[Trial]) -> None:
        name, content = f"trials-{len(self._manifest['parts']):06}.parquet", _encode(trials)
        write_atomically(self._folder / name, content)
        self._manifest["parts"][name] = {"rows": len(trials), "sha256": hashlib.sha256(content).hexdigest()}
        _STORE.write_manifest(self._folder, self._manifest)

    def _read(self, name: str) -> list[Trial]:
        if (found := checksum(self._folder / name)) != self._manifest["parts"][name]["sha256"]:
            state = "missing" if found is None else "damaged (its checksum fails)"
            raise InputError(f"{name} is {state}; {_AFRESH}", str(self._folder))
        return _decode(self._folder / name)


@contextmanager
def opened_folder(folder: Path, scenario: Scenario, question: str) -> Iterator[TrialFolder]:
    """Locked while it is open. `question` is a digest of all that steers the search."""
    note_read(folder)
    with _STORE.claimed(folder):
        fresh: Manifest = {"physics": {}, "questions": {}, "parts": {}}
        manifest = _STORE.read_manifest(folder) if (folder / MANIFEST).exists() else fresh
        made_under, now = manifest["physics"] if manifest["parts"] else {}, physics(scenario)
        if keys := other_physics(made_under, scenario):
            raise InputError(
                [
                    f"{key}: the trials are for other physics ({made_under[key]}, not {now[key]}); {_AFRESH}"
                    for key in keys
                ],
                str(folder),
            )
        for leftover in folder.glob(f"{TEMPORARY_PREFIX}*"):
            leftover.unlink()
        yield TrialFolder(folder, manifest | {"physics": made_under | now}, question)


def _encode(trials: Sequence[Trial]) -> bytes:
    import pyarrow as pa
    import pyarrow.parquet as pq

    whole, number, text = pa.int64(), pa.float64(), pa.string()
    types = dict.fromkeys((*Design._fields, "rung", "seed"), whole) | {
        "direct_launcher": text,
        "strategy": text,
    }
    types |= dict.fromkeys(("parking_altitude_km", "parking_tilt_deg", "last_order_years"), number)
    types |= dict.fromkeys(("work", "unseen", "propellant_kg", *_USAGE, *_RESOURCES, *_ERRORS), number)
    types |= dict.fromkeys(CURVES, pa.list_(number))
    sink = pa.BufferOutputStream()
    pq.write_table(pa.Table.from_pylist(list(map(_row, trials)), pa.schema(types)), sink, compression="zstd")
    return sink.getvalue().to_pybytes()


def _row(trial: Trial) -> dict[str, Any]:
    design = trial.design
    numbers = [*trial.usage, *trial.resources, *trial.resource_errors, *trial.curves.tolist()]
    return (
        design._asdict()
        | {"direct_launcher": LAUNCHERS[design.direct_launcher] if design.gap else None}
        | {name: getattr(trial, name) for name in _SCALARS}
        | dict(zip((*_USAGE, *_RESOURCES, *_ERRORS, *CURVES), numbers, strict=True))
    )


def _decode(path: Path) -> list[Trial]:
    import pyarrow.parquet as pq

    trials = []
    with pq.ParquetFile(path) as file:
        for row in file.read().to_pylist():
            row["direct_launcher"] = LAUNCHERS.index(row["direct_launcher"] or "primary")
            resources, errors, curves = (
                np.array([row[name] for name in names]) for names in (_RESOURCES, _ERRORS, CURVES)
            )
            trials.append(
                Trial(
                    Design(*(row[name] for name in Design._fields)),
                    **{name: row[name] for name in _SCALARS},
                    usage=Usage(*(row[name] for name in _USAGE)),
                    resources=resources,
                    resource_errors=errors,
                    curves=curves,
                )
            )
    return trials
