"""From records of satellites or launches to the rates that a scenario needs."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, time
from pathlib import Path
from statistics import fmean
from typing import Any

from orbitspares.api.fitted_keys import updated_scenario
from orbitspares.formulation.errors import InputError
from orbitspares.readers.dates import parse_date
from orbitspares.readers.launches import read_flights
from orbitspares.readers.lifetimes import choose_rows, matcher, read_lives
from orbitspares.readers.record_sheets import CREDITS, RecordSheet, SetAside, parse_columns, read_record_sheet
from orbitspares.readers.scenarios import Location
from orbitspares.records import cautions
from orbitspares.records.ageing import can_show_ageing, fit_wear_out, fit_weibull
from orbitspares.records.bursts import launch_bursts, quarterly_bursts
from orbitspares.records.exposure import exposure
from orbitspares.records.rates import probability_interval, rate_interval, survival_curve
from orbitspares.records.stand_downs import stand_downs, usual_gap_days
from orbitspares.results.fitting import Fit, LauncherFit
from orbitspares.runtime.atomic import write_atomically
from orbitspares.runtime.destinations import check_destination

Patterns = str | Sequence[str] | None


def fit(
    records: Location,
    *,
    name: Patterns = None,
    exclude: Patterns = None,
    as_of: str | date | None = None,
    columns: str | Mapping[str, str] | None = None,
    date_order: str | None = None,
    retired: Patterns = None,
    launcher: Patterns = None,
    into: Location | None = None,
    section: str | None = None,
    figure: Location | None = None,
) -> Fit | LauncherFit:
    """Fit a failure rate to records of satellites, or a launcher's risks to a log of launches.

    A pattern is found anywhere in a text, in any case; `*` and `?` are wildcards.

    Args:
        records: A sheet saved as CSV, GCAT's psatcat or launch log, or a SATCAT.
        name: Keep the satellites whose name or program matches a pattern, or any of several.
        exclude: Set aside the satellites, or launches, that match.
        as_of: The day to count to. By default the one that the file gives, or else today.
        columns: Headings by role, as {"start": "Launched"} or "start=Launched,end=Lost".
        date_order: "dmy", "mdy" or "ymd", for dates such as 01/02/2024.
        retired: Further reasons that mean retirement, and so no loss.
        launcher: In a log of launches, the launchers to keep.
        into: A TOML scenario in which to set the fitted keys.
        section: "primary" or "auxiliary": the launcher that `into` updates.
        figure: An HTML file for the survival curve.

    Returns:
        A `Fit`, with rates a satellite-year and ages in years; or for launches a `LauncherFit`.
    """
    path = Path(records)
    names, launchers, excluded, retirements = map(_listed, (name, launcher, exclude, retired))
    headings, given_day = parse_columns(columns), _day(as_of)
    if figure is not None:
        if Path(figure).suffix.lower() not in (".html", ".htm"):
            raise InputError("the figure is a web page; end the name in .html", os.fspath(figure))
        check_destination(Path(figure))
    result: Fit | LauncherFit
    try:
        sheet = read_record_sheet(path, headings, date_order)
        common = _provenance(path, sheet, names + launchers, excluded, given_day)
        if sheet.is_launch_log:
            _refuse(
                "is for satellites, and this is a log of launches",
                name=names,
                retired=retirements,
                figure=figure,
            )
            result = _fit_launcher(sheet, launchers, excluded, common)
        else:
            _refuse("is for a log of launches, and these are satellites", launcher=launchers, section=section)
            result = _fit_satellites(sheet, names, excluded, retirements, common)
    except InputError as error:
        raise error.within(str(path)) from None
    if into is None:
        _refuse("says where --into writes, and that is not given", section=section)
    return _with_files(result, into, section, figure)


def _listed(patterns: Patterns) -> list[str]:
    listed = [patterns] if isinstance(patterns, str) else list(patterns or [])
    if not all(each.strip() for each in listed):
        raise InputError("a pattern is empty, and would match every row; give some text, or leave it out")
    return listed


def _refuse(why: str, **options: object) -> None:
    if faults := [f"{option}: {why}; leave it out" for option, given in options.items() if given]:
        raise InputError(faults)


def _day(as_of: str | date | None) -> datetime | None:
    if as_of is None:
        return None
    try:
        earliest, latest = parse_date(as_of.strftime("%Y-%m-%d") if isinstance(as_of, date) else str(as_of))
    except ValueError:
        earliest, latest = datetime.min, datetime.max
    if earliest != latest:
        raise InputError(f"as_of: {as_of!r:.40} is not one certain day; write it as 2024-12-31")
    return datetime.combine(earliest, time())


def _today() -> datetime:
    return datetime.combine(max(date.today(), datetime.now(UTC).date()), time())


def _provenance(
    path: Path, sheet: RecordSheet, chosen: list[str], excluded: list[str], as_of: datetime | None
) -> dict[str, Any]:
    last = sheet.updated or _today()
    if as_of and as_of > last:
        raise InputError(
            f"as_of: the records cannot reach past {last:%Y-%m-%d}, and later years would count as free of "
            "losses; give that day or an earlier one"
        )
    source = f"{' or '.join(chosen)} in {path.name}" if chosen else path.name
    source += f" without {' or '.join(excluded)}" if excluded else ""
    return {
        "source": source + (f", from {CREDITS[sheet.origin]}" if sheet.origin in CREDITS else ""),
        "columns": sheet.columns,
        "date_order": sheet.date_order,
        "as_of": (as_of or last).date().isoformat(),
        "as_of_from": "given" if as_of else "file" if sheet.updated else "clock",
    }


def _fit_satellites(
    sheet: RecordSheet, names: list[str], excluded: list[str], retirements: list[str], common: dict[str, Any]
) -> Fit:
    as_of = datetime.fromisoformat(common["as_of"])
    rows, dropped = choose_rows(sheet, names, excluded)
    lives, set_aside = read_lives(sheet, rows, retirements)
    seen = exposure(lives, as_of, sheet.updated or _today())
    set_aside += [row.aside("excluded") for row in dropped] + seen.not_started
    if not seen.lives:
        why = f" (line {set_aside[0].line}: {set_aside[0].reason})" if set_aside else ""
        raise InputError(f"no satellite had started by {common['as_of']}{why}; check the rows and --as-of")
    losses, years = int(seen.lost.sum()), float(seen.ages.sum())
    enough, quarters, launches = (
        can_show_ageing(seen.ages, seen.lost),
        quarterly_bursts(seen),
        launch_bursts(seen),
    )
    warnings = cautions.about_the_rows(sheet, seen, set_aside) + cautions.about_bursts(
        quarters, launches, losses
    )
    return Fit(
        **common,
        groups=dict(Counter(life.group for life in seen.lives if life.group).most_common()),
        not_matching=len(sheet.rows) - len(rows) - len(dropped),
        set_aside=set_aside,
        satellites=len(seen.lives),
        losses=losses,
        satellite_years=years,
        failure_rate_per_year=losses / years,
        interval=rate_interval(losses, years),
        weibull=fit_weibull(seen.ages, seen.lost) if enough else None,
        wear_out=fit_wear_out(seen.ages, seen.lost) if enough else None,
        endings=seen.endings,
        bursts=quarters,
        launch_bursts=launches,
        survival=survival_curve(seen.ages, seen.lost),
        warnings=warnings
        + (cautions.about_the_clock(seen, as_of) if common["as_of_from"] == "clock" else []),
    )


def _fit_launcher(
    sheet: RecordSheet, launchers: list[str], excluded: list[str], common: dict[str, Any]
) -> LauncherFit:
    logged, set_aside = read_flights(sheet, launchers, excluded)
    flights = [flight for flight in logged if flight.moment.date().isoformat() <= common["as_of"]]
    set_aside += [SetAside(flight.line, flight.name, "had not flown") for flight in logged[len(flights) :]]
    if not flights:
        raise InputError(f"no launch to orbit had flown by {common['as_of']}; check --launcher and --as-of")
    if common["as_of_from"] == "clock":
        common = common | {"as_of": flights[-1].moment.date().isoformat(), "as_of_from": "last_launch"}
    failures, wanted = stand_downs(flights), matcher(launchers).match
    ended = [each.days for each in failures if each.days is not None]
    return LauncherFit(
        **common,
        groups=dict(Counter(flight.launcher for flight in flights).most_common()),
        not_matching=sum(not wanted(row.cells["launcher"]) for row in sheet.rows),
        set_aside=set_aside,
        launches=len(flights),
        failures=len(failures),
        failure_probability=len(failures) / len(flights),
        interval=probability_interval(len(failures), len(flights)),
        stand_downs=failures,
        stand_down_weeks=fmean(ended) / 7 if ended else None,
        usual_gap_days=usual_gap_days(flights),
    )


def _with_files(
    result: Fit | LauncherFit, into: Location | None, section: str | None, figure: Location | None
) -> Fit | LauncherFit:
    """Everything is made before anything is written, and the scenario is written last."""
    update = None if into is None else updated_scenario(Path(into), result, section)
    if figure is not None and isinstance(result, Fit):
        from orbitspares.views.survival_figure import survival_page

        write_atomically(Path(figure), survival_page(result).encode(errors="replace"))
        result = replace(result, figure=os.fspath(figure))
    if into is None or update is None:
        return result
    write_atomically(Path(into), update.content, in_place=True)
    return replace(
        result, into=os.fspath(into), written=update.written, warnings=result.warnings + update.warnings
    )
