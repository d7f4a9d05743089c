"""Proven least-cost spare strategies for satellite constellations, checked by simulation.

    >>> import orbitspares
    >>> round(orbitspares.optimize("reference", verify=False).metrics.tessac, 6)
    935.619275

Names are imported on first use, so that the command line starts at once.
"""

# ruff: noqa: F401
from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

_EXPORTS = {
    "api.certifying": ("Certification", "certify", "ga"),
    "api.evaluation": ("Evaluation", "Tables", "evaluate", "tabulate"),
    "api.fleets": ("FleetPlan", "fleet"),
    "api.importing": ("ElementSurvey", "import_elements"),
    "api.reports": ("Report", "report"),
    "api.reproduction": ("Reproduction", "reproduce"),
    "api.simulating": ("Refinement", "Simulation", "refine", "simulate", "stock_trace"),
    "api.solving": ("Solution", "optimize"),
    "api.starting": ("Starter", "init"),
    "api.studies": (
        "CostMap",
        "Frontier",
        "Sensitivities",
        "Sweep",
        "cost_map",
        "frontier",
        "sensitivity",
        "sweep",
    ),
    "api.validation": ("Validation", "validate"),
    "api.valuing": ("Valuation", "value"),
    "formulation.errors": ("InputError",),
    "formulation.policy": ("Policy",),
    "formulation.scenario": ("Scenario",),
    "readers.results": ("load_result",),
    "readers.scenarios": ("load_scenario",),
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = list(_HOMES)

if TYPE_CHECKING:
    from orbitspares.api.certifying import Certification, certify, ga
    from orbitspares.api.evaluation import Evaluation, Tables, evaluate, tabulate
    from orbitspares.api.fleets import FleetPlan, fleet
    from orbitspares.api.importing import ElementSurvey, import_elements
    from orbitspares.api.reports import Report, report
    from orbitspares.api.reproduction import Reproduction, reproduce
    from orbitspares.api.simulating import Refinement, Simulation, refine, simulate, stock_trace
    from orbitspares.api.solving import Solution, optimize
    from orbitspares.api.starting import Starter, init
    from orbitspares.api.studies import (
        CostMap,
        Frontier,
        Sensitivities,
        Sweep,
        cost_map,
        frontier,
        sensitivity,
        sweep,
    )
    from orbitspares.api.validation import Validation, validate
    from orbitspares.api.valuing import Valuation, value
    from orbitspares.formulation.errors import InputError
    from orbitspares.formulation.policy import Policy
    from orbitspares.formulation.scenario import Scenario
    from orbitspares.readers.results import load_result
    from orbitspares.readers.scenarios import load_scenario


def __getattr__(name: str) -> Any:
    if name == "figures":
        return import_module("orbitspares.figures")
    if name not in _HOMES:
        raise AttributeError(f"module 'orbitspares' has no attribute {name!r}")
    return getattr(import_module(f"orbitspares.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "figures"]
