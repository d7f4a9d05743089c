"""Plans made from one simulated policy, without a search."""

from dataclasses import fields, replace
from functools import cache

from orbitspares import simulate
from orbitspares.results.planning import Plan
from tests.missions import DIRECT, TODAY, factory, imaging, small

BY_RISK = DIRECT | {"direct_risk": 0.1}


def plan_with(scenario, policy, **changes):
    flown = simulate(scenario, policy, runs=64, jobs=1)
    own = {
        each.name: [] if str(each.type).startswith("list") and "None" not in str(each.type) else None
        for each in fields(Plan)
    }
    own |= {name: getattr(flown, name) for name in own if hasattr(flown, name)}
    own |= {
        "name": scenario.name,
        "status": "holds",
        "years_out_of_reach": [],
        "policies_tried": 1,
        **dict.fromkeys(("trials_simulated", "trials_reused", "seed"), 0),
        "ranges": {},
        "simulated_years": 64 * flown.years,
    }
    return replace(Plan(**own), **changes)


def from_today(changes=None):
    return small({"today": {"date": TODAY, "age_years": 3}, "auxiliary": None} | (changes or {}))


@cache
def retiring_plan():
    """Nothing fails, and all twelve retire in week 32. A launch takes 26, so it is ordered in week 8."""
    lives = {f"satellite.{key}": None for key in ("wear_out_shape", "wear_out_years")}
    lives |= {"satellite.failure_rate_per_year": 0, "satellite.retire_at_years": 3 + 32 / 52}
    return plan_with(from_today(lives), BY_RISK)


@cache
def factory_plan():
    return plan_with(factory(), DIRECT | {"direct_risk": [0.3, 0.02, 0.1, 0.2], "build_risk": 0.05})


@cache
def rideshare_plan():
    calendar = {"primary.flies_every_weeks": 13, "primary.first_flight": "2027-10-20"}
    return plan_with(imaging(calendar | {"today": {"date": TODAY, "age_years": 2.6}}), BY_RISK)


def words(result):
    return " ".join(str(result).split())


def details(result):
    return " ".join(result.details().split())
