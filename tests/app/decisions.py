"""Plans from today with their options, made from a given policy without a search."""

import datetime

import tomlkit

from orbitspares import load_scenario
from orbitspares.api.deciding import decided
from orbitspares.planning.planner import Recommendation, Workers
from orbitspares.planning.planners import new_planner
from orbitspares.planning.questions import Question
from orbitspares.readers.manifests import read_manifest
from orbitspares.readers.policies import load_any_policy
from tests.missions import DIRECT, TODAY

FLEET = """\
# Two planes of four
[constellation]
planes = 2
satellites_per_plane = 4
altitude_km = 1000
inclination_deg = 55

[satellite]
failure_rate_per_year = 0.1  # from our records
dry_mass_kg = 150
specific_impulse_s = 1200
thrust_n = 0.04

[costs]
satellite = 2
holding_per_year = 0.1
fuel_per_kg = 0.01

[primary]
seat_price = 3
capacity = 6
processing_weeks = 20
mean_wait_weeks = 6

[service]
availability = 0.8

[mission]
years = 3
continues = true

[today]
date = 2027-01-01
age_years = 1
"""
BY_RISK = DIRECT | {"direct_risk": 0.05}
CALENDAR = {"primary.flies_every_weeks": 13, "primary.first_flight": datetime.date(2027, 5, 28)}


def fleet(changes=None):
    return load_scenario(tomlkit.parse(FLEET).unwrap(), changes)


def day(weeks):
    return TODAY + datetime.timedelta(days=round(weeks * 365.25 / 52))


def row(weeks, satellites=1, to=1, launcher="primary"):
    return {"date": day(weeks), "launcher": launcher, "to": to, "satellites": satellites}


def recommended(scenario, policy=BY_RISK, missed=(), runs=1024):
    planner, question = new_planner(scenario, Workers(jobs=1)), Question(scenario)
    verdict = planner.samples.confirm(question, load_any_policy(policy, scenario), runs, 0, missed)
    return Recommendation(planner, question, 0.05, ["direct"], verdict, [])


def plan_from(scenario, policy=BY_RISK, orders=None, *, may_order_less=False, **settings):
    manifest = None if orders is None else read_manifest(orders, scenario)
    found = recommended(scenario, policy, **settings)
    return decided(found, manifest, shares_limits=not may_order_less)[0]


def by_name(plan):
    return {each.name: each for each in plan.options}
