"""Scenarios and candidates, saved as people save them."""

import json
import re

import pandas as pd
import pytest

from orbitspares import InputError, certify, evaluate, load_scenario, optimize, sweep
from orbitspares.readers.assumed_keys import assumed_keys
from orbitspares.readers.policies import load_any_policy, load_candidates, load_policy
from orbitspares.readers.scenarios import shipped
from orbitspares.readers.text import read_text
from tests.scenarios import SMALL, policy, reference

TOML = shipped("scenarios")["reference"].read_text().replace("Reference constellation", "Référence")
CSV = """\
parking_orbits,parking_altitude_km,r1,r2,q1,q2,k_r,k_q,alpha_w
6,750,4,-2,4,2,10,10,0.5
8,650,3,,4,,7,10,
"""
POLICIES = [policy(6, 750, 4, -2, 4, 2, 10, 10, 0.5), policy(8, 650, 3, None, 4, None, 7, 10)]

SAVED_AS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "blank rows": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "capitals": lambda text: re.sub(r"(?m)^[\[\w,]+", lambda match: match[0].upper(), text).encode(),
    "UTF-32": lambda text: text.encode("utf-32"),
}


def saved(tmp_path, content, name="file.toml"):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return tmp_path / name


@pytest.mark.parametrize("form", SAVED_AS)
def test_any_saving_reads_as_the_clean_file(tmp_path, form):
    assert load_scenario(saved(tmp_path, SAVED_AS[form](TOML))) == reference({"name": "Référence"})
    assert load_candidates(saved(tmp_path, SAVED_AS[form](CSV), "file.csv"), reference()) == POLICIES


@pytest.mark.parametrize(
    "signs", ["\u2713 \u03b1_w", "\u22652025", "\u00b9 \u2020", "\u041a\u043e\u0441 \u2014"]
)
def test_signs_in_utf_8_are_never_taken_for_another_encoding(tmp_path, signs):
    text = f"name,end\nS{signs},{signs}\n"
    assert read_text(saved(tmp_path, text), 1000) == text


@pytest.mark.parametrize("padding", ["", " "])
@pytest.mark.parametrize(
    ("encoding", "name"), [("mac_roman", "Fran\u00e7ois"), ("shift_jis", "\u307f\u3061 \u6545\u969c")]
)
def test_another_code_page_keeps_its_numbers_and_is_warned_of(tmp_path, caplog, encoding, name, padding):
    path = tmp_path / "file.csv"
    path.write_bytes(f"name,end\n{name},2020-01-15\n{padding}".encode(encoding))
    assert re.fullmatch(r"name,end\n[^,]+,2020-01-15\n ?", read_text(path, 1000))
    assert "If a name looks wrong" in caplog.text


def test_an_assumed_value_belongs_to_its_quoted_section(tmp_path):
    text = '[primary]\nprice = 6\n["auxiliary"]\nprice = 7  # assumed\n'
    assert assumed_keys(saved(tmp_path, text)) == ["auxiliary.price"]


def test_a_table_may_have_a_title_and_typographic_signs(tmp_path):
    text = "\u00c9tude, version 2\n" + CSV.replace("-2", "\u22122")
    assert load_candidates(saved(tmp_path, text, "file.csv"), reference()) == POLICIES


@pytest.mark.parametrize(("old", "new"), [('"delta"', '"Delta"'), ("planes = 40", "planes = 40.0")])
def test_plain_slips_in_toml_are_read_as_meant(tmp_path, old, new):
    assert load_scenario(saved(tmp_path, TOML.replace(old, new))) == reference({"name": "Référence"})


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("altitude_km = 1200", "altitude_km = 1,200", "thousands without a comma"),
        ("7.5", "7,5", r"line \d+.*decimals with a point"),
        ("= 0.2", "= .2", "a 0 before the point"),
        ('"Référence"', "\u201cRéférence\u201d", "quotes.*as plain ones"),
        ("format_version = 1", "Study, version 2", "begin a title or a note with #"),
        ("plane_fill_rate = 0.98", "plane_fill_rate = 98", r"service.plane_fill_rate.*write 0.98"),
        ("plane_fill_rate = 0.98", "plane_fill_rate = 98%", r"line \d+.*plane_fill_rate"),
        ("price = 67", "price = nan", "primary.price.*finite"),
        ("price = 67", "price = inf", "primary.price.*finite"),
        ("price = 67", "price = -1", "primary.price.*0"),
        ("price = 67", "price = true", "primary.price.*number"),
        ("price = 67", "price = 67\nPrice = 5", "twice"),
        ("planes = 40", "plnes = 40", "constellation.plnes.*did you mean planes"),
        ("planes = 40", "planes = 40.5", "whole"),
        ("q2 = 2", "q2 = []", "search.q2"),
        ("q2 = 2", "q2 = { min = 3, max = 1 }", "search.q2.*empty"),
        ("format_version = 1", "format_version = 2", "upgrade"),
        ("[service]", "[servise]", "did you mean service"),
    ],
)
def test_faults_name_the_file_the_key_and_the_mend(tmp_path, old, new, words):
    with pytest.raises(InputError, match=rf"(?s)file.toml.*{words}"):
        load_scenario(saved(tmp_path, TOML.replace(old, new)))


def test_all_faults_come_at_once():
    faults = {
        "constellation.planes": 0,
        "mission.years": 0,
        "costs.satellite": -1,
        "search.r1": [],
    }
    with pytest.raises(InputError) as caught:
        reference(faults)
    assert len(caught.value.faults) == 4


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"PK\x03\x04...", "workbook"),
        (b"#" * 11_000_000, "size limit"),
        (b"[1, 2]", "line 1"),
        (b'{"a":' * 9999, "nested"),
    ],
    ids=range(5),
)
def test_files_that_are_no_scenario(tmp_path, content, words):
    with pytest.raises(InputError, match=words):
        load_scenario(saved(tmp_path, content))


def test_engineers_terms_give_the_same_answer():
    shell = dict.fromkeys(
        f"constellation.{key}"
        for key in ("planes", "satellites_per_plane", "altitude_km", "inclination_deg", "pattern")
    )
    drive = {"satellite.mass_flow_kg_s": None, "satellite.exhaust_velocity_km_s": None}
    terms = {
        "constellation.code": "D:1200:60:1600/40/1",
        "satellite.thrust_n": 1.3e-6 * 11770,
        "satellite.specific_impulse_s": 11770 / 9.80665,
    }
    scenario = reference(shell, drive, terms)
    assert vars(evaluate(scenario, POLICIES[0]).metrics) == pytest.approx(
        vars(evaluate("reference", POLICIES[0]).metrics)
    )
    assert scenario.updated({"satellite.thrust_n": 11.77}).satellite.mass_flow_kg_s == pytest.approx(1e-3)
    assert load_scenario(scenario.to_dict()).constellation == reference().constellation
    assert scenario.updated({"constellation.code": "s:1200:87.9:588/12/0:15"}).constellation.pattern == "star"
    for code, words in (
        ("D:1200:60:1601/40/1", "total"),
        ("D:1200:60:40/4/1+D:9:9:9/3/1", "fleet"),
        ("1200:60", "as in"),
    ):
        with pytest.raises(InputError, match=words):
            scenario.updated({"constellation.code": code})


@pytest.mark.parametrize("key", ["satellite.thrust_n", "satellite.specific_impulse_s", "constellation.code"])
def test_conflicting_forms_are_refused(key):
    (section, name), document = key.split("."), reference().to_dict()
    document[section][name] = "D:1200:60:1600/40/1" if name == "code" else 1
    with pytest.raises(InputError, match=f"{key}: conflicts"):
        load_scenario(document)


def test_the_printed_mass_flow_is_implausible():
    (warning,) = evaluate("reference", POLICIES[0], overrides={"satellite.mass_flow_kg_s": 0.0013}).warnings
    assert "15.3 N of thrust on a 150 kg satellite" in warning


@pytest.mark.parametrize(
    "content",
    [
        "sep=;\n" + CSV.replace(",", ";").replace(".", ",") + ";;;;;;;;\n",
        CSV.replace(",", "\t").replace(".", ","),
        CSV.replace("0.5", '"0,5"') + "Total,1400,7,-2,8,2,17,20,0.5\nExported on Monday\n",
        (
            "run,N_parking,h_parking "
            '(km),R_1,R_2,Q_1,"k_{R_1,3}","k_{Q_1,3}",\u03b1_w,TESSAC\n#1,6,750,4,-2,4,10,10,.5,1\n#2,8,650,3,,4,7,10,,2\n'
        ),
        "% N h R1 R2 Q1 kR kQ aw\n  6.0e+00  7.5e+02 4 -2 4 10 10 5e-01\n  8 650 3 NaN 4 7 10 NaN\n",
        "Variable,#0,#1\nN,6,8\nh,750,650\nR1,4,3\nR2,-2,-\nQ1,4,4\nkR,10,7\nkQ,10,10\nalpha,0.5,-\n",
        json.dumps([each.to_dict() for each in POLICIES]),
        json.dumps({"candidates": [{"policy": each.to_dict()} for each in POLICIES]}),
        json.dumps(
            {
                "N": [6, 8],
                "h": [750, 650],
                "R1": [4, 3],
                "R2": [-2, None],
                "Q1": [4, 4],
                "kR": [10, 7],
                "kQ": [10, 10],
                "aw": [0.5, None],
            }
        ),
    ],
    ids=["semicolons", "tabs", "quoted comma", "paper", "MATLAB", "transposed", "list", "nested", "columns"],
)
def test_candidates_in_many_dresses(tmp_path, content):
    assert load_candidates(saved(tmp_path, content, "file.txt"), reference()) == POLICIES


def test_a_bare_matrix_needs_its_columns_named(tmp_path):
    path = saved(tmp_path, CSV.partition("\n")[2], "file.csv")
    with pytest.raises(InputError, match="--columns"):
        load_candidates(path, reference())
    assert load_candidates(path, reference(), CSV.partition("\n")[0].split(",")) == POLICIES


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("0.5", "0,5", "line 2.*decimal comma"),
        ("750", '"1,100"', "line 2.*thousands or decimals"),
        ("-2", "NaN", "line 2.*r2.*finite"),
        (",10,10,0.5", "", "line 2.*only 6"),
        ("8,650,3", "8.5,650,x", "line 3.*r1"),
        ("r2", "second", "r2: missing"),
        ("k_r", "R1", "twice"),
    ],
)
def test_doubtful_candidates_are_refused(tmp_path, old, new, words):
    with pytest.raises(InputError, match=words):
        load_candidates(saved(tmp_path, CSV.replace(old, new), "file.csv"), reference())


@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_our_own_results_are_policies_and_candidates(tmp_path, suffix):
    solved = optimize(reference(SMALL), verify=False)
    solved.save(tmp_path / f"best.{suffix}")
    assert (
        load_policy(tmp_path / f"best.{suffix}", reference())
        == solved.policy
        == load_policy(str(solved.policy), reference())
    )
    certified = certify(reference(SMALL), POLICIES)
    certified.save(tmp_path / f"all.{suffix}")
    assert (
        load_candidates(tmp_path / f"all.{suffix}", reference())
        == POLICIES
        == load_candidates(certified.table, reference())
    )


@pytest.mark.parametrize("name", ["=1+1", "+cmd", "-2+3", "@SUM(A1)", "\t=1", " =1"])
def test_text_in_csv_cannot_become_a_formula(tmp_path, name):
    optimize(reference(SMALL, {"name": name}), verify=False).save(tmp_path / "out.csv")
    row = pd.read_csv(tmp_path / "out.csv").iloc[0]
    assert (row["name"], row["r2"]) == (f"'{name}", -2)


def test_a_table_may_hold_a_policy_that_only_carries_spares(tmp_path):
    (tmp_path / "plan.csv").write_text("name,strategy,start_spares\nMine,none,2\n")
    assert load_any_policy(tmp_path / "plan.csv", load_scenario("ageing")).to_dict() == {"start_spares": 2}


@pytest.mark.parametrize("key", ["constellation.plane_strengths", "service.spares_count", "satellite.lives"])
def test_a_list_or_a_switch_cannot_be_swept(key):
    with pytest.raises(InputError, match="is no numeric key"):
        sweep("reference", key, 1, 2, 1, model="physical")
