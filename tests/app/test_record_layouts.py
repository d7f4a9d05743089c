"""Records as other people lay them out and word them: each gives its right count, or names its cause."""

from datetime import date

import pytest

from orbitspares import InputError
from tests.record_files import fitted

HEAD = "Satellite,Launched,Failed on,Notes\n"
GCAT = "#JCAT\tType\tName\tLDate\tDDate\tStatus\n# Updated 2026 Jun 30 1200:00\n"


def days(start, end="2026-06-30"):
    return (date.fromisoformat(end) - date.fromisoformat(start)).days


RIGHT = (1, 2, days("2018-03-14") + days("2018-03-14", "2021-11-23"))
"""A works, and B was lost on 2021-11-23."""


@pytest.fixture
def fit(tmp_path):
    return lambda text, **options: fitted(tmp_path, text, as_of="2026-06-30", **options)


def counts(found):
    return found.losses, found.satellites, round(found.satellite_years * 365.25)


def with_status(status):
    return f'Satellite,Launch date,Status\nA,14 March 2018,Operational\nB,14 March 2018,"{status}"\n'


@pytest.mark.parametrize(
    "text",
    [
        "  Launch date  End date    Name\n  2018-03-14   0000        A\n  2018-03-14   2021-11-23  B\n",
        "Name  End date     Launch date\nA                  14 March 2018\nB     23 Nov 2021  14 Mar 2018\n",
        "name  launched  ended\nA 2018-03-14  -\nB  2018-03-14  2021-11-23\n",
        "Satellite,Launch,End of service,\n,,Date,Reason\nA,2018-03-14,,\nB,2018-03-14,2021-11-23,battery\n",
        "Satellite,Launch,,Service,\n,Site,Date,End,Cause\nA,KSC,2018-03-14,,\nB,KSC,2018-03-14,2021-11-23,\n",
        "Name,Launch,End,,\nA,2018-03-14,,,ask ops\n,,,,and ask again\nB,2018-03-14,2021-11-23,,\n",
        "Name,Launch,EOL,Status\nA,2018-03-14,\u22652025,Operational\nB,2018-03-14,2021-11-23,Inactive\n",
        "Name,Launch,EOL,Status\nA,2018-03-14,2030+,Operational\nB,2018-03-14,2021-11-23,Inactive\n",
        HEAD + 'A,2018-03-14,,\nB,"""",2021-11-23,\n',
        HEAD + 'A,2018-03-14,,"ask Ann, Bo, Cy,\nor Di"\nB,ditto,2021-11-23,"\nbattery"\n',
        with_status("Failed 23 November 2021"),
        with_status("Failed (battery) on 2021-11-23, see the report"),
        with_status("De-orbited: 23.11.2021"),
        with_status("Inactive since Nov 23, 2021"),
        with_status("Lost (2021-11-23)"),
        with_status("Failed 2021-11-23") + "C,2024,Approved\nD,\u22652029,Considered\n",
    ],
    ids=range(16),
)
def test_each_layout_gives_the_same_fleet_and_no_warning(fit, text):
    found = fit(text)
    assert (counts(found), found.warnings) == (RIGHT, [])


@pytest.mark.parametrize(
    "status", ["Failed, replaced in 2022", "Failed 2019-2021", "Failed after 1999 orbits"]
)
def test_another_date_in_a_status_is_not_that_of_the_loss(fit, status):
    assert counts(fit(with_status(status))) == counts(fit(with_status("Failed")))


def test_an_ambiguous_date_in_a_status_needs_its_order(fit):
    with pytest.raises(InputError, match=r"line 3, Status: .* --date-order dmy"):
        fit(with_status("Failed 03/11/2021"))
    assert counts(fit(with_status("Failed 03/11/2021"), date_order="dmy"))[2] == RIGHT[2] - 20


@pytest.mark.parametrize(
    "rows",
    [
        'A,2018-03-14,,"\nB,2018-03-14,2021-11-23,"\n',
        'A,2018-03-14,,"\nB,",2021-11-23,\n',
        'A,2018-03-14,,\nB,2018-03-14,2021-11-23,"',
    ],
)
def test_a_bare_ditto_mark_is_named_and_the_word_mends_it(fit, rows):
    with pytest.raises(InputError, match=r"line [23]: a quote opens there.*write the word ditto"):
        fit(HEAD + rows)
    assert counts(fit(HEAD + rows.replace('"', "ditto"))) == RIGHT


@pytest.mark.parametrize(("cell", "words"), [("#N/A", "'#N/A' under"), (">2025", "'>2025' under")])
def test_a_cell_that_may_hide_an_ending_is_named(fit, cell, words):
    found = fit(HEAD + f"A,2018-03-14,{cell},\nB,2018-03-14,2021-11-23,\n")
    assert (counts(found), [words in warning for warning in found.warnings]) == (RIGHT, [True])


def test_a_word_for_not_launched_is_the_users_to_give(fit):
    text = with_status("Failed 2021-11-23") + "C,2024,Phase B\n"
    with pytest.raises(InputError, match=r"'Phase B' .* --not-launched WORD"):
        fit(text)
    assert counts(fit(text, not_launched="phase *")) == RIGHT


def test_rows_that_follow_on_are_one_life(fit):
    rows = ["A,2018-03-14,2020-01-01", "A,2020-01-02,", "B,2020-01-20,2021-11-23", "B,2019-01-01,2020-01-01"]
    found = fit("\n".join(["Satellite,Start,End", *rows, "B,2018-03-14,2019-01-01"]))
    assert counts(found) == RIGHT
    assert ["moves or outages, and no losses (3," in warning for warning in found.warnings] == [True]


@pytest.mark.parametrize(
    "text",
    [
        "Name,Start,End,Reason\nA,2018-03-14,2020-01-01,battery failure\nA,2020-01-02,,\n",
        "Name,Start,End,NORAD ID\nA,2018-03-14,2020-01-01,40001\nA,2020-01-02,,45001\n",
        "Name,Start,End,Event\nA,2018-03-14,2020-01-01,1\nA,2020-01-02,,0\n",
        "Name,Start,End\nA,2018-03-14,2020-01-01\nA,2020-06-01,\n",
    ],
)
def test_a_replacement_of_the_same_name_is_another_satellite(fit, text):
    assert counts(fit(text))[:2] == (1, 2)


def test_a_name_that_a_batch_shares_joins_no_rows(fit):
    text = "Name,Start,End\nDove,2018-01-01,\nDove,2018-03-14,2020-01-01\nDove,2020-01-02,\n"
    assert counts(fit(text))[:2] == (1, 3)


def test_a_title_of_two_cells_is_no_part_of_the_heading(fit):
    text = "Our fleet,,,,Draft\nName,Launch,End,Why,\nA,2018-03-14,,,\nB,2018-03-14,2021-11-23,battery,\n"
    assert counts(fit(text, columns="reason=Why")) == RIGHT


@pytest.mark.parametrize(
    ("end", "status", "losses", "satellites"),
    [
        *[("2021 Nov 23", code, 1, 2) for code in ("R", "R?", "L", "LF", "AL IN")],
        *[("2021 Nov 23", code, 0, 2) for code in ("DK", "DSO", "N")],
        *[("2018 Mar 14", code, 0, 1) for code in ("S", "F", "ERR")],
        ("2021 Nov 23 23h", "R", 1, 2),
        ("2021 Nov 23.98", "R", 1, 2),
    ],
)
def test_gcats_codes_and_parts_of_a_day(fit, end, status, losses, satellites):
    found = fit(GCAT + f"S1\tP\tA\t2018 Mar 14\t-\tO\nS2\tP\tB\t2018 Mar 14\t{end}\t{status}\n")
    assert counts(found)[:2] == (losses, satellites)
    if satellites == 2:
        assert counts(found)[2] == RIGHT[2] + (end != "2021 Nov 23")


@pytest.mark.parametrize(
    ("row", "copies", "options", "warns"),
    [
        ("2000-05-10,,", 3, {}, True),
        ("2000-05-10,,", 2, {}, False),
        ("2000-05-10,,", 3, {"records_from": "2020-01-01"}, False),
        ("2018-05-10,,", 80, {}, False),
        ("2018-05-10,,", 300, {}, True),
        ("2018-05-10,,3", 3, {}, True),
    ],
)
def test_a_list_of_survivors_is_suspected_where_losses_were_due(fit, row, copies, options, warns):
    text = "Name,Launched,Ended,Design life\n" + "".join(f"S{n},{row}\n" for n in range(copies))
    assert ("only the survivors" in " ".join(fit(text, **options).warnings)) == warns


@pytest.mark.parametrize(
    ("heading", "cells", "warns"),
    [
        ("Altitude", ("550 km", "TBD", "TBD", "TBD"), False),
        ("Last update", ("2025-01-01", "2025-02-01", "2025-03-01", "2025-04-01"), False),
        ("Insured", ("yes", "no", "yes", "no"), False),
        ("Comments", ("operational", "", "battery failed", "dead"), False),
        ("Comments", ("battery failed", "", "", ""), True),
        ("Comments", ("", "", "retired", ""), True),
        ("By choice", ("", "", "yes", "no"), True),
        ("Switched off", ("2025-01-01", "", "", ""), True),
    ],
)
def test_an_unread_column_is_named_only_if_it_could_change_the_count(fit, heading, cells, warns):
    ends = ("", "", "2021-11-23", "2022-11-23")
    rows = [f"S{n},2018-03-14,{end},{cell}\n" for n, (end, cell) in enumerate(zip(ends, cells, strict=True))]
    found = fit(f"Name,Launched,Ended,{heading}\n" + "".join(rows))
    assert (f"{heading!r} is not read" in " ".join(found.warnings)) == warns
