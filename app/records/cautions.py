"""What a reader must know before trusting a fitted rate."""

from collections import Counter
from datetime import datetime

from orbitspares.readers.lifetimes import BACKWARDS, FAULT, REPEATED, RETIRED, UNREADABLE
from orbitspares.readers.record_sheets import RecordSheet, SetAside
from orbitspares.records.bursts import EARLY_DAYS, Burst
from orbitspares.records.exposure import YEAR, Exposure


def about_the_rows(sheet: RecordSheet, seen: Exposure, set_aside: list[SetAside]) -> list[str]:
    cautions = [
        f"line {each.line} ({each.name:.40}) {each.reason}. It is set aside; if it was a loss, the rate is "
        "too low."
        for each in set_aside
        if each.reason.startswith((UNREADABLE, BACKWARDS))
    ][:5]
    cautions += [
        f"line {life.line} ({life.name:.40}) ends a day before it starts, and is taken to have ended at once."
        for life in seen.lives
        if life.end and (life.start.date() - life.end.latest.date()).days == 1
    ][:5]
    if repeats := sum(each.reason == REPEATED for each in set_aside):
        cautions.append(
            f"Rows that repeat an earlier one are set aside ({repeats:,}). If they are different satellites, "
            "give each its own name."
        )
    name, count = Counter(life.name for life in seen.lives).most_common(1)[0]
    if count > 1 and sheet.origin == "sheet":
        cautions.append(f"{name!r:.40} has {count} different rows. Each row is counted as one satellite.")
    if "decay" in sheet.columns:
        cautions.append(
            "Decay is not the end of service: a dead satellite may stay in orbit for years, and a sound "
            "one may be brought down. These dates are late or absent, so the rate may be far too low and "
            "any wear-out false. Prefer the operator's records, or GCAT's psatcat."
        )
    if seen.undated:
        cautions.append(
            f"Some ended at no given date ({len(seen.undated):,}, such as {seen.undated[0].name:.40}). "
            "Each is taken to have ended halfway through its record; give the dates before you trust the "
            "curve."
        )
    return cautions + _about_reasons(sheet, seen)


def _about_reasons(sheet: RecordSheet, seen: Exposure) -> list[str]:
    """Words in a row that are at odds with how it was counted."""
    cautions, cells = [], {row.line: row.whole for row in sheet.rows}
    if ailing := [life for life in seen.lives if life.fate == "working" and FAULT.search(life.reason)]:
        cautions.append(
            f"Some rows name a fault but no end date ({len(ailing):,}, such as {ailing[0].name:.40}). They "
            "count as working; give the date if they were lost."
        )
    unexplained = (life for life in seen.lives if life.fate == "lost" and not life.reason)
    if marked := [life for life in unexplained if RETIRED.search(" ".join(cells[life.line]).casefold())]:
        cautions.append(
            f"Some losses seem to be marked as retired in a column that was not read ({len(marked):,}, such "
            f"as {marked[0].name:.40}). Name it with --columns reason=HEADING."
        )
    return cautions


def about_the_clock(seen: Exposure, today: datetime) -> list[str]:
    """Counting to today adds years without losses if the records stopped long ago."""
    dates = [life.start for life in seen.lives] + [life.end.earliest for life in seen.lives if life.end]
    last = max(date for date in dates if date <= today)
    if today - last <= YEAR:
        return []
    return [
        f"The last date in these rows is {last:%Y-%m-%d}, but survivors are counted to {today:%Y-%m-%d}. "
        "If the records were not kept up, the rate is too low: give --as-of."
    ]


def about_bursts(quarters: list[Burst], launches: list[Burst], losses: int) -> list[str]:
    cautions = []
    if quarters:
        worst, others = quarters[0], ", ".join(sorted(each.when for each in quarters[1:]))
        cautions.append(
            f"A burst of endings: {worst.losses:,} of the {losses:,} losses fell in {worst.when}, where "
            f"the rate gives {worst.expected:.1f}{f' (also {others})' if others else ''}. Retirement looks "
            "like failure and like wear-out. If these were retired, mark them so or give an earlier "
            "--as-of; if they had one cause, the intervals are too narrow."
        )
    if launches:
        named = ", ".join(f"{each.losses} from {each.when}" for each in launches[:3])
        cautions.append(
            f"Losses in the first {EARLY_DAYS} days cluster by launch ({named}), so the intervals are too "
            "narrow."
        )
    return cautions
