"""Whether a row's satellite works, was lost or was retired, from all that its columns say."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal

from orbitspares.readers.dates import DAY, Period
from orbitspares.readers.record_columns import FLAGGED, heading_key
from orbitspares.readers.record_sheets import RecordSheet, Row
from orbitspares.readers.record_words import (
    FAULT,
    OVER,
    RETIRED,
    Meaning,
    check_settled,
    flag_of,
    matcher,
    meaning_of,
    unknown_words,
    whole_matcher,
)
from orbitspares.readers.text import BLANK

Fate = Literal["working", "lost", "retired"]

_FLAG_MEANINGS: dict[str, tuple[Meaning | None, Meaning]] = {
    "event": ("censored", "lost"),
    "censored": ("lost", "censored"),
    "active": ("ended", "working"),
    "was_retired": (None, "retired"),
}
"""Of no and of yes."""
_GCAT_NEXT_PHASE = (
    "DK,GRP,ATT,TFR,TFR E,TFR IN,N,NA,LEASE,DSO,DSA,DSA IN,EO,EAO,EN,EVA DP,EVA RP,REFLT,TO,TOA"
)
"""On its date the object docked, was renamed or left Earth orbit, and the row tells no more of it."""
_CATALOGUE_CODES = {
    "satcat": dict.fromkeys(("+", "P", "B", "S", "X", "?"), "") | {"-": "non-operational", "D": "decayed"},
    "gcat": dict.fromkeys(("O", "OX", "AO", "AO IN", "UDK", "REL", "DEP"), "")
    | dict.fromkeys(("R", "AR", "AR IN"), "re-entered")
    | dict.fromkeys(("L", "AL", "AL IN"), "landed")
    | dict.fromkeys(("F", "AF", "S", "AS"), "failed to reach orbit")
    | dict.fromkeys(_GCAT_NEXT_PHASE.split(","), "end of observation")
    | {"D": "deorbited", "E": "exploded", "C": "collided", "LF": "failed on landing", "ERR": "not launched"},
}
_TOLD: dict[str, Meaning] = {"working": "working", "lost": "lost", "not_launched": "unlaunched"}
"""What the words of each option mean."""
_MAY_BE_PLANNED = {"eol", "endoflife", "endofmission", "missionend"}


@dataclass(frozen=True)
class RowFate:
    fate: Fate
    end: Period | None = None
    last_seen: datetime | None = None
    doubt: str | None = None


@dataclass(frozen=True)
class Claims:
    """What a row's flags, status and reason say, the most trusted first."""

    meanings: dict[str, Meaning]
    """By role."""
    remarks: str
    told: bool
    """Whether the user has said that these remarks mean retirement."""


class Judge:
    """This decides the fate of each row of one sheet, as it stood on `day`."""

    def __init__(self, sheet: RecordSheet, day: datetime) -> None:
        self._sheet = sheet
        self._day = day
        self._complete_to = sheet.complete_to
        self._retired = matcher(sheet.options.retired).match
        self._told = {
            meaning: whole_matcher(sheet.options.words[option]).match for option, meaning in _TOLD.items()
        }
        self._roles = [role for role in (*FLAGGED, "status", "reason") if role in sheet.columns]
        self._marks_losses = self._column_that_marks_losses()
        self._unknown: dict[str, dict[str, list[int]]] = {}

    def _column_that_marks_losses(self) -> str | None:
        """Find its heading. Where there is one, an end date beside an empty cell need not be a loss."""
        if "event" in self._roles:
            return self._sheet.columns["event"]
        statuses = {row.cells["status"] for row in self._sheet.rows if self._sheet.origin == "sheet"}
        return self._sheet.columns["status"] if "lost" in map(meaning_of, statuses) else None

    def claims(self, row: Row, has_end: bool) -> Claims:
        """A word that is not known is kept for `refuse_unknown_words`."""
        codes = _CATALOGUE_CODES.get(self._sheet.origin, {})
        meanings = {}
        remarks = []
        for role in self._roles:
            cell = row.cells[role]
            text = (codes.get(cell.removesuffix("?") or cell, cell) if role == "status" else cell).casefold()
            meaning = next((told for told, matches in self._told.items() if matches(cell)), None)
            if role in FLAGGED and (flag := flag_of(text)) is not None:
                meaning = meaning or _FLAG_MEANINGS[role][flag]
            elif text not in BLANK:
                remarks.append(text)
                meaning = meaning or self._meaning(role, text, has_end)
                if meaning is None and role != "reason":
                    self._unknown.setdefault(role, {}).setdefault(cell, []).append(row.line)
            if meaning:
                meanings[role] = meaning
        joined = ", ".join(remarks)
        return Claims(meanings, joined, bool(joined and self._retired(joined)))

    def _meaning(self, role: str, text: str, has_end: bool) -> Meaning | None:
        if self._retired(text):
            return "retired"
        known = meaning_of(text)
        if known == "unlaunched" and role == "reason":
            known = None  # as `planned deorbit`
        if has_end and known in (None, "unlaunched", "retired") and FAULT.search(text):
            return "lost"
        return "retired" if has_end and known in (None, "unlaunched") and RETIRED.search(text) else known

    def refuse_unknown_words(self, rows: list[Row]) -> None:
        cells = (row.cells[role] for row in rows for role in self._roles)
        check_settled(cells, **{option: self._sheet.options.words[option] for option in _TOLD})
        written = self._sheet.options.written
        for role, lines in self._unknown.items():
            raise unknown_words(
                self._sheet.columns[role],
                lines,
                f"settle each with {written('working', 'WORD')}, {written('lost', 'WORD')}, "
                f"{written('retired', 'WORD')} or {written('not_launched', 'WORD')}, or write working, "
                "failed, retired or planned in its place. To leave the column unread, give "
                + written("columns", f"{role}="),
            )

    def verdict(self, claims: Claims, dates: dict[str, Period]) -> RowFate:
        """`dates` holds the row's end, decay and retirement, where it has them."""
        role = self._ending(dates)
        said = set(claims.meanings.values())
        first = next(iter(claims.meanings.values()), None)
        if first == "censored" or (first == "working" and not (role and said & OVER)):
            verdict = self._not_lost(claims, role, dates)
        elif role or said & OVER:
            verdict = self._ended(claims, role, dates)
        else:
            verdict = RowFate("working", doubt=_about_an_undated_reason(claims.remarks))
        clash = self._clash(claims)
        if clash is None:
            return verdict
        return replace(verdict, doubt=f"{clash} disagree ({{rows}}). Those rows count as {verdict.fate}.")

    def _ending(self, dates: dict[str, Period]) -> str | None:
        """The role whose date ends the service."""
        role = "end" if "end" in dates else "decay" if "decay" in dates else None
        if "retired" not in dates:
            return role
        if role and dates["retired"] == dates[role]:
            return role if FAULT.search(self._sheet.columns[role].casefold()) else "retired"
        return role if role and dates[role] < dates["retired"] else "retired"

    def _not_lost(self, claims: Claims, role: str | None, dates: dict[str, Period]) -> RowFate:
        said = set(claims.meanings.values())
        is_censored = next(iter(claims.meanings.values())) == "censored"
        if is_censored and (said & OVER or role in ("retired", "decay")):
            return RowFate("retired", dates[role] if role else None)
        if role is None or (role != "end" and dates[role].earliest > self._complete_to):
            return RowFate("working")
        heading = self._sheet.columns[role]
        end = dates[role]
        doubt = f"Rows marked as working have a past date under {heading!r:.40} ({{rows}}). "
        past = not is_censored and end.latest < self._day - DAY
        if role != "end":
            return RowFate("retired", end, doubt=doubt + "They count as retired then." if past else None)
        if not is_censored and heading_key(heading) in _MAY_BE_PLANNED:
            doubt += "It is taken as a planned date, and they count as working still. Check that the others "
            return RowFate("working", doubt=doubt + "are true dates of loss." if past else None)
        doubt += "They are taken as last seen then, and not lost. If they work still, empty those cells."
        return RowFate("working", last_seen=end.middle, doubt=doubt if past else None)

    def _ended(self, claims: Claims, role: str | None, dates: dict[str, Period]) -> RowFate:
        meanings = claims.meanings
        said = set(claims.meanings.values())
        flagged = "lost" in (meanings.get("event"), meanings.get("censored"))
        faulty = "lost" in said or FAULT.search(claims.remarks)
        by_choice = role == "retired" or "retired" in said or RETIRED.search(claims.remarks)
        fate: Fate = "retired" if claims.told or (by_choice and not flagged and not faulty) else "lost"
        if role is None:
            return RowFate(fate)
        heading = self._sheet.columns[role]
        end = dates[role]
        if end.earliest > self._complete_to + DAY:
            doubt = f"{heading!r:.40} holds dates after {self._complete_to:%Y-%m-%d} ({{rows}})"
            if said & OVER and not (role == "retired" and fate == "retired" and "status" not in meanings):
                return RowFate(fate, doubt=f"{doubt} for satellites marked as ended. They count as undated.")
            doubt += ". Those count as working. If its past dates were also plans, they are no losses."
            return RowFate(fate, end, doubt=doubt if fate == "lost" else None)
        if fate == "lost" and not said and self._marks_losses:
            doubt = (
                f"Rows with an end date have nothing under {self._marks_losses!r:.40} ({{rows}}). They count "
            )
            return RowFate(fate, end, doubt=doubt + "as lost; mark them working or retired if they were not.")
        if role == "decay" and "end" in self._sheet.columns:
            doubt = f"Rows with no end date have one under {heading!r:.40} ({{rows}}). They end then, "
            return RowFate(fate, end, doubt=doubt + "which may be late.")
        return RowFate(fate, end)

    def _clash(self, claims: Claims) -> str | None:
        """The headings of two columns that cannot both be right."""
        for role, meaning in claims.meanings.items():
            against = {"working": OVER, "censored": {"lost"}}.get(meaning, set())
            if meaning == "lost" and role != "reason" and not claims.told:
                against = {"retired"}
            for other, its in claims.meanings.items():
                if its in against:
                    pair = (self._sheet.columns[each] for each in self._roles if each in (role, other))
                    return " and ".join(f"{heading!r:.40}" for heading in pair)
        return None


def _about_an_undated_reason(remarks: str) -> str | None:
    if not remarks:
        return None
    what = "name a fault" if FAULT.search(remarks) else "give a reason"
    mend = "give the date if they were lost"
    return f"Some rows {what} but no end date ({{rows}}). They count as working; {mend}."
