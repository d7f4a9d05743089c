"""What `load_result` gives: the file's mapping, and the way to its tables and its workbook."""

import copy
import datetime
import json
import math
import pickle
import shutil
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pytest

import orbitspares
from orbitspares import InputError, Plan, load_result
from orbitspares.results.plain import from_plain_data, plain_data
from tests.scenarios import SAMPLES

STORED = {
    "-".join(path.relative_to(SAMPLES).with_suffix("").parts): path
    for pattern in ("release_*/results/*.json", "format_*/**/plan.json")
    for path in sorted(SAMPLES.glob(pattern))
}
PLANS = {name: path for name, path in STORED.items() if path.stem.startswith(("plan", "report"))}
WITHOUT_TABLES = ("plan", "report", "import", "init", "precompute", "validate")
OTHERS = {name: path for name, path in STORED.items() if not path.stem.startswith(WITHOUT_TABLES)}
TODAY = SAMPLES / "release_2650de9" / "results" / "plan_today.json"


@pytest.mark.parametrize("path", PLANS.values(), ids=PLANS)
def test_a_plan_of_any_release_gives_its_tables_its_workbook_and_its_answer(path, tmp_path):
    stored = load_result(path)
    plan = stored.get("plan", stored)
    shells = plan.get("shells", [plan])
    assert list(stored.table["name"]) == [shell["name"] for shell in shells]
    stored.save(tmp_path / "plan.xlsx")
    sheets = pd.read_excel(tmp_path / "plan.xlsx", sheet_name=None, engine="openpyxl")
    assert plan["name"] in set(sheets["Summary"]["Value"])
    if plan["status"] != "infeasible":
        costs = [shell["metrics"]["annual_cost"] for shell in shells]
        assert list(stored.table["annual_cost"]) == costs
    if years := plan.get("by_year"):
        spending = [year["spending"] for year in years]
        assert list(stored.years_table["spending"]) == spending
        assert list(sheets["Years"]["Spending, mean (M$)"][: len(years)]) == pytest.approx(spending)
        assert len(stored.orders_table) == len(plan.get("orders_now") or ())
    assert not {"None", "nan"} & set(stored.result.details().split())


@pytest.mark.parametrize("path", OTHERS.values(), ids=OTHERS)
def test_other_results_give_their_table(path):
    stored = load_result(path)
    assert stored.result.kind == stored["kind"]
    assert len(stored.table) > 0


def test_a_plan_made_now_comes_back_as_it_was(tmp_path):
    made = orbitspares.plan(
        TODAY.parents[1] / "inputs" / "today.toml", effort=0.02, strategy="direct", rule="risk", jobs=1
    )
    made.save(tmp_path / "plan.json")
    stored = load_result(tmp_path / "plan.json")
    assert stored.result.to_dict() == made.to_dict()
    assert stored.result.details() == made.details()
    for name, plan in {"made": made, "stored": stored}.items():
        plan.save(tmp_path / f"{name}.xlsx")
    books = [pd.read_excel(path, sheet_name=None, engine="openpyxl") for path in tmp_path.glob("*.xlsx")]
    assert list(books[0]) == list(books[1])
    for name in books[0].keys() - {"Inputs"}:  # a stored scenario is in the model's terms, not its author's
        pd.testing.assert_frame_equal(books[0][name], books[1][name])


def test_it_is_still_the_mapping_that_the_file_holds(tmp_path):
    stored, data = load_result(TODAY), json.loads(TODAY.read_text())
    assert isinstance(stored, dict) and json.loads(json.dumps(stored)) == data
    assert copy.deepcopy(stored) == pickle.loads(pickle.dumps(stored)) == data
    stored.save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == data
    with pytest.raises(AttributeError, match=r"use \['policy'\] or .result.policy"):
        _ = stored.policy


def test_no_year_is_said_to_meet_a_target_that_was_for_the_whole_mission(tmp_path):
    def headings(path):
        load_result(path).save(tmp_path / "plan.xlsx")
        return pd.read_excel(tmp_path / "plan.xlsx", "Years", engine="openpyxl").columns

    assert "Target" in headings(TODAY)
    assert "Target" not in headings(SAMPLES / "release_a74cc55" / "results" / "plan_mission.json")


def test_an_earlier_plan_that_missed_a_year_falls_short_but_its_keys_stay():
    stored = load_result(TODAY.with_name("plan_out_of_reach.json"))
    assert (stored["status"], stored.result.status) == ("holds", "falls_short")
    assert load_result(TODAY).result.status == "holds"


def test_a_plans_repr_is_one_line():
    stored = load_result(TODAY)
    cost = stored["metrics"]["annual_cost"]
    assert isinstance(stored.result, Plan)
    assert repr(stored.result) == f"<Plan, {stored['name']!r}, {stored['status']}, {cost:.1f} M$ a year>"


def test_a_table_is_not_saved_over_the_file_that_it_came_from(tmp_path):
    path = shutil.copy(TODAY, tmp_path / "plan.csv")
    with pytest.raises(InputError, match="would be lost"):
        load_result(path).save(path)


@pytest.mark.parametrize(
    ("damage", "key"),
    [
        ({"by_year": [{"label": "2027", "spending": "much"}]}, "by_year.0.spending"),
        ({"orders_now": 3}, "orders_now"),
    ],
)
def test_damage_is_named_by_its_file_and_key(tmp_path, damage, key):
    (tmp_path / "plan.json").write_text(json.dumps(load_result(TODAY) | damage))
    with pytest.raises(InputError, match=rf"plan.json: {key}: this plan result is damaged"):
        _ = load_result(tmp_path / "plan.json").table


@dataclass(frozen=True)
class Part:
    from_: float
    day: datetime.date
    counts: list[int]
    span: tuple[float, float] | None = None
    hidden: np.ndarray | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Whole:
    part: Part | str


def test_plain_data_is_strict_json_and_comes_back():
    day = datetime.date(2027, 1, 2)
    data = plain_data(Whole(Part(math.inf, day, [np.int64(3)], (np.float32(0.5), 2), np.ones(2))))
    assert data == {"part": {"from": None, "day": "2027-01-02", "counts": [3], "span": [0.5, 2.0]}}
    part = from_plain_data(Whole, data).part
    assert math.isnan(part.from_)
    assert (part.day, part.counts, part.span, part.hidden) == (day, [3], (0.5, 2.0), None)
    assert from_plain_data(Part, {"from": 1}) == Part(1.0, None, [])
