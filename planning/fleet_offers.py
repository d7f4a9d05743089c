"""HiGHS's choice of one policy for each shell, and what to ease where there is none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from orbitspares.formulation.paper.constraints import RESOURCES
from orbitspares.formulation.paper.programs import SharedLimit, sharing_program
from orbitspares.formulation.rows import Array
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.fleet_usage import Used, YearlyLimits
from orbitspares.planning.remedies import eased_limit, limits_in_words
from orbitspares.planning.verdicts import Verdict
from orbitspares.simulation.measurement import LIMITED_METRICS
from orbitspares.solve.diagnosis import Diagnosis, Remedy
from orbitspares.solve.fleet_choice import pick
from orbitspares.solve.highs import limit_prices

_REMEDY_MARGIN = 0.005
"""The share by which a suggested limit is eased, since the next run's figures will differ by noise."""


@dataclass(frozen=True)
class Offer:
    """A policy that a shell could run, as confirmed or else as its trial suggests."""

    policy: TopUpPolicy
    annual_cost: float
    used: Used
    charge: float = 0.0
    verdict: Verdict | None = None


Offers = Sequence[Sequence[Offer]]
"""By shell."""


def usage_of(choice: Sequence[Offer]) -> list[Used]:
    return [offer.used for offer in choice]


def cheapest(offers: Offers, limits: YearlyLimits) -> list[Offer] | None:
    picked = pick(_costs(offers), _rows(offers, limits))[0]
    return None if picked is None else [each[row] for each, row in zip(offers, picked, strict=True)]


def surcharges(offers: Offers, limits: YearlyLimits) -> dict[str, list[float]]:
    """The prices of the limits in the relaxed program, by metric and year. All are 0 if it has no answer."""
    prices = limit_prices(sharing_program(_costs(offers), _rows(offers, limits), relaxed=True))
    found = {metric: np.zeros(limits.years) for metric in LIMITED_METRICS}
    for name in limits.limits:
        yearly = np.array([prices[f"{name}_{year}"] for year in range(limits.years)])
        found[RESOURCES[name].metric] += RESOURCES[name].sign * yearly
    return {metric: yearly.tolist() for metric, yearly in found.items()}


def _costs(offers: Offers) -> list[Array]:
    return [np.array([offer.annual_cost + offer.charge for offer in each]) for each in offers]


def _rows(offers: Offers, limits: YearlyLimits) -> dict[str, SharedLimit]:
    rows = {}
    for name, limit in limits.limits.items():
        sign = RESOURCES[name].sign
        usage = [sign * np.array([limits.usage(offer.used, name) for offer in each]) for each in offers]
        for year in range(limits.years):
            rows[f"{name}_{year}"] = SharedLimit([each[:, year] for each in usage], sign * limit)
    return rows


def _least_peak(offers: Offers, name: str, others: YearlyLimits) -> float | None:
    """The hardest value of one limit that a choice meets beside `others`, found by tightening it."""
    sign, reached = RESOURCES[name].sign, None

    def priced_by_peak(offer: Offer) -> Offer:
        return replace(offer, charge=0.0, annual_cost=float((sign * others.usage(offer.used, name)).max()))

    by_peak, limits = [list(map(priced_by_peak, each)) for each in offers], others
    while choice := cheapest(by_peak, limits):
        reached = sign * float((sign * others.total(usage_of(choice), name)).max())
        harder = reached - sign * _REMEDY_MARGIN * (reached or 1)
        limits = replace(others, limits={**others.limits, name: harder})
    return reached


def conflict(offers: Offers, shared: YearlyLimits) -> Diagnosis:
    limits = shared.limits

    def nearest(name: str, others: YearlyLimits) -> list[Remedy]:
        sign, peak = RESOURCES[name].sign, _least_peak(offers, name, others)
        return [] if peak is None else eased_limit(name, limits[name], peak * (1 + _REMEDY_MARGIN * sign))

    remedies = [each for name in limits for each in nearest(name, shared.without(name))]
    what = limits_in_words(remedies, limits) + (" together" if len(remedies or limits) > 1 else "")
    explanation = f"No policies tried meet the {what}{' in every year' if shared.years > 1 else ''}."
    if remedies:
        return Diagnosis(
            "limits", explanation + (" Any one change will do." if remedies[1:] else ""), remedies
        )
    held: dict[str, float] = {}
    for name, limit in limits.items():
        short = nearest(name, replace(shared, limits=dict(held)))
        remedies += short
        held[name] = short[0].within_reach if short else limit
    return Diagnosis("limits", f"{explanation} Make all these changes.", remedies)
