"""The first years of a mission from today that no order can help."""

import math

from orbitspares.formulation.fields import MAX_STOCK
from orbitspares.formulation.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.top_up_policy import TopUpPolicy
from orbitspares.planning.missions.space import Family, Space
from orbitspares.planning.planner import OutOfReach, Workers
from orbitspares.planning.verdicts import RISK
from orbitspares.simulation.missions.flights import Flight, Shell
from orbitspares.simulation.missions.measuring import Accounts
from orbitspares.simulation.missions.sampling import runs_for, take_sample
from orbitspares.simulation.statistics import Estimate
from orbitspares.simulation.waits import slow_lead_weeks

_STREAM, _WORK = 8, 3e6
_AMPLE = 5
"""Spares that a plane is sent, on top of a whole new set."""
_LEVELS = (0, 1, 3)

Service = list[dict[str, Estimate]]
"""By year."""


def best_service(scenario: Scenario, workers: Workers) -> list[Service]:
    """In the years before supply can be ample, under each way of hurrying it. Empty for a new mission."""
    if scenario.today is None or scenario.mission is None:
        return []
    lead = min(slow_lead_weeks(scenario.launcher(name)) for name in scenario.launcher_names)
    years = min(
        math.ceil((lead + scenario.satellite.build_weeks) / WEEKS_PER_YEAR) + 1, scenario.mission.years
    )
    mission = scenario.mission.model_copy(update={"years": years, "continues": True})
    shell, found = Shell(scenario.model_copy(update={"mission": mission})), []
    for policy in _hurried(scenario):
        flight, seed = Flight.of(shell, policy), (workers.seed, _STREAM)
        sample = take_sample(
            flight, runs_for(shell, _WORK), seed, jobs=workers.jobs, scheduler=workers.scheduler
        )
        accounts = Accounts(scenario, flight, sample)
        found.append([accounts.service([year]) for year in range(len(shell.year_ends))])
    return found


def _hurried(scenario: Scenario) -> list[TopUpPolicy]:
    """Ample satellites to every plane on each launcher; and sending what is parked, which may be sooner."""
    ample = min(scenario.constellation.satellites_per_plane + _AMPLE, MAX_STOCK // 3)
    held = max(map(len, Shell(scenario).ages)) - scenario.constellation.satellites_per_plane
    at = min(max(ample, held), MAX_STOCK // 3)
    policies = [
        TopUpPolicy(direct_at=at, direct_launch=at + ample + 1, direct_launcher=name)
        for name in scenario.launcher_names
    ]
    if scenario.today and scenario.today.has_parking:
        space, family = Space(scenario), Family("none", "fixed")
        first = {name: values[0] for name, values in space.axes[family].items()}
        sending = (space.nearest(family, first | {"top_up_to": level}) for level in _LEVELS)
        policies += [policy for policy in dict.fromkeys(sending) if policy]
    return policies


def out_of_reach(hurried: list[Service], targets: dict[str, float]) -> list[OutOfReach]:
    """A year that even these cannot be shown to meet could not be confirmed under any plan."""

    def room(served: dict[str, Estimate]) -> float:
        bounds = (
            (served[name].lower_bound(1 - RISK / 2), goal) for name, goal in targets.items() if name in served
        )
        return min(((bound - goal) / (1 - goal) for bound, goal in bounds), default=1.0)

    best = [max(ways, key=room) for ways in zip(*hurried, strict=True)]
    return [
        OutOfReach(year, {name: served[name].value for name in targets if name in served})
        for year, served in enumerate(best, 1)
        if room(served) < 0
    ]
