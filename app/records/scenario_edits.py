"""Putting fitted values into a scenario's TOML, and leaving the rest of it as its author wrote it."""

import codecs
import re
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Any

from orbitspares.formulation.errors import InputError
from orbitspares.readers.documents import editable_toml, spelling
from orbitspares.readers.text import on_one_line

_OWN_COMMENT = re.compile(r"^(assumed, as .*|assumed\b[,;]? ?|fitted: .*?( \| |$))")
"""What a new value makes untrue. The rest of a comment is the author's."""
_MARKS = ((codecs.BOM_UTF8, "utf-8"), (codecs.BOM_UTF16_LE, "utf-16-le"), (codecs.BOM_UTF16_BE, "utf-16-be"))


@dataclass(frozen=True)
class Edit:
    value: float | str | None
    """None removes the key."""
    source: str = ""

    @property
    def rounded(self) -> float | str | None:
        return self.value if self.value is None or isinstance(self.value, str) else float(f"{self.value:.4g}")


def edited(text: str, section: str, edits: Mapping[str, Edit]) -> str:
    """A new key follows the one edited before it, or else the section's last, above any comments below."""
    import tomlkit

    document, table = _parsed(text, section)
    for name, edit in edits.items():
        if edit.value is None:
            table.pop(spelling(table, name), None)
    above = table.item(list(table)[-1]).trivia
    for name, edit in edits.items():
        if edit.value is None:
            continue
        key = spelling(table, name)
        source = on_one_line(edit.source, banned="|")
        if key not in table:  # tomlkit would put it last, under the comment that heads the next section
            above.trail = above.trail or "\n"
            above.trail += (
                f"{above.indent}{key} = {tomlkit.item(edit.rounded).as_string()}  # fitted: {source}\n"
            )
            continue
        kept = _OWN_COMMENT.sub("", _comment(table, key))
        table[key] = edit.rounded
        above = table.item(key).trivia
        above.comment_ws, above.comment = "  ", f"# fitted: {source}" + (f" | {kept}" if kept else "")
    return tomlkit.dumps(document)


def fitted_before(text: str, section: str) -> set[str]:
    """The keys whose comments say that a fit wrote them."""
    _, table = _parsed(text, section)
    return {key.strip().lower() for key in table if _comment(table, key).startswith("fitted:")}


def saved_like(original: bytes, before: str, after: str) -> bytes:
    """`after`, with the byte-order mark and line ends of the file whose text was `before`."""
    mark, encoding = next((each for each in _MARKS if original.startswith(each[0])), (b"", "utf-8"))
    ends = re.findall(r"\r*\n|\r", original.decode(encoding, "replace").replace("\0", ""))
    usual = max(dict.fromkeys(ends), key=ends.count, default="\n")
    old = before.split("\n")[:-1]
    *lines, last = after.split("\n")
    kept = {
        match.b + step: ends[match.a + step]
        for match in SequenceMatcher(None, old, lines, autojunk=False).get_matching_blocks()
        for step in range(match.size if len(ends) == len(old) and len(set(ends)) > 1 else 0)
    }
    text = "".join(line + kept.get(number, usual) for number, line in enumerate(lines)) + last
    return mark + text.encode(encoding)


def _parsed(text: str, section: str) -> tuple[Any, Any]:
    """The document, and the section's table in it."""
    from tomlkit.items import Table

    document = editable_toml(text)
    table = document[spelling(document, section)]
    if not isinstance(table, Table) or table.is_super_table():
        raise InputError(
            f"{section}: has no room for a value's source; put its keys under a [{section}] heading"
        )
    return document, table


def _comment(table: Any, key: str) -> str:
    return table.item(key).trivia.comment.lstrip("# ")
