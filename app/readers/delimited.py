"""Tables as spreadsheets and MATLAB save them."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from orbitspares.formulation.errors import InputError
from orbitspares.readers.text import plain

DELIMITERS = (",", ";", "\t", "|", " ")
ALIGNED = "  "
"""Stands for columns that are lined up with spaces, where a single space may be part of a cell."""
_HEADER_WITHIN = 200  # lines
_MOST_ALIGNED = 100  # columns

Line = tuple[int, list[str]]
"""A line's number and its trimmed cells."""


@dataclass(frozen=True)
class Sheet:
    header: list[str]
    lines: list[Line]
    delimiter: str
    notes: tuple[Line, ...] = ()
    """The titles above the header, and the comments below it."""


IsHeader = Callable[[list[str]], bool]
Joiner = Callable[[list[str], list[str]], list[str] | None]
"""Makes one heading of two lines, if they are such."""


def find_sheet(
    text: str, is_header: IsHeader, delimiters: Sequence[str] = DELIMITERS, join: Joiner | None = None
) -> Sheet | None:
    """The table under the first line that `is_header` accepts, whatever the delimiter and titles above."""
    start = "\n".join(text.split("\n", _HEADER_WITHIN)[:_HEADER_WITHIN])
    for delimiter in delimiters:
        if found := sheet_among(split_lines(start, delimiter), is_header, delimiter, join):
            return sheet_among(split_lines(text, delimiter, len(found.header)), is_header, delimiter, join)
    return None


def sheet_among(
    lines: list[Line], is_header: IsHeader, delimiter: str, join: Joiner | None = None
) -> Sheet | None:
    """Find the table in lines that are already split."""
    for place, (_, header) in enumerate(lines[:_HEADER_WITHIN]):
        joined = join(header, lines[place + 1][1]) if join and place + 1 < len(lines) else None
        if joined and is_header(joined):
            header = joined
            rest = lines[place + 2 :]
        elif is_header(header):
            rest = lines[place + 1 :]
        else:
            continue
        below = [line for line in rest if line[1] != header and not _is_comment(line[1])]
        notes = lines[:place] + [line for line in rest if _is_comment(line[1])]
        return Sheet(header[delimiter == " " and header[0] in "#%" :], below, delimiter, tuple(notes))
    return None


def _is_comment(cells: list[str]) -> bool:
    """`#3` is a row's label; `# note` is not."""
    return bool(re.match(r"#(\s+\D|$)|%", cells[0]))


def every_split(text: str) -> list[tuple[str, list[Line]]]:
    """The text under each delimiter, for a table that has no header line."""
    return [(delimiter, split_lines(text, delimiter)) for delimiter in DELIMITERS]


def split_lines(text: str, delimiter: str, width: int | None = None) -> list[Line]:
    """Leave out blank lines. Given the table's `width`, refuse a quote that swallows a row."""
    text = plain(text)
    if delimiter == ALIGNED:
        return _aligned_lines(text)
    if delimiter == " ":
        text = re.sub(r"(?m)^[ \t]+|[ \t]+$", "", text).replace("\t", " ")
    reader = csv.reader(io.StringIO(text + "\n"), delimiter=delimiter, skipinitialspace=True)
    lines: list[Line] = []
    try:
        for cells in reader:
            first = lines[-1][0] + 1 if lines else 1
            if width and any("\n" in cell and _swallows_a_row(cell, delimiter, width) for cell in cells):
                raise InputError(
                    f"line {first}: a quote opens there and does not close, so one cell holds several rows; "
                    "close it, or if it is a ditto mark, write the word ditto"
                )
            lines.append((reader.line_num, [cell.strip() for cell in cells]))
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}; check for a quote that is never closed") from None
    return [line for line in lines if any(line[1])]


def _swallows_a_row(cell: str, delimiter: str, width: int) -> bool:
    """Tell a quoted cell of several lines from a note that has them."""
    opens_alone = cell.lstrip(" ")[0] in (delimiter, "\n")
    if opens_alone and (delimiter in cell or not cell.strip()):
        return True
    return cell.count(delimiter) >= width - 1 and bool(re.search(r"\d", cell.partition("\n")[2]))


def _aligned_lines(text: str) -> list[Line]:
    """A line with fewer cells than the widest above it has empty ones, so each goes under its nearest."""
    lines: list[Line] = []
    widest: list[re.Match[str]] = []
    for number, line in enumerate(text.expandtabs().split("\n"), 1):
        found = list(re.finditer(r"\S+(?: \S+)*", line))
        cells = [each[0] for each in found]
        if len(widest) < len(found) <= _MOST_ALIGNED:
            widest = found
        elif len(line.split()) == len(widest) and not any(" " in above[0] for above in widest):
            cells = line.split()  # single words, however unevenly they are spaced
        elif len(found) < len(widest) and cells and not _is_comment(cells):
            cells = [""] * len(widest)
            for each in found:
                gaps = [max(above.start() - each.end(), each.start() - above.end()) for above in widest]
                place = gaps.index(min(gaps))
                cells[place] = f"{cells[place]} {each[0]}".strip()
        if cells:
            lines.append((number, cells))
    return lines


def parse_number(cell: str, delimiter: str) -> float:
    """A cell's number, with a decimal point or comma. One that could be read two ways is a ValueError."""
    text = re.sub(r"^(?:'|=\")|\"$|(?<=\d)[ '\u2019](?=\d{3}\b)", "", cell)
    if "," in text and "." in text:
        text = text.replace("," if text.rfind(",") < text.rfind(".") else ".", "")
    elif delimiter != ";" and re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text):
        raise ValueError(f"in {cell!r} the comma may mark thousands or decimals; write the number without it")
    try:
        return float(text.replace(",", ".").replace("_", "?"))
    except ValueError:
        raise ValueError(f"{cell!r:.40} is not a number; give digits only, without units") from None


def column_key(heading: str) -> str:
    """`Mean motion` and `MEAN-MOTION` both give `mean_motion`."""
    return re.sub(r"[\s_-]+", "_", heading.strip().casefold())
