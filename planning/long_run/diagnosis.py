"""Where no plan was found: what binds, and the best within reach among the trials."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.paper.constraints import RESOURCES
from orbitspares.planning.long_run.appraisal import LIKELY, PricedTrials, past_limits
from orbitspares.planning.long_run.proposals import Proposals
from orbitspares.planning.long_run.search import LongRunSearch
from orbitspares.planning.long_run.settings import SETTINGS
from orbitspares.planning.long_run.space import LongRunSpace
from orbitspares.planning.questions import Question
from orbitspares.planning.remedies import (
    CHECK_LAUNCHERS,
    PILED_UP,
    eased_limit,
    lack_of_propellant,
    limits_in_words,
    lower_target,
)
from orbitspares.solve.diagnosis import Diagnosis, Remedy

_MARGIN = SETTINGS.remedy_margin


def diagnose(search: LongRunSearch) -> Diagnosis:
    limits = {name: float(limit[0]) for name, limit in search.question.limits().items()}
    scenario = search.question.scenario.updated({f"limits.{name}": limit for name, limit in limits.items()})
    trials = [each.trial for strategy in search.strategies for each in search.appraised(strategy).values()]
    if not trials:
        return _nothing_to_try(search)
    priced = PricedTrials(replace(search.question, scenario=scenario, allowances={}), search.space, trials)
    if priced.overburn(LIKELY).all():
        least = float(priced.propellant_kg(_MARGIN).min())
        return lack_of_propellant(scenario, least * SETTINGS.propellant_to_spare)
    remedies = _service_remedies(priced)
    serves = (priced.overrun(LIKELY) <= 1) & (priced.overburn(LIKELY) <= 0)
    if not (priced.allowed & serves).any():
        capping = _ranges_of_the_level(search) if serves.any() else []
        mend = f" Widen or remove {' and '.join(capping)}, or lower the target." if capping else ""
        return Diagnosis(
            "ranges" if capping else "service",
            f"No policy tried reaches the service asked for.{mend}",
            remedies,
        )
    if not limits:
        return Diagnosis(
            "service",
            "No policy that reached the service in its trial met all that was asked on fresh seeds.",
            remedies,
        )
    eased = [remedy for name in limits for remedy in _limit_remedy(priced, name)]
    explanation = f"The {limits_in_words(eased, limits)} cannot be met at this service."
    if not eased:
        each_alone = (_limit_remedy(priced, name, alone=True) for name in limits)
        eased = [remedy for found in each_alone for remedy in found]
        return Diagnosis(
            "limits", f"{explanation} No one change to the limits will do; each of these is needed.", eased
        )
    choice = " Any one change will do." if len(eased + remedies) > 1 else ""
    return Diagnosis("limits", explanation + choice, eased + remedies)


def _ranges_of_the_level(search: LongRunSearch) -> list[str]:
    """A level high enough gives any service, so only these ranges are sure to help."""
    used = {"top_up_to": {"indirect", "dual"}, "direct_at": {"dual", "direct"}}
    return [
        f"search.{name}"
        for name in used
        if name in search.space.given and used[name] & set(search.strategies)
    ]


def _nothing_to_try(search: LongRunSearch) -> Diagnosis:
    parks = {"indirect", "dual"} & set(search.asked_for)
    if parks and not search.strategies and (reason := search.space.parking.why_none()):
        direct = (
            "Try the direct strategy."
            if "direct" in search.space.strategies
            else "Nor do the ranges allow a direct launch."
        )
        return Diagnosis("drift", f"No parking orbit can be used: {reason}. {direct}")
    if any(trial.strategy is None for trial in search.table.trials.values()):
        return Diagnosis("service", f"{PILED_UP}, or the drift is too slow to simulate; {CHECK_LAUNCHERS}.")
    given = [f"search.{name}" for name in search.space.given]
    if not _has_designs(search, []):
        if alone := [key for key in given if _has_designs(search, [key])]:
            return Diagnosis(
                "ranges", f"The ranges leave no such policy; widen or remove {' or '.join(alone)}."
            )
        if _has_designs(search, given):
            for key in tuple(given):
                if _has_designs(search, others := [each for each in given if each != key]):
                    given = others
            return Diagnosis(
                "ranges", f"The ranges leave no such policy; widen or remove {' and '.join(given)}."
            )
    return Diagnosis("service", "No policy tried works out as a strategy that was asked for; try another.")


def _has_designs(search: LongRunSearch, without: Sequence[str]) -> bool:
    try:
        space = LongRunSpace(search.question.scenario.updated(dict.fromkeys(without)))
    except InputError:  # a derived range may pair with a given one into too many places
        return False
    return any(Proposals(space).first_guesses(each) for each in space.strategies if each in search.asked_for)


def _service_remedies(priced: PricedTrials) -> list[Remedy]:
    remedies = []
    targets = priced.question.targets
    for name, target in targets.items():
        fit = priced.allowed & (priced.excess(_MARGIN) <= 0)
        for other in targets.keys() - {name}:
            fit &= priced.shortfall(other, _MARGIN) <= 1 - targets[other]
        shortfall = float(priced.shortfall(name, _MARGIN)[fit].min(initial=1))
        remedies += lower_target(name, target, shortfall)
    return remedies


def _limit_remedy(priced: PricedTrials, name: str, *, alone: bool = False) -> list[Remedy]:
    question = priced.question
    resource = RESOURCES[name]
    limits = question.scenario.limits.in_force()
    lifted = question.scenario.updated({f"limits.{each}": None for each in (limits if alone else [name])})
    others: Question = replace(question, scenario=lifted)
    fit = (
        priced.allowed
        & (priced.overrun(_MARGIN) <= 1)
        & (past_limits(others, priced.used, {}) + priced.overburn(_MARGIN) <= 0)
    )
    needs = resource.sign * priced.used[resource.metric] + _MARGIN * priced.errors[resource.metric]
    least = float(np.broadcast_to(needs, fit.shape)[fit].min(initial=math.inf))
    return eased_limit(name, limits[name], resource.sign * least) if least < math.inf else []
