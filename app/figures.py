"""Plotly figures of results. Where a study has two models, one function draws both."""

from types import ModuleType
from typing import TYPE_CHECKING, Any

import plotly.graph_objects as go

from orbitspares.formulation.policy import Policy
from orbitspares.formulation.top_up_policy import TopUpPolicy
from orbitspares.results.plan_studies import PhysicalFrontier, PhysicalSweep, PhysicalValuation
from orbitspares.results.planning import Plan
from orbitspares.results.simulating import TopUpSimulation
from orbitspares.views import figures as paper_figures
from orbitspares.views import plan_figures
from orbitspares.views.figure_style import worth_by_eta
from orbitspares.views.figures import cost_map, sensitivity
from orbitspares.views.plan_figures import constellation, mission_years
from orbitspares.views.survival_figure import survival

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = [
    "constellation",
    "cost_breakdown",
    "cost_map",
    "frontier",
    "mission_years",
    "price_by_eta",
    "sensitivity",
    "stock_trace",
    "strategies",
    "survival",
    "switch_points",
]

_OF_THE_TOP_UP_RULE = (
    Plan | TopUpSimulation | PhysicalFrontier | PhysicalSweep | PhysicalValuation | TopUpPolicy
)


def _drawing(subject: Any) -> ModuleType:
    return plan_figures if isinstance(subject, _OF_THE_TOP_UP_RULE) else paper_figures


def strategies(solution: Any) -> go.Figure:
    """Each strategy's least cost in M$ a year, from the result of `plan` or `optimize`."""
    return _drawing(solution).strategies(solution)


def cost_breakdown(result: Any) -> go.Figure:
    """The four parts of the cost in M$ a year, from any result that has `costs`."""
    return _drawing(result).cost_breakdown(result)


def frontier(result: Any) -> go.Figure:
    """The least cost in M$ a year at each level of service or of spares, from the result of `frontier`."""
    return _drawing(result).frontier(result)


def switch_points(result: Any) -> go.Figure:
    """The least cost in M$ a year along a price, and where the policy changes, from the result of `sweep`."""
    return _drawing(result).switch_points(result)


def price_by_eta(result: Any) -> go.Figure:
    """The auxiliary launcher's worth in M$ a launch by its share of launches, from the result of `value`."""
    title = "eta (launches per primary launch)"
    if isinstance(result, PhysicalValuation):
        title = "Fewest auxiliary launches for each primary one"
    return worth_by_eta(result.price_by_eta, title)


def stock_trace(trace: "DataFrame", policy: Policy | TopUpPolicy) -> go.Figure:
    """A plane's and a parking orbit's stock over the years, from `orbitspares.stock_trace` and its policy."""
    return _drawing(policy).stock_trace(trace, policy)
