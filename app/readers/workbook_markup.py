"""What must be known of a workbook's markup before calamine reads its values.

Calamine takes memory for the whole rectangle that a sheet's cells span, so the limits are checked here first.
It also gives an error or an uncalculated formula as an empty cell, and some dates as bare numbers.
"""

import io
import posixpath
import re
from datetime import datetime, timedelta
from typing import Any
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from orbitspares.formulation.errors import InputError
from orbitspares.readers.text import MEGABYTE

UNCALCULATED = "uncalculated formula in cell "
"""With its cell's name, this stands for a formula whose value the workbook does not hold."""
WIDEST_MARGIN = 26  # columns
DAY_ZERO = (datetime(1899, 12, 30), datetime(1904, 1, 1))  # of the two systems in which a date is a number
_MOST_CELLS = 5_000_000  # with the empty ones between, which cost no bytes
_LATER_SECTION_IS_A_DATE = re.compile(r"(?i)[^;dy]*;.*[dy]")
_LITERALS = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')


class Markup:
    """The limits on cells and on text are spent by all the sheets together."""

    def __init__(self, archive: ZipFile, most_bytes: int) -> None:
        self._archive = archive
        self._most_bytes = most_bytes
        self._cells = 0
        self._bytes = 0
        self.spend(size=sum(member.file_size for member in archive.infolist()))
        self._names = {name.casefold().replace("\\", "/"): name for name in archive.namelist()}
        main = self._links("").get("officeDocument", "xl/workbook.xml")
        links = self._links(main)
        index = self._tree(main)
        self._sheets = {
            sheet.get("name"): links.get(value, "")
            for sheet in index.iterfind("{*}sheets/{*}sheet")
            for key, value in sheet.items()
            if key.endswith("}id")
        }
        self._is_stale = _is_set(index, "calcPr", "fullCalcOnLoad")
        self._day_zero = DAY_ZERO[_is_set(index, "workbookPr", "date1904")]
        folder = posixpath.dirname(main)  # calamine finds these two by their names
        shared = self._tree(posixpath.join(folder, "sharedstrings.xml"))
        self._shared_sizes = [sum(map(len, text.itertext())) for text in shared]
        self._date_styles = _conditional_dates(self._tree(posixpath.join(folder, "styles.xml")))

    def spend(self, size: int = 0, cells: int = 0, where: str = "") -> None:
        self._bytes += size
        self._cells += cells
        if self._bytes > self._most_bytes:
            raise InputError(
                f"is past the size limit of {self._most_bytes / MEGABYTE:g} MB once unpacked; save the sheet "
                "of records alone, as CSV"
            )
        if self._cells > _MOST_CELLS:
            raise InputError(
                f"its sheets span more than {_MOST_CELLS:,} cells in all ({where}); clear any stray cells "
                "far from a table, or save the records alone, as CSV"
            )

    def survey(self, title: str) -> dict[tuple[int, int], Any]:
        """Hold a sheet to the limits, and return by row and column the values that calamine does not give."""
        from openpyxl.utils import column_index_from_string

        rows = set()
        columns = set()
        unseen = {}
        row = 0
        # Each part is given once, so that the limit on their size also bounds the work.
        for _, element in iterparse(io.BytesIO(self._archive.read(self._names.pop(self._sheets[title])))):
            if element.tag.rpartition("}")[2] != "row":
                continue
            row = int(element.get("r", row + 1))
            column = 0
            for cell in element:
                name = cell.get("r", "")
                letters = name.rstrip("0123456789")
                column = column_index_from_string(letters) if letters else column + 1
                if len(cell):
                    own_row = int(name[len(letters) :] or row)
                    rows.add(own_row)
                    columns.add(column)
                    if value := self._unseen(cell, name or f"{column} of row {row}"):
                        unseen[own_row, column] = value
            element.clear()
        if rows:
            width = max(columns) - min(columns) + 1 + min(min(columns), WIDEST_MARGIN)
            reach = f"sheet {title!r:.40} reaches row {max(rows):,} and column {max(columns):,}"
            self.spend(cells=(max(rows) - min(rows) + 1) * width, where=reach)
        return unseen

    def _unseen(self, cell: Element, name: str) -> str | datetime | None:
        parts = {part.tag.rpartition("}")[2]: part.text for part in cell}
        kind = cell.get("t", "n")
        value = parts.get("v")
        if kind == "s" and value:
            self.spend(size=self._shared_sizes[int(value)])  # calamine copies it for each cell
        if "f" in parts and kind != "inlineStr":
            # Programs that write formulas without calculating them store nothing, or else 0 and a flag.
            is_stored = bool(value) or (kind == "str" and "v" in parts)
            if not is_stored or (self._is_stale and value in (None, "0")):
                return UNCALCULATED + name
        if kind == "n" and value and cell.get("s") in self._date_styles and float(value) > 0:
            return self._day_zero + timedelta(days=float(value))
        return value if kind == "e" else None

    def _tree(self, name: str) -> Element:
        return fromstring(self._archive.read(self._names[name])) if name in self._names else Element("none")

    def _links(self, part: str) -> dict[str, str]:
        """Name the parts that `part` links to, each under its link's identifier and under its type."""
        folder, name = posixpath.split(part)
        return {
            key: posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/").casefold()
            for link in self._tree(posixpath.join(folder, "_rels", f"{name}.rels"))
            for key in (link.attrib["Id"], posixpath.basename(link.attrib["Type"]))
        }


def _is_set(index: Element, tag: str, flag: str) -> bool:
    return any(each.get(flag) in ("1", "true") for each in index.iterfind("{*}" + tag))


def _conditional_dates(styles: Element) -> set[str]:
    """Find the styles such as `[=0]"";yyyy-mm-dd`. Calamine reads only a format's first section."""
    formats = {
        each.get("numFmtId")
        for each in styles.iterfind("{*}numFmts/*")
        if _LATER_SECTION_IS_A_DATE.match(_LITERALS.sub("", each.get("formatCode", "")))
    }
    styled = enumerate(styles.iterfind("{*}cellXfs/*"))
    return {str(number) for number, style in styled if style.get("numFmtId") in formats}
