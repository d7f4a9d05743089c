"""What dropping each row of a manifest, or moving it by a quarter, would do."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from orbitspares.formulation.progress import Progress
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.planning.differences import Change, Pair
from orbitspares.planning.manifest_runs import is_on_time, outcomes, with_manifest
from orbitspares.planning.manifests import (
    ManifestRow,
    date_after,
    flight_number,
    flights_around,
    manifest_faults,
    weeks_until,
)
from orbitspares.planning.options import Option
from orbitspares.planning.paired_runs import PairedRuns
from orbitspares.simulation.missions.schedule import QUARTER_WEEKS

MOST_ROWS = 20
_TRYING = "Trying changes to the manifest"

Action = Literal["drop", "earlier", "later"]


@dataclass(frozen=True)
class Suggestion:
    """One change to one row, with the others left as they are."""

    row: ManifestRow
    action: Action
    date: datetime.date | None
    """To which it moves."""
    change: Change
    """Against the manifest as it stands."""
    years_out_of_reach: list[int]
    pays: bool
    """It loses no year, and either gains one or lowers the cost with its charges beyond noise."""


def suggestions_for(
    rows: Sequence[ManifestRow], yours: Option, runs: PairedRuns, progress: Progress
) -> list[Suggestion]:
    """The rule takes over no sooner than it did, so that each figure is the effect of one row alone."""
    assert yours.policy
    scenario, base, found = runs.scenario, runs.accounts(yours.policy), []
    as_it_stands = outcomes(runs.mission, yours.policy, rows)
    for at, row in enumerate(rows[:MOST_ROWS]):
        progress(_TRYING, at, min(len(rows), MOST_ROWS))
        for action, moved in _edits(scenario, row, as_it_stands[row].ready or row.date):
            edited = [*rows[:at], *([moved] if moved else []), *rows[at + 1 :]]
            if moved and manifest_faults(scenario, edited):
                continue
            policy = with_manifest(scenario, yours.policy, edited)
            if moved and not is_on_time(scenario, moved, outcomes(runs.mission, policy, edited)[moved]):
                continue
            pair = Pair(base, runs.accounts(policy))
            missed = pair.years_missed(yours.by_year, yours.years_out_of_reach)
            saves = pair.annual_cost.interval[1] + pair.charge(yours.by_year) < 0
            before, after = set(yours.years_out_of_reach), set(missed)
            pays = after < before or (after == before and saves)
            found.append(Suggestion(row, action, moved.date if moved else None, pair.change(), missed, pays))
    return found


def _edits(
    scenario: Scenario, row: ManifestRow, ready: datetime.date
) -> Iterator[tuple[Action, ManifestRow | None]]:
    """On a calendar a row moves to the flight to its plane that is nearest to a quarter away."""
    yield "drop", None
    weeks, number = weeks_until(scenario, ready), flight_number(scenario, row)
    moves: dict[Action, float] = {"earlier": -QUARTER_WEEKS, "later": QUARTER_WEEKS}
    for action, step in moves.items():
        choices = [weeks + step]
        if number is not None:
            flights = flights_around(scenario, row)
            choices = [each.weeks for each in flights if (each.number - number) * step > 0]
        if choices:
            nearest = min(choices, key=lambda each: abs(each - weeks - step))
            yield action, replace(row, date=date_after(scenario, nearest))
