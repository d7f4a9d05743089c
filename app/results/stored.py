"""Stored results: as the mapping that a file holds, and as the types that tables and figures need."""

import json
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from orbitspares.formulation.errors import InputError, faults_in
from orbitspares.formulation.schema.scenario import overridden
from orbitspares.formulation.top_up.earlier_policies import with_given_orders
from orbitspares.readers.documents import read_document
from orbitspares.readers.results import current, is_result
from orbitspares.results.base import Result
from orbitspares.results.certifying import Certification
from orbitspares.results.fitting import Fit, LauncherFit
from orbitspares.results.fleets import FleetPlan
from orbitspares.results.plain import from_plain_data
from orbitspares.results.plan_studies import PhysicalFrontier, PhysicalSweep, PhysicalValuation
from orbitspares.results.planning import Plan, PlannedFleet
from orbitspares.results.refining import Refinement
from orbitspares.results.reports import Report
from orbitspares.results.simulating import Simulation, TopUpSimulation
from orbitspares.results.solving import Evaluation, Solution
from orbitspares.results.studies import CostMap, Frontier, Sensitivities, Sweep
from orbitspares.results.valuing import Valuation
from orbitspares.runtime.atomic import write_atomically
from orbitspares.runtime.destinations import check_destination

_OF_THE_PAPER = (Solution, Evaluation, Refinement, Simulation, Certification, FleetPlan)
_STUDIES = (Valuation, Frontier, Sweep, CostMap, Sensitivities)
_BY_KIND: dict[str, type[Result]] = {
    each.kind: each for each in (*_OF_THE_PAPER, *_STUDIES, Fit, LauncherFit, Plan)
}
_PHYSICAL: dict[str, type[Result]] = {
    each.kind: each for each in (PhysicalFrontier, PhysicalSweep, PhysicalValuation)
}


class StoredResult(dict[str, Any]):
    """A stored result's plain data, with the tables of its kind and `save`."""

    def __init__(self, data: Mapping[str, Any], path: Path) -> None:
        super().__init__(data)
        self._path = path.absolute()

    @property
    def result(self) -> Result:
        """It as the type that its function returns. That of a report is its plan."""
        with faults_in(self._path):
            if (found := restored(self)) is None:
                raise InputError(f"a stored {self.get('kind')} result has no tables; read it by its keys")
        return replace(found, paths_read=(str(self._path),))

    def __getattr__(self, name: str) -> Any:
        if name == "table" or name.endswith("_table"):
            return getattr(self.result, name)
        raise AttributeError(f"a stored result has no attribute {name!r}; use [{name!r}] or .result.{name}")

    def save(self, path: str | os.PathLike[str]) -> None:
        """Save it as the JSON that it is, its table as .csv or .parquet, or a plan as an .xlsx workbook."""
        if Path(path).suffix.lower() in ("", ".json"):
            check_destination(Path(path))
            write_atomically(Path(path), (json.dumps(self, indent=2) + "\n").encode())
        else:
            self.result.save(path)


def load_result(path: str | os.PathLike[str]) -> StoredResult:
    """Open a result stored as JSON by this or any earlier release.

    Args:
        path: The .json file.

    Returns:
        A dict of all of it, which also leads to its tables and its workbook. Money is in M$ and rates are
        fractions.
    """
    document = read_document(Path(path))
    with faults_in(os.fspath(path)):
        if not is_result(document):
            raise InputError("is not an orbitspares result; make one with --out FILE.json")
        return StoredResult(current(document), Path(path))


def restored(data: Mapping[str, Any]) -> Result | None:
    """Type a result of a kind that has tables or figures."""
    kind = data.get("kind", Plan.kind if "alternatives" in data else None)  # a fleet's shells have none
    if kind == "report" and isinstance(data.get("plan"), Mapping):
        return restored({"kind": Plan.kind, **data["plan"]})
    found = (_PHYSICAL if data.get("model") == "physical" else _BY_KIND).get(str(kind))
    if found is Plan and "shells" in data:
        found = PlannedFleet
    if found is Simulation and "r1" not in (data.get("policy") or ()):
        found = TopUpSimulation
    if found is None:
        return None
    try:
        return from_plain_data(found, _upgraded(data))
    except ValidationError as error:
        fault = error.errors()[0]
        key = ".".join(map(str, fault["loc"]))
        raise InputError(
            f"{key}: this {kind} result is damaged ({fault['msg']:.200}); make it again"
        ) from None
    except (TypeError, AttributeError, KeyError, ValueError):  # too damaged to be upgraded
        raise InputError(f"this {kind} result is damaged; make it again") from None


def as_result(given: Any) -> Any:
    """Give a stored result its type, and take a report's plan. Anything else is returned as it is."""
    found = restored(given) if isinstance(given, Mapping) else given
    return found.plan if isinstance(found, Report) else found


def _upgraded(stored: Mapping[str, Any]) -> dict[str, Any]:
    """Give an earlier release's result the keys and the meanings of today's."""
    data = with_given_orders(stored)
    if data.get("kind") == Fit.kind and "life" not in data:
        wear = data.get("wear_out") or {}
        data["life"] = {
            "failure_rate_per_year": wear.get("constant_rate_per_year"),
            "wear_out_shape": wear.get("shape"),
            "wear_out_years": wear.get("scale_years"),
            "early_loss_probability": 0.0,
        }
    if shells := [_upgraded(shell) for shell in data.get("shells") or ()]:
        data["shells"] = shells

    # Before years had labels, every mission was new, and its targets were for the mean of all its years.
    years = data.get("by_year")
    if years and not any("label" in year for year in years):
        data["by_year"] = [{"label": str(number), **year} for number, year in enumerate(years, 1)]
        data["scenario"] = overridden(data["scenario"], {"service.over": "mission"})

    # Before 0.2.0, "holds" spoke only of the years that were not missed.
    missed = set(data.get("years_out_of_reach") or ()) - set(data.get("years_waived") or ())
    if data.get("status") == "holds" and (missed or any(each["status"] == "falls_short" for each in shells)):
        data["status"] = "falls_short"
    return data
