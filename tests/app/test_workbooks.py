"""Records kept in .xlsx workbooks."""

import io
import zipfile
from datetime import datetime, time

import pytest
from openpyxl import Workbook

from orbitspares import InputError
from orbitspares.readers import workbooks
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


def test_a_merged_cell_holds_for_each_of_its_rows(fit):
    made = book(Fleet=ROWS)
    made["Fleet"].merge_cells("B2:B3")
    assert counts(fit(made)) == RIGHT
    made["Fleet"].merge_cells("C3:C4")
    assert fit(made).losses == 2


def test_other_sheets_and_hidden_rows_are_named(fit):
    made = book(Notes=[("KITE-3 is ailing",)], Fleet=ROWS)
    made["Fleet"].row_dimensions[3].hidden = True
    found = fit(made)
    assert counts(found) == RIGHT
    assert ("and not 'Notes'" in found.warnings[0], "Hidden rows (1)" in found.warnings[1]) == (True, True)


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
    content = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(saved(made))) as old, zipfile.ZipFile(content, "w") as new:
        for name in old.namelist():  # as a spreadsheet stores a formula that gives ""
            new.writestr(name, old.read(name).replace(b'<c r="C2"', b'<c r="C2" t="str"'))
    assert counts(fit(content.getvalue())) == RIGHT


def test_a_workbook_too_large_once_unpacked_is_refused_unopened(fit, monkeypatch):
    content = io.BytesIO(saved(book(Fleet=ROWS)))
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", b" " * MAX_RECORD_BYTES)
    monkeypatch.delattr(workbooks, "_opened")
    with pytest.raises(InputError, match="past the size limit of 50 MB once unpacked"):
        fit(content.getvalue())


def test_a_damaged_workbook_is_refused(fit):
    with pytest.raises(InputError, match=r"records.csv: is a zip archive, but no .xlsx workbook"):
        fit(saved(book(Fleet=ROWS))[:2000])
