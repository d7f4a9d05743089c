"""In words: the plan for a shell, and for a fleet."""

from orbitspares.results.planning import Plan, PlannedFleet
from orbitspares.views import fleet_plans, parts, plan_parts
from orbitspares.views.blocks import Block, Heading
from orbitspares.views.registry import shows

_MOST_YEARS = 10


@shows.register
def plan(result: Plan) -> list[Block]:
    blocks: list[Block] = [Heading(result.name)]
    if result.policy is None:
        return [
            *blocks,
            plan_parts.headline(result),
            *parts.diagnosis_part(result.diagnosis),
            *plan_parts.unused_text(result.unused_keys),
        ]
    blocks += [plan_parts.day_one_text(result.day_one)] if result.day_one else []
    gap = [] if result.by_year else [""]  # a mission's years leave no room on the screen
    blocks += [plan_parts.headline(result), plan_parts.rule_part(result), plan_parts.cost_text(result), *gap]
    blocks.append(plan_parts.figures_table(result, result.scenario, launches=not result.by_year))
    if result.by_year:
        years = plan_parts.years_table(result.by_year, result.scenario, _MOST_YEARS)
        blocks += [plan_parts.YEARS_LEAD, *years, plan_parts.worst_year_text(result)]
    if result.alternatives:
        blocks += [*gap, plan_parts.options_table(result.alternatives, result.scenario)]
    return [*blocks, *gap, plan_parts.method_text(result), *plan_parts.unused_text(result.unused_keys)]


@shows.register
def fleet(result: PlannedFleet) -> list[Block]:
    return fleet_plans.fleet_blocks(result)
