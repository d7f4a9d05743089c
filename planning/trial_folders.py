"""A folder of trials: parquet that pandas opens, and a manifest of the physics that they were made under."""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.runtime.atomic import TEMPORARY_PREFIX, write_atomically
from orbitspares.runtime.destinations import note_read
from orbitspares.runtime.folders import MANIFEST, Manifest, Store, checksum

Trial = TypeVar("Trial")
Physics = Callable[[Scenario], dict[str, Any]]

AFRESH = "give another folder, or delete this one to start afresh"

_LEAD_TIME = ("processing_weeks", "mean_wait_weeks", "failure_probability", "stand_down_weeks")
_SHARED_PHYSICS = {
    "constellation": ("planes", "satellites_per_plane", "altitude_km", "inclination_deg", "pattern"),
    "satellite": (
        *("failure_rate_per_year", "wear_out_shape", "wear_out_years", "retire_at_years", "dry_mass_kg"),
        *("exhaust_velocity_km_s", "mass_flow_kg_s", "drag_area_m2", "drag_coefficient"),
    ),
    "primary": (*_LEAD_TIME, "max_wait_weeks"),
    "auxiliary": _LEAD_TIME,
    "environment": ("solar_activity",),
    "mission": ("years", "discount_rate"),
}


def physics_of(scenario: Scenario, more: Mapping[str, Sequence[str]] | None = None) -> dict[str, Any]:
    """The keys on which any trial depends, and `more` by section. No price, target or range is among them."""
    return {
        f"{section}.{key}": getattr(getattr(scenario, section), key, None)
        for section, keys in _SHARED_PHYSICS.items()
        for key in (*keys, *(more or {}).get(section, ()))
        if section != "auxiliary" or scenario.auxiliary
    }


def other_physics(made_under: Mapping[str, Any], now: Mapping[str, Any]) -> list[str]:
    """The keys that differ. Adding or removing the auxiliary launcher spoils no trial."""
    return [
        key
        for key, value in now.items()
        if made_under.get(key, value if key.startswith("auxiliary.") or not made_under else None) != value
    ]


@dataclass(frozen=True)
class Codec(Generic[Trial]):
    """How one kind of trial is stored."""

    format_version: int
    schema: Callable[[], Any]
    """Gives the pyarrow schema of a row."""
    to_row: Callable[[Trial], dict[str, Any]]
    from_row: Callable[[dict[str, Any]], Trial]

    @property
    def store(self) -> Store:
        return Store("trials", "plan", "--trials", self.format_version, AFRESH, kind="trials")


class TrialFolder(Generic[Trial]):
    """Open it with `opened_folder`."""

    def __init__(self, folder: Path, codec: Codec[Trial], manifest: Manifest, question: str) -> None:
        self._folder, self._codec, self.manifest = folder, codec, manifest
        # A question asked again sees only what it first saw, so that it takes the same path and gives the
        # same answer; the later trials spare it the simulation.
        seen = manifest["questions"].setdefault(question, len(manifest["parts"]))
        parts = [self._read(name) for name in sorted(manifest["parts"])]
        self.earlier = [trial for part in parts[:seen] for trial in part]
        self.later = [trial for part in parts[seen:] for trial in part]
        self.save_manifest()

    def add(self, trials: Sequence[Trial]) -> None:
        import pyarrow as pa
        import pyarrow.parquet as pq

        sink, rows = pa.BufferOutputStream(), list(map(self._codec.to_row, trials))
        pq.write_table(pa.Table.from_pylist(rows, self._codec.schema()), sink, compression="zstd")
        name, content = f"trials-{len(self.manifest['parts']):06}.parquet", sink.getvalue().to_pybytes()
        write_atomically(self._folder / name, content)
        self.manifest["parts"][name] = {"rows": len(trials), "sha256": hashlib.sha256(content).hexdigest()}
        self.save_manifest()

    def save_manifest(self) -> None:
        self._codec.store.write_manifest(self._folder, self.manifest)

    def _read(self, name: str) -> list[Trial]:
        import pyarrow.parquet as pq

        if (found := checksum(self._folder / name)) != self.manifest["parts"][name]["sha256"]:
            state = "missing" if found is None else "damaged (its checksum fails)"
            raise InputError(f"{name} is {state}; {AFRESH}", str(self._folder))
        with pq.ParquetFile(self._folder / name) as file:
            return list(map(self._codec.from_row, file.read().to_pylist()))


@contextmanager
def opened_folder(
    folder: Path, codec: Codec[Trial], physics: dict[str, Any], question: str
) -> Iterator[TrialFolder[Trial]]:
    """Locked while it is open. `question` is a digest of all that steers the search."""
    note_read(folder)
    with codec.store.claimed(folder):
        fresh: Manifest = {"physics": {}, "questions": {}, "parts": {}}
        manifest = codec.store.read_manifest(folder) if (folder / MANIFEST).exists() else fresh
        made_under = manifest["physics"] if manifest["parts"] else {}
        if keys := other_physics(made_under, physics):
            raise InputError(
                [
                    f"{key}: the trials are for other physics ({made_under.get(key)}, not {physics[key]}); "
                    + AFRESH
                    for key in keys
                ],
                str(folder),
            )
        for leftover in folder.glob(f"{TEMPORARY_PREFIX}*"):
            leftover.unlink()
        yield TrialFolder(folder, codec, manifest | {"physics": made_under | physics}, question)
