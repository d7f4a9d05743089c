"""What `fit --into` writes of early losses and of what is not known, and where in the file."""

import codecs
import re

import numpy as np
import pytest
from scipy import stats

from orbitspares import load_scenario
from orbitspares.readers.scenarios import shipped
from tests.record_files import TODAY, fitted, fleet_sheet

HEAD = f"# Updated {TODAY}\nName,Launch date,End date,Quantity,Reason\n"
FEW = HEAD + "A,2020-06-30,,95\nB,2020-06-30,2023-06-30,5\n"
LOG = "Date,Launcher,Outcome\n2024-01-10,Heron,failure\n2024-03-15,Heron,success\n"


@pytest.fixture
def path(tmp_path):
    (tmp_path / "mine.toml").write_bytes(shipped("scenarios")["reference"].read_bytes())
    return tmp_path / "mine.toml"


def into(path, text, **options):
    return fitted(path.parent, text, into=path, **options), load_scenario(path).satellite


def give(path, line):
    path.write_text(path.read_text().replace("[satellite]\n", f"[satellite]\n{line}\n"))


def test_the_spread_reaches_the_upper_end_of_the_interval(path):
    found, satellite = into(path, FEW)
    highest = satellite.failure_rate_per_year * satellite.failure_rate_spread
    assert stats.poisson.cdf(5, highest * found.satellite_years) == pytest.approx(0.025, rel=0.01)
    assert (satellite.records_reach_years, satellite.early_loss_probability) == (4.999, 0)


def test_early_losses_the_rate_and_wear_out_add_up_to_the_losses(path):
    text = fleet_sheet(4, 2000, 0.03, 4, 8, early=0.06)
    found, satellite = into(path, text)
    dates = np.array([row.split(",")[1:] for row in text.splitlines()[2:]], dtype="datetime64[D]")
    ages = (np.fmin(dates[:, 1], np.datetime64(TODAY)) - dates[:, 0]).astype(float) / 365.25
    hazard = (
        satellite.failure_rate_per_year * ages + (ages / satellite.wear_out_years) ** satellite.wear_out_shape
    )
    assert 2000 * satellite.early_loss_probability + hazard.sum() == pytest.approx(found.losses, rel=0.002)
    assert satellite.early_loss_probability == pytest.approx(0.06, abs=3 * np.sqrt(0.06 / 2000))
    assert abs(np.log(satellite.wear_out_years / 8)) <= 1.5 * np.log(satellite.wear_out_spread) < 0.1


def test_no_key_of_an_earlier_fit_survives(path):
    original = path.read_bytes()
    into(path, fleet_sheet(4, 1000, 0.03, 4, 8, early=0.06))
    assert len(re.findall("# fitted", path.read_text())) == 7
    no_losses = HEAD + "A,2020-06-30,,95\n"
    found, satellite = into(path, no_losses, records_from="2022-01-01")
    assert (satellite.failure_rate_spread, satellite.early_loss_probability) == (1, 0)
    assert satellite.failure_rate_per_year == pytest.approx(-np.log(0.025) / found.satellite_years, rel=1e-3)
    again = path.read_bytes()
    path.write_bytes(original)
    into(path, no_losses, records_from="2022-01-01")
    assert path.read_bytes() == again


def test_an_assumed_early_loss_stays_only_where_the_records_could_not_show_one(path):
    give(path, "early_loss_probability = 0.03")
    found, satellite = into(path, FEW, records_from="2022-01-01")
    assert (satellite.early_loss_probability, "ages under 1.5 years" in found.warnings[-1]) == (0.03, True)
    found, satellite = into(path, FEW)
    assert (satellite.early_loss_probability, "is removed" in found.warnings[-1]) == (0, True)


def test_with_early_losses_alone_the_later_rate_is_its_bound(path):
    _, satellite = into(path, HEAD + "A,2020-06-30,,95\nB,2020-06-30,2020-07-01,5\n")
    assert satellite.early_loss_probability == 0.05
    assert satellite.failure_rate_per_year == pytest.approx(-np.log(0.025) / (95 * 1736 / 365.25), rel=1e-3)


def test_retirement_is_neither_dropped_nor_counted_twice_in_silence(path):
    found, _ = into(path, FEW + "C,2020-06-30,2024-06-30,9,retired\n")
    assert "median age of 4.0 years" in found.warnings[-1]
    give(path, "retire_at_years = 3")
    assert "count twice" in into(path, FEW)[0].warnings[-1]


def test_wear_out_that_rests_on_the_first_launch_is_pointed_out(tmp_path):
    trial = "".join(f"T{n},2014-01-01,2024-{n + 1:02}-01\n" for n in range(12))
    found = fitted(tmp_path, fleet_sheet(1, 200, 0.02) + trial)
    assert found.life.wear_out_years is not None
    assert "rests on the first launch (12 of 212" in " ".join(found.warnings)
    assert "first launch" not in " ".join(fitted(tmp_path, fleet_sheet(1, 300, 0.02, 4, 6)).warnings)


@pytest.mark.parametrize(
    ("mark", "encoding", "end"),
    [
        (b"", "utf-8", "\n"),
        (b"", "utf-8", "\r\n"),
        (b"", "utf-8", "\r"),
        (codecs.BOM_UTF16_BE, "utf-16-be", "\r\n"),
    ],
)
def test_a_new_key_goes_above_the_next_sections_comment(path, mark, encoding, end):
    text = re.sub(r"\n+(\[\w+\])", r"\n\n# About \1\n\1", path.read_text())
    path.write_bytes(mark + text.replace("\n", end).encode(encoding))
    into(path, FEW)
    into(path, LOG, launcher="heron", section="primary")
    after = path.read_bytes().removeprefix(mark).decode(encoding)
    assert set(re.findall(r"\r\n|\r|\n", after)) == {end}
    after = after.replace(end, "\n")
    assert re.findall(r"\n\n# About (.*)\n\1", after) == re.findall(r"(?m)^\[\w+\]", text)
    assert re.search(r"\nmean_wait_weeks = .*\nfailure_probability = 0.5 .*\nstand_down_weeks = ", after)


def test_mixed_line_ends_stay_and_a_last_line_may_lack_one(path):
    text = path.read_text()
    text = text[: text.index("[auxiliary]")] + text[text.index("[service]") :]
    (primary,) = re.findall(r"(?s)\[primary\].*?\n(?=\[)", text)
    original = (text.replace(primary, "").replace("\n", "\r\n", 3) + primary.split("\n#")[0]).encode()
    path.write_bytes(original)
    into(path, LOG, launcher="heron")
    assert path.read_bytes().startswith(original + b"\nfailure_probability = 0.5")


def test_keys_in_capitals_within_a_list_of_tables_do_not_stop_a_fit(path):
    today = "[mission]\nyears = 5\n[today]\ndate = 2027-01-01\nage_years = 2\n"
    path.write_text(
        f"{path.read_text()}\n{today}[[today.booked]]\nDate = 2027-06-01\nTo = 1\nSatellites = 2\n"
    )
    found, satellite = into(path, FEW)
    assert satellite.failure_rate_per_year == pytest.approx(found.failure_rate_per_year, rel=1e-3)
    assert "Satellites = 2" in path.read_text()
