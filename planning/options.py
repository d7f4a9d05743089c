"""This quarter's options: the plan's rule after another first quarter, on the same random numbers."""

from dataclasses import dataclass
from typing import Literal

from orbitspares.planning.differences import Change
from orbitspares.simulation.measurement import Build, Order, Year

OptionName = Literal["plan", "wait", "half", "more", "meet", "yours"]


@dataclass(frozen=True)
class Option:
    """Its figures are the plan's confirmed ones, plus the difference that it makes. Money is in M$."""

    name: OptionName
    committed: float
    """The mean price of all that is ordered in the first 13 weeks."""
    orders_now: list[Order]
    builds_now: list[Build]
    annual_cost: float
    by_year: list[Year]
    years_out_of_reach: list[int]
    change: Change | None
    """Against the plan, which has none."""
