"""The one place where a file's bytes become text, however it was saved."""

import codecs
import logging
import re
from pathlib import Path

from orbitspares.formulation.errors import InputError
from orbitspares.runtime.destinations import note_read

MEGABYTE = 1_000_000
ZIP_MARK = b"PK\x03\x04"
BLANK = {
    "",
    "*",
    "-",
    "--",
    "\u2014",
    "n/a",
    "#n/a",
    "n.a.",
    "na",
    "<na>",
    "none",
    "null",
    "nil",
    "nan",
    "nat",
    "\\n",
}
"""What people and programs put in a cell that has no value, in lower case."""

FORMULA_STARTS = ("=", "+", "-", "@")
"""A spreadsheet runs a cell that starts with one of these."""
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    ZIP_MARK: "a workbook or zip archive; save it as CSV, or unpack it",
    b"\xd0\xcf\x11\xe0": "an old or locked Excel workbook; save it as CSV",
    b"\x1f\x8b": "compressed; unpack it",
    b"MATLAB 5": "a MAT-file; save the table with writetable",
    b"MATLAB 7": "a MAT-file; save the table with writetable",
    b"PAR1": "a parquet file; save it as CSV",
    b"%PDF": "a PDF; give the data as a text file",
}
_LOOKALIKES = str.maketrans(
    {"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2212": "-", "\u2013": "-", "\u200b": None}
)
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}

log = logging.getLogger(__name__)


def read_text(path: Path, most_bytes: int) -> str:
    """The file's text with plain newlines. Byte-order marks, UTF-16 and Windows code pages are understood."""
    return as_text(read_bytes(path, most_bytes), path)


def read_bytes(path: Path, most_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(most_bytes + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot be read ({reason}); check the path", str(path)) from None
    note_read(path)
    if len(content) > most_bytes:
        raise InputError(
            f"is past the size limit of {most_bytes / MEGABYTE:g} MB; give a smaller file", str(path)
        )
    return content


def as_text(content: bytes, path: Path) -> str:
    for magic, mend in _NOT_TEXT.items():
        if content.startswith(magic):
            raise InputError(f"is {mend}", str(path))
    text = re.sub(r"\r*\n|\r", "\n", _decode(content, path)).replace("\ufeff", "").rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError("is not a text file; save it as UTF-8 text", str(path))
    if not text.strip():
        raise InputError("is empty; give a file with content", str(path))
    return text


def plain(text: str) -> str:
    """With the plain spaces, signs and digits for which word processors substitute others."""
    return text.translate(_LOOKALIKES | _FULL_WIDTH)


def on_one_line(text: str, banned: str = "") -> str:
    """Put a space for each character that is `banned` or cannot be printed, as a comment needs."""
    return "".join(each if each.isprintable() and each not in banned else " " for each in text)


def _decode(content: bytes, path: Path) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    start = content[:200]
    if encoding is None and start.count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"is not valid {encoding.upper()} text; save it as UTF-8", str(path)) from None
    log.warning(
        f"{path}: not UTF-8, so it is read as Windows-1252. Numbers are unaffected; if a name looks wrong, "
        "save it as UTF-8."
    )
    # One stray byte must not garble the UTF-8 around it.
    text = content.decode(errors="surrogateescape")
    return re.sub(
        "[\udc80-\udcff]", lambda bad: bytes([ord(bad[0]) - 0xDC00]).decode("cp1252", "replace"), text
    )
