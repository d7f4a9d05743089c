"""However the process ends, it gives no traceback for a fault of its surroundings, and never exit 1."""

import os
import signal
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses /dev/full and POSIX signals")

SABOTAGED = """
import signal, sys
from orbitspares.commands.main import run

class Dropped:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)

def converted():
    try:
        signal.raise_signal(signal.SIGINT)
    except KeyboardInterrupt:
        raise ImportError("as NumPy's C extensions do") from None

class Finder:
    def find_spec(self, name, path, target=None):
        if name == {module!r}:
            {action}

sys.meta_path.insert(0, Finder())
run()
"""


def start(folder, *arguments, before=lambda: None, **streams):
    def prepare():
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        before()

    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.run([sys.executable, *arguments], cwd=folder, text=True, preexec_fn=prepare, **streams)


@pytest.mark.parametrize("arguments", ["--help", "init"])
def test_a_full_output(arguments, tmp_path):
    with open("/dev/full", "w") as full:
        done = start(tmp_path, "-m", "orbitspares", arguments, stdout=full)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "standard output cannot be written (No space" in done.stderr


def test_a_closed_output(tmp_path):
    done = start(tmp_path, "-m", "orbitspares", "init", before=lambda: os.close(1))
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)


def test_a_pipe_with_no_reader(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    done = start(tmp_path, "-m", "orbitspares", "init", stdout=writing)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, "")


def test_a_closed_standard_error_does_not_stop_a_solve(small_file):
    arguments = ("-m", "orbitspares", "solve", small_file, "--no-verify", "--out", "r.json")
    done = start(small_file.parent, *arguments, before=lambda: os.close(2))
    assert (done.returncode, "935.62" in done.stdout) == (0, True)


@pytest.mark.parametrize(
    ("module", "action"),
    [("typer", "signal.raise_signal(signal.SIGINT)"), ("pydantic", "converted()"), ("typer", "Dropped()")],
)
def test_ctrl_c_during_an_import(module, action, tmp_path):
    done = start(tmp_path, "-c", SABOTAGED.format(module=module, action=action), "init")
    assert (done.returncode, done.stdout, done.stderr) == (130, "", "")


def test_a_bug_has_its_own_exit_code(tmp_path):
    done = start(tmp_path, "-c", SABOTAGED.format(module="typer", action="1 / 0"), "init")
    assert (done.returncode, "ZeroDivisionError" in done.stderr) == (70, True)
