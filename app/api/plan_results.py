"""From a planner's recommendation to the result that users see."""

from typing import Any

from orbitspares.formulation.schema.paper_scope import left_out_of_the_long_run, unused_by_plan
from orbitspares.formulation.schema.plausibility import implausible_values, parking_warnings
from orbitspares.formulation.schema.search_ranges import compact
from orbitspares.formulation.top_up.costs import unavoidable_cost
from orbitspares.formulation.top_up.lifetimes import first_year_past_the_records
from orbitspares.planning.doubts import lives_cases, without_spreads
from orbitspares.planning.planner import Recommendation
from orbitspares.results.planning import OutOfReach, Plan, SpreadCost, WorstYear
from orbitspares.simulation.measurement import Year

_CARRIED = (
    *("orders_now", "builds_now", "next_orders", "next_builds", "flights_to_book", "next_passes"),
    *("day_one", "by_year", "parking", "outage_weeks"),
)
"""From the measurement of the plan."""
_WELL_UNDER = 2
"""Times the shortfall that a target allows."""


def plan_of(found: Recommendation) -> Plan:
    planner = found.planner
    question = found.question
    best = found.best.measurement
    scenario = question.scenario
    policy = best.policy if best else None
    coverage = planner.coverage(question, policy)
    ranges = {key: _entry(values) for key, values in coverage.ranges.items()}
    warnings = implausible_values(scenario) + left_out_of_the_long_run(scenario)
    warnings += found.notes + parking_warnings(scenario, policy)
    if found.best.status == "unconfirmed":
        warnings.append(
            "The simulation could not confirm the target at 95 %: the interval reaches below it. Raise "
            "--effort, or ease the target, the limits or the ranges."
        )
    years = (best.by_year if best else None) or []
    missed = list(found.best.missed)
    waived = list(range(1, scenario.service.from_year)) if scenario.mission else []
    held = [year for year in years if year.year not in missed + waived]
    exact = without_spreads(found)
    return Plan(
        **vars(found.best.performance),
        **{key: getattr(best, key) if best else None for key in _CARRIED},  # type: ignore[arg-type]
        name=scenario.name,
        years_out_of_reach=missed,
        out_of_reach=[
            OutOfReach(each.year, _served(each, question.targets)) for each in years if each.year in missed
        ],
        miss_causes=found.miss_causes,
        years_waived=waived,
        lives_cases=lives_cases(found),
        worst_year=_worst_year(held, question.targets) if held else None,
        unavoidable_cost=unavoidable_cost(scenario),
        spread_cost=SpreadCost(exact.performance, found.best.cost - exact.cost) if exact else None,
        extrapolates_from_year=first_year_past_the_records(scenario),
        alternatives=[each.performance for each in found.alternatives],
        diagnosis=found.diagnosis,
        policies_tried=coverage.policies_tried,
        trials_simulated=planner.trial_counts[0],
        trials_reused=planner.trial_counts[1],
        simulated_years=best.years * best.runs if best else 0.0,
        edges=coverage.edges,
        ranges=ranges,
        derived_ranges=[key for key in ranges if getattr(scenario.search, key) is None],
        unused_keys=unused_by_plan(scenario),
        effort=found.effort,
        seed=planner.workers.seed,
        scenario=scenario,
        warnings=warnings,
    )


def _served(year: Year, targets: dict[str, float]) -> dict[str, float]:
    return {name: value for name in targets if (value := getattr(year, name)) is not None}


def _entry(values: Any) -> Any:
    """Write the values as `[search]` would give them."""
    if isinstance(values, range) and len(values) > 2:
        return {"min": values[0], "max": values[-1], "step": values.step}
    return compact(tuple(values)) if len(values) else []


def _worst_year(years: list[Year], targets: dict[str, float]) -> WorstYear:
    """By what the intervals show, so that a year with a handful of failures is not named by chance."""

    def overrun(year: Year) -> float:
        ratios = (
            (1 - ends[1]) / (1 - target) for name, target in targets.items() if (ends := year.intervals[name])
        )
        return max(ratios, default=0.0)

    worst = max(years, key=lambda year: (overrun(year), -year.availability, year.year))
    return WorstYear(worst.year, worst.plane_fill_rate, worst.availability, overrun(worst) > _WELL_UNDER)
