"""Logs of launches as people keep them."""

import pytest

from orbitspares import InputError
from tests.record_files import fitted

MIXED = """\
Date,Launcher,Outcome
2023-02-01,Heron,Success
2023-06-10,Heron,Prelaunch Failure
2024-01-10,Heron,Success
2024-03-15,Heron,Partial Failure
2024-09-20,Heron,Success
2097-03-01,Heron,Planned
"""


@pytest.fixture
def fit(tmp_path):
    return lambda text, **options: fitted(tmp_path, text, launcher="heron", **options)


def counts(found):
    return found.failures, found.launches


def test_launches_of_one_day_are_each_counted(fit):
    found = fit(
        "Date,Launcher,Outcome\n2024-01-10,Heron,success\n2024-03-15,Heron,failure\n2024-03-15,Heron,success\n"
        "2024-09-20,Heron,success\n2024-09-20,Heron,success\n"
    )
    assert (counts(found), found.stand_downs[0].days) == ((1, 5), 189)
    assert "Rows of one day count as separate launches" in found.warnings[0]


@pytest.mark.parametrize(
    ("heading", "time", "cells"),
    [("Payload", "", "ABC"), ("Flight", "", "112"), ("Satellite", " 04:20", "ABC")],
)
def test_payloads_of_one_launch_count_once_and_must_agree(fit, heading, time, cells):
    text = f"Date,Launcher,Outcome,{heading}\n" + "".join(
        f"2024-0{month}-10{time},Heron,{outcome},{cell}\n"
        for month, outcome, cell in zip("113", ("failure", "Failure", "success"), cells, strict=True)
    )
    found = fit(text)
    assert (counts(found), "count as one launch" in found.warnings[0]) == ((1, 2), True)
    with pytest.raises(InputError, match="lines 2 and 3 seem to be one launch, but disagree"):
        fit(text.replace("Failure", "Success"))


def test_a_partial_failure_says_how_it_counts(fit):
    found = fit(MIXED)
    assert (counts(found), [each.line for each in found.set_aside]) == ((1, 4), [3, 7])
    assert "counts as a failure" in found.warnings[0]
    assert '--success "Partial Failure"' in found.warnings[0]
    told = fit(MIXED, success="partial failure")
    assert (counts(told), told.warnings) == ((0, 4), [])


def test_an_outcome_that_is_not_known_is_listed_and_a_flag_settles_it(fit):
    text = MIXED.replace("Partial Failure", "Anomaly").replace("Planned", "On hold")
    with pytest.raises(InputError, match=r"'Anomaly' \(line 5\), 'On hold' \(line 7\).*--failure WORD"):
        fit(text)
    assert counts(fit(text, failure="anomaly", exclude="on hold")) == (1, 4)


@pytest.mark.parametrize("options", [{}, {"columns": "outcome=MissionStatus"}])
def test_date_heads_the_day_of_a_launch(fit, options):
    text = "Date,Rocket,Mission,MissionStatus\n2024-01-10,Heron,K1,Success\n2024-03-15,Heron,K2,Failure\n"
    assert counts(fit(text + "2024-09-20,Heron,K3,Success\n", **options)) == (1, 3)


def test_a_row_is_never_taken_for_the_header(fit):
    text = (
        "No,Location,Datum,Detail,Status Mission\n"
        '0,"Pad 1, Example Base","Wed Jan 10, 2024 05:12 UTC",Heron | Kite 1,Success\n'
        '1,"Pad 1, Example Launch Base","Fri Mar 15, 2024 04:01 UTC",Heron | Kite 2,Partial Failure\n'
    )
    with pytest.raises(InputError, match=r"No, Location, Datum, Detail, Status Mission.*--columns"):
        fit(text)
    assert counts(fit(text, columns="start=Datum,launcher=Detail,outcome=Status Mission")) == (1, 2)


def test_a_second_column_of_outcomes_is_pointed_out(fit):
    found = fit("Date,Rocket,Result,Notes\n2024-01-10,Heron,Success,upper stage failed\n")
    assert (found.unread_columns, "'Notes' is not read" in found.warnings[0]) == (["Notes"], True)
