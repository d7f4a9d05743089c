"""The keys of `[satellite]` that a fitted life sets, and what a user must know of them."""

from math import inf

from orbitspares.formulation.schema.satellite import LAW_KEYS, LEAST_FAILURE_RATE, SPREAD_KEYS, Satellite
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.readers.lives import SHEET_MARK
from orbitspares.readers.record_columns import heading_key
from orbitspares.readers.text import on_one_line
from orbitspares.records.life import EARLY_DAYS, EARLY_YEARS, FittedLife
from orbitspares.records.rates import span
from orbitspares.records.record_fits import FittedSatellites
from orbitspares.records.scenario_edits import Edit

_WIDEST_SPREAD = 10.0  # about a rate near 0, a wider log-normal would have a tail that the records rule out
_REMOVED = Edit(None)
_WEAR_OUT_KEYS = ("wear_out_shape", "wear_out_years", "wear_out_spread", "wear_out_shape_spread")


def satellite_edits(
    result: FittedSatellites, scenario: Scenario, fitted: set[str], sheet_name: str
) -> tuple[dict[str, Edit], list[str]]:
    """Set or remove every key that a fit can set. `fitted` are those that an earlier one wrote."""
    life = result.life
    if result.design_life:
        edits = _medians(result, scenario.satellite, sheet_name)
    else:
        edits = _rate(life, _evidence(result)) | _wear_out(life) | {"lives": _REMOVED}
    if life.early_loss_probability:
        source = f"{result.losses - life.losses} lost in the first {EARLY_DAYS} days, less the rate's share"
        edits["early_loss_probability"] = Edit(life.early_loss_probability, source)
    elif _sees_launches(result) or "early_loss_probability" in fitted:
        edits["early_loss_probability"] = _REMOVED
    if result.design_life:  # other fleets speak for the ages that the records do not reach
        edits["records_reach_years"] = _REMOVED
        return edits, _about_other_keys(result, scenario.satellite, edits)
    edits["records_reach_years"] = Edit(result.survival[-1].age_years, "the oldest age on record")
    return edits, [*_about_the_law(result, scenario), *_about_other_keys(result, scenario.satellite, edits)]


def sheet_of_laws(result: FittedSatellites) -> str:
    assert result.design_life and result.laws is not None
    source = on_one_line(_evidence(result), banned=',;"')
    lines = [
        f"{SHEET_MARK} {result.design_life.years:.4g} years: {' '.join(source.split())}",
        ",".join(LAW_KEYS),
    ]
    lines += [",".join(f"{value:.5g}" for value in law) for law in result.laws]
    return "\n".join(lines) + "\n"


def _medians(result: FittedSatellites, before: Satellite, sheet_name: str) -> dict[str, Edit]:
    life = result.life
    assert result.design_life and life.shape_interval and life.years_interval
    edits = {}
    if result.design_life.years != before.design_life_years:
        edits["design_life_years"] = Edit(result.design_life.years, "as given to fit")
    for key, interval in zip(
        LAW_KEYS, (life.rate_interval, life.shape_interval, life.years_interval), strict=True
    ):
        edits[key] = Edit(getattr(life, key), f"the median of lives; 95 % interval {span(interval)}")
    edits["lives"] = Edit(sheet_name, f"from the design life, and {_evidence(result)}")
    return edits | dict.fromkeys(SPREAD_KEYS, _REMOVED)


def _evidence(result: FittedSatellites) -> str:
    life = result.life
    evidence = f"{life.losses} lost of {result.satellites} in {life.satellite_years:.0f} satellite-years"
    evidence += (
        f" after the first {EARLY_DAYS} days," if life.losses < result.losses or result.design_life else ""
    )
    evidence += f" to {result.as_of}"
    evidence += ", by decay dates" if "decay" in result.columns and "end" not in result.columns else ""
    evidence += f", with a burst in {result.bursts[0].when}" if result.bursts else ""
    return f"{evidence}; {result.source}"


def _rate(life: FittedLife, evidence: str) -> dict[str, Edit]:
    """A spread reaches the costly end of its interval, which is seldom as far on both sides."""
    rate = life.failure_rate_per_year
    interval = life.rate_interval
    if not life.losses:
        bound = Edit(interval[1], f"the upper end of a 95 % interval; {evidence}")
        return {"failure_rate_per_year": bound, "failure_rate_spread": _REMOVED}
    source = "jointly with the wear-out; " if life.wear_out_years else ""
    source += f"95 % interval {span(interval)}; {evidence}"
    if life.wear_out_years and rate < LEAST_FAILURE_RATE:
        return {"failure_rate_per_year": Edit(0.0, source), "failure_rate_spread": _REMOVED}
    spread = Edit(interval[1] / rate, "the upper end of that interval, over the rate")
    if interval[1] > _WIDEST_SPREAD * rate:
        spread = Edit(_WIDEST_SPREAD, "the widest that is written; that interval reaches further")
    return {"failure_rate_per_year": Edit(rate, source), "failure_rate_spread": spread}


def _wear_out(life: FittedLife) -> dict[str, Edit]:
    if not (life.wear_out_years and life.shape_interval and life.years_interval):
        return dict.fromkeys(_WEAR_OUT_KEYS, _REMOVED)
    spread = min(life.wear_out_years / life.years_interval[0], _WIDEST_SPREAD)
    return {
        "wear_out_shape": Edit(
            life.wear_out_shape, f"with that rate; 95 % interval {span(life.shape_interval)}"
        ),
        "wear_out_years": Edit(
            life.wear_out_years, f"with that rate; 95 % interval {span(life.years_interval)}"
        ),
        "wear_out_spread": Edit(spread, "that scale, over the lower end of its interval"),
        "wear_out_shape_spread": _REMOVED,
    }


def _sees_launches(result: FittedSatellites) -> bool:
    """Whether a satellite found dead on launch would be among the losses."""
    from_launch = heading_key(result.columns["start"]) in ("l", "launch", "launched")
    return from_launch and result.survival[0].age_years == 0


def _about_the_law(result: FittedSatellites, scenario: Scenario) -> list[str]:
    life = result.life
    youngest = result.survival[0].age_years
    oldest = result.survival[-1].age_years
    warnings = []
    if scenario.mission and min(scenario.mission.years, scenario.satellite.retire_at_years or inf) > oldest:
        warnings.append(
            f"The mission lasts {scenario.mission.years:g} years, and the records reach an age of "
            f"{oldest:.1f}. Beyond it the fit is an extrapolation."
        )
    if youngest > EARLY_YEARS:
        warnings.append(
            f"The records say nothing of ages under {youngest:.1f} years, nor of early losses. For new "
            "satellites the fit is an extrapolation."
        )
    if life.wear_out_years or life.early_loss_probability:
        causes = {"early losses": life.early_loss_probability, "wear-out": life.wear_out_years}
        others = " and ".join(filter(causes.get, causes))
        is_zero = life.wear_out_years and life.failure_rate_per_year < LEAST_FAILURE_RATE
        warnings.append(
            f"The constant rate shares the losses with {others}. "
            "plan counts each; solve and the paper's other commands see only the constant rate, and "
            + ("cannot run with one of 0." if is_zero else "will understate the losses.")
        )
    if not life.losses:
        when = " after the first days" if result.losses else ""
        warnings.append(
            f"With no losses{when}, the rate written is the upper bound, and has no spread. The true rate "
            "may be far lower, and wear-out is left out: give --design-life YEARS for a likelier law."
        )
    return warnings


def _about_other_keys(result: FittedSatellites, before: Satellite, edits: dict[str, Edit]) -> list[str]:
    """Warn of the keys that would count a loss twice, or leave an ending out."""
    warnings = []
    oldest = result.survival[-1].age_years
    if before.early_loss_probability and edits.get("early_loss_probability") == _REMOVED:
        warnings.append(
            "The scenario's early_loss_probability is removed: the records show no more losses in the first "
            "days than the fitted rate gives."
        )
    if result.retirement_age_years is not None and before.retire_at_years is None:
        warnings.append(
            f"Retirements, at a median age of {result.retirement_age_years:.1f} years, are not in the rate. "
            "If retired satellites must be replaced, set satellite.retire_at_years."
        )
    if result.retirement_age_years is None and result.losses and (before.retire_at_years or inf) <= oldest:
        warnings.append(
            f"The scenario retires satellites at {before.retire_at_years:g} years, and no row is marked as "
            "retired. Any retirements among these losses now count twice: mark them, and fit again."
        )
    if before.wear_out_years is not None and not result.life.wear_out_years:
        warnings.append(
            "The scenario's wear-out is removed, since the fitted rate counts every loss. If you expect "
            f"wear-out after an age of {oldest:.1f} years, put it back."
        )
    return warnings
