"""Whether a policy's plane fill rate holds in the physical system."""

from dataclasses import dataclass, field

from orbitspares.formulation.fields import checked_seed
from orbitspares.formulation.paper.policy import Policy
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.schema.scenario import Scenario

_STAGES = ((1e6, 0.999), (4e6, 0.999), (2e7, 0.95))
"""Each stage has its failures, and the confidence needed to stop. Early looks must be near certain."""
_RUNS = 32
_MOST_WARM_UP_FAILURES = 1e8
_STREAM = 1
_VERDICTS = {
    True: (
        "The plane fill rate holds in simulation.",
        "Run plan to look for a cheaper policy.",
    ),
    False: (
        "The plane fill rate does not hold in simulation.",
        "Run plan for one that holds (or refine, to keep this rule).",
    ),
    None: (
        "Too close to call: the simulated fill rate's interval straddles the target.",
        "Run plan for one with a margin.",
    ),
}


@dataclass(frozen=True)
class Verification:
    holds: bool | None
    """This is None if the check was skipped, or the interval still straddles the target."""
    explanation: str
    target: float
    plane_fill_rate: float | None = None
    interval: tuple[float, float] | None = None
    tessac: float | None = None
    simulated_years: float = 0.0
    advice: str = ""
    annual_cost: float | None = None
    spares_in_orbit: float | None = None
    availability: float | None = None
    failures_per_year: float | None = None
    intervals: dict[str, tuple[float, float] | None] = field(default_factory=dict, hash=False)
    """These are at 95 %, for the four metrics above."""


def unverified(scenario: Scenario, why: str = "Not checked by simulation.") -> Verification:
    return Verification(None, why, scenario.service.plane_fill_rate)


def verify_policy(
    scenario: Scenario, policy: Policy, seed: int, *, jobs: int | None = None, progress: Progress = silent
) -> Verification:
    """Simulate until the fill rate is clearly on one side of the target, within a bounded effort."""
    from orbitspares.simulation.paper import measures
    from orbitspares.simulation.paper.rules import rules_for
    from orbitspares.simulation.paper.runs import RunSetup, run_many

    rules = rules_for(scenario, policy)
    target = scenario.service.plane_fill_rate
    if _RUNS * rules.warm_up_weeks * rules.failures_per_week > _MOST_WARM_UP_FAILURES:
        return unverified(
            scenario, "Not checked: its cycles are too slow for a quick simulation. Run simulate."
        )
    for stage, (failures, confidence) in enumerate(_STAGES):
        setup = RunSetup(
            rules, failures / _RUNS / scenario.failures_per_year, (checked_seed(seed), _STREAM, stage)
        )
        runs = run_many(setup, _RUNS, jobs=jobs, progress=progress)
        fill = measures.plane_fill_rate(runs)
        low, high = fill.interval(confidence) or (0.0, 1.0)
        holds = True if low >= target else False if high < target else None
        if holds is not None:
            break
    explanation, advice = _VERDICTS[holds]
    explanation += f" {_cause(scenario, policy, rules.interval)}" if holds is False else ""
    tessac = float(measures.total_spending(scenario, policy, runs.totals).mean()) / setup.years
    physical = measures.physical_estimates(scenario, policy, runs)
    return Verification(
        holds,
        explanation,
        target,
        fill.value,
        fill.interval(),
        tessac,
        setup.years * _RUNS,
        advice,
        **{name: each.value for name, each in physical.items()},
        intervals={name: each.interval() for name, each in physical.items()},
    )


def _cause(scenario: Scenario, policy: Policy, interval_weeks: float) -> str:
    if policy.strategy == "direct":
        return (
            "A plane has one launch on order at a time, so after a long wait its next cycle starts below the "
            "reorder point; the equations start every cycle at it."
        )
    lost = interval_weeks * scenario.plane_failures_per_week
    if lost > 0.4 * policy.q1:
        return (
            f"A plane loses {lost:.1f} satellites between passes and gets one batch of {policy.q1}, so it "
            "tends to order just after a pass, and waits longer than the equations assume."
        )
    empty = (
        "the one parking orbit stays empty until its launch comes"
        if policy.parking_orbits == 1
        else "neighbouring parking orbits run empty together"
    )
    return f"The equations miss that a late delivery carries over into the next cycle, and that {empty}."
