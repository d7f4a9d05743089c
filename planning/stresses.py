"""How a plan fares, unchanged, when its inputs turn out wrong."""

import math
from dataclasses import dataclass, replace

import numpy as np

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.policy import LAUNCHERS
from orbitspares.formulation.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.top_up_costs import Tariff
from orbitspares.planning.long_run.lab import Workers
from orbitspares.planning.what_ifs import failing
from orbitspares.simulation.long_run.measuring import Accounts
from orbitspares.simulation.long_run.sampling import Experiment, PiledUp
from orbitspares.simulation.long_run.simulator import TopUpMeasurement, experiment_of, measure
from orbitspares.simulation.statistics import Estimate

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
    in_use = (launcher for launcher in (0, 1) if flown[launcher] > 1e-9)
    return found + [each for launcher in in_use for each in _stand_down(scenario, plan, launcher, workers)]


def _stand_down(scenario: Scenario, plan: TopUpMeasurement, launcher: int, workers: Workers) -> list[Stress]:
    """Service in the year that suffers most.

    In a mission it strikes in the second half of the launcher's busiest year. A mission's years differ
    anyway, so that year is given as planned too.
    """
    experiment = experiment_of(scenario, plan.policy, _WORK, (workers.seed, _STREAM))
    course, first, start = experiment.course, 0, experiment.warm_up_weeks
    reach = STAND_DOWN_WEEKS + course.lead_weeks + course.rule.interval + course.rule.transfer
    case = f"the {LAUNCHERS[launcher]} launcher stands down for six months"
    if plan.by_year and plan.day_one:
        launches = np.array([getattr(year, f"{LAUNCHERS[launcher]}_launches") for year in plan.by_year])
        launches[0] -= (plan.day_one.primary_launches + plan.day_one.ordered_launches) * (launcher == 0)
        first = int(launches.argmax())
        start = (first + 1) * WEEKS_PER_YEAR - STAND_DOWN_WEEKS
    else:
        experiment = replace(experiment, years=math.ceil(reach / WEEKS_PER_YEAR), yearly=True)
        runs = np.clip(_WORK / experiment.work_per_run, _FEWEST_RUNS, _MOST_RUNS)
        experiment = replace(experiment, runs=int(runs))
    pauses = tuple((start, start + STAND_DOWN_WEEKS * (each == launcher)) for each in (0, 1))
    try:
        struck = _service_by_year(
            scenario, replace(experiment, course=replace(course, pauses=pauses)), workers
        )
    except PiledUp:
        return [Stress(case.capitalize())]
    if not plan.by_year:
        return [Stress(f"The worst year after {case}", *min(struck, key=lambda service: service[1].value))]
    usual = _service_by_year(scenario, experiment, workers)
    worst = max(range(first, len(usual)), key=lambda year: usual[year][1].value - struck[year][1].value)
    return [
        Stress(f"Year {worst + 1}, if {case} in year {first + 1}", *struck[worst]),
        Stress(f"Year {worst + 1}, as planned", *usual[worst]),
    ]


def _service_by_year(
    scenario: Scenario, experiment: Experiment, workers: Workers
) -> list[tuple[Estimate, Estimate]]:
    accounts = Accounts(scenario, Tariff(), experiment, workers.sample(experiment).ledger)
    lengths = np.diff(experiment.ends, prepend=0)
    return [
        accounts.service(accounts.ledger[:, year], experiment.group_sizes * length)
        for year, length in enumerate(lengths)
    ]
