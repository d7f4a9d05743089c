"""Stored results."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from orbitspares.formulation.errors import InputError, faults_in
from orbitspares.readers.documents import read_document

RESULT_FORMAT = 1


def is_result(document: Any) -> bool:
    return isinstance(document, Mapping) and "orbitspares_version" in document


def load_result(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Open a result stored as JSON by this or any earlier release.

    Args:
        path: The .json file.

    Returns:
        All of it as plain data, in the current format. Money is in M$ and rates are fractions.
    """
    document = read_document(Path(path))
    if not is_result(document):
        raise InputError("is not an orbitspares result; make one with --out FILE.json", os.fspath(path))
    with faults_in(os.fspath(path)):
        return current(document)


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
