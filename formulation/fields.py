"""The kinds of value that scenarios and policies are made of."""

import datetime
import math
import re
from collections.abc import Mapping
from contextlib import suppress
from numbers import Integral, Real
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from orbitspares.formulation.errors import InputError

MAX_STOCK = 2000
"""Largest reorder point or order quantity, in satellites or batches."""
MAX_PARKING_ORBITS = 200
MAX_MONEY = 1e9
HIGHEST_PLAUSIBLE_PRICE = 3000
"""In M$. A higher one is probably in dollars."""
MAX_MISSION_YEARS = 5000
MAX_COUNT = 10_000
"""Of planes, and of satellites in one."""
YEARS = range(1957, 2200)
"""A satellite's dates fall in these years."""
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([T ].+)?")


class Table(BaseModel):
    """An immutable table of keys that refuses unknown ones."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


def finite_number(value: Any) -> float:
    """`value` as a float; text, booleans, NaN and infinities are refused."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise ValueError(f"must be a number (no quotes or units, a point for decimals), not {value!r:.60}")
    if isinstance(value, Integral) and abs(int(value)) > 10**18:
        raise ValueError("is too large; use a number below 1e18")
    if not math.isfinite(value):
        raise ValueError(f"must be a finite number, not {value}")
    return float(value)


def whole_number(value: Any) -> int:
    number = finite_number(value)
    if not number.is_integer():
        raise ValueError(f"must be a whole number, not {value}")
    return int(number)


def fraction(value: Any) -> float:
    """A probability or a yearly rate of interest, from 0 to below 1."""
    share = finite_number(value)
    if 1 <= share < 100:
        raise ValueError(f"is a fraction, not a percentage: for {share:g} % write {share / 100:.10g}")
    if not 0 <= share < 1:
        raise ValueError(f"must be a fraction from 0 to below 1, not {share:g}")
    return share


def fill_rate(value: Any) -> float:
    if finite_number(value) == 1:
        raise ValueError("must be a fraction from 0 to below 1 (no stock fills every failure), not 1")
    return fraction(value)


def switch(value: Any) -> bool:
    if not isinstance(value, bool):
        raise ValueError(f"must be true or false (no quotes), not {value!r:.60}")
    return value


def calendar_day(value: Any) -> datetime.date:
    """A date, a moment or ISO text. A number is refused: it could be a year, a serial or a timestamp."""
    day = value
    if isinstance(value, str) and _ISO_DATE.fullmatch(value.strip()):
        with suppress(ValueError):
            day = datetime.datetime.fromisoformat(value.strip())
    if not isinstance(day, datetime.date):
        raise ValueError(f"{value!r:.40} is not a date; write it as 2027-01-31")
    if day.year not in YEARS:
        raise ValueError(f"{day} is not from {YEARS[0]} to {YEARS[-1]}; check the year")
    return datetime.date(day.year, day.month, day.day)


def counts_from(least: int, value: Any) -> tuple[int, ...] | None:
    """A list of planes, or of the satellites in each."""
    if value is None:
        return None
    if not isinstance(value, list | tuple) or not 0 < len(value) <= MAX_COUNT:
        raise ValueError(
            f"must be a list of 1 to {MAX_COUNT:,} whole numbers, as in [1, 2, 3], not {value!r:.40}"
        )
    counts = tuple(map(whole_number, value))
    if outside := [count for count in counts if not least <= count <= MAX_COUNT]:
        raise ValueError(f"must hold numbers from {least} to {MAX_COUNT:,}, not {outside[0]}")
    return counts


def checked_seed(seed: int) -> int:
    if not 0 <= seed < 2**32:
        raise InputError(f"seed: must be a whole number from 0 to {2**32 - 1}, not {seed}")
    return seed


def folded(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def as_assignments(variables: Mapping[str, Any]) -> str:
    """A policy's variables in the form that `--policy` reads."""
    return ",".join(f"{name}={_as_text(value)}" for name, value in variables.items())


def _as_text(value: Any) -> str:
    if isinstance(value, list):
        return f"[{','.join(map(_as_text, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.12g}" if isinstance(value, float) else str(value)


Number = Annotated[float, BeforeValidator(finite_number)]
Whole = Annotated[int, BeforeValidator(whole_number)]
Switch = Annotated[bool, BeforeValidator(switch)]
FillRate = Annotated[float, BeforeValidator(fill_rate)]
Fraction = Annotated[float, BeforeValidator(fraction)]
Day = Annotated[datetime.date, BeforeValidator(calendar_day)]
Money = Annotated[Number, Field(ge=0, le=MAX_MONEY)]
Weeks = Annotated[Number, Field(ge=0, le=5200)]
