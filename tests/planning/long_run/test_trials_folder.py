"""Trials on disk: kept, used again, and refused by name."""

import json
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest

from orbitspares import InputError, plan, tabulate
from tests.planning.cases import NARROW, QUICK, polar
from tests.scenarios import SMALL, reference


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "trials"


@pytest.mark.slow
def test_trials_hold_no_prices_and_serve_other_questions(folder, tmp_path):
    first = plan(polar(NARROW), trials=folder, **QUICK)
    table = pd.read_parquet(folder)
    assert len(table) == first.trials_simulated > first.trials_reused == 0
    assert not [name for name in table if "cost" in name or "price" in name]
    assert table["unfilled"].iloc[0][0] == pytest.approx(1)
    for changes in ({"primary.price": 40}, {"service.plane_fill_rate": 0.97}, {"auxiliary": None}):
        warm, cold = (plan(polar(NARROW, changes), trials=each, **QUICK) for each in (folder, None))
        assert warm.trials_reused >= len(table)
        assert warm.trials_simulated < cold.trials_simulated / 2
        assert warm.metrics.annual_cost == pytest.approx(cold.metrics.annual_cost, rel=0.01)
    again, without = (plan(polar(NARROW), trials=each, **QUICK) for each in (folder, None))
    assert again.trials_simulated == 0
    assert (again.policy, again.metrics) == (first.policy, first.metrics) == (without.policy, without.metrics)


@pytest.mark.parametrize(
    "changes",
    [
        {"satellite.failure_rate_per_year": 0.06},
        {"constellation.pattern": "delta"},
        {"primary.failure_probability": 0.01},
        {"auxiliary.mean_wait_weeks": 3},
        {"satellite.drag_area_m2": 2},
        {"satellite.retire_at_years": 5},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_other_physics_is_refused_by_name(folder, changes):
    plan(polar(NARROW), strategy="direct", trials=folder, effort=0.01)
    before = {path.name: path.read_bytes() for path in folder.iterdir()}
    with pytest.raises(InputError, match=f"{next(iter(changes))}: the trials are for other physics"):
        plan(polar(NARROW, changes), trials=folder)
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == before


def test_damage_and_strange_folders_are_refused(folder, tmp_path):
    plan(polar(NARROW), strategy="direct", trials=folder, effort=0.01)
    with pytest.raises(InputError, match="holds trials, not tables"):
        tabulate(reference(SMALL), folder, force=True)
    with pytest.raises(InputError, match="holds other files"):
        plan(polar(NARROW), trials=tmp_path)
    (folder / "trials-000000.parquet").write_bytes(b"PAR1")
    with pytest.raises(InputError, match=r"trials-000000\.parquet is damaged"):
        plan(polar(NARROW), trials=folder)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_an_interruption_loses_no_stored_trial(folder, tmp_path, stop):
    scenario = polar()
    (tmp_path / "polar.json").write_text(json.dumps(scenario.to_dict()))
    arguments = [
        sys.executable,
        "-m",
        "orbitspares",
        "plan",
        "polar.json",
        "--effort",
        "0.1",
        "--trials",
        "trials",
    ]
    with subprocess.Popen(
        arguments,
        cwd=tmp_path,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    ) as run:
        while not (folder / "trials-000001.parquet").exists():
            assert run.poll() is None
            time.sleep(0.005)
        run.send_signal(getattr(signal, stop))
        assert "Traceback" not in run.communicate()[1]
    assert run.returncode == (130 if stop == "SIGINT" else -signal.SIGKILL)
    stored = sum(
        part["rows"] for part in json.loads((folder / "_manifest.json").read_text())["parts"].values()
    )
    resumed = plan(scenario, trials=folder, effort=0.1)
    assert (resumed.status, resumed.trials_reused) == ("holds", stored)
    assert len(pd.read_parquet(folder)) == stored + resumed.trials_simulated > stored > 0
