"""Putting fitted values into a scenario's TOML, and leaving the rest of it as its author wrote it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from orbitspares.formulation.errors import InputError

_OWN_COMMENT = re.compile(r"^(assumed, as .*|assumed\b[,;]? ?|fitted: .*?( \| |$))")
"""What a new value makes untrue. The rest of a comment is the author's."""


@dataclass(frozen=True)
class Edit:
    value: float | None
    """None removes the key."""
    source: str = ""

    @property
    def rounded(self) -> float | None:
        return None if self.value is None else float(f"{self.value:.4g}")


def edited(text: str, section: str, edits: Mapping[str, Edit]) -> str:
    import tomlkit
    from tomlkit.exceptions import TOMLKitError
    from tomlkit.items import Table

    try:
        document = tomlkit.parse(text)
    except TOMLKitError as error:
        raise InputError(f"is not strict TOML ({error}), so it cannot be edited; mend that line") from None
    table: Any = document[_spelling(document, section)]
    if not isinstance(table, Table) or table.is_super_table():
        raise InputError(
            f"{section}: has no room for a value's source; put its keys under a [{section}] heading"
        )
    for name, edit in edits.items():
        key = _spelling(table, name)
        if edit.value is None:
            table.pop(key, None)
            continue
        old = getattr(table.get(key), "trivia", None)
        kept = _OWN_COMMENT.sub("", old.comment.lstrip("# ")) if old else ""
        source = "".join(each if each.isprintable() and each != "|" else " " for each in edit.source)
        table[key] = edit.rounded
        trivia = table[key].trivia
        trivia.comment_ws, trivia.comment = "  ", f"# fitted: {source}" + (f" | {kept}" if kept else "")
    return tomlkit.dumps(document)


def _spelling(table: Mapping[str, Any], key: str) -> str:
    """Scenarios are read without regard to case."""
    return next((each for each in table if each.strip().lower() == key), key)
