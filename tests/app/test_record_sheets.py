"""Sheets as people keep them: each gives the right count, or says what is in doubt."""

import json
from datetime import date, datetime

import pytest

from orbitspares import InputError
from orbitspares.readers.record_sheets import RecordSheet
from tests.record_files import fitted

KITES = [
    ("2020-01-15", ""),
    ("2020-01-15", "2023-03-14"),
    ("2020-01-15", ""),
    ("2021-05-20", ""),
    ("2021-05-20", "2024-08-19"),
    ("2021-05-20", ""),
]
RIGHT = (2, 6, 29.54)
LATE_ENDS = {
    2012: "- - - 2025-09-18 2025-07-18 -",
    2013: "- - - - - 2022-05-29 2025-12-14",
    2014: "- - - - 2022-11-19 - - 2024-02-10",
    2015: "- 2024-02-04 2022-03-01 - - - 2024-03-11 -",
    2016: "2025-08-09 2025-06-12 - - 2022-10-03 - 2023-06-07 2024-01-21",
    2017: "2025-02-25 - - - 2023-04-21 2023-12-17 - 2026-01-10 2025-04-02 2025-11-30 -",
}
"""By year of launch; drawn at a constant 0.1 a year, and recorded from 2022."""


@pytest.fixture
def fit(tmp_path):
    return lambda content, **options: fitted(tmp_path, content, **{"as_of": "2026-06-30"} | options)


def kites(headings, working, lost):
    """The six, with the last cells of those that work and of those lost."""
    rows = [
        f"KITE-{number},{start},{(lost if end else working).format(end=end)}\n"
        for number, (start, end) in enumerate(KITES, 1)
    ]
    return f"Name,Launch date,{headings}\n" + "".join(rows)


def counts(found):
    return found.losses, found.satellites, round(found.satellite_years, 2)


def warned(found, words):
    return any(words in each for each in found.warnings)


@pytest.mark.parametrize(
    ("headings", "working", "lost"),
    [
        ("End date,Event", "2026-06-30,0", "{end},1"),
        ("End date,Event", "2026-06-30,0.00", "{end},1E+00"),
        ("End date,Censored", "2026-06-30,TRUE", "{end},FALSE"),
        ("End date,Failed?", "2026-06-30,no", "{end},yes"),
        ("End date,Failed", ",", "{end},x"),
        ("End date,Event (0=failed)", "2026-06-30,1", "{end},0"),
        ("End date,Status (1 = active)", ",1", "{end},0"),
        ("End date,Event", "2026-06-30,censored", "{end},failure"),
        ("End date,Active", ",Y", "{end},N"),
        ("End date,Status", "2026-06-30,censored", "{end},failed"),
        ("End date,Status", "2026-06-30,S", "{end},F"),
        ("End date,Status", "2026-06-30,in operation", "{end},power failure"),
        ("End date,Status", "present,Operational (degraded)", "{end},Lost contact"),
        ("End date,Reason", "2026-06-30,end of study", "{end},battery"),
        ("End date,End date (planned)", ",2025-01-01", "{end},2025-01-01"),
        ("endOfService,plane,node_deg", ",1,0", "{end},2,90"),
        ("End date", "", "{end}[7]"),
        *[
            ("End date", empty, "{end}")
            for empty in (
                *("9999-12-31 00:00:00", "31-DEC-9999", "12/31/9999", "00.00.0000", "0000-00-00", "N/A"),
                *("00/01/1900", "1899-12-30", "1970-01-01T00:00:00Z", "0", "TBD"),
            )
        ],
    ],
)
def test_ways_of_saying_which_were_lost(fit, headings, working, lost):
    found = fit(kites(headings, working, lost))
    assert (counts(found), found.warnings) == (RIGHT, [])
    assert found.failure_rate_per_year == pytest.approx(0.0677, abs=5e-5)


@pytest.mark.parametrize(
    ("headings", "working", "lost", "words"),
    [
        ("End date,Until", ",", ",{end}", "'Until' is not read, but it holds dates"),
        ("End date,delta", "2026-06-30,0", "{end},1", "'delta' is not read, but it holds yes and no"),
        ("End date,Notes", ",", ",died in the storm", "'Notes' is not read, but it speaks of failure"),
        ("End date,Number", ",20", "{end},1", "'Number' is not read, but it may count satellites"),
        ("End date,Health", ",green", ",red", "'Health' is not read, but it may tell how service ended"),
        ("End date,", ",", "{end},retired", "'column 4' is not read"),
        ("End date,Kind", ",sat", "{end},debris", "'Kind' is not read, but it names debris"),
        ("End date,Event,Status", ",0,active", "{end},1,active", "'Event' and 'Status' disagree (2, such"),
        ("End date,Event,Status", ",0,active", "{end},0,failed", "'Event' and 'Status' disagree"),
        ("End date,Status,Reason", ",active,", "{end},failed,retired", "'Status' and 'Reason' disagree"),
        ("End date,Status", ",active", "{end},active", "marked as working have a past date"),
        ("End date,Reason", ",", ",battery", "give a reason but no end date"),
        ("End date", "2090-01-01", "{end}", "If its past dates were also plans"),
        ("End date,Re-entry", ",", ",{end}", "no end date have one under 'Re-entry'"),
        ("End date", "2026-06-30", "{end}", "Every satellite counts as lost"),
        ("End date,Failed", "2026-06-30,", "{end},x", "end date have nothing under 'Failed' (4,"),
        ("End date,Status", "2026-06-30,", "{end},failed", "end date have nothing under 'Status' (4,"),
        ("End date,Unplanned loss", ",0", "{end},1", "'Unplanned loss' is not read"),
        ("End date,Planned retirement", ",", "{end},yes", "'Planned retirement' is not read"),
        ("End date,Deorbited", ",no", "{end},yes", "'Deorbited' is not read"),
        ("End date,Type", ",", "{end},retirement", "'Type' is not read"),
        ("End date,Reason", ",loss of one wheel", "{end},battery", "a fault but no end date (4,"),
        ("End date", "\n# K9,2020-01-15,2021-01-01", "{end}", "Lines that look like rows are not read"),
        ("Retired", "", "{end}", "Every ending is read as a retirement"),
        ("End date,Quantity", ",", "{end},2", "nothing under 'Quantity' count as one"),
    ],
)
def test_what_could_change_the_count_is_said(fit, headings, working, lost, words):
    assert warned(fit(kites(headings, working, lost)), words)


def test_every_unread_column_is_named_and_harmless_ones_raise_no_alarm(fit):
    found = fit(kites("End date,Mass (kg),Owner,Design EOL", ",260,Acme,2025-01-01", "{end},300,Acme,2024"))
    assert (found.unread_columns, found.warnings) == (["Mass (kg)", "Owner", "Design EOL"], [])
    assert "Columns not read: Mass (kg), Owner, Design EOL." in " ".join(str(found).split())


@pytest.mark.parametrize(
    "word", ["amber", "in orbit", "1", "operational until 2019", "failed, then revived", "failed?"]
)
def test_a_status_that_is_not_known_is_listed_and_a_flag_settles_it(fit, word):
    text = kites("End date,Status", f',"{word}"', "{end},red")
    with pytest.raises(InputError, match=r"\(line 2 and 3 more\), 'red'.*--working WORD, --lost WORD"):
        fit(text)
    assert counts(fit(text, working=word, lost="RED")) == RIGHT
    assert counts(fit(text, working=word, retired="red")) == (0, 6, 29.54)
    assert counts(fit(text, columns="status=")) == RIGHT


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (kites("End date,Status", ",active", "{end},failed"), {"lost": "fail"}, "lost: no cell is 'fail'"),
        (kites("End date,Status", ",up", "{end},up"), {"lost": "up", "working": "u?"}, "also given as"),
        (kites("Until,Status", ",active", "{end},failed"), {}, "'Until' holds dates.*--columns end=HEADING"),
        (kites("End date,Qty", ",2.5", "{end},1"), {}, "line 2, Qty: '2.5' is no whole number"),
        (kites("End date,Qty", ",900000", "{end},1"), {}, "adds up to over 1,000,000"),
        (kites("End date,Status,Status", ",ok,ok", "{end},ok,lost"), {}, "two columns are headed 'Status'"),
        (kites("End date", "", "{end}") + "Name,Lost,Launched\nA,2020,2021\n", {}, "a second table"),
        (kites("plane", "1", "2"), {}, "no header line has a start date and an end date"),
        ("As of 01/07/2026\n" + kites("End date", "", "{end}"), {}, "line 1.*gives no certain day"),
        ("Name,Launch date,End date\n", {}, "holds no satellites"),
        ('[{"name": "A", "launched": "2020-01-15"', {}, "is not valid JSON"),
        ("[]", {}, "holds no list of records"),
    ],
    ids=range(12),
)
def test_refusals_name_the_file_and_the_mend(fit, text, options, words):
    with pytest.raises(InputError, match=rf"records.csv.*{words}"):
        fit(text, **options)


def test_words_for_a_dead_satellite(fit):
    words = ["Not operational", "Out of service", "Defunct", "Re-entered", "Destroyed", "Not usable"]
    rows = [f"K{n},2020-01-15,,{word}\n" for n, word in enumerate(["Operational"] * 2 + words)]
    found = fit("Name,Launch date,End date,Status\n" + "".join(rows))
    assert counts(found) == (6, 8, round((2 + 6 / 2) * 2358 / 365.25, 2))
    assert [each.reason for each in found.endings] == [word.lower() for word in words]
    assert (warned(found, "no given date (6,"), found.bursts) == (True, [])


@pytest.mark.parametrize("today", [datetime(2024, 1, 5), datetime(2031, 1, 1)])
def test_an_undated_loss_does_not_move_with_the_clock(fit, monkeypatch, today):
    monkeypatch.setattr(RecordSheet, "complete_to", today)
    rows = [f"K{n},2022-01-15,{word}\n" for n, word in enumerate(["active", "failed"] * 2)]
    assert counts(fit("Name,Launch date,Status\n" + "".join(rows), as_of="2023-12-31")) == (2, 4, 5.87)


def test_undated_losses_show_no_wear_out(fit):
    rows = [f"K{n},2016-{n % 12 + 1}-15,{'failed' if n % 2 else 'active'}\n" for n in range(60)]
    found = fit("Name,Launch date,Status\n" + "".join(rows))
    assert (found.losses, found.wear_out, found.life.wear_out_years) == (30, None, None)


def late_sheet(heading="", cell=""):
    ends = [(year, end) for year, each in LATE_ENDS.items() for end in each.split()]
    rows = [f"K{n},{year}-03-15,{end}{cell}\n" for n, (year, end) in enumerate(ends)]
    return f"Name,Launch date,End date{heading}\n" + "".join(rows)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (late_sheet(",Records from", ",2022-01-01"), {}),
        (late_sheet(",Bought", ",2022-01-01"), {"columns": "entry=Bought"}),
        (late_sheet(), {"records_from": date(2022, 1, 1)}),
        ("# Records from 1 January 2022\n" + late_sheet(), {}),
    ],
    ids=range(4),
)
def test_years_before_the_records_began_do_not_count(fit, text, options):
    found = fit(text, **options)
    assert (found.losses, found.satellite_years) == (20, pytest.approx(173.7, abs=0.05))
    assert found.weibull.shape == pytest.approx(0.75, abs=0.005)
    assert (found.wear_out.supported, found.late_entries, found.warnings) == (False, 48, [])
    assert found.survival[0].age_years == pytest.approx(4.8, abs=0.01)
    assert "of those that reach 4.8 years" in str(found)


def test_records_that_seem_to_begin_late_are_pointed_out(fit):
    assert warned(fit(late_sheet()), "--records-from DATE")
    found = fit(kites("End date", "", "{end}"), records_from="2024-01-01")
    assert counts(found) == (1, 5, round((4 * 911 + 231) / 365.25, 2))
    assert warned(found, "end before their records begin are set aside (1, such as KITE-2)")


def test_a_row_may_stand_for_many(fit):
    found = fit(
        "Name,Launch date,End date,Quantity\nA,2020-01-15,,38\nA lost,2020-01-15,2023-03-14,2\n"
        "B,2021-05-20,,39\nB lost,2021-05-20,2024-08-19,1\nC,2021-05-20,2024-08-19,0\n"
    )
    assert counts(found) == (3, 80, round((38 * 2358 + 2 * 1154 + 39 * 1867 + 1187) / 365.25, 2))
    assert [point.surviving for point in found.survival[1:3]] == pytest.approx([78 / 80, 77 / 80])


def test_a_planned_end_of_life_ends_no_service(fit):
    found = fit(
        "Name,Launch date,EOL,Status\n"
        "A,2015-01-15,2020-01-15,Operational\nB,2015-01-15,2020-01-15,Operational\n"
        "C,2015-01-15,2019-03-01,Failed\nD,2023-01-15,2098-01-15,Operational\n"
    )
    assert (counts(found), warned(found, "taken as a planned date")) == ((1, 4, 30.49), True)


def test_stand_ins_for_a_launch_date_add_no_years(fit):
    found = fit(kites("End date", "", "{end}") + "KITE-7,1970-01-01,\nKITE-8,01/01/1970,\n")
    assert (counts(found), warned(found, "1970-01-01, are set aside (2,")) == (RIGHT, True)
    assert warned(fit(kites("End date", "", "{end}") + "KITE-7,1980-01-06,\n"), "long before any other")


def test_a_list_from_an_encyclopaedia(fit):
    text = (
        "Satellite,Launch date (UTC),Block,Status,Retired,Remarks\n"
        'K1,"15 January 2010, 23:44[3]",I,Retired[4],14 March 2019,\n'
        'K2,"15 January 2010, 23:44",I,Operational,\u2014,\n'
        'K3,"20 May 2012, 03:10",I,Failed,19 August 2014[note 1],clock\n'
        'K4,"20 May 2012, 03:10",I,Operational,\u2014,\n'
        "K5,2028,II,Planned,,\n"
    )
    assert counts(fit(text)) == counts(fit(text, columns="end=Retired")) == (1, 4, 41.97)


def test_a_title_may_date_the_records(fit):
    found = fit("Our fleet as of 30 June 2026 (draft)\n" + kites("End date", "", "{end}"), as_of=None)
    assert (counts(found), found.as_of_from) == (RIGHT, "file")


@pytest.mark.parametrize("columns", [None, "end=DDate"])
def test_gcats_catalogue_of_objects(fit, columns):
    rows = [
        f"S9900{n}\t9900{n}\t2020-901\tP   O\tKite {n}\t{start}\t{end or '-'}\t{'R' if end else 'O'}\tUS\n"
        for n, (start, end) in enumerate(KITES)
    ]
    text = (
        "#JCAT\tSatcat\tLaunch_Tag\tType\tName\tLDate\tDDate\tStatus\tState\n# Updated 2026 Jun 30 1200:00\n"
    )
    text += "".join(rows) + "S99009\t99009\t2020-901\tR2\tHeron Stage 2\t2020 Jan 15\t2020 Feb  1\tR\tUS\n"
    found = fit(text, as_of=None, columns=columns)
    assert (counts(found), [each.name for each in found.set_aside]) == (RIGHT, ["Heron Stage 2"])
    assert [each[:31] for each in found.warnings] == ["Decay is not the end of service"]


@pytest.mark.parametrize(
    "write",
    [
        json.dumps,
        lambda rows: json.dumps({"data": rows}, indent=1),
        lambda rows: "\n".join(map(json.dumps, rows)),
    ],
)
def test_space_tracks_json(fit, write):
    objects = [("PAYLOAD", *each) for each in KITES] + [("ROCKET BODY", "2020-01-15", "2020-02-01")]
    rows = [
        {"NORAD_CAT_ID": n, "OBJECT_TYPE": kind, "SATNAME": f"K{n}", "LAUNCH": start, "DECAY": end or None}
        for n, (kind, start, end) in enumerate(objects, 1)
    ]
    found = fit(write(rows))
    assert (counts(found), warned(found, "Decay is not")) == (RIGHT, True)


def test_a_stated_type_outranks_the_name(fit):
    found = fit(
        "OBJECT_NAME,NORAD_CAT_ID,OBJECT_TYPE,OPS_STATUS_CODE,LAUNCH_DATE,DECAY_DATE\n"
        "KITE-1,1,PAY,+,2020-01-15,\nKITE-2 & HERON R/B,2,PAY,D,2021-05-20,2024-08-19\n"
        "OBJECT C,3,UNK,,2021-05-20,\n"
    )
    assert counts(found)[:2] == (1, 2)
