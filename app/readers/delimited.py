"""Tables as spreadsheets and MATLAB save them."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from orbitspares.formulation.errors import InputError
from orbitspares.readers.text import plain

DELIMITERS = (",", ";", "\t", "|", " ")
_HEADER_WITHIN = 200  # lines

Line = tuple[int, list[str]]
"""A line's number and its trimmed cells."""


@dataclass(frozen=True)
class Sheet:
    header: list[str]
    lines: list[Line]
    delimiter: str
    notes: tuple[Line, ...] = ()
    """The titles above the header, and the comments below it."""


def find_sheet(
    text: str, is_header: Callable[[list[str]], bool], delimiters: Sequence[str] = DELIMITERS
) -> Sheet | None:
    """The table under the first line that `is_header` accepts, whatever the delimiter and titles above."""
    start = "\n".join(text.split("\n", _HEADER_WITHIN)[:_HEADER_WITHIN])
    for delimiter in delimiters:
        if any(is_header(cells) for _, cells in split_lines(start, delimiter)):
            return sheet_among(split_lines(text, delimiter), is_header, delimiter)
    return None


def sheet_among(lines: list[Line], is_header: Callable[[list[str]], bool], delimiter: str) -> Sheet | None:
    """The same, in lines that are already split."""
    for place, (_, header) in enumerate(lines[:_HEADER_WITHIN]):
        if is_header(header):
            below = [line for line in lines[place + 1 :] if line[1] != header and not _is_comment(line[1])]
            notes = lines[:place] + [line for line in lines[place + 1 :] if _is_comment(line[1])]
            return Sheet(header[delimiter == " " and header[0] in "#%" :], below, delimiter, tuple(notes))
    return None


def _is_comment(cells: list[str]) -> bool:
    """`#3` is a row's label; `# note` is not."""
    return bool(re.match(r"#(\s+\D|$)|%", cells[0]))


def every_split(text: str) -> list[tuple[str, list[Line]]]:
    """The text under each delimiter, for a table that has no header line."""
    return [(delimiter, split_lines(text, delimiter)) for delimiter in DELIMITERS]


def split_lines(text: str, delimiter: str) -> list[Line]:
    """Without blank lines."""
    text = plain(text)
    if delimiter == " ":
        text = re.sub(r"(?m)^[ \t]+|[ \t]+$", "", text).replace("\t", " ")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        lines = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}; check for a quote that is never closed") from None
    return [line for line in lines if any(line[1])]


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
