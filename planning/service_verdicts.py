"""Whether one simulated policy meets the targets, by the 95 % intervals of its service."""

from statistics import fmean
from typing import Literal, NamedTuple

from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.simulation.measurement import Interval, TopUpMeasurement

Standing = Literal["holds", "unconfirmed", "falls_short"]


class ServiceVerdict(NamedTuple):
    status: Standing
    years_out_of_reach: list[int]
    years_unconfirmed: list[int]


def service_verdict(scenario: Scenario, found: TopUpMeasurement) -> ServiceVerdict:
    service, targets = scenario.service, scenario.service.targets
    years = (found.by_year or [])[service.from_year - 1 :]
    periods: list[tuple[list[int], dict[str, Interval]]]
    if years and service.over == "year":
        periods = [([year.year], _measured(year, year.intervals, targets)) for year in years]
    elif years and service.from_year > 1:
        by_year = [_measured(year, year.intervals, targets) for year in years]
        means = {name: _mean([each[name] for each in by_year if name in each]) for name in targets}
        periods = [([year.year for year in years], means)]
    else:
        periods = [([year.year for year in years], _measured(found.metrics, found.intervals, targets))]
    judged = [(numbers, _standing(intervals, targets)) for numbers, intervals in periods]
    missed, unsure = (
        [number for numbers, standing in judged if standing == wanted for number in numbers]
        for wanted in ("falls_short", "unconfirmed")
    )
    return ServiceVerdict(_worst([standing for _, standing in judged]), missed, unsure)


def _measured(
    values: object, intervals: dict[str, Interval], targets: dict[str, float]
) -> dict[str, Interval]:
    """A year with next to no failures has no fill rate to judge."""
    return {name: intervals[name] for name in targets if getattr(values, name) is not None}


def _mean(intervals: list[Interval]) -> Interval:
    known = [each for each in intervals if each]
    return (fmean(low for low, _ in known), fmean(high for _, high in known)) if known else None


def _standing(intervals: dict[str, Interval], targets: dict[str, float]) -> Standing:
    standings: list[Standing] = []
    for name, ends in intervals.items():
        low, high = ends or (0.0, 1.0)
        standings.append(
            "holds" if low >= targets[name] else "unconfirmed" if high >= targets[name] else "falls_short"
        )
    return _worst(standings)


def _worst(standings: list[Standing]) -> Standing:
    return max(standings, key=("holds", "unconfirmed", "falls_short").index, default="holds")
