"""A scenario and a policy as the plain numbers that the event loop needs."""

import math
from typing import NamedTuple

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.orbits import passes, relative_drift
from orbitspares.formulation.paper.policy import Policy
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.simulation.waits import Wait

WARM_UP_CYCLES = 5


class Rules(NamedTuple):
    planes: int
    failures_per_week: float
    """This is for the whole shell."""
    r1: int
    q1: int
    supply: Wait
    """This launcher feeds the parking orbits or, with none, the planes."""
    orbits: int = 0
    k_r: int = 0
    k_q: int = 0
    interval: float = 0.0
    """So many weeks lie between one parking orbit's pass of a plane and the next orbit's."""
    plane_spacing: float = 0.0
    """This is the angle between neighbouring planes in such intervals, signed by the direction of drift."""
    transfer: float = 0.0
    r2: int = 0
    q2: int = 0
    """This is 0 without the auxiliary channel."""
    window: float = 0.0
    auxiliary: Wait = Wait()

    @property
    def warm_up_weeks(self) -> float:
        """Allow several of the slowest cycle: a plane's, a parking orbit's, or one lap of drift."""
        launch = max(wait.fixed + 2 * wait.mean for wait in (self.supply, self.auxiliary))
        plane_cycle = (self.q1 + self.q2) * self.planes / self.failures_per_week
        parking_cycle = self.k_q * self.q1 * self.orbits / self.failures_per_week
        return WARM_UP_CYCLES * (
            max(plane_cycle, parking_cycle, self.orbits * self.interval) + self.transfer + launch
        )


def rules_for(scenario: Scenario, policy: Policy) -> Rules:
    shell = scenario.constellation
    supply = Wait.of(scenario.launcher(policy.launcher or "primary"))
    rules = Rules(shell.planes, scenario.plane_failures_per_week * shell.planes, policy.r1, policy.q1, supply)
    if policy.parking_orbits is None or policy.parking_altitude_km is None:
        return rules
    timing = passes(scenario, policy.parking_orbits, policy.parking_altitude_km)
    spread = 1.0 if shell.pattern == "delta" else 0.5
    direction = math.copysign(1, relative_drift(scenario, policy.parking_altitude_km))
    rules = rules._replace(
        orbits=timing.orbits,
        k_r=policy.k_r or 0,
        k_q=policy.k_q or 0,
        interval=timing.interval_weeks,
        plane_spacing=direction * spread * timing.orbits / shell.planes,
        transfer=timing.transfer_weeks,
    )
    if policy.r2 is None:
        return rules
    if policy.r2 >= policy.r1:
        raise InputError(f"policy.r2: must be below r1 (Eq. 61), but {policy.r2} is not below {policy.r1}")
    window = timing.window_weeks(policy.alpha_w or 0.0)
    auxiliary = Wait.of(scenario.launcher("auxiliary"))
    return rules._replace(r2=policy.r2, q2=policy.q2 or 0, window=window, auxiliary=auxiliary)
