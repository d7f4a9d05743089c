"""Where no plan was found: what binds, and the best within reach among the trials."""

from collections.abc import Sequence
from dataclasses import replace

from orbitspares.formulation.paper.constraints import RESOURCES
from orbitspares.formulation.top_up.policy import TopUpStrategy
from orbitspares.planning.missions.scores import Score
from orbitspares.planning.missions.search import Search
from orbitspares.planning.remedies import (
    CHECK_LAUNCHERS,
    PILED_UP,
    eased_limit,
    lack_of_propellant,
    limits_in_words,
    lower_target,
)
from orbitspares.solve.diagnosis import Diagnosis, Remedy

_MARGIN = 3.0
"""Standard errors, so that a remedy works when it is typed in."""
_PROPELLANT_ROOM = 1.05


def diagnose(search: Search) -> Diagnosis:
    """The table must hold trials made without the limits too."""
    scenario, scorer = search.question.scenario, search.scorer
    scores = search.scores()
    if not search.families:
        if scenario.primary.flies_every_weeks:
            return Diagnosis(
                "drift", "A launcher with a calendar never flies to parking. Try the direct strategy."
            )
        reason = search.space.places.why_none()
        if reason:
            return Diagnosis("drift", f"No parking orbit can be used: {reason}. Try the direct strategy.")
        return Diagnosis(
            "ranges", "The ranges in [search] and the launchers' capacities leave no such policy; widen them."
        )
    scores = [each for each in scores if each.trial.strategy]
    if not scores:
        return Diagnosis("service", f"{PILED_UP}; {CHECK_LAUNCHERS}.")
    serving = [each for each in scores if (each.shortfalls + each.errors <= 1)[:, scorer.is_own].all()]
    limit = scenario.satellite.propellant_limit_kg
    if serving and (least := min(each.trial.propellant_kg for each in serving)) > limit:
        return lack_of_propellant(scenario, least * _PROPELLANT_ROOM)
    remedies = _service_remedies(search, [each for each in scores if scorer.excess(each, _MARGIN) == 0])
    when = " in every year" if scenario.service.over == "year" else ""
    if serving and (eased := _limit_remedies(search, [each for each in serving if not each.misfit])):
        explanation = f"The {limits_in_words(eased)} cannot be met{when} at this service."
        if eased[1:]:
            return Diagnosis("limits", f"{explanation} Make all these changes.", eased)
        return Diagnosis(
            "limits", explanation + (" Any one change will do." if remedies else ""), eased + remedies
        )
    used = {name for family in search.families for name in search.space.axes[family]}
    pinned = [f"search.{name}" for name in search.space.given if name in used]
    mend = f" Widen or remove the ranges ({', '.join(pinned)}), or lower the target." if pinned else ""
    if all(family.strategy == "none" for family in search.families):
        mend += " Without resupply, the spares that a plane can be given do not last; try another strategy."
    if scenario.today:
        mend += " If only the first years miss, service.from_year can waive them."
    return Diagnosis(
        "ranges" if pinned else "service",
        f"No policy tried reaches the service asked for{when}.{mend}",
        remedies,
    )


def strategies_in_practice(search: Search) -> list[TopUpStrategy]:
    """Return what the trials that meet the targets work out as, if none of them is what it is called."""
    serving = [each.trial for each in search.scores() if search.scorer.holds(replace(each, misfit=0.0), 0)]
    if any(trial.strategy == trial.policy.strategy for trial in serving):
        return []
    return sorted({trial.strategy for trial in serving if trial.strategy})


def _service_remedies(search: Search, allowed: Sequence[Score]) -> list[Remedy]:
    remedies = []
    for row, (name, target) in enumerate(search.question.targets.items()):
        worst = [
            (each.shortfalls + _MARGIN * each.errors)[:, search.scorer.is_own].max(axis=1, initial=0).tolist()
            for each in allowed
        ]
        alone = (each[row] for each in worst if max(each[:row] + each[row + 1 :], default=0) <= 1)
        remedies += lower_target(name, target, min(alone, default=0) * (1 - target))
    return remedies


def _limit_remedies(search: Search, serving: Sequence[Score]) -> list[Remedy]:
    """What the trial nearest to the limits needs of each."""
    if not serving:
        return []
    nearest, remedies = min(serving, key=lambda each: search.scorer.excess(each, _MARGIN)), []
    for name, limit in search.question.scenario.limits.in_force().items():
        metric, sign = RESOURCES[name].metric, RESOURCES[name].sign
        needs = float((sign * nearest.used[metric] + _MARGIN * nearest.used_errors[metric]).max())
        remedies += eased_limit(name, limit, sign * needs)
    return remedies
