"""What holds for every public name, present and future."""

import inspect
import pickle
import re

import pytest

import orbitspares
from orbitspares.commands.program import app
from orbitspares.commands.registry import DECIDE, DESCRIBE, STUDY


@pytest.mark.parametrize("name", [name for name in orbitspares.__all__ if name.islower()])
def test_a_function_describes_its_arguments_and_result_and_can_be_pickled(name):
    function = getattr(orbitspares, name)
    arguments, _, result = inspect.getdoc(function).partition("\nReturns:\n")
    assert re.findall(r"(?m)^    (\w+): \S", arguments) == list(inspect.signature(function).parameters)
    assert result
    assert pickle.loads(pickle.dumps(function)) is function


def test_help_lists_every_command_under_its_heading(command):
    text = command("--help").stdout
    listed = {
        name: heading
        for heading in (DECIDE, DESCRIBE, STUDY)
        for name in re.findall(r"(?m)^  (\w+)", text.split(f"{heading}:\n")[1].split("\n\n")[0])
    }
    assert len(listed) == len(app.registered_commands)
    assert (listed["simulate"], listed["import"], listed["solve"]) == (DECIDE, DESCRIBE, STUDY)
    assert "..." not in text.split(DECIDE)[1]
