"""A policy as measured on fresh seeds, since the winner of many noisy trials is flattered."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeVar

import numpy as np

from orbitspares.formulation.top_up.policy import TopUpPolicy, TopUpStrategy
from orbitspares.planning.questions import Question
from orbitspares.simulation.measurement import TopUpMeasurement, TopUpMetrics
from orbitspares.simulation.statistics import Estimate

Status = Literal["holds", "falls_short", "unconfirmed", "infeasible"]
Ranked = TypeVar("Ranked")

RISK = 0.05
"""Of confirming a policy that misses a target. Each attempt takes half of what is left."""


@dataclass(frozen=True)
class Performance:
    """A policy as measured on fresh seeds. All but the first two are None where none was found."""

    strategy: TopUpStrategy | None
    status: Status
    policy: TopUpPolicy | None = None
    metrics: TopUpMetrics | None = None
    intervals: dict[str, tuple[float, float] | None] | None = None
    costs: dict[str, float] | None = None


@dataclass(frozen=True)
class Verdict:
    strategy: TopUpStrategy | None
    status: Status
    measurement: TopUpMeasurement | None = None
    attempt: int = 0
    """Tells the seeds of its sample from those of other attempts."""
    missed: tuple[int, ...] = ()
    """The years of a mission, from 1, in which it is not claimed to meet the targets."""
    charge: float = 0.0
    """M$ a year for those years. It is no part of the cost."""
    later_years_missed: int = 0

    @property
    def is_confirmed(self) -> bool:
        """Whether every year that is not missed holds."""
        return self.status in ("holds", "falls_short")

    @property
    def cost(self) -> float:
        return self.measurement.metrics.annual_cost if self.measurement else math.inf

    @property
    def rank(self) -> tuple[bool, bool, int, float]:
        """Lower is better."""
        objective = self.cost + self.charge
        return not self.is_confirmed, self.measurement is None, self.later_years_missed, objective

    @property
    def performance(self) -> Performance:
        if (found := self.measurement) is None:
            return Performance(self.strategy, self.status)
        return Performance(
            self.strategy, self.status, found.policy, found.metrics, found.intervals, found.costs
        )


@dataclass(frozen=True)
class Candidate:
    """A policy that its trial suggests will hold. It is not confirmed."""

    policy: TopUpPolicy
    annual_cost: float
    """Without surcharges."""
    used: dict[str, tuple[float, ...]]
    """As in a measurement."""
    missed: tuple[int, ...] = ()
    charge: float = 0.0


def complexity(policy: TopUpPolicy) -> tuple[int, int, bool, bool]:
    """Lower is simpler: fewer launchers, then fewer parking orbits, then no tilt, then fixed levels."""
    launchers = {policy.direct_launcher, "primary" if policy.parking_launch else None} - {None}
    return len(launchers), policy.parking_orbits or 0, bool(policy.parking_tilt_deg), policy.rule != "fixed"


def simplest_first(ranked: Sequence[Ranked], tied: Sequence[tuple[Ranked, TopUpPolicy]]) -> list[Ranked]:
    """Bring to the front the simplest of those that tie, which are given with their policies."""
    simplest = min(tied, key=lambda pair: complexity(pair[1]))[0] if tied else None
    return sorted(ranked, key=lambda each: each is not simplest)


def best_verdict(verdicts: Iterable[Verdict]) -> Verdict:
    return min(verdicts, key=lambda verdict: verdict.rank, default=Verdict(None, "infeasible"))


def confidence_at(attempt: int, claims: int = 1) -> float:
    """Return the confidence that each of so many separate claims needs."""
    return 1 - RISK / 2 ** (attempt + 1) / max(claims, 1)


def judged(
    question: Question, measurement: TopUpMeasurement, goals: Sequence[tuple[Estimate, float]], attempt: int
) -> Verdict:
    """`goals` pairs each estimate of service with its target. All must pass, so none is tested harder."""
    parking, strategy = measurement.parking, measurement.policy.strategy
    used = {name: np.array(values) for name, values in measurement.used.items()}
    if (
        question.excess(used, periods=len(used["total_spares"])).any()
        or (parking and parking.propellant_p95_kg > parking.propellant_limit_kg)
        or measurement.strategy != strategy
        or any(estimate.upper_bound(1 - RISK / 2) < target for estimate, target in goals)
    ):
        return Verdict(strategy, "infeasible")
    holds = all(estimate.lower_bound(confidence_at(attempt)) >= target for estimate, target in goals)
    return Verdict(strategy, "holds" if holds else "unconfirmed", measurement, attempt)
