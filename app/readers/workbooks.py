"""The sheets of an .xlsx workbook, as lines of text cells."""

import io
import re
import warnings
import zipfile
from dataclasses import dataclass
from datetime import datetime, time
from typing import Any

from orbitspares.formulation.errors import InputError
from orbitspares.readers.delimited import Line
from orbitspares.readers.text import MEGABYTE, plain

_MOST_CELLS = 5_000_000  # with the empty ones between, which cost no bytes
_MERGED = re.compile(rb"<(?:\w+:)?mergeCell [^>]*?ref=[\"']([A-Z]+)(\d+):[A-Z]+(\d+)")
_HIDDEN_ROW = re.compile(rb"<(?:\w+:)?row [^>]*?hidden=[\"'](?:1|true)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")


@dataclass(frozen=True)
class Worksheet:
    title: str
    lines: list[Line]
    hidden_rows: int


def read_workbook(content: bytes, most_bytes: int) -> list[Worksheet]:
    """`most_bytes` bounds the workbook once unpacked, which is known before any of it is."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > most_bytes:
                raise InputError(
                    f"is past the size limit of {most_bytes / MEGABYTE:g} MB once unpacked; save the sheet "
                    "of records alone, as CSV"
                )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # of styles and extensions that openpyxl drops
            return [_worksheet(each, content) for each in _opened(content, values=True).worksheets]
    except InputError:
        raise
    except (
        Exception
    ):  # a damaged archive fails in zipfile, zlib, the XML parser or openpyxl, each its own way
        raise InputError(
            "is a zip archive, but no .xlsx workbook that can be read; save the sheet as .xlsx or CSV"
        ) from None


def _opened(content: bytes, values: bool) -> Any:
    from openpyxl import load_workbook

    return load_workbook(io.BytesIO(content), read_only=True, data_only=values, keep_links=False)


def _worksheet(sheet: Any, content: bytes) -> Worksheet:
    with sheet._get_source() as source:  # openpyxl's streaming reader tells nothing of merged or hidden cells
        markup = source.read()
    rows = _rows(sheet)
    if _FORMULA.search(markup):
        _refuse_formulas_without_values(rows, _opened(content, values=False)[sheet.title])
    cells = [[_text(cell.value) for cell in row] for row in rows]
    _fill_merged(cells, markup)
    lines = [(number, row) for number, row in enumerate(cells, 1) if any(row)]
    return Worksheet(sheet.title, lines, len(_HIDDEN_ROW.findall(markup)))


def _rows(sheet: Any) -> list[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs state them wrongly
    rows, size = [], 0
    for row in sheet.iter_rows():
        size += len(row) + 1
        if size > _MOST_CELLS:
            raise InputError(
                f"sheet {sheet.title!r} spans more than {_MOST_CELLS:,} cells; save the records alone, as CSV"
            )
        rows.append(row)
    return rows


def _refuse_formulas_without_values(rows: list[tuple[Any, ...]], formulas: Any) -> None:
    """They would read as empty, and an empty end date means working."""
    for row, written in zip(rows, _rows(formulas), strict=True):
        for cell, formula in zip(row, written, strict=True):
            if formula.data_type == "f" and cell.value is None and cell.data_type != "str":
                raise InputError(
                    f"sheet {formulas.title!r}, cell {formula.coordinate}: its formula has no stored value; "
                    "open the workbook in a spreadsheet program, and save it again"
                )


def _fill_merged(cells: list[list[str]], markup: bytes) -> None:
    """A cell merged down several rows, such as a launch's date, holds for each."""
    from openpyxl.utils import column_index_from_string

    for letters, first, last in _MERGED.findall(markup):
        column, rows = column_index_from_string(letters.decode()) - 1, cells[int(first) - 1 : int(last)]
        if rows and column < len(rows[0]):
            for row in filter(any, rows[1:]):
                row += [""] * (column + 1 - len(row))
                row[column] = rows[0][column]


def _text(value: object) -> str:
    if value is None or value == time():  # the date 0, which a formula gives for an empty cell
        return ""
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return plain(str(value)).strip()
