"""Missions whose events can be read one by one."""

import datetime

from orbitspares.formulation.top_up.completion import complete_top_up_policy
from orbitspares.simulation.missions.prepared_mission import PreparedMission
from orbitspares.simulation.missions.prepared_policy import PreparedPolicy
from tests.missions import DIRECT, TODAY

BY_RISK = DIRECT | {"direct_risk": 0.1}
PUNCTUAL = {"primary.mean_wait_weeks": 0, "mission.discount_rate": 0}


def prepared(scenario, policy, believed=None):
    return PreparedPolicy.of(PreparedMission(scenario, believed), complete_top_up_policy(policy, scenario))


def events(scenario, policy, kind, *columns):
    """Those columns of each event of a kind, in one mission."""
    log = prepared(scenario, policy).play((0,), 1, log_rows=5000).books.log
    return log[log["kind"] == kind][list(columns)].tolist()


def in_years(years):
    """Four years are a whole number of days, and exactly 208 weeks."""
    return TODAY + datetime.timedelta(days=round(365.25 * years))


def weeks_until(date):
    return (date - TODAY).days / 365.25 * 52
