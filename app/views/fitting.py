"""In words: failure rates and launcher risks, fitted to records."""

from bisect import bisect_right
from collections import defaultdict

from orbitspares.formulation.errors import some_of
from orbitspares.records.ageing import LEAST_LOSSES, WEAR_OUT_SHAPES
from orbitspares.records.back_tests import PREDICTION, BackTest, LossForecast
from orbitspares.records.design_life import DesignLifeFit
from orbitspares.records.life import EARLY_DAYS, FittedLife
from orbitspares.records.rates import span
from orbitspares.records.record_fits import FromRecords
from orbitspares.results.fitting import Fit, LauncherFit
from orbitspares.views.blocks import Block, Bullets, Heading, TextTable
from orbitspares.views.registry import shows
from orbitspares.views.wording import amount, counted

_TODAY = {
    "given": "as given",
    "file": "when the file was updated",
    "last_launch": "the day of the last launch",
    "back_test": "the day of the back-test",
    "clock": "today's date; give --as-of if the records stop earlier",
}
_COUNTED_AS = {"lost": "lost", "retired": "not lost"}
_NAMED = 6
_HINT = 0.05  # a p-value


@shows.register
def fit(result: Fit) -> list[Block]:
    figure = [f"Wrote {result.figure}."] if result.figure else []
    return [
        *findings(result),
        "",
        *figure,
        *([] if result.back_test else _written(result, "--into SCENARIO")),
    ]


def findings(result: Fit) -> list[Block]:
    years = amount(result.satellite_years, 0 if result.satellite_years >= 100 else 1)
    rate = (
        f"Failure rate: {result.failure_rate_per_year:.3g} a year (95 % interval {span(result.interval)})."
        if result.losses
        else f"Failure rate: under {result.interval[1]:.3g} a year, the upper end of its 95 % interval."
    )
    if result.design_life:
        lines = [*_with_a_design_life(result, result.design_life), *_late_entry(result)]
    else:
        lines = [rate, *_late_entry(result), *_ageing(result)]
    blocks: list[Block] = [
        Heading(
            f"{result.losses:,} of {counted(result.satellites, 'satellite')} lost in {years} satellite-years"
            + (f", as known on {result.as_of}" if result.back_test else "")
        ),
        Bullets(lines),
        *(_back_test(result.back_test, result) if result.back_test else []),
        *_survival(result),
    ]
    if any(each.reason for each in result.endings):
        rows = [
            [f"{each.satellites:,}", each.reason[:60] or "no reason given", _COUNTED_AS[each.counted_as]]
            for each in result.endings
        ]
        more = [f"There are {len(rows) - 12} more reasons; --json lists them all."] if len(rows) > 12 else []
        blocks += [Heading("Endings"), TextTable(("", "Reason", "Counted as"), rows[:12], "><<"), *more]
    return [*blocks, *_provenance(result)]


def _late_entry(result: Fit) -> list[str]:
    if not result.late_entries:
        return []
    return [
        f"Already in service when their records began: {result.late_entries:,}. Only their years since then "
        "count."
    ]


def _with_a_design_life(result: Fit, fitted: DesignLifeFit) -> list[str]:
    life = result.life
    lines = [
        f"The records move the median life from {fitted.prior.median_life_years:.3g} years (95 % interval "
        f"{span(fitted.prior.interval)}), which a design life of {fitted.years:g} alone suggests, to "
        f"{fitted.posterior.median_life_years:.3g} years ({span(fitted.posterior.interval)}).",
        f"That life comes from {_law(life)}. The scale is the age by which wear-out alone would end 63 %.",
    ]
    if life.early_loss_probability:
        lines.append(_early_losses(life, result.losses))
    if fitted.other_designs:
        lines.append(
            f"{fitted.other_designs:,} had a design life of their own. Their ages are scaled to a design "
            f"life of {fitted.years:g}, so that a year of one built for half as long counts as two."
        )
    return [
        *lines,
        "What a design life suggests comes from 55 fleets of GCAT (J. McDowell, CC-BY), whose design lives "
        "are model-labelled: a language model gave them, and nobody has checked them.",
    ]


def _law(life: FittedLife) -> str:
    assert life.shape_interval and life.years_interval
    return (
        f"a constant {life.failure_rate_per_year:.3g} a year ({span(life.rate_interval)}), and wear-out of "
        f"shape {life.wear_out_shape:.3g} ({span(life.shape_interval)}) and scale {life.wear_out_years:.3g} "
        f"years ({span(life.years_interval)})"
    )


def _ageing(result: Fit) -> list[str]:
    wear = result.wear_out
    life = result.life
    lines = []
    if weibull := result.weibull:
        lines.append(
            f"One Weibull life for all losses: shape {weibull.shape:.3g} ({span(weibull.shape_interval)}), "
            f"scale {amount(weibull.scale_years, 1)} years."
        )
        if weibull.shape_interval[1] < 1:
            lines[-1] += (
                " Losses come early, so the rate overstates that of satellites which have settled in."
            )
    if life.early_loss_probability:
        lines.append(_early_losses(life, result.losses))
    if life.shape_interval:
        lines.append(f"The records show wear-out, so one rate misleads. Fitted together: {_law(life)}.")
        if life.shape_interval[1] >= WEAR_OUT_SHAPES[1]:
            lines[-1] += " The shape may be steeper still, as when a fleet is retired at one age."
        return lines
    if wear is None:
        return [
            *lines,
            f"Too few losses to tell whether satellites wear out: that takes {LEAST_LOSSES}, at several ages "
            "and nearly all dated. With --design-life YEARS, other fleets make up for that.",
        ]
    hint = " A few losses among the oldest hint at it." if wear.p_value < _HINT else ""
    return [*lines, f"The records do not establish wear-out beside a constant rate.{hint}"]


def _early_losses(life: FittedLife, losses: int) -> str:
    text = (
        f"Early losses: {losses - life.losses:,} came in the first {EARLY_DAYS} days, which is "
        f"{100 * life.early_loss_probability:.2g} % of those launched beyond what later years would give."
    )
    if life.wear_out_years:
        return text
    if not life.losses:
        return f"{text} After that the rate is under {life.rate_interval[1]:.3g} a year."
    return (
        f"{text} After that the rate is {life.failure_rate_per_year:.3g} a year ({span(life.rate_interval)})."
    )


def _back_test(test: BackTest, result: Fit) -> list[Block]:
    def row(year: str, to: str, each: LossForecast) -> list[str]:
        verdict = "within" if each.held else "above" if each.actual > each.high else "below"
        return [
            year,
            to,
            amount(each.forecast, 1),
            f"{each.low:,} to {each.high:,}",
            f"{each.actual:,}",
            verdict,
        ]

    rows = [row(f"{each.year}{'' if each.whole else ' (part)'}", each.to, each) for each in test.years]
    rows += [row("All", "", test.total)] if test.years[1:] else []
    verdict = (
        f"The interval held in {sum(each.held for each in test.years)} of {counted(len(test.years), 'year')}."
    )
    if test.total.actual > test.total.high:
        verdict += " More were lost than a plan made then would have allowed for."
    if result.design_life:
        method = (
            "The forecast used the design life and the records to that day. Its interval allows for chance, "
            "for bad years and for the doubt about the law."
        )
    else:
        oldest = result.survival[-1].age_years
        law = "the constant rate and wear-out" if result.life.wear_out_years else "a constant rate"
        method = (
            f"The forecast used {law}, from records that reached an age of {oldest:.1f} years. Its "
            "interval allows for chance and for the fit's error, but not for a change of law."
        )
    return [
        Heading(f"Back-test: losses among the {test.working:,} working on {test.date}"),
        TextTable(
            ("Year", "To", "Forecast", f"{100 * PREDICTION:.0f} % interval", "Lost", ""), rows, "<<>>><"
        ),
        f"{verdict} {method}",
    ]


def age_name(result: Fit) -> str:
    return "Scaled age" if result.design_life and result.design_life.other_designs else "Age"


def _survival(result: Fit) -> list[Block]:
    ages = [point.age_years for point in result.survival]
    if not result.losses:
        return [f"The records reach an age of {ages[-1]:.1f} years, and say nothing of wear-out after it."]
    rows = []
    for age in [
        *range(int(ages[0]) + 1, int(ages[-1] - 0.05) + 1, int((ages[-1] - ages[0]) / 8) + 1),
        ages[-1],
    ]:
        point = result.survival[bisect_right(ages, age) - 1]
        band = f"{100 * point.low:.1f} to {100 * point.high:.1f} %" if point.low and point.high else "-"
        rows.append([f"{age:.1f}", f"{100 * point.surviving:.1f} %", band])
    among = f" of those that reach {ages[0]:.1f} years, the youngest age on record" if ages[0] else ""
    return [
        Heading(f"Survival{among or ', as far as the records reach'}"),
        TextTable((f"{age_name(result)}, years", "Working", "95 % interval"), rows, ">>>"),
    ]


@shows.register
def fit_launcher(result: LauncherFit) -> list[Block]:
    lines = [
        f"Failure probability: {result.failure_probability:.3g} (95 % interval {span(result.interval)})."
        if result.failures
        else f"Failure probability: under {result.interval[1]:.3g}, the upper end of its 95 % interval."
    ]
    if result.stand_down_weeks is not None:
        lines.append(
            f"Mean stand-down: {result.stand_down_weeks:.1f} weeks, from a failure to the next flight."
        )
    if result.stand_down_weeks is not None and result.usual_gap_days is not None:
        lines.append(f"After a success, the median wait was {result.usual_gap_days:.0f} days.")
    rows = [
        [each.launch, each.failed_on, "has not flown since" if each.days is None else f"{each.days:.0f}"]
        for each in result.stand_downs
    ]
    table: list[Block] = [Heading("Stand-downs"), TextTable(("Launch", "Failed on", "Days"), rows, "<<>")]
    return [
        Heading(f"{result.failures:,} of {counted(result.launches, 'launch', 'launches')} failed"),
        Bullets(lines),
        *(table if rows else []),
        *_provenance(result),
        "",
        *_written(result, "--into SCENARIO --section primary (or auxiliary)"),
    ]


def _provenance(result: FromRecords) -> list[Block]:
    columns = ", ".join(f"{role} = {heading}" for role, heading in result.columns.items())
    lines = [
        f"Source: {result.source}.",
        f"Counted to {result.as_of}, {_TODAY[result.as_of_from]}.",
        f"Columns: {columns}." + (f" Dates are read as {result.date_order}." if result.date_order else ""),
    ]
    if result.unread_columns:
        lines.append(
            f"Columns not read: {', '.join(' '.join(each.split())[:40] for each in result.unread_columns)}."
        )
    if len(result.groups) > 1:
        groups = [f"{name} ({count:,})" for name, count in result.groups.items()]
        lines.append(f"Pooled: {some_of(groups, _NAMED)}.")
    if result.not_matching:
        lines.append(f"{counted(result.not_matching, 'other row')} did not match.")
    names = defaultdict(list)
    for each in result.set_aside:
        names[each.reason].append(each.name[:40])
    lines += [
        f"Set aside, {len(rows):,} ({reason}): {some_of(rows, _NAMED)}." for reason, rows in names.items()
    ]
    return [Heading("What was read"), Bullets(lines)]


def _written(result: FromRecords, how: str) -> list[Block]:
    if result.into is None:
        return [f"Add {how} to write this into a scenario."]
    changes = [
        f"{key} removed" if value is None else f"{key} = {value:{'' if isinstance(value, str) else 'g'}}"
        for key, value in result.written.items()
    ]
    return [f"Updated {result.into}, which is ready for plan:", Bullets(changes)]
