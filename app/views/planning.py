"""In words: the plan for a shell, and for a fleet."""

from orbitspares.results.planning import Plan, PlannedFleet
from orbitspares.views import fleet_plans, orders, parts, plan_parts, plan_years
from orbitspares.views.blocks import Block, Heading
from orbitspares.views.registry import shows

_MOST_LATER_ORDERS = 2
_MOST_LATER_ORDERS_OF_A_SHELL = 3


@shows.register
def plan(result: Plan) -> list[Block]:
    blocks: list[Block] = [Heading(result.name)]
    unused = plan_parts.unused_text(result.unused_keys)
    missed = plan_years.missed_part([result])
    if result.policy is None:
        return [
            *blocks,
            plan_parts.headline(result),
            *missed,
            *parts.diagnosis_part(result.diagnosis),
            *unused,
        ]
    passages: list[list[Block]] = []
    if result.scenario.mission:
        passages.append([*_opening(result), *orders.orders_part(result, _MOST_LATER_ORDERS)])
    passages += [
        orders.changes_part(result),
        [plan_parts.headline(result), *missed, *plan_years.early_years_text(result)],
        [plan_parts.rule_part(result), plan_parts.cost_text(result)],
    ]
    if result.by_year:
        summary = f"{plan_years.worst_year_text(result)} {plan_parts.means_text(result)}"
        passages.append([*plan_years.years_part(result), summary.strip()])
        passages.append([*plan_years.doubt_text(result), *plan_years.lives_part(result)])
    else:
        passages.append([plan_parts.figures_table(result, result.scenario)])
    if alternatives := [each for each in result.alternatives if each.policy or not result.by_year]:
        passages.append([plan_parts.options_table(alternatives, result.scenario)])
    again = [orders.PLAN_AGAIN] if result.scenario.today else []
    passages.append([plan_parts.method_text(result), *again, *unused])
    gap = [] if result.day_one else [""]  # a new mission's answer should still fit one screen
    for number, passage in enumerate(filter(None, passages)):
        blocks += [*gap, *passage] if number else passage
    return blocks


def _opening(result: Plan) -> list[str]:
    """A missed target is said before anything else."""
    today = result.scenario.today
    start = f"From the fleet as it is on {today.date}" if today else "From the mission's start"
    if plan_years.missed_years(result):
        return [f"{start}, the target is missed in {plan_parts.missed_text(result)}."]
    return [f"{start}:"] if today else []


@shows.register
def fleet(result: PlannedFleet) -> list[Block]:
    blocks: list[Block] = [Heading(result.name)]
    if not result.shells:
        return [*blocks, fleet_plans.fleet_headline(result), *parts.diagnosis_part(result.diagnosis)]
    blocks += [*fleet_plans.missed_text(result.shells), *fleet_plans.to_order_now(result.shells)]
    for table in fleet_plans.quarter_tables(result.shells):
        blocks += [table, ""]
    blocks += [
        fleet_plans.fleet_headline(result),
        *plan_years.missed_part(result.shells),
        "",
        fleet_plans.shells_table(result),
    ]
    if result.limits:
        blocks += ["", *fleet_plans.limits_part(result)]
    for shell in result.shells:
        blocks.append(Heading(shell.name))
        if shell.day_one:
            blocks.append(orders.day_one_text(shell.day_one))
        blocks.append(plan_parts.rule_part(shell))
        if shell.worst_year:
            blocks.append(plan_years.worst_year_text(shell))
        blocks += [*plan_years.early_years_text(shell), *plan_years.doubt_text(shell)]
        blocks += plan_years.lives_part(shell)
        if later := fleet_plans.later_orders(shell, _MOST_LATER_ORDERS_OF_A_SHELL):
            blocks += ["", *later]
    tried = sum(shell.policies_tried for shell in result.shells)
    unused = list(dict.fromkeys(key for shell in result.shells for key in shell.unused_keys))
    return [
        *blocks,
        "",
        f"Simulated, not proven: the best of {tried:,} policies tried. A cheaper fleet may exist.",
        *plan_parts.unused_text(unused),
    ]
