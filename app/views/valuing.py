"""In words: the worth of an auxiliary launch."""

from orbitspares.results.valuing import Valuation
from orbitspares.views import parts
from orbitspares.views.blocks import Block, Folded, Heading, TextTable
from orbitspares.views.registry import shows
from orbitspares.views.solving import VERDICTS, checked_part, performance
from orbitspares.views.studies import OTHER_MODEL
from orbitspares.views.wording import POLICY_KEY, amount, brief


def price_text(result: Valuation) -> list[Block]:
    if result.budget is None:
        return ["No dual policy is feasible, at any price.", *parts.diagnosis_part(result.diagnosis)]
    source = "as given" if result.budget_source == "given" else f"the {result.budget_source}"
    terms = (
        f"The operator's budget is {amount(result.budget)} M$ a year ({source}), with at least "
        f"{result.eta:g} auxiliary launches for each primary one."
    )
    if result.metrics is None or result.auxiliary_price is None:
        return [terms, *parts.diagnosis_part(result.diagnosis)]
    blocks: list[Block] = [
        (
            f"An auxiliary launch is worth up to {amount(result.auxiliary_price, 3)} M$, or "
            f"{amount(result.price_per_satellite, 3)} M$ a satellite. At that price it flies "
            f"{amount(result.metrics.auxiliary_launches_per_year, 1)} times a year, for a revenue of "
            f"{amount(result.revenue_per_year, 1)} M$ a year. "
            f"{VERDICTS[result.verification.holds].replace('It', 'Its policy')}"
        ),
        terms,
    ]
    if result.max_price_binds:
        blocks.append(
            f"The price cap binds: without it the price would be {amount(result.uncapped_price, 3)} M$."
        )
    return blocks


def eta_table(result: Valuation) -> list[Block]:
    rows = [
        [
            f"{point.eta:g}",
            amount(point.auxiliary_price, 3),
            amount(point.auxiliary_launches_per_year, 1),
            brief(point.policy),
        ]
        for point in result.price_by_eta
    ]
    return [TextTable(("eta", "M$ a launch", "Launches a year", "Policy"), rows, ">>><"), POLICY_KEY]


@shows.register
def value(result: Valuation) -> list[Block | Folded]:
    blocks: list[Block] = [
        Heading(result.scenario.name),
        *price_text(result),
        *performance(result),
        *checked_part(result),
    ]
    if any(point.policy for point in result.price_by_eta):
        blocks += [
            Heading("Price by eta, the fewest auxiliary launches for each primary one"),
            *eta_table(result),
        ]
    return [
        *blocks,
        Heading("Certificate"),
        parts.folded_certificate(result.certificate, "M$ a launch"),
        OTHER_MODEL,
    ]
