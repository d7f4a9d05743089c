"""From records of satellites or launches to the rates that a scenario needs."""

import os
from dataclasses import replace
from datetime import date, datetime, time
from pathlib import Path
from typing import TYPE_CHECKING, Any

from orbitspares.formulation.errors import InputError, faults_in
from orbitspares.formulation.fields import finite_number
from orbitspares.formulation.schema.satellite import LONGEST_DESIGN_LIFE, SHORTEST_DESIGN_LIFE
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.readers.dates import exact_moment
from orbitspares.readers.launches import read_flights
from orbitspares.readers.record_options import Columns, Patterns, RecordOptions, listed
from orbitspares.readers.record_sheets import CREDITS, RecordSheet, read_record_sheet
from orbitspares.readers.scenarios import Location
from orbitspares.records.fitted_keys import Update, editable_scenario, updated_scenario
from orbitspares.records.launchers import fit_launcher
from orbitspares.records.record_fits import FitOptions, fit_satellites
from orbitspares.results.fitting import Fit, LauncherFit
from orbitspares.runtime.atomic import write_atomically, write_pair
from orbitspares.runtime.destinations import check_destination

if TYPE_CHECKING:
    from pandas import DataFrame


def fit(
    records: "Location | DataFrame",
    *,
    name: Patterns = None,
    exclude: Patterns = None,
    as_of: str | date | None = None,
    columns: Columns = None,
    date_order: str | None = None,
    retired: Patterns = None,
    launcher: Patterns = None,
    into: Location | None = None,
    section: str | None = None,
    figure: Location | None = None,
    back_test: str | date | None = None,
    records_from: str | date | None = None,
    sheet: str | None = None,
    working: Patterns = None,
    lost: Patterns = None,
    success: Patterns = None,
    failure: Patterns = None,
    not_launched: Patterns = None,
    design_life: float | None = None,
) -> Fit | LauncherFit:
    """Fit a failure rate to records of satellites, or a launcher's risks to a log of launches.

    A pattern is found anywhere in a text, in any case; `*` and `?` are wildcards. A word is the whole of a
    cell, with the same wildcards.

    Args:
        records: A sheet as CSV, .xlsx, JSON or a DataFrame; one of GCAT's catalogues or its launch log; or a
            SATCAT.
        name: Keep the satellites whose name or program matches a pattern, or any of several.
        exclude: Set aside the satellites, or launches, that match.
        as_of: The day to count to. By default the one that the file gives, or else today.
        columns: Headings by role, as {"start": "Launched"} or "start=Launched,end=Lost".
        date_order: "dmy", "mdy" or "ymd", for dates such as 01/02/2024.
        retired: Further reasons that mean retirement, and so no loss.
        launcher: In a log of launches, the launchers to keep.
        into: A TOML scenario in which to set the fitted keys.
        section: "primary" or "auxiliary": the launcher that `into` updates.
        figure: An HTML file for the survival curve, and the back-test.
        back_test: Fit only what was known on this day, and forecast the years from it to `as_of`.
        records_from: The day before which losses were not recorded.
        sheet: Which sheet of a workbook to read, if several hold records.
        working: Words of a status that mean working.
        lost: Words of a status that mean lost.
        success: Words of a launch's outcome that mean success.
        failure: Words of a launch's outcome that mean failure.
        not_launched: Words of a status that mean not launched yet.
        design_life: The years that a new satellite is built for. The fit then starts from what real fleets
            have done, and weighs that by the records. By default it is that of `into`, if that has one.

    Returns:
        A `Fit`, with rates a satellite-year and ages in years; or for launches a `LauncherFit`.
    """
    is_file = isinstance(records, str | os.PathLike)
    path = Path(records if is_file else "the DataFrame")
    names = listed("name", name)
    launchers = listed("launcher", launcher)
    excluded = listed("exclude", exclude)
    successes = listed("success", success)
    failures = listed("failure", failure)
    options = RecordOptions.of(
        columns=columns,
        date_order=date_order,
        sheet=sheet,
        working=working,
        lost=lost,
        retired=retired,
        not_launched=not_launched,
    )
    first_day = _day("records_from", records_from)
    cut_off = _day("back_test", back_test)
    given_day = _day("as_of", as_of)
    if back_test is not None:
        _refuse("would write a fit that leaves out all since the day of --back-test", into=into)
    if figure is not None:
        if Path(figure).suffix.lower() not in (".html", ".htm"):
            raise InputError("the figure is a web page; end the name in .html", os.fspath(figure))
        check_destination(Path(figure))
    before = None if into is None else editable_scenario(Path(into))
    retires = bool(before and before.satellite.retire_at_years)
    choice = FitOptions(names, excluded, first_day, cut_off, _design_life(design_life, before), retires)
    result: Fit | LauncherFit
    with faults_in(path):
        table = read_record_sheet(path if is_file else records, options, launches_wanted=bool(launchers))
        common = _provenance(path, table, names + launchers, excluded, given_day)
        if table.is_launch_log:
            _refuse(
                "is for satellites, and this is a log of launches",
                name=names,
                **options.words,
                figure=figure,
                back_test=back_test,
                records_from=records_from,
                design_life=design_life,
            )
            log = read_flights(table, launchers, excluded, successes, failures)
            result = LauncherFit(**vars(fit_launcher(table, log, launchers, common)))
        else:
            _refuse(
                "is for a log of launches, and these are satellites",
                launcher=launchers,
                section=section,
                success=successes,
                failure=failures,
            )
            result = Fit(**vars(fit_satellites(table, choice, common)))
    if into is None:
        _refuse("says where --into writes, and that is not given", section=section)
    update = updated_scenario(Path(into), before, result, section) if into is not None and before else None
    return _with_files(result, into, update, figure)


def _design_life(years: float | None, scenario: Scenario | None) -> float | None:
    if years is None:
        return scenario.satellite.design_life_years if scenario else None
    try:
        if SHORTEST_DESIGN_LIFE <= finite_number(years) <= LONGEST_DESIGN_LIFE:
            return float(years)
    except ValueError as error:
        raise InputError(f"design_life: {error}") from None
    raise InputError(
        f"design_life: must be from {SHORTEST_DESIGN_LIFE:g} to {LONGEST_DESIGN_LIFE:g} years, not {years:g}"
    )


def _refuse(why: str, **options: object) -> None:
    if faults := [f"{option}: {why}; leave it out" for option, given in options.items() if given]:
        raise InputError(faults)


def _day(option: str, day: str | date | None) -> datetime | None:
    if day is None:
        return None
    moment = exact_moment(day.strftime("%Y-%m-%d") if isinstance(day, date) else str(day))
    if moment is None:
        raise InputError(f"{option}: {day!r:.40} is not one certain day; write it as 2024-12-31")
    return datetime.combine(moment, time())


def _provenance(
    path: Path, sheet: RecordSheet, chosen: list[str], excluded: list[str], as_of: datetime | None
) -> dict[str, Any]:
    last = sheet.complete_to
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
        "unread_columns": [each.heading for each in sheet.unread],
        "date_order": sheet.date_order,
        "as_of": (as_of or last).date().isoformat(),
        "as_of_from": "given" if as_of else "file" if sheet.updated else "clock",
    }


def _with_files(
    result: Fit | LauncherFit, into: Location | None, update: Update | None, figure: Location | None
) -> Fit | LauncherFit:
    """Everything is made before anything is written, and the scenario is written last."""
    if figure is not None and isinstance(result, Fit):
        from orbitspares.views.survival_figure import survival_page

        write_atomically(Path(figure), survival_page(result).encode(errors="replace"))
        result = replace(result, figure=os.fspath(figure))
    if into is None or update is None:
        return result
    if update.sheet:
        write_pair(Path(into), update.content, *update.sheet, in_place=True)
    else:
        write_atomically(Path(into), update.content, in_place=True)
    return replace(
        result, into=os.fspath(into), written=update.written, warnings=result.warnings + update.warnings
    )
