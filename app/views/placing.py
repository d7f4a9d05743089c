"""In words: a plan's orders, written into its scenario."""

from orbitspares.results.placing import Placed
from orbitspares.views.blocks import Block, Heading, TextTable
from orbitspares.views.registry import shows
from orbitspares.views.wording import amount, counted


def _rows(result: Placed) -> list[list[str]]:
    rows = []
    for order in result.orders:
        to = "parking" if order.to == "parking" else f"plane {order.to}"
        what = f"{order.launcher.capitalize()} launch of {order.satellites:,} to {to}"
        if order.flight is not None:
            what = f"{counted(order.satellites, 'seat')} to {to} on the {order.launcher} flight"
        if new := order.satellites - order.from_ground - order.from_builds:
            what += f", and {counted(new, 'new satellite')}"
        rows.append([what, str(order.ready_date), amount(order.cost, 1)])
    for build in result.builds:
        rows.append(
            [counted(build.satellites, "new satellite"), str(build.ready_date), amount(build.cost, 1)]
        )
    return rows


@shows.register
def place(result: Placed) -> list[Block]:
    heading = Heading(result.scenario.name)
    whose = "the plan" if result.option == "plan" else f"the option {result.option}"
    if not (rows := _rows(result)):
        return [heading, f"Nothing is ordered today under {whose}, so {result.into} is unchanged."]
    if not result.changed:
        return [heading, f"Today's orders of {whose} are in {result.into} already, so it is unchanged."]
    text = f"Wrote today's orders of {whose} into {result.into}, for {amount(result.committed, 1)} M$."
    if result.scenario.costs.paid_on_order < 1:
        text += f" Of that, {amount(result.paid, 1)} is paid today."
    if result.scenario.limits.budget is not None:
        text += f" That leaves {amount(result.scenario.limits.budget_in(1), 1)} of this year's budget."
    if any(order.from_ground for order in result.orders):
        text += f" Spares left on the ground: {result.ground_spares:,}."
    table = TextTable(("Order", "Ready on", "M$"), rows, "<<>")
    return [heading, text, table, "A later plan counts these as bought. Nothing was sent to any supplier."]
