"""No command drops a value of a flag that is given twice."""

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from orbitspares.commands.program import app

COMMANDS = get_command(app).commands


@pytest.mark.parametrize("name", COMMANDS)
def test_each_flag_accumulates_or_is_refused(name):
    command = COMMANDS[name]
    flags = [each for each in command.params if each.param_type_name == "option" and not each.is_flag]
    for flag in flags:
        twice = [flag.opts[0], "1", f"{flag.opts[-1]}=2"]
        if flag.multiple:
            context = command.make_context(name, twice, resilient_parsing=True)
            assert [float(str(value)) for value in context.params[flag.name]] == [1, 2]
        else:
            with pytest.raises(Exception, match=f"{flag.opts[0]}.* is given 2 times.*give it once"):
                command.make_context(name, twice)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["plan", "reference", "--seed", "1", "--seed", "2"], "--seed is given 2 times"),
        (["solve", "reference", "--verify", "--no-verify"], "--verify and --no-verify are both given"),
        (["fit", "a.csv", "--columns", "end=A", "--columns", "end=B"], "end is given two headings"),
    ],
)
def test_a_refusal_is_bad_input(arguments, words):
    result = CliRunner().invoke(app, arguments)
    assert (result.exit_code, words in result.output) == (2, True)


def test_columns_accumulate_and_a_switch_may_be_repeated(tmp_path):
    (tmp_path / "a.csv").write_text("Name,Up,Down\nA,2020-01-01,2021-01-01\n")
    flags = ["--columns", "start=Up", "--columns", "end=Down", "--json", "--json"]
    assert '"losses": 1' in CliRunner().invoke(app, ["fit", str(tmp_path / "a.csv"), *flags]).output
