"""Which keys of a scenario a fit sets, and the file's text with them in it."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

from orbitspares.formulation.errors import InputError, faults_in
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.readers.documents import MAX_DOCUMENT_BYTES, is_json, with_folded_keys
from orbitspares.readers.lives import MAX_SHEET_BYTES, SHEET_MARK, laws_in
from orbitspares.readers.scenarios import Overrides, load_scenario, scenario_in
from orbitspares.readers.text import read_text
from orbitspares.records.launchers import FittedLauncher
from orbitspares.records.life_keys import satellite_edits, sheet_of_laws
from orbitspares.records.rates import span
from orbitspares.records.record_fits import FittedSatellites
from orbitspares.records.scenario_edits import Edit, edited, fitted_before, saved_like
from orbitspares.runtime.destinations import check_destination


@dataclass(frozen=True)
class Update:
    content: bytes
    sheet: tuple[Path, bytes] | None
    """The sheet of laws that the new content names."""
    written: dict[str, float | str | None]
    warnings: list[str]


def editable_scenario(path: Path) -> Scenario:
    """Read the scenario that a fit is to update, and refuse one that cannot be."""
    if not path.is_file():
        raise InputError(
            f"no such file; make one with `orbitspares init NAME --out {path.stem}.toml`", str(path)
        )
    check_destination(path, in_place=True)
    if is_json(read_text(path, MAX_DOCUMENT_BYTES), path):
        raise InputError("is JSON, which has no room for a value's source; give a TOML scenario", str(path))
    return load_scenario(path)


def updated_scenario(
    path: Path, before: Scenario, result: FittedSatellites | FittedLauncher, section: str | None
) -> Update:
    """Make a valid scenario that differs from `before` in the fitted keys alone. Nothing is written here."""
    text = read_text(path, MAX_DOCUMENT_BYTES)
    sheet = path.with_name(f"{path.stem}-lives.csv")
    laws = None
    rows = {}
    with faults_in(path):
        if isinstance(result, FittedSatellites):
            section = "satellite"
            edits, warnings = satellite_edits(result, before, fitted_before(text, section), sheet.name)
            if result.design_life:
                _check_sheet(sheet)
                laws = sheet, sheet_of_laws(result).encode(errors="replace")
                rows["satellite.lives"] = laws_in(laws[1].decode())
        else:
            section = _launcher_section(section, before)
            edits, warnings = _launcher_edits(result)
        written = {
            f"{section}.{key}": edit.rounded
            for key, edit in edits.items()
            if edit.value is not None or f"{section}.{key}" in before.given_keys()
        }
        changed = edited(text, section, edits)
        _check_edit(changed, path.parent, rows, before.updated(written | rows))
    return Update(saved_like(path.read_bytes(), text, changed), laws, written, warnings)


def _check_sheet(path: Path) -> None:
    """Only a sheet that a fit wrote may be replaced."""
    check_destination(path, in_place=True)
    if path.exists() and not read_text(path, MAX_SHEET_BYTES).startswith(SHEET_MARK):
        raise InputError("was not written by fit, and would be lost; rename it, or the scenario", str(path))


def _check_edit(text: str, folder: Path, rows: Overrides, expected: Scenario) -> None:
    """`rows` stand in for the sheet that is not written yet."""
    try:
        sound = scenario_in(with_folded_keys(tomllib.loads(text)), [folder], rows) == expected
    except ValueError:
        sound = False
    if not sound:
        raise InputError("is laid out in a way that cannot be edited safely; give each section a [heading]")


def _launcher_section(section: str | None, scenario: Scenario) -> str:
    present = scenario.launcher_names
    section = "primary" if section is None and len(present) == 1 else section
    if section is None or section not in present:
        raise InputError(f"section: say which launcher this is, with --section {' or '.join(present)}")
    return section


def _launcher_edits(result: FittedLauncher) -> tuple[dict[str, Edit], list[str]]:
    evidence = f"{result.failures} failed of {result.launches} to {result.as_of}; {result.source}"
    if not result.failures:
        edit = Edit(result.interval[1], f"the upper end of a 95 % interval; {evidence}")
        return {"failure_probability": edit}, [
            "With no failures, the probability written is the upper bound, and stand_down_weeks is left "
            "as it was."
        ]
    edits = {
        "failure_probability": Edit(
            result.failure_probability, f"95 % interval {span(result.interval)}; {evidence}"
        )
    }
    if result.stand_down_weeks is None:
        return edits, ["No stand-down has ended yet, so stand_down_weeks is left as it was."]
    ended = sum(each.days is not None for each in result.stand_downs)
    return edits | {"stand_down_weeks": Edit(result.stand_down_weeks, f"the mean of {ended} in that log")}, []
