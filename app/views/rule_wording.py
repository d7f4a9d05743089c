"""A top-up policy as steps that an operator can follow."""

import math

from orbitspares.formulation.errors import some_of
from orbitspares.formulation.paper.policy import LauncherName
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.top_up.earlier_policies import EarlierPolicy
from orbitspares.formulation.top_up.parking_place import place_of
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.formulation.top_up.supply_times import flight_cycle, lead_weeks, spans_of
from orbitspares.simulation.measurement import Parking
from orbitspares.simulation.missions.loop.state import REVIEW_WEEKS
from orbitspares.simulation.missions.rules import watches
from orbitspares.simulation.missions.timetable import first_review
from orbitspares.simulation.missions.years import year_label
from orbitspares.views.blocks import TextTable
from orbitspares.views.plan_years import year_text
from orbitspares.views.wording import amount, counted, plane_state

YEARLY_RISKS = "Those chances vary by the year in which a forecast ends."
_AIM = "When it flies, aim it at the orbit with the least to spare."
_NEARLY_CERTAIN = 0.99
_YEARS_IN_A_TABLE = 8
RISK_NAMES = {
    "top_up_risk": "at a pass",
    "direct_risk": "for direct launches",
    "backup_risk": "for the backup",
    "parking_risk": "for parking",
    "build_risk": "for the factory",
}


def spares_text(count: int) -> str:
    return counted(count, "spare") if count else "no spares"


def _keep_orbits(policy: TopUpPolicy, parking: Parking) -> str:
    tilt = policy.parking_tilt_deg or 0
    inclined = f", inclined {abs(tilt):g} deg {'more' if tilt > 0 else 'less'} than the shell" if tilt else ""
    orbits = counted(policy.parking_orbits or 0, "parking orbit")
    where = f"{orbits} at {policy.parking_altitude_km:g} km{inclined}"
    if not policy.parking_launch:
        more = (
            "only the given orders"
            if any(each.to == "parking" for each in policy.orders or ())
            else "no more"
        )
        return f"Use up the parked spares, taken as {where}, and launch {more} there."
    one = "It" if policy.parking_orbits == 1 else "One"
    return f"Keep {where}. {one} passes each plane every {amount(parking.interval_weeks, 1)} weeks."


def _refill(policy: TopUpPolicy) -> str:
    aimed = policy.fleet_reorder_at is not None
    need = "what the planes need" if aimed else "what the planes it passes next need"
    point = (policy.fleet_reorder_at if aimed else policy.parking_reorder_at) or 0
    has = "have" if aimed else "has"
    low = f"{has} only {point} more than" if point else f"{has} no more than"
    if point < 0:
        low = f"{'are' if aimed else 'is'} {-point} short of"
    if aimed:
        return (
            f"When the parking orbits together, counting launches on order, {low} {need}, order a primary "
            f"launch of {policy.parking_launch}. {_AIM}"
        )
    return (
        f"When a parking orbit, counting launches on order, {low} {need}, launch "
        f"{policy.parking_launch} to it on the primary launcher."
    )


def _fixed_steps(policy: TopUpPolicy, parking: Parking | None) -> list[str]:
    steps = []
    if parking:
        level = counted(policy.level, "spare") if policy.level else "full strength"
        steps.append(
            f"At each pass, top the plane up to {level}, counting those on their way. They take "
            f"{amount(parking.transfer_weeks, 1)} weeks to arrive."
        )
    if policy.parking_launch:
        steps.append(_refill(policy))
    if policy.direct_at is not None:
        steps.append(
            f"When a plane {plane_state(policy.direct_at)}, counting those on their way, launch "
            f"{policy.direct_launch} straight to it on the {policy.direct_launcher} launcher."
        )
    return steps


def _weeks(span: float) -> str:
    return counted(round(span), "week")


def per_cent(risk: float) -> str:
    """Give two digits, or as many as keep it under 100."""
    return f"{100 * risk:.{2 if risk < _NEARLY_CERTAIN else 4}g}"


def risks_by_year(scenario: Scenario, policy: TopUpPolicy) -> dict[str, dict[int, float]]:
    """Give each risk for the years, from 1, that its forecasts look to. The first applies on day one."""
    assert scenario.mission
    spans = spans_of(scenario, policy, place_of(scenario, policy))
    ends = {
        "top_up_risk": spans.at_a_pass,
        "direct_risk": spans.direct,
        "backup_risk": spans.backup,
        "parking_risk": spans.parking_later,
        "build_risk": spans.factory_later,
    }
    found = {}
    for name, weeks in ends.items():
        if (given := getattr(policy, name)) is None:
            continue
        risks = given if isinstance(given, tuple) else (given,)
        first = math.floor(weeks / WEEKS_PER_YEAR) + 1
        last = math.ceil(
            scenario.mission.years + (weeks / WEEKS_PER_YEAR if scenario.mission.continues else 0)
        )
        found[name] = {year: risks[min(year, len(risks)) - 1] for year in range(min(first, last), last + 1)}
    return found


def _changing_risks(scenario: Scenario, policy: TopUpPolicy) -> dict[str, dict[int, str]]:
    """Give, in per cent and by their names in words, the risks that change with the year."""
    if policy.rule != "risk":
        return {}
    found = {
        RISK_NAMES[name].capitalize(): {year: per_cent(risk) for year, risk in by_year.items()}
        for name, by_year in risks_by_year(scenario, policy).items()
    }
    return {name: by_year for name, by_year in found.items() if len(set(by_year.values())) > 1}


def risks_text(scenario: Scenario, policy: TopUpPolicy) -> list[str]:
    """List the risks by year in a few lines. The last of each list goes on."""
    lists = []
    for name, by_year in _changing_risks(scenario, policy).items():
        shown = list(by_year.values())
        while shown[-1] == shown[-2]:
            shown.pop()
        first = year_text(scenario, min(by_year))
        lists.append(f"{name}, from {first}: {', '.join(shown[:-1])}, then {shown[-1]} %.")
    return [" ".join([YEARLY_RISKS, *lists])] if lists else []


def risks_tables(scenario: Scenario, policy: TopUpPolicy) -> list[TextTable]:
    """Tabulate the risks that change, with a column for each year and a few years to a table."""
    risks = _changing_risks(scenario, policy)
    years = sorted({year for each in risks.values() for year in each})
    tables = []
    for start in range(0, len(years), _YEARS_IN_A_TABLE):
        shown = years[start : start + _YEARS_IN_A_TABLE]
        rows = [[name, *(each.get(year, "") for year in shown)] for name, each in risks.items()]
        columns = ["Chance in %, by year", *(year_label(scenario, year) for year in shown)]
        tables.append(TextTable(columns, rows, "<" + ">" * len(shown)))
    return tables


def _direct_steps(
    scenario: Scenario, policy: TopUpPolicy, name: LauncherName, span: float, limit: str
) -> list[str]:
    launcher, weeks = scenario.launcher(name), _weeks(span)
    least = policy.direct_launch if name == policy.direct_launcher else policy.backup_launch
    enough = "enough" if least == 1 else f"enough ({least} at least)"
    watches_shell, watches_planes = watches(scenario)
    targets = {period.satellites_at_least or 0 for period in scenario.periods}
    too_few = (
        f"fewer than {min(targets):,} satellites work" if len(targets) == 1 else "too few satellites work"
    )
    steps = []
    if launcher.flies_every_weeks:
        cases = (
            [f"its plane is short by the time of that plane's next flight, about {weeks} from now,"]
            if watches_planes
            else []
        )
        if watches_shell:
            lead = _weeks(lead_weeks(scenario, policy, launcher) + launcher.flies_every_weeks)
            cases.append(f"{too_few} {lead} from now")
        return [
            f"Book seats on {'a' if name == 'primary' else 'an'} {name} flight when the chance that "
            f"{' or that '.join(cases)} is over {limit}. Book {enough} to bring it under that."
        ]
    if watches_planes:
        steps.append(
            f"Launch to a plane when the chance that it is short {weeks} from now is over {limit}. Send "
            f"{enough} to bring it under that, on the {name} launcher."
        )
    if watches_shell:
        steps.append(
            f"When the chance that {too_few} {weeks} from now is over {limit}, launch {least} on the {name} "
            "launcher, to the plane that will have fewest to spare."
        )
    return steps


def _backup_steps(scenario: Scenario, policy: TopUpPolicy, span: float, limits: dict[str, str]) -> list[str]:
    main, backup = policy.direct_launcher, policy.backup_launcher
    assert main and backup
    reached, by_backup = (set(flight_cycle(scenario, scenario.launcher(name))) for name in (main, backup))
    own = sorted(by_backup - reached) if watches(scenario)[1] else []
    if len(own) == len(by_backup):
        steps = _direct_steps(scenario, policy, backup, span, limits["direct_risk"])
        return [f"The {backup} launcher serves the other planes. {' '.join(steps)}"]
    steps = _direct_steps(scenario, policy, backup, span, limits["backup_risk"])
    text = (
        f"Then, as a backup, count only the {main} launches that should have flown in time. {' '.join(steps)}"
    )
    if own:
        planes = f"plane{'s' * (len(own) > 1)} {some_of(own)}"
        text += f" For {planes}, which no {main} flight reaches, that chance is {limits['direct_risk']}."
    return [text]


def _given_steps(scenario: Scenario, policy: TopUpPolicy) -> list[str]:
    def day(weeks: float) -> str:
        if not weeks:
            return "today" if scenario.today else "on day one"
        if scenario.today:
            return f"on {scenario.today.date_after(weeks / WEEKS_PER_YEAR)}"
        return f"in week {weeks:.0f}"

    steps = []
    if policy.orders:
        first, last = (day(end(each.week for each in policy.orders)) for end in (min, max))
        when = first if first == last else f"on their days, the first {first} and the last {last}"
        steps.append(f"Place the given order{'s' * (len(policy.orders) > 1)} {when}.")
    if 0 < (starts := first_review(policy)) < math.inf:
        steps.append(
            f"Order nothing{' else' if policy.orders else ''} until the steps below begin, {day(starts)}."
        )
    return steps


def _risk_steps(scenario: Scenario, policy: TopUpPolicy, parking: Parking | None) -> list[str]:
    spans = spans_of(scenario, policy, place_of(scenario, policy))
    risks = risks_by_year(scenario, policy)
    limits = {name: f"{per_cent(by_year[min(by_year)])} %" for name, by_year in risks.items()}
    review = f"Every {REVIEW_WEEKS:g} weeks"
    direct = [scenario.launcher(name) for name in (policy.direct_launcher, policy.backup_launcher) if name]
    if not (policy.builds_ahead or all(launcher.flies_every_weeks for launcher in direct)):
        review += " and after each loss"
    steps = [f"{review}, forecast losses from ages, and count what is on order."]
    if policy.learns:
        steps[0] += " The rule learns: each quarter it fits the lives again to the fleet's own losses."
    if parking:
        steps.append(
            f"At each pass, send the plane enough that its chance of being short {_weeks(spans.at_a_pass)} "
            f"later is at most {limits['top_up_risk']}. Spares take {amount(parking.transfer_weeks, 1)} "
            "weeks to arrive."
        )
    if policy.parking_launch:
        aimed = scenario.primary.aimed_at_launch
        size = f"{policy.parking_launch} or more" if policy.builds_ahead else str(policy.parking_launch)
        place, whose = (
            ("parking", "the planes' needs")
            if aimed
            else ("a parking orbit", "its share of the planes' needs")
        )
        fails = f"falls more than {policy.parking_slack} short of" if policy.parking_slack else "cannot meet"
        text = (
            f"Order a primary launch of {size} to {place} when the chance that it {fails} {whose} over "
            f"the next {_weeks(spans.parking_later)} is over {limits['parking_risk']}."
        )
        steps.append(f"{text} {_AIM}" if aimed and policy.parking_orbits != 1 else text)
    if policy.direct_launcher:
        steps += _direct_steps(scenario, policy, policy.direct_launcher, spans.direct, limits["direct_risk"])
    if policy.backup_launcher:
        steps += _backup_steps(scenario, policy, spans.backup, limits)
    if policy.builds_ahead:
        steps.append(
            "Order from the factory when the chance that the satellites built or in production cannot meet "
            f"the needs of the next {_weeks(spans.factory_later)} is over {limits['build_risk']}. A launch "
            "takes only those that will be ready."
        )
        if scenario.satellite.builds_per_year:
            steps[-1] += " Order each satellite only as its turn at the factory comes."
    return steps


def _ending(scenario: Scenario, policy: TopUpPolicy) -> list[str]:
    mission = scenario.mission
    last = policy.last_order_years
    if policy.strategy == "none":
        return ["Order nothing else." if policy.orders else "Order nothing."]
    if mission and last is not None and last < mission.years:
        when = f"the first {counted(last if last % 1 else int(last), 'year')}" if last else "the first day"
        return [f"Order nothing after {when}."]
    if mission and not mission.continues:
        return ["Order nothing that would arrive after the mission's end."]
    return []


def _limits(scenario: Scenario, policy: TopUpPolicy) -> list[str]:
    steps = []
    if scenario.mission and policy.strategy != "none":
        if len({period.strengths for period in scenario.periods}) > 1:
            steps.append("Judge each plane by the strength that it will need when an order would arrive.")
        if scenario.limits.budget is not None:
            steps.append("Cut an order to what the budget can pay for, or else wait until it can.")
    return steps + _ending(scenario, policy)


def instructions(scenario: Scenario, policy: TopUpPolicy, parking: Parking | None) -> list[str]:
    if isinstance(policy, EarlierPolicy):
        return [f"An earlier release made this with a rule that is gone: {policy}. Plan again for steps."]
    steps = []
    if scenario.mission and not scenario.today:
        parked = f", and {policy.parking_start} in each parking orbit" if policy.parking_start else ""
        steps.append(f"Start with {spares_text(policy.carried_spares)} in each plane{parked}.")
    if parking:
        steps.append(_keep_orbits(policy, parking))
    steps += _given_steps(scenario, policy)
    if policy.rule == "risk":
        return steps + _risk_steps(scenario, policy, parking) + _limits(scenario, policy)
    steps += _fixed_steps(policy, parking)
    if policy.direct_launcher and scenario.launcher(policy.direct_launcher).flies_every_weeks:
        steps.append(
            "A direct launch must wait for the next flight to its plane. Decide before booking closes."
        )
    return steps + _limits(scenario, policy)
