"""One parquet file of a table: its columns, and the way between it and rows."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from orbitspares.formulation.paper.policy import CONTINUOUS, LAUNCHERS, VARIABLES, Strategy
from orbitspares.formulation.rows import Array, Rows

_PLANE_METRICS = ("plane_fill_rate", "plane_shortage", "plane_stock", "p2")
_PARKING_METRICS = ("parking_fill_rate", "parking_shortage_batches", "parking_stock_batches")
_BATCH_ROWS = 131_072


def metric_columns(strategy: Strategy) -> tuple[str, ...]:
    return _PLANE_METRICS if strategy == "direct" else _PLANE_METRICS + _PARKING_METRICS


def encode(rows: Rows, strategy: Strategy) -> bytes:
    """Return the bytes of a part."""
    metrics = metric_columns(strategy)
    columns = {}
    for name in (*VARIABLES[strategy], *metrics):
        values = rows.get(name, np.zeros(0, dtype=int))
        column = _arrow(values.astype(np.float64 if name in CONTINUOUS + metrics else np.int32, copy=False))
        columns[name] = _launcher_names().take(column) if name == "launcher" else column
    sink = pa.BufferOutputStream()
    pq.write_table(
        pa.Table.from_arrays(list(columns.values()), list(columns)),
        sink,
        compression="zstd",
        row_group_size=_BATCH_ROWS,
        use_dictionary=list(VARIABLES[strategy]),
    )
    return sink.getvalue().to_pybytes()


def _arrow(values: Array) -> pa.Array:
    """This does what `pa.array` does, without importing pandas in every worker."""
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [None, pa.py_buffer(values)])


def _launcher_names() -> pa.Array:
    offsets = np.cumsum([0, *map(len, LAUNCHERS)], dtype=np.int32)
    text = "".join(LAUNCHERS).encode("ascii")
    return pa.StringArray.from_buffers(len(LAUNCHERS), pa.py_buffer(offsets), pa.py_buffer(text))


def decode(path: Path) -> Iterator[Rows]:
    """Yield a part's rows, one batch at a time."""
    with pq.ParquetFile(path) as file:
        for batch in file.iter_batches(_BATCH_ROWS):
            rows = {name: batch[name].to_numpy(zero_copy_only=False) for name in batch.schema.names}
            if "launcher" in rows:
                rows["launcher"] = (rows["launcher"] == LAUNCHERS[1]).astype(np.int32)
            yield {
                name: each.astype(np.int64) if each.dtype == np.int32 else each for name, each in rows.items()
            }
