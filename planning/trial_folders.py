"""A folder of trials: parquet that pandas opens, and a manifest of the physics that they were made under."""

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.paper.policy import LAUNCHERS
from orbitspares.formulation.schema.paper_scope import is_mission_only
from orbitspares.formulation.schema.scenario import SECTIONS, Scenario
from orbitspares.formulation.schema.sections import LAUNCH_PRICES, TARGET_KEYS
from orbitspares.runtime.atomic import TEMPORARY_PREFIX, write_atomically
from orbitspares.runtime.destinations import note_read
from orbitspares.runtime.folders import MANIFEST, Manifest, Store, checksum

Trial = TypeVar("Trial")
Physics = Callable[[Scenario], dict[str, Any]]

AFRESH = "give another folder, or delete this one to start afresh"

NOT_PHYSICS = {
    # Prices, which are applied to a trial afterwards. So is the cost of a booked launch.
    *(f"costs.{key}" for key in SECTIONS["costs"].model_fields),
    *(f"{launcher}.{key}" for launcher in LAUNCHERS for key in LAUNCH_PRICES),
    "mission.ride_along_price",
    # Targets, limits and ranges, by which a trial is judged afterwards.
    *(f"service.{key}" for key in (*TARGET_KEYS.values(), "parking_fill_rate", "over", "from_year")),
    "service.miss_weight",
    *(f"{section}.{key}" for section in ("limits", "search") for key in SECTIONS[section].model_fields),
    "satellite.propellant_kg",
    "satellite.records_reach_years",
    # Terms that a trial's policy states, or that the trial itself records.
    *(f"{launcher}.capacity" for launcher in LAUNCHERS),
    "primary.aimed_at_launch",
    # Other forms of keys that are covered.
    "constellation.code",
    "satellite.specific_impulse_s",
    "satellite.thrust_n",
}
_DIGEST_LENGTH = 16
_LONGEST_SHOWN = 80


def physics_of(scenario: Scenario) -> dict[str, Any]:
    """Return every key on which a trial may depend: all but NOT_PHYSICS, and what the long run leaves out."""
    physics: dict[str, Any] = {}
    for section, model in SECTIONS.items():
        table = getattr(scenario, section)
        if table is None and section == "auxiliary":
            continue
        keys = {key for key in model.model_fields if f"{section}.{key}" not in NOT_PHYSICS}
        if scenario.mission is None and section != "mission":
            keys = {key for key in keys if not is_mission_only(f"{section}.{key}")}
        values = table.model_dump(mode="json", include=keys) if table else {}
        physics |= {f"{section}.{key}": _short(_without_prices(values.get(key))) for key in sorted(keys)}
    return physics | _money_and_changes(scenario) if scenario.mission else physics


def _without_prices(value: Any) -> Any:
    """Leave out what the rows of a table still cost."""
    if not (isinstance(value, list) and value and isinstance(value[0], dict)):
        return value
    return [{key: each for key, each in row.items() if key != "cost"} for row in value]


def _money_and_changes(scenario: Scenario) -> dict[str, Any]:
    """Under a budget prices decide what is bought, and a price that changes weighs each order."""
    changes = [each.model_dump(mode="json", exclude_none=True) for each in scenario.changes]
    budget, prices = scenario.limits.model_dump(mode="json")["budget"], None
    changes_prices = any("price" in key for each in changes for key in each)
    if budget is not None or changes_prices or scenario.costs.paid_on_order < 1:
        rows = scenario.today.commitments if scenario.today else ()
        launchers = map(scenario.launcher, scenario.launcher_names)
        prices = [scenario.costs.satellite, *(each.cost for each in rows)]
        prices += [getattr(launcher, key) for launcher in launchers for key in LAUNCH_PRICES]
    return {
        "changes": _short(changes or None),
        "limits.budget": _short(budget),
        "costs.paid_on_order": scenario.costs.paid_on_order,
        "the prices, given a budget or a change of price": _short(prices),
    }


def _short(value: Any) -> Any:
    """A long list, such as a fleet's sheet, is replaced by a digest."""
    if not isinstance(value, list) or len(text := json.dumps(value)) <= _LONGEST_SHOWN:
        return value
    return f"{len(value):,} rows, {hashlib.sha256(text.encode()).hexdigest()[:_DIGEST_LENGTH]}"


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
        self._folder = folder
        self._codec = codec
        self.manifest = manifest
        # A question asked again sees only what it first saw, so that it takes the same path and gives the
        # same answer; the later trials spare it the simulation.
        seen = manifest["questions"].setdefault(question, len(manifest["parts"]))
        parts = [
            list(map(codec.from_row, read_rows(folder, manifest, name))) for name in sorted(manifest["parts"])
        ]
        self.earlier = [trial for part in parts[:seen] for trial in part]
        self.later = [trial for part in parts[seen:] for trial in part]
        self.save_manifest()

    def add(self, trials: Sequence[Trial]) -> None:
        import pyarrow as pa
        import pyarrow.parquet as pq

        sink = pa.BufferOutputStream()
        rows = list(map(self._codec.to_row, trials))
        pq.write_table(pa.Table.from_pylist(rows, self._codec.schema()), sink, compression="zstd")
        name = f"trials-{len(self.manifest['parts']):06}.parquet"
        content = sink.getvalue().to_pybytes()
        write_atomically(self._folder / name, content)
        self.manifest["parts"][name] = {"rows": len(trials), "sha256": hashlib.sha256(content).hexdigest()}
        self.save_manifest()

    def save_manifest(self) -> None:
        self._codec.store.write_manifest(self._folder, self.manifest)


def read_rows(folder: Path, manifest: Manifest, name: str) -> list[dict[str, Any]]:
    import pyarrow.parquet as pq

    if (found := checksum(folder / name)) != manifest["parts"][name]["sha256"]:
        state = "missing" if found is None else "damaged (its checksum fails)"
        raise InputError(f"{name} is {state}; {AFRESH}", str(folder))
    with pq.ParquetFile(folder / name) as file:
        return list(file.read().to_pylist())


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
