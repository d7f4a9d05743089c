"""What every result can do: become JSON, a DataFrame, a file, or a table in a notebook."""

import json
import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, ClassVar

from orbitspares import __version__
from orbitspares.formulation.errors import InputError
from orbitspares.formulation.top_up.policy import RISKS
from orbitspares.readers.results import RESULT_FORMAT
from orbitspares.readers.text import FORMULA_STARTS
from orbitspares.results.plain import plain_data
from orbitspares.runtime.atomic import write_atomically
from orbitspares.runtime.destinations import check_destination, guarding

if TYPE_CHECKING:
    from pandas import DataFrame

_RENDERER = "orbitspares.views.rendering"  # found by name when needed, as views stand on results
_WORKBOOK = "orbitspares.views.workbook"
_FORMATS = ("", ".json", ".csv", ".parquet")
_COUNTS = (
    *("parking_orbits", "r1", "r2", "q1", "q2", "k_r", "k_q", "top_up_to", "parking_reorder_at"),
    *("parking_launch", "direct_at", "direct_launch", "parking_start", "fleet_reorder_at", "start_spares"),
)
_FLATTENED = ("policy", "metrics", "costs")


@dataclass(frozen=True, kw_only=True)
class Result:
    kind: ClassVar[str]
    has_workbook: ClassVar[bool] = False
    warnings: list[str] = field(default_factory=list)
    paths_read: tuple[str, ...] = field(default=(), repr=False, compare=False)
    """The files that it was computed from, over which it will not be saved."""

    def __init_subclass__(cls) -> None:
        cls.__repr__ = Result.__repr__  # type: ignore[method-assign]  # or `dataclass` would list every field

    def __repr__(self) -> str:
        scenario = getattr(self, "scenario", None)
        name = getattr(self, "name", None) or (scenario and scenario.name)
        priced = getattr(self, "metrics", self)
        cost = getattr(priced, "annual_cost", None) or getattr(priced, "tessac", None)
        facts = [
            type(self).__name__,
            name and f"{name!r:.60}",
            getattr(self, "status", None),
            f"{cost:,.1f} M$ a year" if isinstance(cost, float) else None,
        ]
        return f"<{', '.join(filter(None, facts))}>"

    @property
    def succeeded(self) -> bool:
        """False where the command line exits with 1."""
        return getattr(self, "status", None) != "infeasible"

    def records(self) -> list[dict[str, Any]]:
        """The lines of `table`."""
        raise NotImplementedError

    @property
    def table(self) -> "DataFrame":
        """The result's main table."""
        return as_frame(self.records())

    def to_dict(self) -> dict[str, Any]:
        content = plain_data(self)
        last = {key: content.pop(key) for key in ("warnings", "scenario") if key in content}
        return (
            {"format_version": RESULT_FORMAT, "orbitspares_version": __version__, "kind": self.kind}
            | content
            | last
        )

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=2, allow_nan=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Save all of it as JSON, its table as .csv or .parquet, or a plan as an .xlsx workbook."""
        destination = Path(path)
        suffix = result_format(destination, has_workbook=self.has_workbook)
        with guarding(self.paths_read):
            check_destination(destination)
            if suffix in (".csv", ".parquet"):
                save_table(self.table, destination)
            elif suffix == ".xlsx":
                write_atomically(destination, resolve_name(f"{_WORKBOOK}:as_workbook")(self))
            else:
                write_atomically(destination, (self.to_json() + "\n").encode())

    def details(self) -> str:
        """The whole answer as text, as `--details` or `--certificate` prints it."""
        return resolve_name(f"{_RENDERER}:as_text")(self, whole=True)

    def __str__(self) -> str:
        return resolve_name(f"{_RENDERER}:as_text")(self)

    def _repr_html_(self) -> str:
        return resolve_name(f"{_RENDERER}:as_html")(self)


def flat_row(record: Any, *omit: str) -> dict[str, Any]:
    """A record as one line of a table, with its policy, metrics and costs spread into columns."""
    row: dict[str, Any] = {}
    data = (
        {key: plain_data(item) for key, item in record.items()}
        if isinstance(record, dict)
        else plain_data(record)
    )
    for key, value in data.items():
        if key in _FLATTENED:
            row |= {f"{name}_cost" if key == "costs" else name: item for name, item in (value or {}).items()}
        elif key not in omit:
            row[key] = value
    return row


def as_frame(rows: Iterable[Mapping[str, Any]] | Mapping[str, Any]) -> "DataFrame":
    """Whole numbers stay whole where some are missing."""
    import pandas as pd

    frame = pd.DataFrame(rows)
    counts = [name for name in _COUNTS if name in frame]
    return frame.astype({name: "Int64" for name in counts if frame[name].isna().any()})


def table_of(records: Iterable[Any] | None) -> "DataFrame":
    """Give a line for each record, without its intervals."""
    return as_frame([flat_row(each, "intervals") for each in records or ()])


def result_format(path: Path, *, has_workbook: bool = False) -> str:
    suffix = path.suffix.lower()
    if suffix in _FORMATS or (has_workbook and suffix == ".xlsx"):
        return suffix
    fault = "a result is saved as JSON, CSV or parquet; end the name in .json, .csv or .parquet"
    if has_workbook:
        fault = (
            "a plan is saved as JSON, a workbook or a table; end the name in .json, .xlsx, .csv or .parquet"
        )
    raise InputError(fault, str(path))


def table_format(path: Path) -> str:
    if path.suffix.lower() not in (".csv", ".parquet"):
        raise InputError("a table is saved as CSV or parquet; end the name in .csv or .parquet", str(path))
    return path.suffix.lower()


def save_table(frame: "DataFrame", path: Path) -> None:
    if table_format(path) == ".parquet":
        # A risk is one number or a list by year, and a column cannot hold both.
        lists = [name for name in RISKS if name in frame and frame[name].dtype == object]
        frame = frame.assign(**{name: frame[name].map(_as_list) for name in lists})
        write_atomically(path, frame.to_parquet(index=False))
    else:
        write_atomically(path, frame.astype(object).map(_inert).to_csv(index=False).encode())


def _as_list(risk: Any) -> list[float] | None:
    if isinstance(risk, list):
        return risk
    return None if risk is None or math.isnan(risk) else [risk]


def _inert(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    risky = isinstance(cell, str) and (
        cell.lstrip().startswith(FORMULA_STARTS) or cell.startswith(("\t", "\r"))
    )
    return f"'{cell}" if risky else cell
