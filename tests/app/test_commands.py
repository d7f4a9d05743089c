"""The command line's contract: keys, exit codes, streams and width."""

import json
import os
import re
import signal
import subprocess
import sys

import pandas as pd
import pytest

import orbitspares
from orbitspares.commands.program import app
from orbitspares.readers.policies import load_policy
from orbitspares.simulation.paper.verification import verify_policy
from tests.element_files import as_tle, shell
from tests.scenarios import FIRST_SHIPPED

POLICY = "parking_orbits=9,parking_altitude_km=650,r1=3,r2=-2,q1=5,q2=2,k_r=5,k_q=8,alpha_w=1"
SOLVED = "status policy metrics costs certificate verification scenario"
CALLS = {
    "init": ((), "shipped"),
    "import elements.tle": ((), "shells"),
    "evaluate small.json": (("--policy", POLICY), "policy metrics costs feasible violations scenario"),
    "precompute small.json": (("--out", "tables"), "rows"),
    "solve small.json": ((), SOLVED),
    "value small.json": (("--max-price", 4), SOLVED + " auxiliary_price"),
    "sweep small.json": (("--vary", "costs.holding_per_year=0.1:3:1"), "segments points"),
    "certify small.json candidates.csv": ((), "optimum candidates"),
    "ga small.json": (("--runs", 2, "--generations", 3), "optimum candidates"),
    "simulate small.json": (("--policy", POLICY, "--years", 5, "--trace", "trace.csv"), "metrics intervals"),
    "validate": (("--runs", 3), "instances mean_errors"),
    "refine small.json": (("--effort", 0.01), "policy metrics intervals"),
    "fleet fleet.toml": (("--set", "limits.total_spares=800"), "status tessac shells certificate"),
    "frontier small.json": ((), "points"),
}


@pytest.mark.parametrize("call", CALLS)
def test_each_command_speaks_json_and_fits_80_columns(call, command, small_file, tmp_path):
    (tmp_path / "elements.tle").write_text(as_tle(shell("A", 1, 6, 5, 780, 86.4, 190)))
    (tmp_path / "candidates.csv").write_text("N,h,R1,R2,Q1,kR,kQ\n9,650,3,-2,5,5,8\n")
    (tmp_path / "fleet.toml").write_text('[[shell]]\nscenario = "small.json"\n' * 2)
    options, keys = CALLS[call]
    document = command(*call.split(), *options, "--json").json
    assert {*keys.split(), "format_version"} <= set(document)
    saves = () if call.startswith(("init", "import", "precompute")) else ("--out", "table.parquet")
    lines = command(*call.split(), *options, *saves).stdout.splitlines()
    assert lines
    assert [line for line in lines if len(line) > 80 and "parking_orbits=" not in line] == []
    assert not saves or len(pd.read_parquet("table.parquet"))


@pytest.mark.parametrize("name", [each.name or each.callback.__name__ for each in app.registered_commands])
def test_each_command_has_help_with_an_example(name, command):
    assert f"orbitspares {name}" in command(name, "--help").stdout.split("Examples:")[1]


def test_the_plan_is_in_words(command, small_file):
    text = " ".join(command("solve", small_file).stdout.split())
    for words in (
        "6 parking orbits at 750 km",
        "When a plane is down to 4 spares, send 4",
        "costs 935.62 M$ a year",
        "on this grid",
    ):
        assert words in text
    assert "objective 935.619275" in " ".join(command("solve", small_file, "--certificate").stdout.split())


@pytest.mark.parametrize("scenario", ["small.json", FIRST_SHIPPED / "oneweb.toml"], ids=["small", "oneweb"])
def test_solve_fits_45_lines_whether_or_not_it_holds(scenario, command, small_file):
    text = command("solve", scenario).stdout
    assert len(text.splitlines()) <= 45
    assert not re.search(r"\de-\d|\.\d{6}", text)


def test_one_parking_orbit_and_a_launcher_never_called_read_plainly(command, small_file):
    chosen = "parking_orbits=1,parking_altitude_km=400,r1=6,r2=-40,q1=20,q2=2,k_r=0,k_q=2,alpha_w=1"
    text = command("evaluate", small_file, "--policy", chosen).stdout
    assert re.search(r"Auxiliary launches a year +<0.0001", text)
    scenario = orbitspares.load_scenario(small_file)
    failed = verify_policy(scenario, load_policy(chosen, scenario), 0)
    assert (failed.holds, "the one parking orbit" in failed.explanation) == (False, True)


def test_segments_have_from_and_to(command, small_file):
    segment = command("sweep", small_file, "--vary", "auxiliary.price=1:9", "--json").json["segments"][0]
    assert (segment["from"], segment["to"] < 9, segment["policy"]["q2"]) == (1, True, 2)


def test_a_result_carries_its_resolved_scenario(command, small_file):
    command(
        "solve",
        small_file,
        "--set",
        "primary.price=50",
        "--set",
        "constellation.pattern=star",
        "--no-verify",
        "--out",
        "r.json",
    )
    stored = orbitspares.load_result("r.json")
    assert (stored["scenario"]["primary"]["price"], stored["scenario"]["constellation"]["pattern"]) == (
        50,
        "star",
    )
    assert command("evaluate", "r.json", "--policy", "r.json", "--json").json["metrics"] == pytest.approx(
        stored["metrics"]
    )


def test_no_feasible_policy_exits_1_and_says_what_to_change(command, small_file):
    arguments = ("solve", small_file, "--set", "service.plane_fill_rate=0.99999")
    assert command(*arguments, "--json", code=1).json["status"] == "infeasible"
    assert "lower service.plane_fill_rate to" in " ".join(command(*arguments, code=1).stdout.split())


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("solve refrence", "did you mean reference"),
        ("solve kuiper", "fleet"),
        ("solve reference --set costs.holding=1", "holding_per_year"),
        ("solve reference --set costs", "section.key=VALUE"),
        ("solve reference --tables nowhere", "nowhere"),
        ("solve reference --out nowhere/r.json", "does not exist"),
        ("solve reference --out r.xlsx", ".csv"),
        ("solve reference --export p.txt", ".lp"),
        ("solve small.json --out small.json", "would be lost"),
        ("solve reference --jobs 0", "jobs"),
        ("evaluate reference --policy r1=3", "q1"),
        ("evaluate reference --policy r1=3,q1=4,kx=1", "unknown key"),
        ("evaluate reference --policy r1=3,q1=4 --strategy dual", "is direct"),
        ("value reference --budget nan", "budget"),
        ("value reference --set auxiliary=null", "auxiliary"),
        ("precompute reference --out t --floor 95", "fraction"),
        ("precompute reference --out small.json", "folder"),
        ("init --out small.json", "already exists"),
        ("fleet reference", "no such file"),
        ("report reference --out r.pdf", ".html"),
    ],
)
def test_bad_input_exits_2_with_its_mend_and_writes_nothing(arguments, words, command, small_file, tmp_path):
    before = small_file.read_text()
    result = command(*arguments.split(), "--json", code=2)
    assert words in result.stderr
    assert result.json["status"] == "error"
    assert ([path.name for path in tmp_path.iterdir()], small_file.read_text()) == (["small.json"], before)


def test_init_writes_what_solve_reads(command):
    command("init", "oneweb", "--out", "mine.toml")
    assert orbitspares.load_scenario("mine.toml") == orbitspares.load_scenario("oneweb")
    assert "kuiper-630" in command("init").stdout


def test_a_name_is_text_on_the_terminal_and_in_a_notebook(command, small_file):
    name = "[bold]A[/x] <b>:smile:\x1b[31m"
    assert (
        "[bold]A[/x] <b>:smile:?[31m"
        in command("solve", small_file, "--no-verify", "--set", f"name={json.dumps(name)}").stdout
    )
    page = orbitspares.optimize(small_file, overrides={"name": name}, verify=False)._repr_html_()
    assert "<table>" in page
    assert "<b>" not in page


def test_help_imports_nothing_heavy(tmp_path):
    trace = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "orbitspares", "--help"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.rpartition("|")[2].strip() for line in trace.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "pyomo", "numba", "scipy", "plotly"}


@pytest.mark.skipif(os.name != "posix", reason="sends a signal to a process group")
def test_ctrl_c_ends_quietly(tmp_path):
    arguments = [
        sys.executable,
        "-m",
        "orbitspares",
        "precompute",
        "reference",
        "--out",
        "t",
        "--set",
        "search.alpha_w=[0,1,2]",
    ]
    with subprocess.Popen(
        arguments,
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        size, progress = process.stderr.readline(), process.stderr.readline()
        os.killpg(process.pid, signal.SIGINT)
        rest = process.stderr.read()
    assert "policies" in size
    assert "Tabulating" in progress
    assert process.returncode == 130
    assert "Traceback" not in rest
    assert "Warning" not in rest
