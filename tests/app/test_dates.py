"""Dates in every spelling, and those that must not be guessed."""

from datetime import datetime

import pytest

from orbitspares import InputError
from orbitspares.readers.dates import AmbiguousDateError, order_shown, parse_date


@pytest.mark.parametrize(
    "text",
    [
        *("2024-03-05", "2024/3/5", "2024.03.05", "20240305", "2024-03-05T00:00:00Z", '="2024-03-05"'),
        *("5 Mar 2024", "05-MAR-24", "March 5th, 2024", "Tuesday, March 5, 2024", "2024 Mar  5?"),
        *("2024-03-05 12:00 AM", "2024-03-04T19:00:00-05:00"),
    ],
)
def test_spellings_of_one_day(text):
    assert parse_date(text) == (datetime(2024, 3, 5),) * 2


@pytest.mark.parametrize(
    ("text", "middle"),
    [
        ("2023 Feb", datetime(2023, 2, 14, 12)),
        ("1998 Jul?", datetime(1998, 7, 16)),
        ("2021 Q3", datetime(2021, 8, 15, 12)),
        ("2021-12", datetime(2021, 12, 16)),
        ("2021", datetime(2021, 7, 2)),
        ("2023 Dec 15 0405:54?", datetime(2023, 12, 15, 4, 5, 54)),
    ],
)
def test_a_vague_date_stands_for_its_middle(text, middle):
    assert parse_date(text).middle == middle


@pytest.mark.parametrize(
    "text", ["45356", "2024-02-30", "2024-13", "Mar-24", "soon", "2024.5", "2024-03-05 31:00", "0"]
)
def test_what_is_no_date(text):
    with pytest.raises(ValueError, match="is not a date"):
        parse_date(text)


@pytest.mark.parametrize("text", ["05/03/2024", "5.3.2024", "25/03/24"])
def test_an_order_is_never_guessed(text):
    with pytest.raises(AmbiguousDateError):
        parse_date(text)
    assert parse_date(text, "dmy").middle.timetuple()[:2] == (2024, 3)


def test_one_date_may_show_the_order_of_all():
    assert order_shown(enumerate(["05/03/2024", "03/25/2024 10:00"])) == "mdy"
    assert order_shown(enumerate(["05/03/2024", "2024-03-25"])) is None
    with pytest.raises(InputError, match=r"line 1 has '25/03/2024'.*line 0"):
        order_shown(enumerate(["03/25/2024", "25/03/2024"]))
