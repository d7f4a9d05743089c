"""TOML and JSON, as people type them."""

import json
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from orbitspares.formulation.errors import InputError, faults_in
from orbitspares.readers.text import MEGABYTE, plain, read_text

MAX_DOCUMENT_BYTES = 10 * MEGABYTE
MAX_TOML_CHARACTERS = MEGABYTE

_BARE_DECIMAL = re.compile(r"(=\s*[-+]?)(\.\d)")
_MENDS = {
    r"^[^=\[]*$": "write key = value, or begin a title or a note with #",
    r"=\s*[-+]?\d+,\d": "write decimals with a point, and thousands without a comma",
    r"=\s*[-+]?\.\d": "put a 0 before the point",
    r"[\u2018-\u201e\u2212\u2013\u00a0]": "type its quotes, minus signs and spaces again as plain ones",
    r"\\": "put a Windows path in single quotes, or use forward slashes",
    "": "write key = value, with text in quotes and numbers without units, % or separators",
}
"""What to advise for a line of TOML that cannot be read, by the first sign that it shows."""


def read_document(path: Path) -> dict[str, Any]:
    """The tables of a TOML or JSON file, with keys in lower case."""
    text = read_text(path, MAX_DOCUMENT_BYTES)
    with faults_in(path):
        document = parse_json(text) if is_json(text, path) else _parse_toml(text)
        if not isinstance(document, dict):
            raise InputError("must hold one object with sections, not a list or a single value")
    return document


def editable_toml(text: str) -> Any:
    """Parse TOML into a document that keeps its comments and layout when it is changed."""
    import tomlkit
    from tomlkit.exceptions import TOMLKitError

    try:
        return tomlkit.parse(text)
    except TOMLKitError as error:
        raise InputError(f"cannot be edited as it is laid out ({error}); mend that line") from None


def spelling(table: Mapping[str, Any], key: str) -> str:
    """Scenarios are read without regard to case."""
    return next((each for each in table if each.strip().lower() == key), key)


def is_json(text: str, path: Path) -> bool:
    return path.suffix.lower() == ".json" or bool(re.match(r"\s*(\{|\[\s*[\[{]\s*[\"\d])", text))


def parse_json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_folded_table)
    except json.JSONDecodeError as error:
        if plain(text) != text:
            return parse_json(plain(text))
        line = text.split("\n")[error.lineno - 1][max(error.colno - 30, 0) : error.colno + 30].strip()
        hint = "use a point for decimals" if re.search(r":\s*-?\d+,\d", line) else "mend the JSON there"
        raise InputError(f"line {error.lineno}: {error.msg}, near {line!r}; {hint}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("is nested too deeply, or holds an absurdly long number; mend the JSON") from None


def parse_value(text: str) -> Any:
    """One value of the command line: TOML, `null` to remove a key, or else plain text."""
    text = plain(text).strip()
    if text.lower() == "null":
        return None
    try:
        return with_folded_keys(tomllib.loads(_BARE_DECIMAL.sub(r"\g<1>0\2", f"value = {text}")))["value"]
    except (ValueError, RecursionError):
        return text


def parse_assignments(assignments: Iterable[str], option: str) -> dict[str, Any]:
    """KEY=VALUE pairs, by lower-case key; a later one wins."""
    values = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not (equals and all(key.strip().split(".")) and value.strip()) or key.count(".") > 3:
            raise InputError(f"{option}: {assignment!r:.60} is not of the form section.key=VALUE")
        values[key.strip().lower()] = parse_value(value)
    return values


def _parse_toml(text: str) -> dict[str, Any]:
    if len(text) > MAX_TOML_CHARACTERS:
        raise InputError(
            f"is past the size limit of {MAX_TOML_CHARACTERS / MEGABYTE:g} MB for TOML; give a smaller file"
        )
    try:
        return with_folded_keys(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(_syntax_fault(error, text.split("\n"))) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("is nested too deeply, or holds an absurdly long number; mend the TOML") from None


def _syntax_fault(error: tomllib.TOMLDecodeError, lines: list[str]) -> str:
    place = re.search(r"line (\d+)", str(error))
    number = int(place[1]) if place else len(lines)
    line = lines[number - 1].strip(" \t")
    mend = next(mend for sign, mend in _MENDS.items() if re.search(sign, line))
    if "overwrite" in str(error) or "twice" in str(error):
        mend = "this is given twice; keep one"
    return f"line {number}: cannot read {line!r:.70} ({str(error).split(' (at ')[0]}); {mend}"


def with_folded_keys(value: Any) -> Any:
    if isinstance(value, dict):
        return _folded_table([(key, with_folded_keys(item)) for key, item in value.items()])
    return [with_folded_keys(item) for item in value] if isinstance(value, list) else value


def _folded_table(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if (name := key.strip().lower()) in table:
            raise InputError(f"{name}: given twice; keep one")
        table[name] = value
    return table
