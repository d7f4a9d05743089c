"""In words: whether a plan, a fleet or a simulated policy meets its target, why not, and what it costs."""

from collections.abc import Sequence

from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.planning.questions import is_held_by_year
from orbitspares.results.agenda import Flown
from orbitspares.results.planning import Plan, PlannedFleet
from orbitspares.results.simulating import TopUpSimulation
from orbitspares.views import plan_wording as words
from orbitspares.views import plan_years
from orbitspares.views.plan_years import missed_years, standing, year_text, years_text
from orbitspares.views.wording import counted, listed, target

_PRICES = ("satellite", "price", "seat_price", "price_per_kg")
"""The last parts of the keys that price a satellite or a launch."""


def _when(scenario: Scenario) -> str:
    if scenario.mission is None:
        return ""
    first = scenario.service.from_year
    since = f" from {year_text(scenario, first)}" if first > 1 else ""
    return (
        ", as a mean over the mission" if scenario.service.over == "mission" else " in every year"
    ) + since


def _miss_text(plan: Plan, subject: str) -> str:
    """Say which years are missed, and why."""
    scenario = plan.scenario
    goal = f"the target of {words.targets_text(scenario)}"
    text = f"{subject} misses {goal} in {years_text(scenario, missed_years(plan))}"
    if not plan.miss_causes:
        return f"{text}."
    first, *others = (each.reason for each in plan.miss_causes)
    return " ".join([f"{text}, because {first[0].lower()}{first[1:]}", *others])


def service_text(plan: Plan) -> str:
    scenario = plan.scenario
    goal = f"the target of {words.targets_text(scenario)}{_when(scenario)}"
    if plan.policy is None:
        return f"No plan was found that reaches {goal}."
    holds = "could NOT be confirmed to hold" if plan.status == "unconfirmed" else "holds"
    if not missed_years(plan):
        return f"In simulation, the plan {holds} {goal}."
    text = _miss_text(plan, "The plan")
    if held := [year.year for year in plan.by_year or () if standing(plan, year) not in ("missed", "waived")]:
        how = "in" if is_held_by_year(plan.scenario) else "as a mean over"
        text += f" In simulation it {holds} {how} {years_text(scenario, held)}."
    return text


def _assumed_text(plans: Sequence[Plan]) -> list[str]:
    prices = [
        key in plan.assumed_keys
        for plan in plans
        for key in plan.scenario.given_keys()
        if key.partition(".")[2] in _PRICES
    ]
    return [f"{'The' if all(prices) else 'Some'} prices are assumed."] if any(prices) else []


def spending_text(plan: Flown) -> str:
    assert plan.metrics
    scenario = plan.scenario
    if not (mission := scenario.mission):
        return f"It is {plan.strategy}, and costs about {words.figure(plan, 'annual_cost')} M$ a year."
    span = f"over {mission.years:g} {'year' if mission.years == 1 else 'years'}"
    span += f" from {scenario.today.date}" if scenario.today else ""
    total = f"{words.rounded_cost(plan, 'present_value', 2)} M$ in all {span}"
    if mission.discount_rate:
        total += f", discounted at {target(mission.discount_rate)}"
    return f"It costs about {words.rounded_cost(plan, 'annual_cost')} M$ a year, or {total}."


def _short_lives_text(plan: Plan) -> list[str]:
    if not (short := plan_years.short_lives(plan)):
        return []
    metric = words.main_service(plan.scenario)
    cost = words.rounded(short.annual_cost, words.between_seeds(short.annual_cost))
    lowest = plan_years.lowest_text(short.by_year[plan.scenario.service.from_year - 1 :], metric)
    return [
        f"Those are means over short and long lives. With the shortest tenth it costs {cost} a year, and "
        f"{words.SERVICE_NAMES[metric]} falls to {lowest}."
    ]


def verdict(plan: Plan | PlannedFleet) -> str:
    """The first sentence says whether the target is met, or in which years it is missed and why."""
    if isinstance(plan, PlannedFleet):
        return _of_a_fleet(plan)
    if plan.policy is None:
        return service_text(plan)
    return " ".join(
        [service_text(plan), spending_text(plan), *_short_lives_text(plan), *_assumed_text([plan])]
    )


def _of_a_fleet(fleet: PlannedFleet) -> str:
    if fleet.annual_cost is None:
        return "No plan was found for this fleet."
    sentences = [_miss_text(shell, shell.name) for shell in fleet.shells if missed_years(shell)]
    if unsure := [shell.name for shell in fleet.shells if shell.status == "unconfirmed"]:
        sentences.append(f"The target could NOT be confirmed for {listed(unsure)}.")
    holds = "each shell holds its target"
    if any(shell.years_waived for shell in fleet.shells):
        holds += " in the years that are not waived"
    sentences.append(f"Otherwise {holds}, in simulation." if sentences else f"In simulation, {holds}.")
    rough = words.between_seeds(fleet.annual_cost, fleet.intervals["annual_cost"])
    cost = f"about {words.supported(fleet.annual_cost, rough)} M$ a year"
    sentences.append(f"The plans for {counted(len(fleet.shells), 'shell')} cost {cost}.")
    return " ".join([*sentences, *_assumed_text(fleet.shells)])


def simulated_verdict(result: TopUpSimulation) -> str:
    scenario = result.scenario
    goal = f"the target of {words.targets_text(scenario)}"
    if not scenario.service.targets:
        return "The scenario sets no target."
    if result.status == "holds":
        return f"It meets {goal}{_when(scenario)}."
    missed, close = result.years_out_of_reach, result.years_unconfirmed
    if not (is_held_by_year(scenario) and (missed or close)):
        verb = "misses" if result.status == "falls_short" else "is too close to call against"
        return f"It {verb} {goal}{_when(scenario)}."
    if not missed:
        return f"It is too close to call against {goal} in {years_text(scenario, close)}; raise --runs."
    unsure = f", and is too close to call in {years_text(scenario, close)}" if close else ""
    return f"It misses {goal} in {years_text(scenario, missed)}{unsure}."
