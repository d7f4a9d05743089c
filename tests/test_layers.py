"""Each package and floor imports only from those before it, and the simulator knows none of the equations."""

import ast
from graphlib import TopologicalSorter

import pytest

from tests.scenarios import ROOT

LAYERS = ["formulation", "runtime", "precompute", "solve", "simulation", "planning"]
FLOORS = ["readers", "elements", "records", "results", "views", "figures", "api", "commands"]
"""Of `app/`, which stands on the layers."""
PAPER_SIMULATOR = ["engine", "rules", "runs", "measures", "simulator", "verification"]
SHARED_WITH_THE_SIMULATOR = {
    *(f"formulation.{name}" for name in ("orbits", "errors", "fields", "progress")),
    "formulation.schema.scenario",
    "formulation.paper.policy",
    "formulation.paper.metric_fields",
    "runtime.workers",
    *(f"simulation.{name}" for name in ("compiling", "outages", "statistics", "traces", "waits", "paper")),
}
SUBFOLDERS = [["formulation", name] for name in ("schema", "paper", "top_up")]
ROOMS = ["paper", "long_run", "missions"]


def sources(name):
    place = ROOT / name if name in LAYERS else ROOT / "app" / name
    return list(place.rglob("*.py")) if place.is_dir() else [place.with_suffix(".py")]


def imports(path):
    """Dotted names, wherever in the file they are imported."""
    found = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path}: imports are absolute"
            found |= {f"{node.module}.{alias.name}" for alias in node.names}
    return found


def own_modules(path):
    """Two levels deep, but three in the subfolders of the formulation."""
    names = [name.split(".")[1:] for name in imports(path) if name.startswith("orbitspares")]
    return {".".join(parts[: 3 if parts[:2] in SUBFOLDERS else 2]) for parts in names}


@pytest.mark.parametrize("name", LAYERS + FLOORS)
def test_imports_run_one_way(name):
    order = LAYERS + FLOORS
    allowed = {*order[: order.index(name) + 1]}
    allowed.add("data")
    allowed |= {"__version__"} if name in FLOORS else set()
    allowed |= {""} if name == "commands" else set()  # they call the public functions by name
    for path in sources(name):
        assert {module.split(".")[0] for module in own_modules(path)} <= allowed, path


def test_no_modules_import_each_other_in_a_circle():
    paths = {
        "orbitspares." + ".".join(path.relative_to(ROOT).with_suffix("").parts).removeprefix("app."): path
        for name in LAYERS + FLOORS
        for path in sources(name)
    }
    graph = {
        module: {each for name in imports(path) for each in (name, name.rpartition(".")[0]) if each in paths}
        for module, path in paths.items()
    }
    order = list(TopologicalSorter(graph).static_order())  # raises CycleError
    assert order.index("orbitspares.results.solving") < order.index("orbitspares.views.solving")


@pytest.mark.parametrize("module", PAPER_SIMULATOR)
def test_the_simulator_can_judge_the_equations(module):
    path = ROOT / "simulation" / "paper" / f"{module}.py"
    assert own_modules(path) <= SHARED_WITH_THE_SIMULATOR
    assert not any(each in name for name in imports(path) for each in ("refinement", "proposals", "trials"))


@pytest.mark.parametrize("room", ROOMS)
def test_each_event_loop_and_search_keeps_to_its_own_room(room):
    paths = [path for layer in ("simulation", "planning") for path in (ROOT / layer / room).glob("*.py")]
    used = {name for path in paths for name in own_modules(path)}
    others = {f"{layer}.{other}" for layer in ("simulation", "planning") for other in ROOMS if other != room}
    assert not used & others
    if room != "paper":
        assert not used & {
            f"formulation.paper.{name}" for name in ("evaluator", "plane", "parking", "poisson", "costs")
        }


def test_the_papers_code_knows_nothing_of_the_top_up_rule():
    paper = [*sources("precompute"), *sources("solve"), *(ROOT / "simulation" / "paper").glob("*.py")]
    assert [path for path in paper if any("top_up" in name for name in imports(path))] == []


def test_the_formulation_does_no_input_or_output():
    used = {name.split(".")[0] for path in sources("formulation") for name in imports(path)}
    assert not used & {"os", "sys", "io", "pathlib", "json", "tomllib", "logging", "pandas", "pyarrow"}
