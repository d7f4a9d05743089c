"""From a manifest's dates to given orders, each placed as late as its date allows."""

import math
from bisect import bisect_right, insort
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate

from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.schema.today import DAYS_PER_YEAR
from orbitspares.formulation.top_up.given_orders import GivenOrder
from orbitspares.formulation.top_up.supply_times import calendar_weeks
from orbitspares.planning.factory_turns import latest_turns, weeks_between_turns
from orbitspares.planning.manifests import ManifestRow, flight_number, flights_around, weeks_until
from orbitspares.simulation.missions.loop.state import REVIEW_WEEKS

ONE_DAY = WEEKS_PER_YEAR / DAYS_PER_YEAR
"""In weeks. Dates are whole days, so what is less than this late is on time."""


@dataclass(eq=False)
class _Job:
    """A row while it is scheduled. Time is in weeks from today."""

    row: ManifestRow
    due: float
    order_by: float
    """For a launch's processing, or before a launch that takes these satellites."""
    to_build: int = 0
    build_by: float = math.inf
    takes_stock: bool = False
    suppliers: list["_Job"] = field(default_factory=list)
    """The rows whose satellites it takes."""


def given_orders(scenario: Scenario, rows: Sequence[ManifestRow]) -> list[tuple[ManifestRow, GivenOrder]]:
    """List the orders by week, each with its row.

    A launch is ordered with the satellites that it needs built. They are ordered apart only if the launch
    would otherwise be ready early, or take satellites that are meant for another.
    """
    jobs = [_job(scenario, row) for row in rows]
    launches = sorted((job for job in jobs if job.row.launcher != "factory"), key=_sequence)
    _share_out_stock(scenario, jobs, launches)
    _give_turns(scenario, jobs)
    weeks: dict[_Job, float] = {}
    apart = [job for job in jobs if job.row.launcher == "factory"]
    stock_taken = 0.0
    for job in launches:
        together = min(job.order_by, job.build_by)
        is_apart = job.to_build > 0 and (together < stock_taken or _is_queued(scenario, job))
        weeks[job] = job.order_by if is_apart else together
        apart += [job] * is_apart
        if is_apart or job.takes_stock:
            stock_taken = max(stock_taken, weeks[job])
        for supplier in job.suppliers:
            supplier.order_by = min(supplier.order_by, weeks[job])
    builds = [
        (
            job.row,
            GivenOrder(week=min(job.order_by, job.build_by), launcher="factory", satellites=job.to_build),
        )
        for job in sorted(apart, key=lambda job: job.due)
    ]
    flights = [(job.row, _launch(scenario, job.row, week)) for job, week in weeks.items()]
    return sorted(builds + flights, key=lambda pair: pair[1].week)


def _sequence(job: _Job) -> tuple[float, float]:
    return job.order_by, job.due


def _job(scenario: Scenario, row: ManifestRow) -> _Job:
    due = weeks_until(scenario, row.date)
    if row.launcher == "factory":
        return _Job(row, due, math.inf, row.satellites)
    launcher = scenario.launcher(row.launcher)
    notice = launcher.processing_weeks
    if (number := flight_number(scenario, row)) is not None:
        due = next(each.weeks for each in flights_around(scenario, row) if each.number == number)
        notice = max(notice, calendar_weeks(launcher, notice))
        if due - notice < REVIEW_WEEKS:  # today is the last review before it closes
            notice = due
    return _Job(row, due, _week(due - notice))


def _week(weeks: float) -> float:
    return weeks if weeks >= ONE_DAY else 0.0


def _share_out_stock(scenario: Scenario, jobs: list[_Job], launches: list[_Job]) -> None:
    """Each launch in turn takes the satellites that are ready first, if in time, and builds the rest."""
    today, satellite, gap = scenario.today, scenario.satellite, weeks_between_turns(scenario)
    assert today
    stock: list[tuple[float, _Job | None]] = [(0.0, None)] * today.ground_spares
    for made in today.in_production:
        stock += [(weeks_until(scenario, made.date), None)] * (0 if made.booked else made.satellites)
    for job in jobs:
        stock += [(job.due - turn * gap, job) for turn in range(job.to_build)]
    stock.sort(key=lambda each: each[0])
    for job in launches:
        in_time = max(job.due, satellite.build_weeks) + ONE_DAY
        count = min(bisect_right(stock, in_time, key=lambda each: each[0]), job.row.satellites)
        job.takes_stock = count > 0
        job.suppliers = [supplier for _, supplier in stock[:count] if supplier]
        for supplier in job.suppliers:  # the same day may be a moment too late for a flight
            supplier.due = job.due if 0 < supplier.due - job.due <= ONE_DAY else supplier.due
        del stock[:count]
        job.to_build = job.row.satellites - count
        for turn in range(1, satellite.minimum_build - job.to_build + 1 if job.to_build else 0):
            insort(stock, (max(job.due, satellite.build_weeks) + turn * gap, job), key=lambda each: each[0])


def _give_turns(scenario: Scenario, jobs: list[_Job]) -> None:
    """The factory works in order of date. What a minimum build adds comes after the satellites wanted."""
    satellite, gap = scenario.satellite, weeks_between_turns(scenario)
    queue = sorted((job for job in jobs if job.to_build), key=lambda job: job.due)
    counts = [max(job.to_build, satellite.minimum_build) for job in queue]
    due = [
        job.due + (count - job.to_build) * gap
        for job, count in zip(queue, counts, strict=True)
        for _ in range(count)
    ]
    turns = latest_turns(scenario, due)
    for job, first in zip(queue, accumulate(counts, initial=0), strict=False):
        job.build_by = _week(turns[first] - satellite.build_weeks)


def _is_queued(scenario: Scenario, job: _Job) -> bool:
    """Whether later rows push its satellites' turns forward, though it need not be ordered today."""
    own_weeks = scenario.satellite.build_weeks + (job.to_build - 1) * weeks_between_turns(scenario)
    return job.build_by < min(job.order_by, job.due - own_weeks) - ONE_DAY


def _launch(scenario: Scenario, row: ManifestRow, week: float) -> GivenOrder:
    return GivenOrder(
        week=week,
        launcher=row.launcher,
        to=row.to,
        satellites=row.satellites,
        parking_orbit=row.parking_orbit,
        flight=flight_number(scenario, row),
    )
