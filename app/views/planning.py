"""In words: the plan for a shell, and for a fleet."""

from orbitspares.results.planning import Plan, PlannedFleet
from orbitspares.views import fleet_plans, orders, parts, plan_parts
from orbitspares.views.blocks import Block, Heading
from orbitspares.views.registry import shows

_MOST_YEARS = 30


@shows.register
def plan(result: Plan) -> list[Block]:
    blocks: list[Block] = [Heading(result.name)]
    unused = plan_parts.unused_text(result.unused_keys)
    if result.policy is None:
        diagnosis = parts.diagnosis_part(result.diagnosis)
        return [*blocks, *orders.out_of_reach_text(result), plan_parts.headline(result), *diagnosis, *unused]
    blocks += [plan_parts.day_one_text(result.day_one)] if result.day_one else []
    blocks += [*orders.orders_part(result), ""] if result.scenario.today else []
    blocks += [plan_parts.headline(result), plan_parts.rule_part(result), plan_parts.cost_text(result)]
    blocks += orders.unknowns_text(result)
    gap = [] if result.day_one else [""]  # a new mission's years leave no room on the screen
    if result.by_year:
        years = plan_parts.years_table(result.by_year, result.scenario, _MOST_YEARS)
        summary = f"{plan_parts.worst_year_text(result)} {plan_parts.means_text(result)}"
        blocks += [*gap, plan_parts.YEARS_LEAD, *years, summary]
    else:
        blocks += ["", plan_parts.figures_table(result, result.scenario)]
    if alternatives := [each for each in result.alternatives if each.policy or not result.by_year]:
        blocks += [*gap, plan_parts.options_table(alternatives, result.scenario)]
    again = [orders.PLAN_AGAIN] * bool(result.scenario.today)
    return [*blocks, *gap, plan_parts.method_text(result), *again, *unused]


@shows.register
def fleet(result: PlannedFleet) -> list[Block]:
    return fleet_plans.fleet_blocks(result)
