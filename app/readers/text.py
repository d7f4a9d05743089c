"""The one place where a file's bytes become text, however it was saved."""

import logging
import re
import unicodedata
from pathlib import Path

from charset_normalizer import CharsetMatch, from_bytes

from orbitspares.formulation.errors import InputError
from orbitspares.runtime.atomic import finish_pair
from orbitspares.runtime.destinations import note_read

MEGABYTE = 1_000_000
ZIP_MARK = b"PK\x03\x04"
_DASHES = ("-", "--", "\u2014")
_NOTHING = ("n/a", "#n/a", "n.a.", "na", "<na>", "not applicable", "none", "null", "nil", "nan", "nat", "\\n")
BLANK = {"", "*", *_DASHES, *_NOTHING, *(f"{dash}{gap}n/a" for dash in _DASHES for gap in ("", " "))}
"""What people and programs put in a cell that has no value, in lower case."""

FORMULA_STARTS = ("=", "+", "-", "@")
"""A spreadsheet runs a cell that starts with one of these."""
_WESTERN = ["cp1252", "latin_1"]
_ENCODINGS = ["utf_8", *_WESTERN, "utf_16", "utf_32", "utf_16_le", "utf_16_be"]
_ANY_MESS = 10.0  # a table of numbers and signs looks like no language, and is text all the same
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
    """The file's text with plain newlines."""
    return as_text(read_bytes(path, most_bytes), path)


def read_bytes(path: Path, most_bytes: int) -> bytes:
    finish_pair(path)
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
    readings = from_bytes(content, cp_isolation=_ENCODINGS, threshold=_ANY_MESS)
    reading = min(readings, key=_unlikeliness, default=None)
    text = re.sub(r"\r*\n|\r", "\n", str(reading)).replace("\ufeff", "").rstrip("\x1a\x00")
    if reading is None or "\x00" in text:
        raise InputError("is not a text file; save it as UTF-8 text", str(path))
    if reading.encoding in _WESTERN:
        log.warning(
            f"{path}: not UTF-8, so it is read as Windows-1252. If a name looks wrong, save it as UTF-8."
        )
    if not text.strip():
        raise InputError("is empty; give a file with content", str(path))
    return text


def _unlikeliness(reading: CharsetMatch) -> tuple[bool, bool, bool]:
    """The library ranks by likeness to a language, by which a table in UTF-8 can lose to any reading."""
    has_padding = "\0" in str(reading).rstrip("\0")
    return has_padding, reading.encoding != "utf_8", reading.encoding not in _WESTERN


def plain(text: str) -> str:
    """With plain spaces, signs and digits for a word processor's, and each accent joined to its letter."""
    return unicodedata.normalize("NFC", text).translate(_LOOKALIKES | _FULL_WIDTH)


def on_one_line(text: str, banned: str = "") -> str:
    """Put a space for each character that is `banned` or cannot be printed, as a comment needs."""
    return "".join(each if each.isprintable() and each not in banned else " " for each in text)
