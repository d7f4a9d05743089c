"""In words: frontiers, sweeps and valuations under the top-up rule."""

from orbitspares.planning.frontier import FrontierPoint
from orbitspares.planning.verdicts import Performance
from orbitspares.results.plan_studies import PhysicalFrontier, PhysicalSweep, PhysicalValuation
from orbitspares.views import parts, plan_parts
from orbitspares.views import plan_wording as words
from orbitspares.views.blocks import Block, Heading, Table
from orbitspares.views.plan_wording import SERVICE_NAMES, figure, supported
from orbitspares.views.registry import shows
from orbitspares.views.wording import counted, target

_CONFIRMED = (
    "Each plan is simulated and confirmed on fresh seeds, not proven the cheapest. --out FILE.csv saves "
    "them whole."
)


def _described(point: Performance, *, brief: bool = False) -> str:
    if brief and point.strategy in ("indirect", "dual"):
        return f"{words.STRATEGY_NAMES[point.strategy or '']}: {words.in_brief(point.policy)}"
    return words.in_a_line(point.policy) + " (unconfirmed)" * (point.status == "unconfirmed")


def frontier_table(result: PhysicalFrontier) -> Table:
    if result.against == "spares":
        rows = [
            [figure(each, "spares_in_orbit"), figure(each, "annual_cost"), _described(each)]
            for each in result.points
        ]
        return Table(("Spares", "M$ a year", "Plan"), rows, ">><")
    own = result.scenario.service.targets.get(result.metric)
    base = result.cheapest_reaching(own) if own and own >= (result.floor or 0) else None

    def change(point: FrontierPoint) -> list[str]:
        if not (base and base.metrics and point.metrics):
            return []
        extra = point.metrics.annual_cost - base.metrics.annual_cost
        decimals = min(len(figure(each, "annual_cost").partition(".")[2]) for each in (point, base))
        return ["the plan" if point is base else f"{extra:+,.{decimals}f}"]

    rows = [
        [
            target(each.target),
            figure(each, result.metric),
            figure(each, "annual_cost"),
            *change(each),
            _described(each, brief=True),
        ]
        for each in result.points
    ]
    columns = (
        "Target",
        SERVICE_NAMES[result.metric].capitalize(),
        "M$ a year",
        *(["Change"] if base else []),
        "Plan",
    )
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
                _described(each),
                f"{plan_parts.money(each, each.annual_cost_from)} to "
                f"{plan_parts.money(each, each.annual_cost_to)}",
            ]
            for each in result.segments
        ]
        noise = " In brackets is the stretch over which the noise hides which plan is cheaper." * bool(
            rows[1:]
        )
        blocks += [f"{counted(len(rows) - 1, 'switch point')} can be told from the noise.{noise}"]
        blocks.append(Table(("From", "To", "Plan", "M$ a year"), rows, "><<>"))
    if result.points:
        service = words.main_service(result.scenario)
        rows = [
            [
                f"{each.value:.10g}",
                f"invalid: {each.reason}" if each.reason else _described(each),
                figure(each, "annual_cost"),
                figure(each, service),
            ]
            for each in result.points
        ]
        blocks += [
            "",
            Table(("Value", "Plan", "M$ a year", SERVICE_NAMES[service].capitalize()), rows, "><>>"),
        ]
    return [*blocks, _CONFIRMED]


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
    interval = result.price_interval
    text = (
        f"{terms}, an auxiliary launch is worth up to {supported(result.uncapped_price, interval, 3)} M$ "
        "(95 % "
        f"interval {words.with_interval(result.uncapped_price, interval)}). At that price the plan costs "
        f"{budget} M$ a year, {source}."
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
        blocks += ["", f"The plan: {_described(result)}.", plan_parts.figures_table(result, result.scenario)]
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
        blocks.append(Table(("Fewest", "M$ a launch", "Launches a year", "Plan"), rows, ">>><"))
    return [*blocks, _CONFIRMED]
