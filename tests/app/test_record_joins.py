"""Records find their element sets, however the catalogue number, designator or name is written."""

import json

import pytest

from orbitspares import import_elements
from orbitspares.readers.identities import catalogue_number
from tests.element_files import satellite


def ended(tmp_path, heading, *cells, first=70_000):
    """The satellites that `import` leaves out, given a row of an ended one for each cell."""
    objects = [
        satellite(f"TERN-{n}", first + n, 1000, 55, 90 * (n // 5)) | {"OBJECT_ID": f"2022-041{chr(65 + n)}"}
        for n in range(20)
    ]
    (tmp_path / "sky.json").write_text(json.dumps(objects))
    rows = "".join(f"{cell};2022-03-14;2024-01-01\n" for cell in cells)
    (tmp_path / "log.csv").write_text(f"{heading};Launch date;End date\n{rows}")
    found = import_elements(tmp_path / "sky.json", today=True, records=tmp_path / "log.csv")
    return found.today.left_out.get("ended", [])


@pytest.mark.parametrize(
    ("heading", "cell", "first"),
    [
        ("Catalog Number", "70002.0", 70_000),
        ("NORAD ID", "70002U", 70_000),
        ("NORAD ID", "180,002", 180_000),
        ("NORAD ID", "A0002", 100_000),
        ("NORAD ID", "22041C", 70_000),
        ("Int'l Designator", "22041C", 70_000),
        ("COSPAR", "2022-41c", 70_000),
        ("Sat ID", "70002", 70_000),
        ("Sat ID", "2022-041C", 70_000),
        ("Name", "Tern 2 (Anna)", 70_000),
    ],
)
def test_a_record_joins_its_object(tmp_path, heading, cell, first):
    assert ended(tmp_path, heading, cell, first=first) == ["TERN-2"]


def test_names_that_differ_only_in_a_remark_join_nothing(tmp_path):
    assert ended(tmp_path, "Name", "Tern 2 (old)", "Tern 2 (new)") == []


@pytest.mark.parametrize("number", [7, 999, 1000, 25_544, 70_010, 180_010, 799_500_001])
def test_a_number_survives_each_way_of_writing_it(number):
    grouped = f"{number:,}"
    forms = [f"{number}.0", f"{number},00", f"{number:05}U", f"S{number:05}", f"'{number}", f"{number:,.2f}"]
    forms += [grouped.replace(",", mark) for mark in ",. '"]
    assert {catalogue_number(form) for form in forms} == {number}


@pytest.mark.parametrize("cell", ["", "NNA", "A00001", "70010.5", "I0002", "2022-041A"])
def test_other_text_is_no_number(cell):
    assert catalogue_number(cell) is None
