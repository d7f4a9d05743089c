"""When the factory can finish new satellites, around those that are in production today."""

import math
from bisect import bisect_right
from collections.abc import Sequence

from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.planning.manifests import weeks_until

_ROUNDING = 1e-9


def weeks_between_turns(scenario: Scenario) -> float:
    return WEEKS_PER_YEAR / (scenario.satellite.builds_per_year or math.inf)


def earliest_turns(scenario: Scenario, count: int) -> list[float]:
    """Return the week in which each of so many satellites is finished, if all are ordered today."""
    soonest = [scenario.satellite.build_weeks] * count
    return _turns_from(soonest, _taken_turns(scenario), weeks_between_turns(scenario))


def latest_turns(scenario: Scenario, due: Sequence[float]) -> list[float]:
    """Return the last weeks in which satellites can be finished, to be ready by these. All are in order."""
    return _turns_by(due, _taken_turns(scenario), weeks_between_turns(scenario))


def _taken_turns(scenario: Scenario) -> list[float]:
    assert scenario.today
    rows = scenario.today.in_production
    due = sorted(max(weeks_until(scenario, row.date), 0.0) for row in rows for _ in range(row.satellites))
    return _turns_by(due, [], weeks_between_turns(scenario))


def _turns_from(soonest: Sequence[float], taken: Sequence[float], gap: float) -> list[float]:
    """Give each the first turn that is `gap` away from the one before it, and from all that are taken."""
    turns: list[float] = []
    for weeks in soonest:
        turn = max(weeks, turns[-1] + gap) if turns else weeks
        at = bisect_right(taken, turn - gap + _ROUNDING)
        while at < len(taken) and taken[at] < turn + gap - _ROUNDING:
            turn = taken[at] + gap
            at += 1
        turns.append(turn)
    return turns


def _turns_by(due: Sequence[float], taken: Sequence[float], gap: float) -> list[float]:
    """Do the same backwards in time."""
    return _mirrored(_turns_from(_mirrored(due), _mirrored(taken), gap))


def _mirrored(weeks: Sequence[float]) -> list[float]:
    return [-each for each in reversed(weeks)]
