"""Results: the tables of every policy."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from orbitspares.formulation.paper.policy import Strategy
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.results.base import Result

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, kw_only=True)
class Tables(Result):
    kind: ClassVar[str] = "precompute"
    folder: str
    strategy: Strategy
    rows: int
    """Rows of the table that pandas sees."""
    below_floor: int
    floor: float
    box: int
    ruled_out: dict[str, int]
    ranges: dict[str, Any]
    derived_ranges: list[str]
    baseline_rows: dict[str, int]
    """Rows of the other strategies' tables, which stand in subfolders."""
    parts_reused: int
    scenario: Scenario

    @property
    def table(self) -> "DataFrame":
        """The whole table, read into memory."""
        import pandas as pd

        return pd.read_parquet(self.folder)
