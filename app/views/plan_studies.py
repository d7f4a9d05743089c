"""In words: frontiers, sweeps and valuations under the top-up rule."""

from orbitspares.formulation.schema.budget_checks import owed_by_year
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.planning.frontier import FrontierPoint
from orbitspares.planning.questions import is_held_by_year
from orbitspares.planning.sweeps import SweepPoint, SweepSegment
from orbitspares.planning.verdicts import Performance
from orbitspares.results.plan_studies import PhysicalFrontier, PhysicalSweep, PhysicalValuation
from orbitspares.views import parts, plan_parts, policy_summary
from orbitspares.views import plan_wording as words
from orbitspares.views.blocks import Block, Heading, TextTable
from orbitspares.views.plan_wording import SERVICE_NAMES, figure, supported
from orbitspares.views.plan_years import lowest_year, years_text
from orbitspares.views.registry import shows
from orbitspares.views.wording import amount, counted, target

_CONFIRMED = (
    "Each plan is simulated and confirmed on fresh seeds, not proven the cheapest. --out FILE.csv saves "
    "them whole."
)
_BUDGET_DIGITS = 3
_RANGE = "allows for noise in the simulation and the search, but is no confidence interval"


def _described(point: Performance) -> str:
    return plan_parts.with_status(policy_summary.in_a_line(point.policy), point)


def _with_reach(
    point: FrontierPoint | SweepPoint | SweepSegment | PhysicalValuation, scenario: Scenario
) -> str:
    """Describe a point's policy, and name the years in which that is not held to its targets."""
    years = point.years_out_of_reach
    return _described(point) + (f"; misses {years_text(scenario, years)}" if years else "")


def _service(point: FrontierPoint, result: PhysicalFrontier) -> str:
    """Give what its target is held against: in a mission, the lowest year that it is held to."""
    found = point.verdict.measurement
    years = [
        each
        for each in (found.by_year if found else None) or ()
        if each.year >= result.scenario.service.from_year and each.year not in point.years_out_of_reach
    ]
    if is_held_by_year(result.scenario) and (lowest := lowest_year(years, result.metric)):
        return words.served(lowest, result.metric)
    return figure(point, result.metric)


def _mean_name(scenario: Scenario, metric: str) -> str:
    return f"Mean {SERVICE_NAMES[metric]}" if scenario.mission else SERVICE_NAMES[metric].capitalize()


def frontier_table(result: PhysicalFrontier) -> TextTable:
    plans = [(each, _with_reach(each, result.scenario)) for each in result.points]
    if result.against == "spares":
        rows = [
            [amount(each.target, 1), figure(each, "spares_in_orbit"), figure(each, "annual_cost"), text]
            for each, text in plans
        ]
        if not is_held_by_year(result.scenario):
            return TextTable(("Spares", "M$ a year", "Plan"), [row[1:] for row in rows], ">><")
        return TextTable(("Spares in the fullest year", "Mean", "M$ a year", "Plan"), rows, ">>><")
    own = result.scenario.service.targets.get(result.metric)
    base = result.cheapest_reaching(own) if own and own >= (result.floor or 0) else None

    def change(point: FrontierPoint) -> list[str]:
        if not (base and base.metrics and point.metrics):
            return []
        shown = [figure(each, "annual_cost").replace(",", "") for each in (point, base)]
        decimals = min(len(each.partition(".")[2]) for each in shown)
        return ["the plan" if point is base else f"{float(shown[0]) - float(shown[1]):+,.{decimals}f}"]

    rows = [
        [target(each.target), _service(each, result), figure(each, "annual_cost"), *change(each), text]
        for each, text in plans
    ]
    service = (
        "Lowest year" if is_held_by_year(result.scenario) else _mean_name(result.scenario, result.metric)
    )
    columns = ("Target", service, "M$ a year", *(["Change"] if base else []), "Plan")
    return TextTable(columns, rows, ">" * (len(columns) - 1) + "<")


def _budget_table(result: PhysicalFrontier, unlimited: FrontierPoint) -> TextTable:
    def cells(point: FrontierPoint) -> list[str]:
        missed = point.years_out_of_reach
        return [
            figure(point, "annual_cost", _BUDGET_DIGITS),
            figure(point, result.metric),
            words.share(point.lowest_service, None),
            years_text(result.scenario, missed) if missed else "none",
        ]

    def share(budget: float) -> str:
        return f"{100 * budget / unlimited.target:.0f} %" if unlimited.target else "-"

    def row(budget: float) -> list[str]:
        best = next((each for each in result.points[::-1] if each.target <= budget), None)
        if best and best.target == budget:
            return cells(best)
        return ["-", "-", "-", f"no better than {best.target:,.10g}" if best else "no plan found"]

    rows = [[f"{each:,.10g}", share(each), *row(each)] for each in result.budgets_tried]
    service = _mean_name(result.scenario, result.metric)
    columns = ("Budget", "Share", "Cost", service, "Lowest year", "Years missed")
    return TextTable(columns, [*rows, ["none", "-", *cells(unlimited)]], ">>>>><")


def _budget_part(result: PhysicalFrontier, unlimited: FrontierPoint) -> list[Block]:
    scenario = result.scenario
    cost = figure(unlimited, "annual_cost", _BUDGET_DIGITS)
    missed = set(unlimited.years_out_of_reach)
    enough = next((each for each in result.points if missed.issuperset(each.years_out_of_reach)), None)
    years = "the same years" if missed else "every year"
    lead = f"The target is {words.targets_text(scenario)}. With no budget, the plan costs {cost} M$ a year. "
    if enough:
        lead += f"The least budget tried that holds {years} is {enough.target:,.10g} M$ a year."
    else:
        lead += f"No budget up to {max(result.budgets_tried):,.10g} M$ a year holds {years}."
    notes = [
        f"Money is in M$ a year, and the share is of {cost}. A budget is the most that is paid for "
        "satellites and launches in any year, however the failures fall, and what is not spent is lost. The "
        "cost is a mean, and includes holding" + ("." if scenario.today else " and the first spares.")
    ]
    if max(owed_by_year(scenario).values(), default=0) > result.points[0].target:
        notes.append("A year in which today's bookings cost more than its budget pays for those alone.")
    return [lead, _budget_table(result, unlimited), " ".join(notes)]


@shows.register
def frontier(result: PhysicalFrontier) -> list[Block]:
    axis = SERVICE_NAMES.get(result.metric, "spares in orbit")
    title = f"{axis} against the budget" if result.against == "budget" else f"cost against {axis}"
    heading = Heading(f"{result.scenario.name}: {title}")
    if not result.points:
        return [heading, "No plan could be confirmed.", *parts.diagnosis_part(result.diagnosis)]
    if result.without_budget:
        return [heading, *_budget_part(result, result.without_budget), _CONFIRMED]
    return [heading, frontier_table(result), _CONFIRMED]


@shows.register
def sweep(result: PhysicalSweep) -> list[Block]:
    blocks: list[Block] = [
        Heading(f"{result.scenario.name}: the plan by {result.key}"),
        *parts.diagnosis_part(result.diagnosis),
    ]
    if result.segments:
        rows = [
            [
                f"{each.from_:.10g}",
                f"{each.to:.10g}"
                + (" ({:.10g} to {:.10g})".format(*each.to_interval) if each.to_interval else ""),
                _with_reach(each, result.scenario),
                f"{words.money(each, each.annual_cost_from)} to {words.money(each, each.annual_cost_to)}",
            ]
            for each in result.segments
        ]
        lead = f"{counted(len(rows) - 1, 'switch point')} can be told from the noise."
        if rows[1:]:
            lead += f" Within the brackets either plan may be the cheaper: that range {_RANGE}."
        blocks.append(lead)
        blocks.append(TextTable(("From", "To", "Plan", "M$ a year"), rows, "><<>"))
    if result.points:
        service = words.main_service(result.scenario)
        rows = [
            [
                f"{each.value:.10g}",
                f"invalid: {each.reason}" if each.reason else _with_reach(each, result.scenario),
                figure(each, "annual_cost"),
                figure(each, service),
            ]
            for each in result.points
        ]
        blocks += [
            "",
            TextTable(("Value", "Plan", "M$ a year", _mean_name(result.scenario, service)), rows, "><>>"),
        ]
    return [*blocks, _CONFIRMED]


def price_text(price: float, interval: tuple[float, float] | None) -> str:
    """Give a price and its range as the end of a sentence."""
    ends = words.with_interval(price, interval)
    return f"about {supported(price, interval, 3)} M$ ({ends}; that range {_RANGE})."


def _value_text(result: PhysicalValuation) -> str:
    baseline = result.without_auxiliary
    budget = figure(baseline, "annual_cost") if baseline else f"{result.budget:,.10g}"
    source = "the cost of the best plan without it" if baseline else "the budget"
    terms = "However seldom it flies"
    if result.eta >= 1:
        terms = f"If it flies at least {result.eta:g} times for each primary launch"
    elif result.eta:
        terms = f"If it flies at least once for every {1 / result.eta:.3g} primary launches"
    if result.auxiliary_price is None or result.uncapped_price is None:
        return (
            f"{terms}, no plan was found within {budget} M$ a year ({source}), even with the auxiliary "
            "launcher free."
        )
    price = price_text(result.uncapped_price, result.price_interval)
    text = (
        f"{terms}, an auxiliary launch is worth up to {price} "
        f"At that price the plan matches {source}, {budget} M$ a year."
    )
    text += f" The cap of {result.auxiliary_price:g} M$ binds." if result.max_price_binds else ""
    return (
        f"{text} The launcher then flies {figure(result, 'auxiliary_launches_per_year', 2)} times a year, "
        f"at {supported(result.price_per_satellite, None, 2)} M$ a satellite, for a revenue of "
        f"{supported(result.revenue_per_year, None, 2)} M$ a year. A policy that the search missed could "
        "bear a higher price."
    )


def _service_text(result: PhysicalValuation) -> list[str]:
    """Say where a comparison of costs does not tell the whole."""
    scenario = result.scenario
    found = []
    if result.years_missed_without:
        text = f"The plan without it misses {years_text(scenario, result.years_missed_without)}."
        if result.price_with_service:
            text += (
                " This one serves better then. If that is valued at the charge for a missed year, a launch "
                f"is worth about {supported(result.price_with_service, result.price_interval, 2)} M$."
            )
        found.append(text)
    if scenario.mission and scenario.limits.budget is not None:
        found.append(
            "These plans are made without limits.budget, since they are compared by what the target costs. "
            "To see what the launcher buys within the budget, sweep its price in steps."
        )
    return found


@shows.register
def value(result: PhysicalValuation) -> list[Block]:
    blocks: list[Block] = [Heading(result.scenario.name), _value_text(result), *_service_text(result)]
    if result.policy:
        blocks += [
            "",
            f"The plan: {_with_reach(result, result.scenario)}.",
            plan_parts.figures_table(result, result.scenario),
        ]
    rows = [
        [
            f"{each.eta:g}",
            supported(each.auxiliary_price, each.price_interval, 3),
            figure(each, "auxiliary_launches_per_year", 2),
            _described(each),
        ]
        for each in result.price_by_eta
    ]
    if any(each.policy for each in result.price_by_eta):
        blocks += [Heading("Price by the fewest auxiliary launches for each primary one")]
        blocks.append(TextTable(("Fewest", "M$ a launch", "Launches a year", "Plan"), rows, ">>><"))
    return [*blocks, _CONFIRMED]
