"""How a plan fares, unchanged, when its inputs turn out wrong."""

import math
from dataclasses import dataclass, replace

import numpy as np

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.policy import LAUNCHERS
from orbitspares.formulation.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.top_up_costs import Tariff
from orbitspares.planning.lab import Workers
from orbitspares.planning.what_ifs import failing
from orbitspares.simulation.statistics import Estimate
from orbitspares.simulation.top_up.measuring import Accounts
from orbitspares.simulation.top_up.sampling import PiledUp
from orbitspares.simulation.top_up.simulator import TopUpMeasurement, experiment_of, measure

STAND_DOWN_WEEKS = 26
_STREAM = 6
_WORK, _FEWEST_RUNS, _MOST_RUNS = 1e6, 32, 1500


@dataclass(frozen=True)
class Stress:
    """All are None where the launchers cannot keep up at all."""

    case: str
    plane_fill_rate: Estimate | None = None
    availability: Estimate | None = None
    annual_cost: Estimate | None = None


def stresses(scenario: Scenario, plan: TopUpMeasurement, workers: Workers) -> list[Stress]:
    found = []
    for case, factor in (("Satellites fail half as often", 0.5), ("Satellites fail twice as often", 2.0)):
        try:
            changed = scenario.updated(failing(scenario, factor))
            experiment = experiment_of(changed, plan.policy, _WORK, (workers.seed, _STREAM))
            estimates = measure(changed, plan.policy, experiment, workers.sample(experiment)).estimates
            found.append(
                Stress(
                    case, *(estimates[name] for name in ("plane_fill_rate", "availability", "annual_cost"))
                )
            )
        except PiledUp:
            found.append(Stress(case))
        except InputError:
            continue  # the rate is past its limits
    first = plan.day_one.primary_launches / plan.years if plan.day_one else 0
    flown = plan.metrics.primary_launches_per_year - first, plan.metrics.auxiliary_launches_per_year
    return found + [_stand_down(scenario, plan, index, workers) for index in (0, 1) if flown[index] > 1e-9]


def _stand_down(scenario: Scenario, plan: TopUpMeasurement, launcher: int, workers: Workers) -> Stress:
    """Service in the worst year that follows. In a mission it strikes in that launcher's busiest year."""
    experiment = experiment_of(scenario, plan.policy, _WORK, (workers.seed, _STREAM))
    course, first, when = experiment.course, 0, ""
    reach = math.ceil(
        (STAND_DOWN_WEEKS + course.lead_weeks + course.rule.interval + course.rule.transfer) / WEEKS_PER_YEAR
    )
    if plan.by_year and plan.day_one:
        launches = np.array([getattr(year, f"{LAUNCHERS[launcher]}_launches") for year in plan.by_year])
        launches[0] -= plan.day_one.primary_launches * (launcher == 0)
        first = int(launches.argmax())
        when = f" in year {first + 1}"
    else:
        experiment = replace(experiment, years=reach, yearly=True)
        experiment = replace(
            experiment, runs=int(np.clip(_WORK / experiment.work_per_run, _FEWEST_RUNS, _MOST_RUNS))
        )
    start = (
        experiment.warm_up_weeks + first * WEEKS_PER_YEAR + (WEEKS_PER_YEAR - STAND_DOWN_WEEKS) * bool(when)
    )
    pause = start, start + STAND_DOWN_WEEKS
    pauses = (pause if launcher == 0 else (0.0, 0.0), pause if launcher == 1 else (0.0, 0.0))
    experiment = replace(experiment, course=replace(course, pauses=pauses))
    case = f"The {LAUNCHERS[launcher]} launcher stands down for six months{when}: the worst year after"
    try:
        accounts = Accounts(scenario, Tariff(), experiment, workers.sample(experiment).ledger)
    except PiledUp:
        return Stress(case)
    lengths = np.diff(experiment.ends, prepend=0)
    years = [
        accounts.service(accounts.ledger[:, year], experiment.group_sizes * lengths[year])
        for year in range(first, min(first + reach + 1, len(lengths)))
    ]
    return Stress(case, *min(years, key=lambda service: service[1].value))
