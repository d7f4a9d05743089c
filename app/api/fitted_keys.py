"""Which keys of a scenario a fit sets, and the file's text with them in it."""

import codecs
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.scenario import Scenario
from orbitspares.formulation.sections import LEAST_FAILURE_RATE
from orbitspares.readers.documents import MAX_DOCUMENT_BYTES, is_json
from orbitspares.readers.scenarios import load_scenario
from orbitspares.readers.text import read_text
from orbitspares.records.scenario_edits import Edit, edited
from orbitspares.results.fitting import Fit, LauncherFit
from orbitspares.runtime.destinations import check_destination
from orbitspares.views.fitting import span

_LAUNCHERS = ("primary", "auxiliary")


@dataclass(frozen=True)
class Update:
    content: bytes
    written: dict[str, float | None]
    warnings: list[str]


def updated_scenario(path: Path, result: Fit | LauncherFit, section: str | None) -> Update:
    """Checked to be a valid scenario that differs in the fitted keys alone. Nothing is written here."""
    if not path.is_file():
        raise InputError(
            f"no such file; make one with `orbitspares init NAME --out {path.stem}.toml`", str(path)
        )
    check_destination(path, in_place=True)
    text = read_text(path, MAX_DOCUMENT_BYTES)
    try:
        if is_json(text, path):
            raise InputError("is JSON, which has no room for a value's source; give a TOML scenario")
        before = load_scenario(path)
        if isinstance(result, Fit):
            section, edits, warnings = "satellite", *_satellite_edits(result, before)
        else:
            section, edits, warnings = _launcher_section(section, before), *_launcher_edits(result)
        written = {
            f"{section}.{key}": edit.rounded
            for key, edit in edits.items()
            if edit.value is not None or f"{section}.{key}" in before.given_keys()
        }
        text = edited(text, section, edits)
        _check_edit(text, before.updated(written))
    except InputError as error:
        raise error.within(str(path)) from None
    return Update(_saved_like(path.read_bytes(), text), written, warnings)


def _check_edit(text: str, expected: Scenario) -> None:
    def folded(table: Any) -> Any:
        return (
            {key.strip().lower(): folded(each) for key, each in table.items()}
            if isinstance(table, dict)
            else table
        )

    try:
        sound = load_scenario(folded(tomllib.loads(text))) == expected
    except ValueError:
        sound = False
    if not sound:
        raise InputError("is laid out in a way that cannot be edited safely; give each section a [heading]")


def _saved_like(original: bytes, text: str) -> bytes:
    """With the line ends and the byte-order mark that the file had."""
    text = text.replace("\n", "\r\n") if b"\r\n" in original.replace(b"\0", b"") else text
    if original.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return text.encode("utf-16")
    return text.encode("utf-8-sig" if original.startswith(codecs.BOM_UTF8) else "utf-8")


def _satellite_edits(result: Fit, scenario: Scenario) -> tuple[dict[str, Edit], list[str]]:
    evidence = f"{result.losses} lost of {result.satellites} in {result.satellite_years:.0f} satellite-years"
    evidence += f" to {result.as_of}" + (", by decay dates" if "decay" in result.columns else "")
    evidence += f", with a burst in {result.bursts[0].when}" if result.bursts else ""
    evidence += f"; {result.source}"
    wear, oldest, warnings = result.wear_out, result.survival[-1].age_years, []
    if scenario.mission and scenario.mission.years > oldest:
        warnings.append(
            f"The mission lasts {scenario.mission.years:g} years, and the records reach an age of "
            f"{oldest:.1f}. Beyond it the fit is an extrapolation."
        )
    if wear and wear.shape_interval:
        rate = wear.constant_rate_per_year if wear.constant_rate_per_year >= LEAST_FAILURE_RATE else 0.0
        warnings.append(
            "The losses are shared between the constant rate and wear-out. plan counts both; solve and the "
            "paper's other commands see only the constant rate, and "
            + ("will understate the losses." if rate else "cannot run with one of 0.")
        )
        return {
            "failure_rate_per_year": Edit(rate, f"jointly with the wear-out; {evidence}"),
            "wear_out_shape": Edit(wear.shape, f"with that rate; 95 % interval {span(wear.shape_interval)}"),
            "wear_out_years": Edit(wear.scale_years, f"with that rate; the records reach age {oldest:.1f}"),
        }, warnings
    if result.losses:
        edit = Edit(result.failure_rate_per_year, f"95 % interval {span(result.interval)}; {evidence}")
    else:
        edit = Edit(result.interval[1], f"the upper end of a 95 % interval; {evidence}")
        warnings.append(
            "With no losses, the rate written is the upper bound. The true rate may be far lower."
        )
    if scenario.satellite.wear_out_years is not None:
        warnings.append(
            "The scenario's wear-out is removed, since the fitted rate counts every loss. If you expect "
            f"wear-out after an age of {oldest:.1f} years, put it back."
        )
    return {
        "failure_rate_per_year": edit,
        "wear_out_shape": Edit(None),
        "wear_out_years": Edit(None),
    }, warnings


def _launcher_section(section: str | None, scenario: Scenario) -> str:
    present = [name for name in _LAUNCHERS if getattr(scenario, name)]
    section = "primary" if section is None and len(present) == 1 else section
    if section is None or section not in present:
        raise InputError(f"section: say which launcher this is, with --section {' or '.join(present)}")
    return section


def _launcher_edits(result: LauncherFit) -> tuple[dict[str, Edit], list[str]]:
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
