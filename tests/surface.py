"""What a program that follows the manual can rely on, as plain data.

`python -m tests.surface` pins it in tests/samples/surface.json.
"""

import dataclasses
import inspect
import json
import re
import typing

import typer

import orbitspares
from orbitspares.commands.program import app
from tests.scenarios import ROOT, SAMPLES

PIN = SAMPLES / "surface.json"
_POSITIONAL = inspect.Parameter.POSITIONAL_OR_KEYWORD


def surface():
    """For each public name and command: its arguments in order, those required, and all that it offers."""
    public = {name: getattr(orbitspares, name) for name in orbitspares.__all__}
    public |= {f"figures.{name}": getattr(orbitspares.figures, name) for name in orbitspares.figures.__all__}
    found = {
        name: _of_class(each) if inspect.isclass(each) else _of_function(each)
        for name, each in public.items()
    }
    root = typer.main.get_command(app)
    return found | {
        f"orbitspares {name}": _of_command(each) for name, each in {"": root, **root.commands}.items()
    }


def _of_function(function):
    parameters = inspect.signature(function).parameters.values()
    return {
        "positional": [each.name for each in parameters if each.kind == _POSITIONAL],
        "required": [each.name for each in parameters if each.default is each.empty],
        "offers": [each.name for each in parameters],
    }


def _of_class(kind):
    return {"positional": [], "required": [], "offers": sorted(_attributes(kind))}


def _attributes(kind):
    """With dotted paths into the records that it holds, unless those have a public name of their own."""
    fields = [each.name for each in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    fields += getattr(kind, "model_fields", ())
    own = [vars(base) for base in kind.__mro__ if base.__module__.startswith("orbitspares")]
    members = {name for each in own for name in each if not name.startswith(("_", "model_"))}
    hints = typing.get_type_hints(kind)
    nested = {
        f"{name}.{path}" for name in fields for held in _records(hints[name]) for path in _attributes(held)
    }
    return {*fields, *members, *nested}


def _records(hint):
    if typing.get_origin(hint):
        return [record for each in typing.get_args(hint) for record in _records(each)]
    is_ours = inspect.isclass(hint) and hint.__module__.startswith("orbitspares")
    return [hint] if is_ours and hint.__name__ not in orbitspares.__all__ else []


def _of_command(command):
    options = [each for each in command.params if each.param_type_name == "option"]
    arguments = [each for each in command.params if each not in options]
    return {
        "positional": [f"argument {number}" for number in range(len(arguments))],
        "required": [f"argument {number}" for number, each in enumerate(arguments) if each.required]
        + [each.opts[0] for each in options if each.required],
        "offers": [flag for each in options for flag in (*each.opts, *each.secondary_opts)],
    }


def json_keys(value, path=""):
    """The dotted path of every key. Counts by reason are not entered: they list only those that applied."""
    if isinstance(value, list):
        return {key for item in value for key in json_keys(item, path)}
    counts = path.endswith(("ruled_out", "bounded"))
    items = value.items() if isinstance(value, dict) and not counts else ()
    return {path}.union(*(json_keys(item, f"{path}.{name}") for name, item in items))


def documented():
    """The surface, less the attributes that the manual never names."""
    pages = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
    code = " ".join(
        re.findall(r"(?s)```.*?```|`[^`]+`", "\n".join(page.read_text("utf-8") for page in pages))
    )
    words = set(re.findall(r"\w+", code))
    found = surface()
    for name in filter(lambda name: name[0].isupper(), found):
        found[name]["offers"] = [path for path in found[name]["offers"] if words >= set(path.split("."))]
    return found


if __name__ == "__main__":
    lines = [f"{json.dumps(name)}: {json.dumps(each)}" for name, each in documented().items()]
    PIN.write_text("{\n" + ",\n".join(lines) + "\n}\n")
