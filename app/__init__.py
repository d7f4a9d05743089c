"""Least-cost spare strategies for satellite constellations.

`plan` gives the cheapest policy that holds in simulation, and `optimize` the proven optimum of the equations
of arXiv 2408.09696.

    >>> import orbitspares
    >>> round(orbitspares.optimize("reference", verify=False).metrics.tessac, 6)
    935.619275

Names are imported on first use, so that the command line starts at once.
"""

# ruff: noqa: F401
import ast
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

__version__ = "0.2.0"

# The exports. Type checkers follow these lines, and `_HOMES` is read from them.
if TYPE_CHECKING:
    from orbitspares.api.certifying import certify, ga
    from orbitspares.api.fitting import fit
    from orbitspares.api.fleets import fleet
    from orbitspares.api.importing import import_elements
    from orbitspares.api.placing import place
    from orbitspares.api.planning import plan
    from orbitspares.api.refining import refine
    from orbitspares.api.reports import report
    from orbitspares.api.reproduction import reproduce, validate
    from orbitspares.api.simulating import simulate, stock_trace
    from orbitspares.api.solving import evaluate, optimize, tabulate
    from orbitspares.api.starting import init
    from orbitspares.api.studies import cost_map, frontier, sensitivity, sweep
    from orbitspares.api.valuing import value
    from orbitspares.formulation.errors import InputError
    from orbitspares.formulation.paper.policy import Policy
    from orbitspares.formulation.schema.scenario import Scenario
    from orbitspares.formulation.top_up.policy import TopUpPolicy
    from orbitspares.readers.scenarios import load_scenario
    from orbitspares.results.certifying import Certification
    from orbitspares.results.fitting import Fit, LauncherFit
    from orbitspares.results.fleets import FleetPlan
    from orbitspares.results.importing import ElementSurvey
    from orbitspares.results.placing import Placed
    from orbitspares.results.plan_studies import PhysicalFrontier, PhysicalSweep, PhysicalValuation
    from orbitspares.results.planning import Plan, PlannedFleet
    from orbitspares.results.refining import Refinement
    from orbitspares.results.reports import Report
    from orbitspares.results.reproduction import Reproduction, Validation
    from orbitspares.results.simulating import Simulation, TopUpSimulation
    from orbitspares.results.solving import Evaluation, Solution, Tables
    from orbitspares.results.starting import Starter
    from orbitspares.results.stored import StoredResult, load_result
    from orbitspares.results.studies import CostMap, Frontier, Sensitivities, Sweep
    from orbitspares.results.valuing import Valuation

_HOMES = {
    alias.name: node.module
    for node in ast.walk(ast.parse(Path(__file__).read_bytes()))
    if isinstance(node, ast.ImportFrom) and node.module and node.module.startswith("orbitspares.")
    for alias in node.names
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "figures":
        return import_module("orbitspares.figures")
    if name not in _HOMES:
        raise AttributeError(f"module 'orbitspares' has no attribute {name!r}")
    found = getattr(import_module(_HOMES[name]), name)
    if _HOMES[name].startswith("orbitspares.api.") and not isinstance(found, type):
        found = import_module("orbitspares.api.guard").guarded(found)
    return globals().setdefault(name, found)


def __dir__() -> list[str]:
    return [*__all__, "figures"]
