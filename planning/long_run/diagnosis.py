"""Where no plan was found: what binds, and the best within reach among the trials."""

import math
from dataclasses import replace

import numpy as np

from orbitspares.formulation.constraints import MEANINGS, RESOURCES
from orbitspares.planning.long_run.appraisal import LIKELY, PricedTrials, past_limits
from orbitspares.planning.long_run.search import Search
from orbitspares.planning.questions import Question
from orbitspares.solve.diagnosis import Diagnosis, Remedy

_MARGIN = 4.0
"""Standard errors, so that a remedy works when it is typed in."""
_NAMES = {"plane_fill_rate": "fill-rate target", "availability": "availability target"}


def diagnose(search: Search) -> Diagnosis:
    question, space = search.question, search.space
    trials = [each.trial for strategy in search.strategies for each in search.appraised(strategy).values()]
    if not trials:
        return _nothing_to_try(search)
    priced = PricedTrials(question, space, trials)
    if not (priced.overburn <= 0).any():
        least = rounded(min(trial.propellant_kg for trial in trials) * 1.05, up=True)
        limit = question.scenario.satellite.propellant_limit_kg
        remedy = Remedy("satellite.propellant_kg", limit, least, f"set satellite.propellant_kg to {least:g}")
        return Diagnosis(
            "limits", "The propellant does not last through the stay in parking and the transfer.", [remedy]
        )
    remedies, limits = _service_remedies(priced), question.scenario.limits.in_force()
    reaches = (priced.allowed & (priced.overrun(LIKELY) <= 1)).any()
    if not (limits and reaches):
        pinned = [f"search.{name}" for name in space.given]
        mend = f" Widen or remove the ranges ({', '.join(pinned)}), or lower the target." if pinned else ""
        return Diagnosis(
            "ranges" if pinned else "service",
            f"No policy tried reaches the service asked for.{mend}",
            remedies,
        )
    eased = [remedy for name in limits for remedy in _limit_remedy(priced, name)]
    binding = [remedy.key.removeprefix("limits.") for remedy in eased] or list(limits)
    explanation = f"The {' and the '.join(MEANINGS[name] for name in binding)} cannot be met at this service."
    if not eased:
        each_alone = (_limit_remedy(priced, name, alone=True) for name in limits)
        eased = [remedy for found in each_alone for remedy in found]
        return Diagnosis(
            "limits", f"{explanation} No one change to the limits will do; each of these is needed.", eased
        )
    return Diagnosis(
        "limits", explanation + " Any one change will do." * (len(eased + remedies) > 1), eased + remedies
    )


def _nothing_to_try(search: Search) -> Diagnosis:
    if not search.strategies and (reason := search.space.parking.why_none()):
        direct = (
            "Try the direct strategy."
            if "direct" in search.space.strategies
            else "Nor do the ranges allow a direct launch."
        )
        return Diagnosis("drift", f"No parking orbit can be used: {reason}. {direct}")
    if any(trial.strategy is None for trial in search.table.trials.values()):
        return Diagnosis(
            "service",
            "Launches are needed faster than they can fly between stand-downs, or the drift is too slow to "
            "simulate; check each launcher's failure_probability, stand_down_weeks and capacity.",
        )
    return Diagnosis(
        "ranges", "The ranges in [search] and the launchers' capacities leave no such policy; widen them."
    )


def _service_remedies(priced: PricedTrials) -> list[Remedy]:
    remedies, targets = [], priced.question.targets
    for name, target in targets.items():
        fit = priced.allowed & (priced.excess(_MARGIN) <= 0)
        for other in targets.keys() - {name}:
            fit &= priced.shortfall(other, _MARGIN) <= 1 - targets[other]
        shortfall = float(priced.shortfall(name, _MARGIN)[fit].min(initial=1))
        if 1 - target < shortfall < 0.995:
            best = round(1 - rounded(shortfall, up=True, digits=2), 12)
            remedies.append(Remedy(f"service.{name}", target, best, f"lower the {_NAMES[name]} to {best:g}"))
    return remedies


def _limit_remedy(priced: PricedTrials, name: str, *, alone: bool = False) -> list[Remedy]:
    question, resource = priced.question, RESOURCES[name]
    limits = question.scenario.limits.in_force()
    lifted = question.scenario.updated({f"limits.{each}": None for each in (limits if alone else [name])})
    others: Question = replace(question, scenario=lifted)
    fit = (
        priced.allowed
        & (priced.overrun(_MARGIN) <= 1)
        & (past_limits(others, priced.used, {}) + priced.overburn <= 0)
    )
    needs = resource.sign * priced.used[resource.metric] + _MARGIN * priced.errors[resource.metric]
    least = float(np.broadcast_to(needs, fit.shape)[fit].min(initial=math.inf))
    if least == math.inf or least <= resource.sign * limits[name]:
        return []
    reach = rounded(max(resource.sign * least, 0), up=resource.sign > 0)
    return [Remedy(f"limits.{name}", limits[name], reach, f"set limits.{name} to {reach:g}")]


def rounded(value: float, *, up: bool, digits: int = 3) -> float:
    if value <= 0:
        return 0.0
    unit = 10.0 ** (math.floor(math.log10(value)) - digits + 1)
    return float(f"{(math.ceil(value / unit - 1e-9) if up else math.floor(value / unit + 1e-9)) * unit:.12g}")
