"""Precomputed tables: what they hold, when they are refused, and how they survive accidents."""

import json
import shutil
import subprocess
import sys
import time

import joblib
import pandas as pd
import pytest
from filelock import FileLock

from orbitspares import InputError, frontier, optimize, sweep, tabulate, value
from orbitspares.formulation.paper.policy import STRATEGIES, VARIABLES
from orbitspares.precompute import tabulation
from tests.brute_force import every_policy
from tests.scenarios import SMALL, reference


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")
    tabulate(reference(SMALL), folder)
    return folder


@pytest.fixture
def in_parts(monkeypatch):
    monkeypatch.setattr(tabulation, "CHUNK_ROWS", 300)


def files(folder):
    return {
        path.relative_to(folder): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file() and path.name != "_lock"
    }


@pytest.mark.parametrize("floor", [0, 0.95])
def test_pandas_finds_every_row_at_or_above_the_floor(tmp_path, floor, in_parts):
    scenario = reference(SMALL)
    made = tabulate(scenario, tmp_path, floor=floor)
    every = every_policy(scenario).query("q1 * k_q <= 40 and k_r <= k_q and r1 <= q1 + q2")
    expected = every.query("plane_fill_rate >= @floor and parking_fill_rate >= @floor") if floor else every
    stored, keys = pd.read_parquet(tmp_path), list(VARIABLES["dual"])
    assert (made.rows, made.below_floor) == (len(stored), len(every) - len(stored))
    assert made.rows + made.below_floor + sum(made.ruled_out.values()) == made.box
    stored, expected = (
        table.sort_values(keys, ignore_index=True)[stored.columns] for table in (stored, expected)
    )
    pd.testing.assert_frame_equal(stored, expected, check_dtype=False, rtol=1e-10)


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"costs.holding_per_year": 2, "auxiliary.price": 1, "constellation.pattern": "star"},
        {"service.plane_fill_rate": 0.95, "service.parking_fill_rate": 0.99},
        {"search.parking_orbits": 8, "search.r1": [2, 3], "primary.capacity": 32},
    ],
)
def test_one_set_of_tables_serves_other_prices_targets_and_narrower_searches(tables, strategy, changes):
    stored, fresh = (
        optimize(reference(SMALL, changes), strategy=strategy, tables=t, verify=False) for t in (tables, None)
    )
    assert (stored.certificate.method, stored.status, stored.policy) == ("tables", fresh.status, fresh.policy)
    assert not fresh.metrics or vars(stored.metrics) == pytest.approx(vars(fresh.metrics))


def test_every_study_reads_tables(tables):
    scenario = reference(SMALL)
    assert value(scenario, tables=tables, verify=False).policy == value(scenario, verify=False).policy
    for study, arguments, part in ((sweep, ("auxiliary.price", 0, 9), "segments"), (frontier, (), "points")):
        stored, fresh = (getattr(study(scenario, *arguments, tables=each), part) for each in (tables, None))
        assert [each.policy for each in stored] == [each.policy for each in fresh]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"satellite.failure_rate_per_year": 0.21}, "satellite.failure_rate_per_year.*other physics"),
        ({"primary.max_wait_weeks": 35}, "primary.max_wait_weeks.*other physics"),
        ({"search.r1": [2, 6]}, "search.r1.*do not cover 6"),
        ({"primary.capacity": 41}, "primary.capacity.*cover only 40"),
        ({"service.parking_fill_rate": 0.9}, "parking_fill_rate.*below the tables' floor"),
    ],
)
def test_tables_that_do_not_apply_are_refused(tables, changes, words):
    with pytest.raises(InputError, match=words):
        optimize(reference(SMALL, changes), tables=tables)


@pytest.mark.parametrize(
    ("name", "damage", "words"),
    [
        (
            "dual-000000.parquet",
            lambda content: content[:500] + bytes([content[500] ^ 1]) + content[501:],
            "damaged",
        ),
        ("dual-000000.parquet", None, "missing"),
        ("_manifest.json", lambda content: content[:200], "damaged"),
        ("_manifest.json", lambda content: content.replace(b'"floor": 0.95', b'"floor": 0.5'), "edited"),
        (
            "_manifest.json",
            lambda content: content.replace(b'"format_version": 1', b'"format_version": 9'),
            "upgrade",
        ),
    ],
)
def test_damage_is_named_and_can_be_mended(tables, tmp_path, name, damage, words):
    path = shutil.copytree(tables, tmp_path / "copy") / name
    path.write_bytes(damage(path.read_bytes())) if damage else path.unlink()
    with pytest.raises(InputError, match=words):
        optimize(reference(SMALL), tables=path.parent)
    tabulate(reference(SMALL), path.parent, force=name.endswith("json"))
    assert files(path.parent) == files(tables)


@pytest.mark.parametrize("force", [False, True])
def test_a_folder_of_other_files_is_never_touched(tmp_path, force):
    (tmp_path / "dual-000000.parquet").write_text("mine")
    with pytest.raises(InputError, match="other files"):
        tabulate(reference(SMALL), tmp_path, force=force)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_other_tables_are_replaced_only_by_force_and_notes_survive(tables, tmp_path):
    folder, other = shutil.copytree(tables, tmp_path / "copy"), reference(SMALL, {"constellation.planes": 30})
    (folder / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match="--force"):
        tabulate(other, folder)
    tabulate(other, folder, force=True)
    assert optimize(other, tables=folder, verify=False).policy == optimize(other, verify=False).policy
    assert (folder / "notes.txt").read_text() == "mine"


def test_a_second_writer_is_refused(tmp_path):
    with FileLock(tmp_path / "_lock"), pytest.raises(InputError, match="another precompute"):
        tabulate(reference(SMALL), tmp_path)


def test_a_killed_run_is_not_read_and_resumes(tmp_path):
    narrower = ["--set", "search.parking_orbits.max=8", "--jobs", "1", "--strategy", "dual"]
    arguments = [
        sys.executable,
        "-m",
        "orbitspares",
        "precompute",
        "reference",
        "--out",
        tmp_path / "killed",
        *narrower,
    ]
    manifest = tmp_path / "killed" / "_manifest.json"
    with subprocess.Popen(arguments, cwd=tmp_path, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not (
            manifest.exists() and json.loads(manifest.read_text())["tables"]["dual"]["parts"]
        ):
            time.sleep(0.01)
        process.kill()
    scenario = reference({"search.parking_orbits.max": 8})
    with pytest.raises(InputError, match="incomplete"):
        optimize(scenario, tables=manifest.parent)
    assert not list(manifest.parent.glob("*.parquet"))
    assert tabulate(scenario, manifest.parent, strategy="dual", jobs=2).parts_reused > 0
    tabulate(scenario, tmp_path / "whole", strategy="dual", jobs=1)
    assert files(manifest.parent) == files(tmp_path / "whole")


def test_a_small_job_starts_no_pool(tmp_path, monkeypatch, in_parts):
    monkeypatch.setattr(joblib, "Parallel", None)
    assert tabulate(reference(SMALL), tmp_path, jobs=2).rows > 0


def test_too_large_a_table_is_refused_before_anything_is_written(tmp_path):
    huge = {
        "primary.capacity": 2000,
        "search.k_q.max": 2000,
        "search.k_r.max": 2000,
        "search.alpha_w": [0, 1, 2],
    }
    with pytest.raises(InputError, match=r"limit.*narrow search.k_"):
        tabulate(reference(huge), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_encoding_a_part_leaves_pandas_unloaded():
    code = (
        "import sys; from orbitspares.precompute.parts import encode; "
        "encode({}, 'dual'); encode({}, 'direct'); print('pandas' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
