"""Plotly figures of results, as they are returned or as `load_result` opens them.

Where a study has two models, one function draws both.
"""

from typing import TYPE_CHECKING, Any

import plotly.graph_objects as go

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.paper.policy import Policy
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.results.plan_studies import PhysicalFrontier, PhysicalSweep, PhysicalValuation
from orbitspares.results.planning import Plan, PlannedFleet
from orbitspares.results.refining import Refinement
from orbitspares.results.simulating import Simulation, TopUpSimulation
from orbitspares.results.solving import Evaluation, Solution
from orbitspares.results.stored import as_result
from orbitspares.results.studies import CostMap, Frontier, Sensitivities, Sweep
from orbitspares.results.valuing import Valuation
from orbitspares.views import figures as study_figures
from orbitspares.views import fleet_figures, mission_figures, survival_figure
from orbitspares.views.fleet_plans import fleet_spending

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = [
    "budget_by_year",
    "constellation",
    "cost_breakdown",
    "cost_map",
    "fan_chart",
    "fleet_ages",
    "flyout",
    "frontier",
    "mission_years",
    "price_by_eta",
    "sensitivity",
    "service_by_option",
    "service_by_year",
    "stock_trace",
    "strategies",
    "survival",
    "switch_points",
]

_FLOWN = (Plan, TopUpSimulation)
_WITH_POLICY = (*_FLOWN, PhysicalValuation, Solution, Evaluation, Refinement, Simulation)


def _one_of(result: Any, kinds: tuple[type, ...], source: str) -> Any:
    found = as_result(result)
    if isinstance(found, kinds):
        return found
    is_fleet = isinstance(found, PlannedFleet) and Plan in kinds
    mend = "give one of the fleet's shells" if is_fleet else f"give the result of {source}"
    raise InputError(f"there is nothing to draw in this; {mend}")


def strategies(solution: Any) -> go.Figure:
    """Each strategy's least cost in M$ a year, from the result of `plan` or `optimize`."""
    found = _one_of(solution, (Plan, Solution), "plan or optimize")
    return study_figures.strategies(found)


def cost_breakdown(result: Any) -> go.Figure:
    """The four parts of the cost in M$ a year, from any result that has `costs`."""
    found = result if hasattr(result, "costs") else _one_of(result, _WITH_POLICY, "a command that has costs")
    return study_figures.cost_breakdown(found)


def frontier(result: Any) -> go.Figure:
    """The least cost by service or by spares, or the service by budget, from the result of `frontier`."""
    found = _one_of(result, (Frontier, PhysicalFrontier), "frontier")
    return study_figures.frontier(found)


def switch_points(result: Any) -> go.Figure:
    """The least cost in M$ a year along a price, and where the policy changes, from the result of `sweep`."""
    found = _one_of(result, (Sweep, PhysicalSweep), "sweep")
    return study_figures.switch_points(found)


def price_by_eta(result: Any) -> go.Figure:
    """The auxiliary launcher's worth in M$ a launch by its share of launches, from the result of `value`."""
    found = _one_of(result, (Valuation, PhysicalValuation), "value")
    title = "eta (launches per primary launch)"
    if isinstance(found, PhysicalValuation):
        title = "Fewest auxiliary launches for each primary one"
    return study_figures.price_by_eta(found.price_by_eta, title)


def cost_map(result: Any) -> go.Figure:
    """The least cost in M$ a year by number and altitude of parking orbits, from the result of `cost_map`."""
    return study_figures.cost_map(_one_of(result, (CostMap,), "cost_map"))


def sensitivity(result: Any) -> go.Figure:
    """How far each input moves the least cost, in M$ a year, from the result of `sensitivity`."""
    return study_figures.sensitivity(_one_of(result, (Sensitivities,), "sensitivity"))


def survival(result: Any) -> go.Figure:
    """The share of satellites still working by their age in years, from the result of `fit`."""
    return survival_figure.survival(as_result(result))


def stock_trace(trace: "DataFrame", policy: Any) -> go.Figure:
    """A plane's and a parking orbit's stock over the years, from `orbitspares.stock_trace`.

    `policy` is the one that was traced, or a result that has it.
    """
    if not isinstance(policy, Policy | TopUpPolicy):
        policy = getattr(as_result(policy), "policy", None)
    if policy is None:
        raise InputError("there is nothing to draw in this; give a policy, or a result that has one")
    return study_figures.stock_trace(trace, policy)


def constellation(plan: Any) -> go.Figure:
    """The planes and parking orbits from above the pole, from the result of `plan` or `simulate`."""
    return fleet_figures.constellation(_one_of(plan, _WITH_POLICY, "plan or simulate"))


def mission_years(plan: Any) -> go.Figure:
    """Each year's spending in M$ above its service, from the result of `plan` or `simulate` for a mission."""
    return mission_figures.mission_years(_one_of(plan, _FLOWN, "plan or simulate for a mission"))


def budget_by_year(plan: Any) -> go.Figure:
    """Each year's spending in M$ with its range, from the result of `plan` for a mission or a fleet.

    Where a shell has `limits.budget`, it draws the payments against that.
    """
    found = _one_of(plan, (*_FLOWN, PlannedFleet), "plan or simulate for a mission")
    if not isinstance(found, PlannedFleet):
        return mission_figures.budget_by_year(found)
    if not (years := fleet_spending(found)):
        raise InputError("there is nothing to draw: only a fleet with a mission has years")
    return mission_figures.fleet_spending_by_year(years)


def service_by_year(plan: Any) -> go.Figure:
    """Each year's service in per cent against its targets, from the result of `plan` for a mission."""
    return mission_figures.service_by_year(_one_of(plan, _FLOWN, "plan or simulate for a mission"))


def service_by_option(plan: Any) -> go.Figure:
    """Each year's service in per cent under each of this quarter's options, from a plan from today."""
    return mission_figures.service_by_option(_one_of(plan, (Plan,), "plan from today"))


def fleet_ages(plan: Any) -> go.Figure:
    """The satellites in orbit by their age in years, from a `Scenario` with `[today]` or its plan."""
    scenario = plan if isinstance(plan, Scenario) else _one_of(plan, _FLOWN, "plan from today").scenario
    return fleet_figures.fleet_ages(scenario)


def flyout(plan: Any) -> go.Figure:
    """Each satellite or launch cohort from its launch to its likely end, by plane, and the next launches.

    It takes the result of `plan` or `simulate` for a mission, or a `Scenario`, which gives no launches.
    """
    if isinstance(plan, Scenario):
        return fleet_figures.flyout(plan)
    found = _one_of(plan, _FLOWN, "plan or simulate for a mission")
    return fleet_figures.flyout(found.scenario, found)


def fan_chart(plan: Any) -> go.Figure:
    """Satellites in service over the years, with and without a mission's plan. It simulates both afresh.

    Each line is the median, in a band from the 5th to the 95th percentile.
    """
    from orbitspares.simulation.missions.fans import satellites_in_service  # it loads Numba

    found = _one_of(plan, _FLOWN, "plan or simulate for a mission")
    mission_figures.years_of(found)
    fans = satellites_in_service(found.scenario, found.policy, found.seed)
    return mission_figures.fan_chart(found.scenario, *fans)
