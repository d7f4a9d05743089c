"""The printed figures of arXiv 2408.09696, and the scenario that they start from."""

import csv
import tomllib
from importlib import resources
from typing import Any

from orbitspares.formulation.paper.policy import Policy
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.readers.scenarios import load_scenario, shipped

_FOLDER = resources.files("orbitspares.data") / "paper"


def printed_figures() -> dict[str, Any]:
    return tomllib.loads((_FOLDER / "printed.toml").read_text(encoding="utf-8"))


def paper_scenario(overrides: dict[str, Any]) -> Scenario:
    return load_scenario(shipped("scenarios")["reference"], overrides)


def validation_instances() -> list[tuple[Scenario, Policy]]:
    """Tables 12 and 13, on the common parameters of Table 1."""
    instances = []
    for row in csv.DictReader(
        (_FOLDER / "validation_instances.csv").read_text(encoding="utf-8").splitlines()
    ):
        values: dict[str, Any] = {key: float(text) for key, text in row.items() if key != "instance"}
        policy = Policy(**{key: value for key, value in values.items() if "." not in key})
        loads = {"primary.capacity": values["q1"] * values["k_q"], "auxiliary.capacity": values["q2"]}
        overrides = {key: value for key, value in values.items() if "." in key} | loads | {"search": None}
        instances.append((paper_scenario(overrides), policy))
    return instances
