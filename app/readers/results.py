"""The format of stored results."""

from collections.abc import Mapping
from typing import Any

from orbitspares.formulation.errors import InputError

RESULT_FORMAT = 1


def is_result(document: Any) -> bool:
    return isinstance(document, Mapping) and "orbitspares_version" in document


def current(result: Mapping[str, Any]) -> dict[str, Any]:
    if result.get("format_version") != RESULT_FORMAT:
        raise InputError(
            f"format_version: this release reads results of version {RESULT_FORMAT}, "
            f"not {result.get('format_version')!r:.20}; upgrade orbitspares"
        )
    return dict(result)


def result_scenario(result: Mapping[str, Any]) -> dict[str, Any]:
    scenario = current(result).get("scenario")
    if not isinstance(scenario, dict):
        raise InputError("scenario: this result holds none; give a scenario file")
    return scenario
