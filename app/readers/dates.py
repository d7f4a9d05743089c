"""Dates as people, spreadsheets and GCAT write them. One that could be read two ways is never guessed."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Literal, NamedTuple, TypeVar

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.fields import YEARS
from orbitspares.readers.text import BLANK

DateOrder = Literal["dmy", "mdy", "ymd"]
DATE_ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")

Date = TypeVar("Date", bound=date)
DAY = timedelta(days=1)
_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {
    name[:length]: number for number, name in enumerate(_MONTH_NAMES.split(), 1) for length in (3, 4, 9)
}
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[,. ]+")
_CLOCK = re.compile(
    r"(?:(?<=\d)t|[ ,]+)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)?"
    r" ?(?:z|utc|gmt|([-+]\d\d):?(\d\d))?$"
)
_GCAT_CLOCK = re.compile(r"^(\d{4} [a-z]{3} \d{1,2}) (\d\d)(\d\d)(?=$|:)")
_GCAT_PART_OF_DAY = re.compile(r"(\d{4} [a-z]{3} \d{1,2})(?:(\.\d+)| ([01]?\d|2[0-4])h)")
_YEAR_LAST = re.compile(r"(\d{1,2}) ?[-/.] ?(\d{1,2}) ?[-/.] ?(\d{4}|\d\d)")
_FOOTNOTES = re.compile(r"(?:\[[^\]]*\]|[*\u2020\u2021\u00b9\u00b2\u00b3\u2070-\u2079]|\(utc\))+")
_OPEN_ENDED = re.compile(
    r"(\u2265|\u2a7e|>=?|after|beyond|at least|not before|net) ?\d.*|\d{4} ?(\+|or later)", re.I
)
_STAND_IN = re.compile(
    r"[-*\u2014]+|0+([-/. :]+0+)*|1970[-/. ]?(0?1|jan)[-/. ]?0?1|(0?1|jan)[-/. ]+(0?1|jan)[-/., ]+1970|"
    r"(\w{1,9}[-/., ]+){2}(9999|2999|1899|1900|1904|0001)|(9999|2999|1899|1900|1904|0001)([-/. ]?\w{1,3}){2}"
)
_LONGEST = 60  # characters
_REMEMBERED = 16_384  # cells; a fleet's dates repeat


class AmbiguousDateError(ValueError):
    """Only the order of day, month and year is in doubt."""


class Period(NamedTuple):
    """When something happened, in UTC. The ends differ for a vague date, such as a month."""

    earliest: datetime
    latest: datetime

    @property
    def middle(self) -> datetime:
        return self.earliest + (self.latest - self.earliest) / 2


@lru_cache(maxsize=_REMEMBERED)
def parse_date(cell: str, order: DateOrder | None = None) -> Period:
    """A moment, day, month, quarter or year. `order` settles 01/02/2024. Anything else is a ValueError."""
    text, time = _without_clock(cell)
    try:
        period = _period(text, order)
    except AmbiguousDateError:
        raise AmbiguousDateError(f"{cell!r:.40} could be read in several ways") from None
    except (ValueError, OverflowError):
        period = None
    if period is None or time is None or period.earliest.year not in YEARS:
        serial = re.fullmatch(r"\d{5}([.,]\d+)?", text)
        mend = "format its column as dates, and save again" if serial else "write it as 2024-12-31"
        raise ValueError(f"{cell!r:.40} is not a date; {mend}")
    return Period(period.earliest + time, period.latest + time)


@lru_cache(maxsize=_REMEMBERED)
def is_no_date(cell: str) -> bool:
    """Whether a cell is empty, or holds what a database or spreadsheet puts for no date, as 9999-12-31."""
    text = cell.casefold()
    return text in BLANK or text == "0" or any(map(_STAND_IN.fullmatch, (text, _without_clock(cell)[0])))


def exact_moment(text: str) -> datetime | None:
    """Read a day or a moment. Anything vague, ambiguous or unreadable gives None."""
    try:
        earliest, latest = parse_date(text)
    except ValueError:
        return None
    return earliest if earliest == latest else None


def anniversary(day: Date, years: int) -> Date:
    """Give the same day so many years later. In a common year, 29 February becomes 1 March."""
    return day.replace(year=day.year + years, day=1) + (day.day - 1) * DAY


def is_open_ended(cell: str) -> bool:
    """Whether a cell says only that something comes after a date, as `>2025` does."""
    return bool(_OPEN_ENDED.fullmatch(cell))


def leading_date(text: str, order: DateOrder | None) -> Period | None:
    """Read the longest date with which a text begins. One that is ambiguous raises its error."""
    ends = [gap.start() for gap in re.finditer(r"[ ,;)]|\.(?!\d)|$", text[:_LONGEST])]
    for end in reversed(ends):
        try:
            return parse_date(text[:end], order)
        except AmbiguousDateError:
            raise
        except ValueError:
            continue
    return None


def is_a_day(cell: str) -> bool:
    """Whether a cell names one day, in any order of day and month."""
    try:
        earliest, latest = parse_date(cell)
    except ValueError as error:
        return isinstance(error, AmbiguousDateError)
    return earliest == latest


def order_shown(cells: Iterable[tuple[int, str]]) -> DateOrder | None:
    """The order that some date proves, such as 25/03/2024. Each cell comes with its line's number."""
    proofs: dict[DateOrder, str] = {}
    for line, cell in cells:
        parts = _YEAR_LAST.match(cell) and _YEAR_LAST.fullmatch(_without_clock(cell)[0])
        if parts and len(parts[3]) == 4 and (int(parts[1]) > 12) != (int(parts[2]) > 12):
            proofs.setdefault("dmy" if int(parts[1]) > 12 else "mdy", f"line {line} has {cell!r}")
    if len(proofs) > 1:
        raise InputError(
            f"{proofs['dmy']}, with the day first, but {proofs['mdy']}, with the month first; "
            "write every date as 2024-12-31"
        )
    return next(iter(proofs), None)


def _without_clock(cell: str) -> tuple[str, timedelta | None]:
    text = " ".join(_FOOTNOTES.sub("", cell[:_LONGEST].lower()).strip("'=\"? ").split())
    text = _GCAT_CLOCK.sub(r"\1 \2:\3", _WEEKDAY.sub("", text))
    if part := _GCAT_PART_OF_DAY.fullmatch(text):
        return part[1], timedelta(days=float(part[2] or 0), hours=int(part[3] or 0))
    clock = _CLOCK.search(text)
    if not clock:
        return text, timedelta()
    hours, minutes, seconds = int(clock[1]), int(clock[2]), float((clock[3] or "0").replace(",", "."))
    if hours > (12 if clock[4] else 24) or minutes > 59 or seconds >= 61:
        return text, None
    hours = hours % 12 + 12 * (clock[4] == "pm") if clock[4] else hours
    zone = timedelta(hours=int(clock[5]), minutes=int(clock[5][0] + clock[6])) if clock[5] else timedelta()
    return text[: clock.start()], timedelta(hours=hours, minutes=minutes, seconds=seconds) - zone


def _period(text: str, order: DateOrder | None) -> Period | None:
    if parts := re.fullmatch(r"(\d{4})[-/. ](\d\d?)[-/. ](\d\d?)|(\d{4})(\d\d)(\d\d)", text):
        return _day(*(int(part) for part in parts.groups() if part))
    if parts := _YEAR_LAST.fullmatch(text):
        return _day_in_order(parts[1], parts[2], parts[3], order)
    words = re.findall(r"q[1-4]|[a-z]+|\d+|[^-/., ]", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    names = [word for word in words if not word.isdecimal()]
    numbers = sorted((word for word in words if word.isdecimal()), key=lambda word: len(word) != 4)
    month = _MONTHS.get(names[0]) if len(names) == 1 else None
    match [len(number) for number in numbers], names:
        case [4], []:
            return _months(int(numbers[0]), 1, 12)
        case [4, 1 | 2], [] if re.search("[-/]", text):
            return _months(int(numbers[0]), int(numbers[1]), 1)
        case [4], ["q1" | "q2" | "q3" | "q4" as quarter]:
            return _months(int(numbers[0]), 3 * int(quarter[1]) - 2, 3)
        case [4], _ if month:
            return _months(int(numbers[0]), month, 1)
        case [4, 1 | 2], _ if month:
            return _day(int(numbers[0]), month, int(numbers[1]))
        case [1 | 2, 2], _ if month:  # 10-Mar-26, as spreadsheets show a date
            day, year = reversed(numbers) if order == "ymd" else numbers
            return _day(full_year(year), month, int(day))
    return None


def _day_in_order(first: str, second: str, third: str, order: DateOrder | None) -> Period:
    if order is None:
        if len(third) == 2 or (
            first.lstrip("0") != second.lstrip("0") and max(int(first), int(second)) <= 12
        ):
            raise AmbiguousDateError
        order = "mdy" if int(second) > 12 else "dmy"
    parts = dict(zip(order, (first, second, third), strict=True))
    return _day(full_year(parts["y"]), int(parts["m"]), int(parts["d"]))


def full_year(digits: str) -> int:
    return int(digits) if len(digits) == 4 else YEARS.start + (int(digits) - YEARS.start) % 100


def _day(year: int, month: int, day: int) -> Period:
    return Period(datetime(year, month, day), datetime(year, month, day))


def _months(year: int, first: int, count: int) -> Period:
    years, month = divmod(first - 1 + count, 12)
    return Period(datetime(year, first, 1), datetime(year + years, month + 1, 1) - timedelta(days=1))
