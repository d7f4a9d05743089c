"""In words: the plan for a shell, and for a fleet."""

from orbitspares.results.planning import Plan, PlannedFleet
from orbitspares.views import parts, plan_parts
from orbitspares.views.blocks import Block, Bullets, Heading
from orbitspares.views.plan_wording import instructions
from orbitspares.views.registry import shows

_MOST_YEARS = 10


def _rule(plan: Plan) -> Bullets:
    assert plan.policy
    steps = instructions(plan.scenario, plan.policy, plan.parking)
    return Bullets(steps + ([plan_parts.propellant_text(plan.parking)] if plan.parking else []))


def _unused(keys: list[str]) -> list[str]:
    named = [
        key.removeprefix("search.") if keys[:at] and keys[at - 1].startswith("search.") else key
        for at, key in enumerate(keys)
    ]
    return [f"Not used by plan: {', '.join(named)}."] if keys else []


@shows.register
def plan(result: Plan) -> list[Block]:
    blocks: list[Block] = [Heading(result.name)]
    if result.policy is None:
        return [
            *blocks,
            plan_parts.headline(result),
            *parts.diagnosis_part(result.diagnosis),
            *_unused(result.unused_keys),
        ]
    blocks += [plan_parts.day_one_text(result.day_one)] if result.day_one else []
    gap = [] if result.by_year else [""]  # a mission's years leave no room on the screen
    blocks += [plan_parts.headline(result), _rule(result), plan_parts.cost_text(result), *gap]
    blocks.append(plan_parts.figures_table(result, result.scenario, launches=not result.by_year))
    if result.by_year:
        years = plan_parts.years_table(result.by_year, result.scenario, _MOST_YEARS)
        blocks += [plan_parts.YEARS_LEAD, *years, plan_parts.worst_year_text(result)]
    if result.alternatives:
        blocks += [*gap, plan_parts.options_table(result.alternatives, result.scenario)]
    return [*blocks, *gap, plan_parts.method_text(result), *_unused(result.unused_keys)]


@shows.register
def fleet(result: PlannedFleet) -> list[Block]:
    blocks: list[Block] = [Heading(result.name), plan_parts.fleet_headline(result)]
    if not result.shells:
        return blocks + parts.diagnosis_part(result.diagnosis)
    blocks += ["", plan_parts.shells_table(result)]
    blocks += ["", *plan_parts.limits_part(result)] if result.limits else []
    for shell in result.shells:
        blocks += [
            Heading(shell.name),
            *([plan_parts.day_one_text(shell.day_one)] if shell.day_one else []),
            _rule(shell),
        ]
        blocks += [plan_parts.worst_year_text(shell)] if shell.worst_year else []
    tried = sum(shell.policies_tried for shell in result.shells)
    unused = list(dict.fromkeys(key for shell in result.shells for key in shell.unused_keys))
    return [
        *blocks,
        "",
        f"Simulated, not proven: the best of {tried:,} policies tried. A cheaper fleet may exist.",
        *_unused(unused),
    ]
