"""Where the long run parts from the physical system: its empty slots go on failing."""

import math

from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.simulation.measurement import TopUpMeasurement

_LARGE_SHARE_OF_A_PLANE = 0.25
_NOTICEABLE, _LARGE = 0.001, 0.01
"""Shares of all failures that fall on empty slots. The first counts where a plane lacks a large share."""


def least_level(scenario: Scenario, orbits: int, reorder_at: int, aimed: bool, gap: int) -> int:
    """The lowest level at which a rule orders before its planes lack more satellites than they have.

    `gap` is the need at which a plane orders a direct launch, or 0. Such orders cap the need, so that a
    parking trigger beyond it is as idle here as in reality.
    """
    shell = scenario.constellation
    if gap:
        return gap - shell.satellites_per_plane
    in_a_lap = shell.planes * (1 if shell.pattern == "delta" else 2)  # a star's planes crowd into half of it
    owed = shell.planes if aimed else min(math.ceil(in_a_lap / orbits), shell.planes)
    return math.ceil(-reorder_at / owed) - shell.satellites_per_plane


def shortage_warnings(scenario: Scenario, found: TopUpMeasurement) -> list[str]:
    policy, metrics, shell = found.policy, found.metrics, scenario.constellation
    slots, aimed = shell.satellites_per_plane, policy.fleet_reorder_at is not None
    reorder_at = policy.parking_reorder_at or policy.fleet_reorder_at or 0
    gap = 0 if policy.direct_at is None else policy.level - policy.direct_at
    if policy.level < least_level(scenario, policy.parking_orbits or 0, reorder_at, aimed, gap):
        trigger = "direct_at" if gap else "fleet_reorder_at" if aimed else "parking_reorder_at"
        return [
            f"policy.{trigger} = {getattr(policy, trigger)} is never reached in reality, since a plane "
            f"can lack no more than its {slots}. These figures rest on empty slots that go on failing; "
            "raise it."
        ]
    empty = metrics.missing_satellites / (shell.planes * slots)
    deep = empty >= _LARGE_SHARE_OF_A_PLANE * metrics.time_below_strength
    if empty < (_NOTICEABLE if deep else _LARGE):
        return []
    return [
        f"Shortages are a large share of a plane of {slots}: {100 * empty:.2g} % of all slots are empty on "
        "average. The long run lets empty slots go on failing, so it overstates failures by about as much, "
        "and with them cost and shortages. A [mission] follows each satellite."
    ]
