import json
import os

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # test processes already fill the cores


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Run the command line in this process, in an empty folder. A traceback fails the test."""
    from typer.testing import CliRunner

    from orbitspares.commands.program import app

    monkeypatch.chdir(tmp_path)

    def strict(constant):
        raise AssertionError(f"{constant} is not JSON")

    def run(*arguments, code=0):
        result = CliRunner().invoke(
            app, [str(each) for each in arguments], catch_exceptions=False, env={"COLUMNS": "80"}
        )
        assert result.exit_code == code, result.stderr
        if "--json" in arguments:
            result.json = json.loads(result.stdout, parse_constant=strict)
        return result

    return run


@pytest.fixture
def small_file(tmp_path):
    from tests.scenarios import SMALL, reference

    path = tmp_path / "small.json"
    path.write_text(json.dumps(reference(SMALL).to_dict()))
    return path
