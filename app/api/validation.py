"""The equations against the simulator, on the paper's 25 instances."""

from statistics import fmean

from orbitspares.formulation.paper.outcome import Metrics, assess
from orbitspares.formulation.paper.parking import parking_demand
from orbitspares.formulation.paper.policy import Policy
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.rows import rows_of
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.readers.paper import printed_figures, validation_instances
from orbitspares.results.validation import Instance, Validation
from orbitspares.simulation.paper.simulator import SimulatedMetrics, run_simulation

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


def model_errors(
    scenario: Scenario, policy: Policy, equations: Metrics, simulated: SimulatedMetrics
) -> dict[str, float]:
    """Table 3's seven errors, for a policy with parking orbits."""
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
    cases, instances = validation_instances(), []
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
