"""In words: the plan for a shell, and for a fleet. What the person who signs can do without is folded."""

from collections.abc import Iterable, Sequence

from orbitspares.results.planning import Plan, PlannedFleet
from orbitspares.views import fleet_plans, options, orders, parts, plan_parts, plan_years
from orbitspares.views.blocks import Block, Folded, Heading, TextTable
from orbitspares.views.order_changes import changes_part
from orbitspares.views.plan_verdicts import verdict
from orbitspares.views.registry import shows
from orbitspares.views.wording import listed


def spaced(passages: Iterable[Sequence[Block]]) -> list[Block]:
    """Put an empty line before each passage, and after each table within one."""
    blocks: list[Block] = []
    for passage in passages:
        for at, block in enumerate(passage):
            blocks += ["", block] if at == 0 or isinstance(blocks[-1], TextTable) else [block]
    return blocks


def _alternatives(plan: Plan) -> list[Block]:
    found = [each for each in plan.alternatives if each.policy or not plan.by_year]
    return [plan_parts.strategies_table(found, plan.scenario, "Alternative")] if found else []


def _details(plan: Plan) -> list[Block]:
    """Of a mission."""
    keys = [each.key for each in plan.miss_causes]
    passages: list[Sequence[Block]] = [
        [f"The keys that hold it back in the years that it misses: {listed(keys)}."] if keys else [],
        options.other_suggestions_part(plan),
        ["The rule to follow:", plan_parts.rule_part(plan)],
        orders.later_part(plan),
        [*plan_years.supply_part(plan), plan_parts.cost_text(plan)],
        [*plan_years.doubt_text(plan), *plan_years.lives_part(plan)],
        _alternatives(plan),
    ]
    return spaced(passages)


@shows.register
def plan(result: Plan) -> list[Block | Folded]:
    opening: list[Block] = [Heading(result.name), verdict(result)]
    unused = plan_parts.unused_text(result.unused_keys)
    if result.policy is None:
        return [*opening, *parts.diagnosis_part(result.diagnosis), *unused]
    method = [plan_parts.method_text(result), *unused]
    if not result.by_year:
        rule: list[Block] = [plan_parts.rule_part(result), plan_parts.cost_text(result)]
        table = plan_parts.figures_table(result, result.scenario)
        return [*opening, *spaced([changes_part(result), rule, [table], _alternatives(result), method])]
    passages = (
        orders.quarter_part(result),
        changes_part(result),
        options.options_part([result]),
        options.suggestions_part(result),
        plan_years.years_part(result),
    )
    closing = "Simulated, not proven. --details gives the rule and the later orders."
    return [*opening, *spaced(passages), Folded(["", closing], [*_details(result), "", *method])]


@shows.register
def fleet(result: PlannedFleet) -> list[Block | Folded]:
    opening: list[Block] = [Heading(result.name), verdict(result)]
    if not (shells := result.shells):
        return [*opening, *parts.diagnosis_part(result.diagnosis)]
    passages = (
        fleet_plans.quarter_part(shells),
        options.options_part(shells),
        [fleet_plans.shells_table(result)],
        fleet_plans.limits_part(result),
    )
    blocks: list[Block | Folded] = [*opening, *spaced(passages)]
    for shell in shells:
        if shell.by_year:
            first = [orders.day_one_text(shell.day_one)] if shell.day_one else []
            blocks.append(
                Folded([], [Heading(shell.name), *first, *plan_years.years_part(shell), *_details(shell)])
            )
        else:
            blocks += [Heading(shell.name), plan_parts.rule_part(shell)]
    tried = sum(shell.policies_tried for shell in shells)
    unused = list(dict.fromkeys(key for shell in shells for key in shell.unused_keys))
    blocks += ["", f"Simulated, not proven: the best of {tried:,} policies tried."]
    if any(shell.by_year for shell in shells):
        blocks.append(Folded(["--details gives each shell's years, rule and later orders."], []))
    return [*blocks, *plan_parts.unused_text(unused)]
