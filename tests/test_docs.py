"""The manual says what the code does."""

import pkgutil
import re

import pytest
import typer

import orbitspares
from orbitspares.commands.main import app
from orbitspares.formulation.policy import DOMAINS, VARIABLES
from orbitspares.formulation.scenario import SECTIONS
from orbitspares.precompute.parts import metric_columns
from tests.scenarios import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def test_the_scenario_reference_is_true_to_the_schema():
    rows = re.findall(r"(?m)^\| `(\w+\.\w+)` \| (yes|no) \| (.*?) \|", page("scenario.md"))
    documented = {key: (required == "yes", span) for key, required, span in rows}
    fields = {
        f"{section}.{key}": field
        for section, model in SECTIONS.items()
        for key, field in model.model_fields.items()
    }
    assert documented.keys() == fields.keys()
    for key, field in fields.items():
        bounds = {
            name: getattr(rule, name)
            for rule in field.metadata
            for name in ("ge", "gt", "le")
            if hasattr(rule, name)
        }
        ends = DOMAINS[key[7:]] if key.startswith("search.") else tuple(bounds.values())
        assert documented[key][0] == field.is_required(), key
        assert len(ends) < 2 or documented[key][1] == "{:g} to {:g}".format(*ends), key


def test_every_command_option_function_and_column_is_documented():
    commands, text = typer.main.get_command(app).commands, page("commands.md")
    flags = {
        flag
        for command in commands.values()
        for option in command.params
        for flag in option.opts
        if flag[:2] == "--"
    }
    functions = [name for name in orbitspares.__all__ + orbitspares.figures.__all__ if name.islower()]
    assert [name for name in (*commands, *flags, *functions) if not re.search(rf"[`.]{name}\b", text)] == []
    assert [
        name for name in VARIABLES["dual"] + metric_columns("dual") if f"`{name}`" not in page("formats.md")
    ] == []


def test_each_equation_stands_beside_a_function_that_exists():
    rows = re.findall(r"(?m)^\| ([\d, -]+) \|.*\| `(.*)` \|$", page("model.md"))
    covered = set()
    for numbers, function in rows:
        assert pkgutil.resolve_name(f"orbitspares.formulation.{function}")
        for span in numbers.split(", "):
            covered |= set(range(int(span.split("-")[0]), int(span.split("-")[-1]) + 1))
    assert set(range(1, 83)) - covered == {6, 56, 57, 74}  # a definition, two error measures and a range


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere_and_python_examples_run(path):
    text = path.read_text(encoding="utf-8")
    assert [link for link in re.findall(r"\]\(([^)#]+)", text) if not (path.parent / link).exists()] == []
    for example in re.findall(r"(?s)```python\n(.*?)```", text):
        exec(example, {})
