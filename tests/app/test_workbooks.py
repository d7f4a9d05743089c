"""Records kept in .xlsx workbooks."""

import io
import re
import subprocess
import sys
import zipfile
from datetime import datetime, time

import pytest
from openpyxl import Workbook

from orbitspares import InputError
from orbitspares.readers import workbook_markup
from orbitspares.readers.record_files import MAX_RECORD_BYTES
from tests.record_files import fitted

ROWS = [
    ("Name", "Launch date", "End date"),
    ("KITE-1", datetime(2020, 1, 15), None),
    ("KITE-2", datetime(2020, 1, 15), datetime(2023, 3, 14)),
    ("KITE-3", datetime(2021, 5, 20), None),
    ("KITE-4", "20 May 2021", None),
]
RIGHT = (1, 4, 2358 + 1154 + 2 * 1867)


def book(**sheets):
    made = Workbook()
    made.remove(made.active)
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return made


def saved(made):
    made.save(content := io.BytesIO())
    return content.getvalue()


@pytest.fixture
def fit(tmp_path):
    def call(made, **options):
        content = made if isinstance(made, bytes) else saved(made)
        return fitted(tmp_path, content, as_of="2026-06-30", **options)

    return call


def counts(found):
    return found.losses, found.satellites, round(found.satellite_years * 365.25)


def test_a_table_under_a_title_and_beside_a_margin(fit):
    found = fit(book(Fleet=[("Our fleet",), (), *[(None, *row) for row in ROWS]], Empty=[]))
    assert (counts(found), found.warnings) == (RIGHT, [])


def test_the_date_0_is_no_date_and_other_numbers_are_refused(fit):
    made = book(Fleet=ROWS)
    made["Fleet"]["C2"] = time()
    assert counts(fit(made)) == RIGHT
    made["Fleet"]["C3"].number_format = "General"
    with pytest.raises(InputError, match=r"line 3.*format its column as dates"):
        fit(made)


@pytest.mark.filterwarnings("error::DeprecationWarning")
def test_a_merged_cell_holds_for_each_of_its_rows(fit):
    made = book(Fleet=ROWS)
    made["Fleet"].merge_cells("B2:B3")
    assert counts(fit(made)) == RIGHT
    made["Fleet"].merge_cells("C3:C4")
    assert fit(made).losses == 2


def test_a_count_merged_down_its_satellites_is_their_total(fit):
    made = book(Fleet=[(*ROWS[0], "Satellites"), *[(*row, 2) for row in ROWS[1:]]])
    assert ["always equals the rows" in each for each in fit(made).warnings] == [True]
    for cells in ("D2:D3", "D4:D5"):
        made["Fleet"].merge_cells(cells)
    assert (counts(fit(made)), fit(made).warnings) == (RIGHT, [])
    made["Fleet"]["D4"] = 5
    with pytest.raises(InputError, match=r"line 4, Satellites: 5 is merged down 2 rows.*unmerge"):
        fit(made)
    made["Fleet"].merge_cells("A2:A3")
    with pytest.raises(InputError, match="line 2, Satellites"):
        fit(made)


@pytest.mark.parametrize("epoch", [datetime(1899, 12, 30), datetime(1904, 1, 1)])
@pytest.mark.parametrize("code", ['[=0]"";yyyy-mm-dd', '[<1]"no day";[Red]d mmm yyyy;@'])
def test_dates_under_a_format_with_a_condition(fit, code, epoch):
    made = book(Fleet=ROWS)
    made.epoch = epoch
    made["Fleet"]["C2"] = 0
    for cell in ("B2", "B3", "B4", "C2", "C3"):
        made["Fleet"][cell].number_format = code
    assert counts(fit(made)) == RIGHT


@pytest.mark.parametrize("folder", ["", "book/"])
def test_a_workbook_whose_parts_are_in_another_folder(fit, folder):
    content = io.BytesIO()
    moved = edited(book(Fleet=ROWS), ('(?<=["/])xl/', folder))
    with zipfile.ZipFile(io.BytesIO(moved)) as old, zipfile.ZipFile(content, "w") as new:
        for name in old.namelist():
            new.writestr(name.replace("xl/", folder), old.read(name))
    assert counts(fit(content.getvalue())) == RIGHT


def test_a_fault_of_the_program_is_not_blamed_on_the_workbook(fit, monkeypatch):
    monkeypatch.setattr(workbook_markup.Markup, "survey", None)
    with pytest.raises(TypeError):
        fit(book(Fleet=ROWS))


def test_other_sheets_are_named_and_hidden_rows_are_read(fit):
    made = book(Notes=[("KITE-3 is ailing",)], Fleet=ROWS)
    made["Fleet"].row_dimensions[3].hidden = True
    found = fit(made)
    assert counts(found) == RIGHT
    assert ["and not 'Notes'" in each for each in found.warnings] == [True]


def test_of_two_sheets_of_records_one_must_be_chosen(fit):
    made = book(Old=ROWS[:3], New=ROWS)
    with pytest.raises(InputError, match=r"\('Old', 'New'\); choose one with --sheet"):
        fit(made)
    with pytest.raises(InputError, match="did you mean New"):
        fit(made, sheet="News")
    assert counts(fit(made, sheet="new")) == RIGHT


def test_a_formula_that_was_never_worked_out_is_not_an_empty_cell(fit):
    made = book(Fleet=ROWS)
    made["Fleet"]["C2"] = "=C3"
    with pytest.raises(InputError, match="cell C2: its formula has no stored value"):
        fit(made)
    as_text, calculated = ('<c r="C2"', '<c r="C2" t="str"'), (' fullCalcOnLoad="1"', "")
    for changes in ([as_text], [as_text, calculated, ("<v ?/>|<v></v>", "")]):
        with pytest.raises(InputError, match="cell C2: its formula has no stored value"):
            fit(edited(made, *changes))
    assert counts(fit(edited(made, as_text, calculated))) == RIGHT  # a formula that gave ""


def test_a_workbook_too_large_once_unpacked_is_refused_unopened(fit, monkeypatch):
    content = io.BytesIO(saved(book(Fleet=ROWS)))
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", b" " * MAX_RECORD_BYTES)
    monkeypatch.delattr(workbook_markup.Markup, "_tree")
    with pytest.raises(InputError, match="past the size limit of 50 MB once unpacked"):
        fit(content.getvalue())


def test_a_damaged_workbook_is_refused(fit):
    with pytest.raises(InputError, match=r"records.csv: is a zip archive, but no .xlsx workbook"):
        fit(saved(book(Fleet=ROWS))[:2000])


def edited(made, *changes):
    """The workbook as another program would store it: each change is a pattern and its replacement."""
    content = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(saved(made))) as old, zipfile.ZipFile(content, "w") as new:
        for name in old.namelist():
            markup = old.read(name).decode()
            for pattern, replacement in changes:
                markup = re.sub(pattern, replacement, markup)
            new.writestr(name, markup)
    return content.getvalue()


STRICT = [
    ("schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml"),
    ("schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument"),
    ('t="n"><v>44999<', 't="d"><v>2023-03-14<'),
]


@pytest.mark.parametrize(
    "changes",
    [
        STRICT,
        [(r'</c><c r="([A-Z])(\d)"', r'</c></row><row r="\2"><c r="\1\2"')],
        [("Launch date", "Launch_x000D_\ndate")],
        [(r' r="\w+"', "")],
        [('<dimension ref="[^"]*"', '<dimension ref="A1:XFD1048576"')],
        [("</sheetData>", '<row r="1048576"><c r="XFD1048576" s="1"/></row></sheetData>')],
    ],
    ids=["strict", "a row for each cell", "return in a heading", "no names", "false size", "far style"],
)
def test_workbooks_of_other_programs(fit, changes):
    found = fit(edited(book(Fleet=ROWS), *changes))
    assert (counts(found), found.warnings) == (RIGHT, [])


def test_a_formula_that_stores_0_is_refused_until_it_is_calculated(fit):
    made = book(Fleet=ROWS)
    formula = ("<v>44999</v>", "<f>DATE(2023,3,14)</f><v>0</v>")
    with pytest.raises(InputError, match=r"cell C3: its formula has no stored value.*recalculate"):
        fit(edited(made, formula))
    assert counts(fit(edited(made, formula, ("<v>0</v>", "<v>44999</v>")))) == RIGHT


def test_a_formula_in_a_column_that_is_not_read_does_no_harm(fit):
    found = fit(book(Fleet=[(*ROWS[0], "Age"), *[(*row, "=TODAY()-B2") for row in ROWS[1:]]]))
    assert (counts(found), found.warnings) == (RIGHT, [])


@pytest.mark.parametrize(("error", "words"), [("#N/A", "count as working"), ("#REF!", "is not a date")])
def test_an_error_is_not_an_empty_cell(fit, error, words):
    made = book(Fleet=ROWS)
    made["Fleet"]["C2"] = error
    assert [error in warning and words in warning for warning in fit(made).warnings] == [True]


def test_a_note_beside_the_table_and_a_heading_of_two_rows(fit):
    made = book(Fleet=[("Name", "Launch", "End of service"), (None, None, "Date", "Reason"), *ROWS[1:]])
    for cells in ("A1:A2", "B1:B2", "C1:D1"):
        made["Fleet"].merge_cells(cells)
    made["Fleet"]["F4"] = "check with ops"
    found = fit(made)
    assert (counts(found), found.warnings, found.columns["reason"]) == (RIGHT, [], "Reason")


def test_a_year_typed_in_a_cell_for_dates_is_that_year(fit):
    found = fit(edited(book(Fleet=ROWS), ("<v>44999</v>", "<v>2023</v>")))
    assert counts(found) == (1, 4, RIGHT[2] + (datetime(2023, 7, 2) - datetime(2023, 3, 14)).days)
    assert "bare year (1)" in found.warnings[0]


def test_a_hidden_sheet_yields_to_one_that_is_seen(fit):
    made = book(Fleet=ROWS, Old=ROWS[:3])
    made["Old"].sheet_state = "veryHidden"
    assert (counts(fit(made)), "'Old' (hidden)" in fit(made).warnings[0]) == (RIGHT, True)
    assert (fit(made, sheet="Fleet").warnings, fit(made, sheet="Old").satellites) == ([], 2)


def with_strays(sheets, *cells):
    made = book(Fleet=ROWS)
    for number in range(sheets):
        sheet = made.create_sheet(f"Stray {number}")
        for cell in cells:
            sheet[cell] = 1
    return made


def test_the_limit_on_cells_is_for_all_the_sheets_together(fit, monkeypatch):
    monkeypatch.setattr(workbook_markup, "_MOST_CELLS", 10_000)
    assert counts(fit(with_strays(1, "A1", "Z300"))) == RIGHT
    with pytest.raises(InputError, match=r"10,000 cells in all .*'Stray 1' reaches row 300 and column 26"):
        fit(with_strays(2, "A1", "Z300"))
    assert counts(fit(with_strays(2, "A1", "Z300"), sheet="Fleet")) == RIGHT


def with_a_long_text_in_many_cells():
    cells = "".join(f'<row r="{row}"><c r="A{row}" t="s"><v>0</v></c></row>' for row in range(9, 50_000))
    changes = [("</sheetData>", cells + "</sheetData>")]
    content = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(edited(book(Fleet=ROWS), *changes))) as old,
        zipfile.ZipFile(content, "w") as new,
    ):
        for name in set(old.namelist()) - {"xl/sharedStrings.xml"}:
            new.writestr(name, old.read(name))
        new.writestr("xl/sharedStrings.xml", f"<sst><si><t>{'x' * 32_000}</t></si></sst>")
    return content.getvalue()


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: saved(with_strays(40, *[f"XFD{row}" for row in range(1, 301)])), "satellites 4"),
        (lambda: saved(with_strays(40, "A1", "XFD300")), "cells in all"),
        (lambda: saved(with_strays(1, "A1", "XFD1048576")), "cells in all"),
        (with_a_long_text_in_many_cells, "once unpacked"),
    ],
    ids=["far columns", "wide sheets", "far corner", "shared text"],
)
def test_a_small_workbook_cannot_take_much_memory_or_time(tmp_path, make, words):
    (tmp_path / "book.xlsx").write_bytes(make())
    program = (
        "import resource, pathlib\n"
        "from orbitspares.readers.rosters import InputError, read_roster\n"
        "resource.setrlimit(resource.RLIMIT_DATA, (10**9, 10**9))\n"
        "resource.setrlimit(resource.RLIMIT_CPU, (30, 30))\n"
        "try: print('satellites', len(read_roster(pathlib.Path('book.xlsx')).lives))\n"
        "except InputError as error: print(error)"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert words in done.stdout
