"""The paper's own figures, computed again: its case studies, and its test of the equations."""

from statistics import fmean
from typing import Any

from orbitspares.formulation.paper.outcome import Assessment, Metrics, Outcome, assess
from orbitspares.formulation.paper.parking import parking_demand
from orbitspares.formulation.paper.policy import Policy
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.rows import rows_of
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.precompute.exploration import Method
from orbitspares.precompute.grid import Grid
from orbitspares.readers.paper import paper_scenario, printed_figures, validation_instances
from orbitspares.results.reproduction import Figure, Instance, Reproduction, Validation
from orbitspares.simulation.paper.simulator import SimulatedMetrics, run_simulation
from orbitspares.solve.optimum import find_optimum
from orbitspares.solve.sweeps import sweep_price
from orbitspares.solve.valuation import Terms, find_highest_price

WAITS = {"full": None, "cut": 35}
"""The primary launch wait has its full tail, or is cut where that fits the printed fill rates."""
_HOLDING = "costs.holding_per_year"
_RELATIVE = {
    "parking_demand_percent": "parking_demand_per_week",
    "plane_stock_percent": "plane_stock",
    "parking_stock_percent": "parking_stock_batches",
    "tessac_percent": "tessac",
}
_ABSOLUTE = {
    "plane_fill_rate_points": "plane_fill_rate",
    "parking_fill_rate_points": "parking_fill_rate",
    "p2_points": "p2",
}


def reproduce(*, progress: Progress = silent) -> Reproduction:
    """Recompute Tables 6, 8, 9 and 11 and Fig. 10 of arXiv 2408.09696.

    Args:
        progress: Called with (task, done, total).

    Returns:
        A `Reproduction`: each figure as printed and as computed. Money is in M$ and rates are fractions.
    """
    printed = printed_figures()
    tables: dict[str, list[Figure]] = {}
    for done, case in enumerate(printed["case"]):
        progress("Reproducing the case studies", done, len(printed["case"]))
        evaluated, optima = zip(*(_computed(case, wait) for wait in WAITS.values()), strict=True)
        shown = {} if case["table"].startswith("Fig") else case["policy"] | {"tessac": None, "feasible": 1}
        tables.setdefault(case["table"], []).extend(
            Figure(case["name"], name, value, *(column.get(name) for column in evaluated + optima))
            for name, value in (shown | case["printed"]).items()
        )
    switch = printed["holding_cost_switch"]
    first = {"printed_after": switch["after"], "printed_before": switch["before"]}
    for name, wait in WAITS.items():
        scenario = paper_scenario(switch["set"] | {"primary.max_wait_weeks": wait})
        low = scenario.costs.holding_per_year
        first[name] = sweep_price(scenario, Grid.of(scenario), _HOLDING, low, 10 * low, (), Method())[0][0].to
    return Reproduction(tables=tables, first_switch=first)


def _computed(case: dict[str, Any], wait: float | None) -> tuple[dict[str, float], dict[str, float]]:
    """Return every quantity of the printed policy, and of the optimum."""
    policy = Policy(**case["policy"])
    price = case["printed"].get("auxiliary_price")
    scenario = paper_scenario(
        case["set"] | {"primary.max_wait_weeks": wait} | ({"auxiliary.price": price} if price else {})
    )
    grid = Grid.of(scenario, policy.strategy)
    terms = Terms(**case["terms"]) if "terms" in case else None
    (assessed,) = assess(scenario, [policy], terms.eta if terms else 0.0)
    if terms is None:
        return _quantities(assessed, None), _quantities(find_optimum(scenario, grid, Method()).outcome, None)
    highest = find_highest_price(scenario, grid, terms, Method())
    return _quantities(assessed, price), _quantities(highest.optimum.outcome, highest.price)


def _quantities(found: Assessment | Outcome | None, price: float | None) -> dict[str, Any]:
    if found is None or found.metrics is None:
        return {}
    share = (found.policy.k_q or 0) * found.metrics.p2
    extra = {
        "auxiliary_share": share,
        "auxiliary_price": price,
        "feasible": int(getattr(found, "feasible", True)),
    }
    return found.policy.to_dict() | vars(found.metrics) | extra


def model_errors(
    scenario: Scenario, policy: Policy, equations: Metrics, simulated: SimulatedMetrics
) -> dict[str, float]:
    """Return Table 3's seven errors, for a policy with parking orbits."""
    demand = float(parking_demand(scenario, rows_of([policy]), equations.p2)[0])
    said, seen = vars(equations) | {"parking_demand_per_week": demand}, vars(simulated)
    relative = {
        key: 100 * abs(seen[name] - said[name]) / (seen[name] or float("nan"))
        for key, name in _RELATIVE.items()
    }
    return relative | {key: 100 * abs(seen[name] - said[name]) for key, name in _ABSOLUTE.items()}


def validate(
    *, years: float = 30, runs: int = 100, seed: int = 0, jobs: int | None = None, progress: Progress = silent
) -> Validation:
    """Simulate the instances of the paper's Tables 12 and 13, and measure the equations' errors.

    Args:
        years: The length of each run, after its warm-up.
        runs: How many independent runs to make.
        seed: Of the random numbers.
        jobs: Cores to use. By default all.
        progress: Called with (task, done, total).

    Returns:
        A `Validation`: Table 3's errors beside the printed ones, in percent or points as each key says.
    """
    cases = validation_instances()
    instances = []
    for number, (scenario, policy) in enumerate(cases, 1):
        progress("Simulating the paper's instances", number - 1, len(cases))
        equations = assess(scenario, [policy])[0].metrics
        assert equations is not None
        simulated = run_simulation(scenario, policy, years, runs, seed, jobs=jobs, stream=(number,)).metrics
        instances.append(
            Instance(
                number, policy, equations, simulated, model_errors(scenario, policy, equations, simulated)
            )
        )
    return Validation(
        mean_errors={key: fmean(each.errors[key] for each in instances) for key in instances[0].errors},
        printed_errors=printed_figures()["table_3"],
        instances=instances,
        years=years,
        runs=runs,
        seed=seed,
    )
