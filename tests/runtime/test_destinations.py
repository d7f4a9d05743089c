"""No output destroys an input, whichever command or function makes it."""

import os
import stat
from pathlib import Path

import pytest

import orbitspares
from orbitspares import InputError
from orbitspares.api.guard import guarded
from orbitspares.readers.text import read_text
from orbitspares.runtime.atomic import write_atomically


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.fixture
def inputs(command, small_file):
    Path("fleet.toml").write_text('[[shell]]\nscenario = "small.json"\n')
    Path("p.csv").write_text("r1,q1\n4,40\n")
    for name in ("small.lp", "small.html"):
        Path(name).write_text(small_file.read_text())
    os.link("small.json", "hard.json")
    Path("soft.json").symlink_to("small.json")


@pytest.mark.parametrize(
    "arguments",
    [
        "fleet fleet.toml --out small.json",
        "simulate small.json --policy p.csv --trace p.csv",
        "simulate small.json --policy p.csv --trace new.csv --out new.csv",
        "evaluate small.json --policy p.csv --out p.csv",
        "certify small.json p.csv --out p.csv",
        "solve small.lp --export small.lp",
        "solve small.json --out hard.json",
        "solve small.json --out soft.json",
        "report small.html --out small.html",
    ],
)
def test_a_command_keeps_its_inputs(arguments, inputs, command):
    before = contents()
    assert "would be lost" in command(*arguments.split(), code=2).stderr
    assert contents() == before


def test_a_result_is_not_saved_into_the_tables_that_it_reads(inputs, command):
    options = ("small.json", "--strategy", "direct")
    command("precompute", *options, "--out", "t")
    before = contents()
    for name in ("_manifest.json", "direct-000000.parquet", "new.parquet"):
        assert (
            "would spoil" in command("solve", *options, "--tables", "t", "--out", f"t/{name}", code=2).stderr
        )
    assert contents() == before


def test_a_function_and_its_result_keep_their_inputs(inputs):
    before = contents()
    with pytest.raises(InputError, match="would be lost"):
        orbitspares.simulate("small.json", "p.csv", trace="p.csv")
    with pytest.raises(InputError, match="would be lost"):
        orbitspares.evaluate("small.json", "p.csv").save("small.json")
    assert contents() == before
    orbitspares.evaluate("small.json", "r1=4,q1=40").save("p.csv")  # an input only of earlier calls
    assert "tessac" in Path("p.csv").read_text()


def test_a_new_function_is_covered_without_asking(inputs):
    @guarded
    def shout(path, **options):
        write_atomically(path, read_text(path, 100).upper().encode(), **options)

    with pytest.raises(InputError, match="would be lost"):
        shout(Path("p.csv"))
    shout(Path("p.csv"), in_place=True)
    assert Path("p.csv").read_text().startswith("R1")


@pytest.mark.skipif(os.name != "posix", reason="uses POSIX modes")
def test_a_replaced_file_keeps_its_mode_and_a_read_only_one_stays(tmp_path):
    path = tmp_path / "result.json"
    path.touch(0o600)
    write_atomically(path, b"new")
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    path.chmod(0o444)
    with pytest.raises(InputError, match="read-only"):
        write_atomically(path, b"newer")
    assert path.read_bytes() == b"new"


@pytest.mark.parametrize(
    "arguments",
    [
        "solve reference --out {}.json",
        "solve reference --export {}.lp",
        "solve reference --tables {}",
        "solve {}",
        "fleet {}",
        "init --out {}.toml",
        "import {}",
        "certify reference {}",
        "evaluate reference --policy {}",
        "precompute reference --out {}",
        "report reference --out {}.html",
        "simulate reference --policy r1=4,q1=40 --trace {}/t.csv",
    ],
)
def test_a_name_too_long_is_bad_input(arguments, command):
    assert "x" * 300 in command(*arguments.format("x" * 300).split(), code=2).stderr


def test_an_unwritable_folder_is_refused_before_the_work(command, monkeypatch):
    monkeypatch.setattr(os, "access", lambda path, mode: False)  # modes do not bind the superuser
    assert "cannot be written in" in command("refine", "reference", "--out", "r.json", code=2).stderr
