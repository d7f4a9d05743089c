"""The manual says what the code does."""

import pkgutil
import re
from typing import get_args

import pytest
import typer

import orbitspares
from orbitspares.commands.program import app
from orbitspares.formulation.paper.policy import VARIABLES
from orbitspares.formulation.schema.scenario import SECTIONS
from orbitspares.formulation.schema.search_ranges import SEARCH_DOMAINS
from orbitspares.precompute.parts import metric_columns
from tests.scenarios import ROOT

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]


def page(name):
    return next((ROOT / "docs").rglob(name)).read_text(encoding="utf-8")


def stated_range(field):
    """As the page words it; None for a key without two numeric ends."""
    rules = [*field.metadata]
    for member in get_args(field.annotation):
        rules += [
            rule for each in getattr(member, "__metadata__", ()) for rule in getattr(each, "metadata", ())
        ]
    ends = {name: getattr(rule, name) for rule in rules for name in ("ge", "gt", "le") if hasattr(rule, name)}
    if "le" not in ends:
        return None
    return f"above {ends['gt']:g}, to {ends['le']:g}" if "gt" in ends else f"{ends['ge']:g} to {ends['le']:g}"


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
        ends = SEARCH_DOMAINS.get(key.removeprefix("search."))
        span = "{:g} to {:g}".format(*ends) if ends else stated_range(field)
        assert documented[key] == (field.is_required(), span or documented[key][1]), key
    assert stated_range(fields["primary.max_wait_weeks"]) == "above 0, to 5200"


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


def anchors(path):
    """As GitHub makes them from headings."""
    prose = re.sub(r"(?s)```.*?```", "", path.read_text(encoding="utf-8"))
    headings = re.findall(r"(?m)^#+ (.*)", prose)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(path):
    """Each as the file that it leads to, and its anchor."""
    found = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", path.read_text(encoding="utf-8"))
    return [((path.parent / (name or path.name)).resolve(), anchor) for name, anchor in found]


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_to_a_file_and_a_heading(path):
    broken = [
        f"{target.name}#{anchor}"
        for target, anchor in links(path)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_the_readme_lists_every_page():
    readme = ROOT / "README.md"
    listed = {readme.resolve(), *(target for target, _ in links(readme))}
    assert [path.name for path in PAGES if path.resolve() not in listed] == []


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_python_examples_run(path):
    for example in re.findall(r"(?s)```python\n(.*?)```", path.read_text(encoding="utf-8")):
        exec(example, {})


def test_the_changelog_and_the_citation_are_of_this_version():
    newest = re.search(r"(?m)^## (.*)", (ROOT / "CHANGELOG.md").read_text(encoding="utf-8"))
    cited = re.search(r"(?m)^version: (.*)", (ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert newest[1] == cited[1] == orbitspares.__version__
