"""In words: frontiers, sweeps and valuations under the top-up rule."""

from collections.abc import Sequence

from orbitspares.planning.frontier import FrontierPoint
from orbitspares.planning.sweeps import SweepPoint
from orbitspares.planning.verdicts import Performance
from orbitspares.results.plan_studies import PhysicalFrontier, PhysicalSweep, PhysicalValuation
from orbitspares.views import parts, plan_parts, rule_wording
from orbitspares.views import plan_wording as words
from orbitspares.views.blocks import Block, Heading, Table
from orbitspares.views.plan_wording import SERVICE_NAMES, figure, supported
from orbitspares.views.registry import shows
from orbitspares.views.wording import counted, listed, target

_CONFIRMED = (
    "Each plan is simulated and confirmed on fresh seeds, not proven the cheapest. --out FILE.csv saves "
    "them whole."
)
_RANGE = "allows for the noise of the simulation and of the search, and is no confidence interval"


def _described(points: Sequence[Performance]) -> list[str]:
    """Policies that differ read differently: where their lines match, the variables that differ follow."""
    lines, described = [rule_wording.in_a_line(point.policy) for point in points], []
    values = [point.policy.to_dict() if point.policy else {} for point in points]
    for point, line, own in zip(points, lines, values, strict=True):
        alike = [each for each, other in zip(values, lines, strict=True) if other == line]
        apart = [
            f"{words.variable_name(name)} {value:g}"
            for name, value in own.items()
            if any(each.get(name) != value for each in alike) and not isinstance(value, str)
        ]
        notes = apart + ["unconfirmed"] * (point.status == "unconfirmed")
        described.append(f"{line} ({', '.join(notes)})" if notes else line)
    return described


def _beside_reach(points: Sequence[FrontierPoint | SweepPoint]) -> list[str]:
    """Each policy, with the years in which it is not held to its targets."""
    return [
        f"{text}; out of reach in {'years' if years[1:] else 'year'} {listed(map(str, years))}"
        if (years := point.years_out_of_reach)
        else text
        for point, text in zip(points, _described(points), strict=True)
    ]


def frontier_table(result: PhysicalFrontier) -> Table:
    plans = list(zip(result.points, _beside_reach(result.points), strict=True))
    if result.against == "spares":
        rows = [[figure(each, "spares_in_orbit"), figure(each, "annual_cost"), text] for each, text in plans]
        return Table(("Spares", "M$ a year", "Plan"), rows, ">><")
    own = result.scenario.service.targets.get(result.metric)
    base = result.cheapest_reaching(own) if own and own >= (result.floor or 0) else None

    def change(point: FrontierPoint) -> list[str]:
        if not (base and base.metrics and point.metrics):
            return []
        shown = [figure(each, "annual_cost").replace(",", "") for each in (point, base)]
        decimals = min(len(each.partition(".")[2]) for each in shown)
        return ["the plan" if point is base else f"{float(shown[0]) - float(shown[1]):+,.{decimals}f}"]

    rows = [
        [target(each.target), figure(each, result.metric), figure(each, "annual_cost"), *change(each), text]
        for each, text in plans
    ]
    service = "Mean" if result.scenario.mission else SERVICE_NAMES[result.metric].capitalize()
    columns = ("Target", service, "M$ a year", *(["Change"] if base else []), "Plan")
    return Table(columns, rows, ">" * (len(columns) - 1) + "<")


@shows.register
def frontier(result: PhysicalFrontier) -> list[Block]:
    heading = Heading(
        f"{result.scenario.name}: cost against {SERVICE_NAMES.get(result.metric, 'spares in orbit')}"
    )
    if not result.points:
        return [heading, "No plan could be confirmed.", *parts.diagnosis_part(result.diagnosis)]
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
                text,
                f"{plan_parts.money(each, each.annual_cost_from)} to "
                f"{plan_parts.money(each, each.annual_cost_to)}",
            ]
            for each, text in zip(result.segments, _described(result.segments), strict=True)
        ]
        noise = f" Within the brackets either plan may be the cheaper: that range {_RANGE}." * bool(rows[1:])
        blocks += [f"{counted(len(rows) - 1, 'switch point')} can be told from the noise.{noise}"]
        blocks.append(Table(("From", "To", "Plan", "M$ a year"), rows, "><<>"))
    if result.points:
        service = words.main_service(result.scenario)
        rows = [
            [
                f"{each.value:.10g}",
                f"invalid: {each.reason}" if each.reason else text,
                figure(each, "annual_cost"),
                figure(each, service),
            ]
            for each, text in zip(result.points, _beside_reach(result.points), strict=True)
        ]
        blocks += [
            "",
            Table(("Value", "Plan", "M$ a year", SERVICE_NAMES[service].capitalize()), rows, "><>>"),
        ]
    return [*blocks, _CONFIRMED]


def price_text(price: float, interval: tuple[float, float] | None) -> str:
    """To end a sentence with."""
    ends = words.with_interval(price, interval)
    return f"about {supported(price, interval, 3)} M$ ({ends}; that range {_RANGE})."


def worth_text(result: PhysicalValuation) -> str:
    baseline = result.without_auxiliary
    budget = figure(baseline, "annual_cost") if baseline else f"{result.budget:,.10g}"
    source = "the cost of the best plan without it" if baseline else "the budget"
    terms = (
        f"If it flies at least {result.eta:g} times for each primary launch"
        if result.eta
        else "However seldom it flies"
    )
    if result.auxiliary_price is None or result.uncapped_price is None:
        return (
            f"{terms}, no plan was found within {budget} M$ a year ({source}), even with the auxiliary "
            "launcher free."
        )
    price = price_text(result.uncapped_price, result.price_interval)
    text = (
        f"{terms}, an auxiliary launch is worth up to {price} "
        f"At that price the plan costs {budget} M$ a year, {source}."
    )
    text += f" The cap of {result.auxiliary_price:g} M$ binds." if result.max_price_binds else ""
    return (
        f"{text} The launcher then flies {figure(result, 'auxiliary_launches_per_year', 2)} times a year, "
        "for a revenue of "
        f"{supported(result.revenue_per_year, None, 2)} M$ a year."
    )


@shows.register
def value(result: PhysicalValuation) -> list[Block]:
    blocks: list[Block] = [Heading(result.scenario.name), worth_text(result)]
    if result.policy:
        blocks += [
            "",
            f"The plan: {_described([result])[0]}.",
            plan_parts.figures_table(result, result.scenario),
        ]
    rows = [
        [
            f"{each.eta:g}",
            supported(each.auxiliary_price, each.price_interval, 3),
            figure(each, "auxiliary_launches_per_year", 2),
            text,
        ]
        for each, text in zip(result.price_by_eta, _described(result.price_by_eta), strict=True)
    ]
    if any(each.policy for each in result.price_by_eta):
        blocks += [Heading("Price by the fewest auxiliary launches for each primary one")]
        blocks.append(Table(("Fewest", "M$ a launch", "Launches a year", "Plan"), rows, ">>><"))
    return [*blocks, _CONFIRMED]
