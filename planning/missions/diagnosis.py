"""Where no plan was found: what binds, and the best within reach among the trials."""

from collections.abc import Sequence
from dataclasses import replace

from orbitspares.formulation.paper.constraints import RESOURCES
from orbitspares.formulation.top_up.policy import TopUpStrategy
from orbitspares.planning.missions.evaluation import Evaluation, Score
from orbitspares.planning.missions.settings import SETTINGS
from orbitspares.planning.planner import Strategies
from orbitspares.planning.remedies import (
    CHECK_LAUNCHERS,
    PILED_UP,
    eased_limit,
    lack_of_propellant,
    limits_in_words,
    lower_target,
)
from orbitspares.solve.diagnosis import Diagnosis, Remedy

_PROPELLANT_ROOM = 1.05


def diagnose(evaluation: Evaluation, strategies: Strategies) -> Diagnosis:
    """The table must hold trials made without the limits too."""
    scenario, space = evaluation.question.scenario, evaluation.space
    families, scores = (
        space.families(strategies, evaluation.question),
        evaluation.longest_scores(strategies),
    )
    if not families:
        if scenario.primary.flies_every_weeks:
            return Diagnosis(
                "drift", "A launcher with a calendar never flies to parking. Try the direct strategy."
            )
        reason = space.places.why_none()
        if reason:
            return Diagnosis("drift", f"No parking orbit can be used: {reason}. Try the direct strategy.")
        return Diagnosis(
            "ranges", "The ranges in [search] and the launchers' capacities leave no such policy; widen them."
        )
    scores = [each for each in scores if each.trial.strategy]
    if not scores:
        return Diagnosis("service", f"{PILED_UP}; {CHECK_LAUNCHERS}.")
    serving = _serving(evaluation, scores, 1)
    limit = scenario.satellite.propellant_limit_kg
    if serving and (least := min(each.trial.propellant_kg for each in serving)) > limit:
        return lack_of_propellant(scenario, least * _PROPELLANT_ROOM)
    remedies = _service_remedies(
        evaluation, [each for each in scores if evaluation.excess(each, SETTINGS.margin) == 0]
    )
    when = " in every year" if scenario.service.over == "year" else ""
    if serving and (eased := _limit_remedies(evaluation, [each for each in serving if not each.misfit])):
        explanation = f"The {limits_in_words(eased)} cannot be met{when} at this service."
        if eased[1:]:
            return Diagnosis("limits", f"{explanation} Make all these changes.", eased)
        return Diagnosis(
            "limits", explanation + (" Any one change will do." if remedies else ""), eased + remedies
        )
    used = {name for family in families for name in space.axes[family]}
    pinned = [f"search.{name}" for name in space.given if name in used]
    mend = f" Widen or remove the ranges ({', '.join(pinned)}), or lower the target." if pinned else ""
    if all(family.strategy == "none" for family in families):
        mend += " Without resupply, the spares that a plane can be given do not last; try another strategy."
    return Diagnosis(
        "ranges" if pinned else "service",
        f"No policy tried reaches the service asked for{when}.{mend}",
        remedies,
    )


def _serving(evaluation: Evaluation, scores: Sequence[Score], margin: float) -> list[Score]:
    years = evaluation.must_hold & evaluation.is_own
    return [each for each in scores if each.trial.strategy and (each.shortfalls(margin)[years] <= 1).all()]


def strategies_in_practice(evaluation: Evaluation, strategies: Strategies) -> list[TopUpStrategy]:
    """Return what the trials that meet the targets work out as, if none of them is what it is called."""
    scores = _serving(evaluation, evaluation.longest_scores(strategies), 0)
    serving = [each.trial for each in scores if not evaluation.excess(replace(each, misfit=0.0), 0)]
    if any(trial.strategy == trial.policy.strategy for trial in serving):
        return []
    return sorted({trial.strategy for trial in serving if trial.strategy})


def _service_remedies(evaluation: Evaluation, allowed: Sequence[Score]) -> list[Remedy]:
    remedies, years = [], evaluation.must_hold & evaluation.is_own
    for row, (name, target) in enumerate(evaluation.question.targets.items()):
        worst = [
            (each.by_target + SETTINGS.margin * each.errors_by_target)[:, years]
            .max(axis=1, initial=0)
            .tolist()
            for each in allowed
        ]
        alone = (each[row] for each in worst if max(each[:row] + each[row + 1 :], default=0) <= 1)
        remedies += lower_target(name, target, min(alone, default=0) * (1 - target))
    return remedies


def _limit_remedies(evaluation: Evaluation, serving: Sequence[Score]) -> list[Remedy]:
    """What the trial nearest to the limits needs of each."""
    if not serving:
        return []
    nearest, remedies = min(serving, key=lambda each: evaluation.excess(each, SETTINGS.margin)), []
    for name, limit in evaluation.question.scenario.limits.in_force().items():
        metric, sign = RESOURCES[name].metric, RESOURCES[name].sign
        needs = float((sign * nearest.used[metric] + SETTINGS.margin * nearest.used_errors[metric]).max())
        remedies += eased_limit(name, limit, sign * needs)
    return remedies
