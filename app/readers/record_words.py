"""What the words in records say of a satellite or a launch. One that is not known has no meaning."""

import re
from collections.abc import Iterable, Mapping, Sequence
from fnmatch import translate
from functools import lru_cache
from typing import Literal

from orbitspares.formulation.errors import InputError, some_of
from orbitspares.readers.text import plain

Meaning = Literal["working", "censored", "lost", "ended", "retired", "unlaunched", "lost at launch"]
"""`censored` is not lost when last seen, and `ended` is out of service for a cause that is not given."""
OVER = {"lost", "ended", "retired"}
"""These meanings say that a satellite's service has ended."""
LaunchOutcome = Literal["success", "failure", "partial", "on the pad", "not flown"]

_YES = re.compile(r"yes|y|true|x|\u2713|\u2714|1([.,]0+)?(e\+?0+)?")
_NO = re.compile(r"no|n|false|0([.,]0+)?(e\+?0+)?")
RETIRED = re.compile(
    r"(?<!not )\b(retir|decommission|withdrawn|sold|superseded|obsolete|"
    r"planned (de-?orbit|dispos|end)|mission complete)"
)
FAULT = re.compile(r"(?<!no )(?<!not )\b(fail|anomal|fault|malfunction|lost|loss|dead|collision|broke)")
DEAD_ON_ARRIVAL = re.compile(r"\b(dead on arrival|doa)\b")
AT_LAUNCH = re.compile(
    r"\b(launch(er| vehicle)? (failure|failed|loss)|(lost|failed) (at|on|in|during) launch|"
    r"failed to (reach )?orbit)"
)
STAGE_OR_DEBRIS = re.compile(r"\b(deb|debris|r/b|rocket body)\b", re.I)
DUMMY = re.compile(r"\b(mfs|dummy|mass sim(ulator)?)\b", re.I)

_IN_USE = "active|operational|operating|operative|working|functional|functioning|usable|healthy"
_PHRASES: dict[Meaning, str] = {
    "unlaunched": "planned|scheduled|not (yet )?launched|unlaunched|awaiting launch|on order|in production|"
    "cancell?ed|ground spare|tb[ad]|approved|considered|proposed|under construction|in development",
    "censored": "(right )?censored|suspension|s$|survived|surviving|survivor|no failure|not failed|"
    "end of (study|observation)",
    "working": f"(still |fully |partially |partly |semi )?({_IN_USE}|alive|in (service|operation|use))|"
    "ongoing|present|nominal|ok|(in orbit |on orbit )?spare|stand ?by|backup|reserve|degraded|commissioning|"
    "orbit raising|extended mission",
    "lost": "failed|failure(?! of)|f$|fail$|lost(?! (an?|one|two|its|some) )|loss$|"
    "loss of (contact|signal|satellite|mission)|dead|died|doa|destroyed|exploded|collided|broken|broke up",
    "retired": "retired|decommissioned|withdrawn|sold|superseded|mission completed?",
    "ended": f"(not |non ?|no longer |in|un)({_IN_USE})|(not|no longer) in (service|operation|use)|"
    "out of (service|operation|use)|inoperable|defunct|decayed|de ?orbited|re ?entered|landed",
}
_LEADS = {meaning: re.compile(rf"(?:{phrases})\b") for meaning, phrases in _PHRASES.items()}
_REVERSAL = re.compile(
    r"\b(until|till|then|but|formerly|previously|recovered|restored|reactivated|revived|resumed|"
    r"temporar\w+|partial\w*|free|no|not|false)\b"
)
_OUTCOMES: dict[LaunchOutcome, str] = {
    "success": "(launch )?(success|successful|succeeded)|ok|s",
    "failure": "(launch )?(failure|failed)|fail|lost|f|unsuccessful|failed to (reach )?orbit",
    "partial": "partial( launch)?( failure| success)?|partially successful",
    "on the pad": "pre ?launch failure|pad (failure|explosion)|precluded",
    "not flown": "planned|scheduled|upcoming|tb[adc]|cancell?ed|scrubbed|postponed|delayed",
}
_REMEMBERED = 4096
_LISTED = 12


def matcher(patterns: Sequence[str]) -> re.Pattern[str]:
    """Match any of the patterns within a text, in any case. Only `*` and `?` are wildcards."""
    return whole_matcher([f"*{pattern.strip()}*" for pattern in patterns])


def whole_matcher(patterns: Sequence[str]) -> re.Pattern[str]:
    """Match any of the patterns as the whole text, so that `operational` is not `not operational`."""
    wild = (translate(plain(pattern).strip().replace("[", "[[]")) for pattern in patterns)
    return re.compile("|".join(wild) or "(?!)", re.I)


def flag_of(cell: str) -> bool | None:
    """Read a cell in lower case as a yes or a no, or return None if it is neither."""
    return True if _YES.fullmatch(cell) else False if _NO.fullmatch(cell) else None


@lru_cache(maxsize=_REMEMBERED)
def meaning_of(cell: str) -> Meaning | None:
    """Judge a cell by its first words, unless the rest takes them back, as in `operational until 2019`."""
    text = _words(cell)
    if AT_LAUNCH.search(text):
        return "lost at launch"
    for meaning, lead in _LEADS.items():
        if found := lead.match(text):
            rest = text[found.end() :]
            alive = meaning in ("working", "censored", "unlaunched")
            contrary = OVER if alive else {"working"}
            later = [rest[gap.end() :] for gap in re.finditer(" ", rest)]
            taken_back = any(
                _LEADS[each].match(words) for each in _LEADS if each in contrary for words in later
            )
            return None if taken_back or _REVERSAL.search(rest) or "?" in cell else meaning
    return None


def after_the_verb(remark: str) -> str:
    """Give what follows the words of an ending: of `failed on 3 May 2021`, the date."""
    text = re.sub(r"\(\D*?\)|(?<=[a-z])-(?=[a-z])", " ", remark[:200])
    ends = [lead.match(text) for meaning, lead in _LEADS.items() if meaning in OVER]
    rest = next((text[found.end() :] for found in ends if found), "")
    return re.sub(r"^[ :,(-]*((on|in|since) )?", "", rest)


def outcome_of(cell: str) -> LaunchOutcome | None:
    text = "" if "?" in cell else _words(cell)
    return next((outcome for outcome, words in _OUTCOMES.items() if re.fullmatch(words, text)), None)


def unknown_words(heading: str, lines: Mapping[str, list[int]], mend: str) -> InputError:
    """`lines` holds those on which each word stands."""
    listed = [
        f"{word!r:.40} (line {found[0]}{f' and {len(found) - 1:,} more' if found[1:] else ''})"
        for word, found in lines.items()
    ]
    return InputError(f"{heading}: the meaning of {some_of(listed, _LISTED)} is not known; {mend}")


def check_settled(words: Iterable[str], **patterns: Sequence[str]) -> None:
    """Each pattern, by its flag, must match some word, and no word may be given two meanings."""
    distinct = sorted(set(words) - {""})
    flags = dict[str, str]()
    for flag, given in patterns.items():
        for pattern in given:
            matched = list(filter(whole_matcher([pattern]).match, distinct))
            if not matched:
                raise InputError(
                    f"{flag}: no cell is {pattern!r:.40}; give the whole of one, such as "
                    f"{', '.join(distinct[:_LISTED]) or 'a status'!s:.200}"
                )
            for word in matched:
                if flags.setdefault(word, flag) != flag:
                    raise InputError(f"{flag}: {word!r:.40} is also given as {flags[word]}; give it once")


def _words(cell: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"\[[^\]]*\]", "", cell[:200].casefold())))
