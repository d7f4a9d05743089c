"""The range of how many satellites are in service as a mission goes on."""

from dataclasses import dataclass

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.simulation.missions.flights import Flight, Shell
from orbitspares.simulation.missions.loop.state import REVIEW_WEEKS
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


def satellites_in_service(scenario: Scenario, policy: TopUpPolicy | None, seed: int) -> Fan:
    """With no policy nothing is carried up, ordered or sent from parking; booked launches still fly."""
    shell = Shell(scenario)
    flight = Flight.of(shell, policy or TopUpPolicy(top_up_to=0))
    missing = flight.play((seed, _STREAM), min(runs_for(shell, _WORK), _MOST_RUNS), apart=True).books.missing
    low, median, high = np.percentile(
        shell.planes * shell.slots - missing, (5, 50, 95), axis=0, method="nearest"
    )
    return Fan(np.arange(missing.shape[1]) * REVIEW_WEEKS / WEEKS_PER_YEAR, low, median, high)
