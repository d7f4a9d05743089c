"""Which of a scenario's values its comments mark as assumed."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from orbitspares.readers.documents import MAX_DOCUMENT_BYTES, is_json, parse_json
from orbitspares.readers.results import is_result
from orbitspares.readers.text import read_text

_QUOTED_OR_COMMENT = re.compile(r"""("(?:[^"\\]|\\.)*"|'[^']*'|#.*)""")
_SECTION = re.compile(r"""\s*\[+\s*["']?([\w.\s]+?)["']?\s*\]""")
_KEY = re.compile(r"""\s*["']?([\w.]+)["']?\s*=""")
_ASSUMED = re.compile(r"(?<!not )(?<!no longer )\bassumed\b")


def assumed_keys(path: Path, overridden: Iterable[str] = ()) -> list[str]:
    """List the dotted keys with "assumed" in a comment on their line. A stored plan has its own list."""
    if not os.path.isfile(path):  # a pipe cannot be read again
        return []
    text = read_text(path, MAX_DOCUMENT_BYTES)
    if is_json(text, path):
        stored: Any = parse_json(text) if '"assumed_keys"' in text else {}
        keys = stored.get("assumed_keys") if is_result(stored) else None
        return without(map(str, keys if isinstance(keys, list) else ()), overridden)
    found = []
    section = ""
    for line in text.lower().splitlines():
        comments = [each for each in _QUOTED_OR_COMMENT.findall(line) if each.startswith("#")]
        if header := _SECTION.match(line):
            section = f"{header[1]}."
        elif (key := _KEY.match(line)) and comments and _ASSUMED.search(comments[0]):
            found.append(section + key[1])
    return without(found, overridden)


def without(keys: Iterable[str], overridden: Iterable[str]) -> list[str]:
    """Drop the keys that were overridden, alone or with their section."""
    replaced = {key.lower() for key in overridden}
    return [key for key in dict.fromkeys(keys) if not {key, key.partition(".")[0]} & replaced]
