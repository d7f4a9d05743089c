"""The modules of the paper's equations, under the import names that earlier manuals gave them."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_EQUATIONS = (
    "constraints",
    "costs",
    "fixed_point",
    "lead_times",
    "parking",
    "plane",
    "poisson",
    "programs",
    "single_source",
)
_MOVED = {f"orbitspares.formulation.{name}": f"orbitspares.formulation.paper.{name}" for name in _EQUATIONS}
_MOVED["orbitspares.formulation.scenario"] = "orbitspares.formulation.schema.scenario"


class ReleasedModules:
    """An import finder and loader that gives the very same module under its released name."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_MOVED[module.__name__])
