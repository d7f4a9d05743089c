"""Which inputs move the least cost most."""

from dataclasses import dataclass

from orbitspares.formulation.paper.policy import Strategy
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.precompute.exploration import Method
from orbitspares.solve.sweeps import PRICE_KEYS, optima

CHANGE = 0.1
_KEYS = (
    *PRICE_KEYS,
    "satellite.failure_rate_per_year",
    "primary.capacity",
    "primary.processing_weeks",
    "primary.mean_wait_weeks",
    "service.plane_fill_rate",
)


@dataclass(frozen=True)
class Sensitivity:
    """The optimum's TESSAC with one input a tenth lower and higher. None where nothing is then feasible."""

    key: str
    low_value: float
    high_value: float
    low_tessac: float | None
    high_tessac: float | None


def sensitivities(scenario: Scenario, strategy: Strategy, method: Method) -> list[Sensitivity]:
    """Each case is solved afresh. A fill rate moves by a tenth of its shortfall from 1."""
    document, cases = scenario.to_dict(), {}
    for key in _KEYS:
        section, name = key.split(".")
        if (value := document.get(section, {}).get(name)) and (section, strategy) != (
            "auxiliary",
            "indirect",
        ):
            step = CHANGE * (min(1 - value, value) if section == "service" else value)
            step = max(round(step), 1) if name == "capacity" else step
            cases[key] = (max(value - step, 1) if name == "capacity" else value - step, value + step)
    scenarios = [scenario.updated({key: value}) for key, values in cases.items() for value in values]
    costs = [
        found.metrics.tessac if found else None
        for found in optima(scenarios, strategy, method.for_side_question())
    ]
    return [
        Sensitivity(key, low, high, costs[2 * index], costs[2 * index + 1])
        for index, (key, (low, high)) in enumerate(cases.items())
    ]
