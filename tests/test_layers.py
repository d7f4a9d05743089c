"""Each package imports only from those before it, and the simulator knows none of the equations."""

import ast

import pytest

from tests.scenarios import ROOT

LAYERS = ["formulation", "precompute", "solve", "simulation"]
SIMULATOR = ["compiling", "engine", "rules", "runs", "statistics", "measures", "simulator", "verification"]
SHARED_WITH_THE_SIMULATOR = {
    *(f"formulation.{name}" for name in ("scenario", "policy", "orbits", "errors", "fields", "progress")),
    "precompute.workers",
    *(f"simulation.{name}" for name in SIMULATOR),
}


def imports(path):
    """Dotted names, without `orbitspares.` for our own."""
    found = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            found |= {f"{node.module}.{alias.name}" for alias in node.names}
    return found


def own_modules(path):
    return {".".join(name.split(".")[1:3]) for name in imports(path) if name.startswith("orbitspares")}


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    used = {module.split(".")[0] for path in (ROOT / layer).glob("*.py") for module in own_modules(path)}
    assert {layer} <= used <= set(LAYERS[: LAYERS.index(layer) + 1])


@pytest.mark.parametrize("module", SIMULATOR)
def test_the_simulator_can_judge_the_equations(module):
    assert own_modules(ROOT / "simulation" / f"{module}.py") <= SHARED_WITH_THE_SIMULATOR


def test_the_formulation_does_no_input_or_output():
    used = {name.split(".")[0] for path in (ROOT / "formulation").glob("*.py") for name in imports(path)}
    assert not used & {"os", "sys", "io", "pathlib", "json", "tomllib", "logging", "pandas", "pyarrow"}
