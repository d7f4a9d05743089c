"""The range of how many satellites are in service as a mission goes on."""

import math
from dataclasses import dataclass

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.simulation.missions.loop.state import REVIEW_WEEKS
from orbitspares.simulation.missions.prepared_mission import PreparedMission
from orbitspares.simulation.missions.prepared_policy import PreparedPolicy
from orbitspares.simulation.missions.sampling import runs_for

_STREAM, _WORK, _MOST_RUNS = 7, 1e6, 1024


@dataclass(frozen=True)
class Fan:
    """At every review."""

    years: Array
    low: Array
    """The 5th percentile."""
    median: Array
    high: Array
    """The 95th."""


def satellites_in_service(scenario: Scenario, policy: TopUpPolicy, seed: int) -> tuple[Fan, Fan]:
    """Return the fan under a policy, and the fan with no more orders. Spares count if they do for the target.

    With no orders nothing is carried up. What is booked or parked today still reaches the planes.
    """
    mission = PreparedMission(scenario)
    planned = PreparedPolicy.of(mission, policy)
    if scenario.today:
        unplanned = planned.with_rule(last_order=-math.inf, given=planned.rule.given[:0])
    else:
        unplanned = PreparedPolicy.of(mission, TopUpPolicy(top_up_to=0))
    return _fan(planned, seed), _fan(unplanned, seed)


def _fan(prepared: PreparedPolicy, seed: int) -> Fan:
    runs = min(runs_for(prepared.mission, _WORK), _MOST_RUNS)
    counted = prepared.play((seed, _STREAM), runs, apart=True).books.counted
    low, median, high = np.percentile(counted, (5, 50, 95), axis=0, method="nearest")
    return Fan(np.arange(counted.shape[1]) * REVIEW_WEEKS / WEEKS_PER_YEAR, low, median, high)
