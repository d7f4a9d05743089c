"""What a policy must meet: Eqs. 59-65 and 72, and any limits."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from orbitspares.formulation.paper.costs import Prices
from orbitspares.formulation.paper.plane import cycle_quantity
from orbitspares.formulation.rows import Array, Numbers, Rows
from orbitspares.formulation.schema.scenario import Scenario

ROUNDING = 1e-13
"""This allows for floating-point error, so that 320 / 40 launches meet a limit of 8."""

Sense = Literal[">=", "<="]

MEANINGS = {
    "parking_fill_rate": "parking fill rate (Eq. 59)",
    "plane_fill_rate": "plane fill rate (Eq. 60)",
    "reorder_gap": "R1 above R2 (Eq. 61)",
    "primary_capacity": "primary capacity (Eq. 62)",
    "auxiliary_capacity": "auxiliary capacity (Eq. 63)",
    "plane_cycle": "R1 at most Q_plane (Eq. 64)",
    "parking_cycle": "k_R at most k_Q (Eq. 65)",
    "parking_altitude": "parking below the shell",
    "no_drift": "parking orbits that drift past the planes",
    "below_floor": "the tables' floor on fill rates",
    "budget": "budget (Eq. 71)",
    "auxiliary_share": "auxiliary launches per primary one (Eq. 72)",
    "total_spares": "limit on spares in orbit",
    "primary_launches_per_year": "limit on primary launches a year",
    "auxiliary_launches_per_year": "limit on auxiliary launches a year",
    "min_auxiliary_launches_per_year": "minimum of auxiliary launches a year",
}
EQUATIONS_ONLY = ("parking_fill_rate", "plane_cycle", "parking_cycle")
"""These keep the equations valid. A policy that breaks them can still be flown, and may hold."""


@dataclass(frozen=True)
class Resource:
    """This is what a key of [limits] restricts."""

    metric: str
    sense: Sense
    usage: Prices
    """This gives the metric from usage. It is negated for a minimum, so that less is always easier."""

    @property
    def sign(self) -> int:
        return 1 if self.sense == "<=" else -1


RESOURCES = {
    "total_spares": Resource("total_spares", "<=", Prices(holding=1)),
    "primary_launches_per_year": Resource("primary_launches_per_year", "<=", Prices(primary=1)),
    "auxiliary_launches_per_year": Resource("auxiliary_launches_per_year", "<=", Prices(auxiliary=1)),
    "min_auxiliary_launches_per_year": Resource("auxiliary_launches_per_year", ">=", Prices(auxiliary=-1)),
}


@dataclass(frozen=True)
class Constraint:
    """This is one inequality, for one policy or many."""

    name: str
    value: Numbers
    sense: Sense
    limit: Numbers

    @property
    def slack(self) -> Numbers:
        return self.value - self.limit if self.sense == ">=" else self.limit - self.value

    @property
    def met(self) -> Array:
        return self.slack >= -ROUNDING * np.maximum(np.abs(self.limit), 1)


@dataclass(frozen=True)
class Requirements:
    """These constraints depend on metrics. A search may be asked for others than its scenario's."""

    plane_fill_rate: float
    parking_fill_rate: float
    limits: Mapping[str, float] = field(default_factory=dict)
    eta: float = 0.0
    plane_cycle: bool = True

    @classmethod
    def of(cls, scenario: Scenario, eta: float = 0.0) -> "Requirements":
        service = scenario.service
        return cls(service.plane_fill_rate, service.parking_fill_rate, scenario.limits.in_force(), eta)

    def on(self, rows: Rows) -> list[Constraint]:
        found = []
        if "k_q" in rows:
            found.append(
                Constraint("parking_fill_rate", rows["parking_fill_rate"], ">=", self.parking_fill_rate)
            )
        found.append(Constraint("plane_fill_rate", rows["plane_fill_rate"], ">=", self.plane_fill_rate))
        if self.plane_cycle:
            found.append(Constraint("plane_cycle", rows["r1"], "<=", cycle_quantity(rows, rows["p2"])))
        if self.eta > 0:
            found.append(Constraint("auxiliary_share", auxiliary_share(rows), ">=", self.eta))
        return found + limit_constraints(self.limits, rows)


def auxiliary_share(rows: Rows) -> Array:
    """Return k_Q p2 of Eq. 72: auxiliary launches for each primary one."""
    return rows.get("k_q", 0) * rows["p2"]


def limit_constraints(limits: Mapping[str, Numbers], used: Mapping[str, Numbers]) -> list[Constraint]:
    return [
        Constraint(name, used[RESOURCES[name].metric], RESOURCES[name].sense, limit)
        for name, limit in limits.items()
    ]


def structural_constraints(scenario: Scenario, policies: Rows) -> list[Constraint]:
    """Return the constraints that need no metrics: Eqs. 61, 62, 63 and 65."""
    q1 = policies["q1"]
    primary = scenario.primary.capacity
    auxiliary = scenario.auxiliary.capacity if scenario.auxiliary else 0
    if "launcher" in policies:
        by_auxiliary = policies["launcher"]
        return [
            Constraint("primary_capacity", q1 * (1 - by_auxiliary), "<=", primary),
            *(
                [Constraint("auxiliary_capacity", q1 * by_auxiliary, "<=", auxiliary)]
                if by_auxiliary.any()
                else []
            ),
        ]
    found = [
        Constraint("primary_capacity", q1 * policies["k_q"], "<=", primary),
        Constraint("parking_cycle", policies["k_r"], "<=", policies["k_q"]),
    ]
    if "r2" in policies:
        found.insert(0, Constraint("reorder_gap", policies["r1"] - policies["r2"], ">=", 1))
        found.insert(2, Constraint("auxiliary_capacity", policies["q2"], "<=", auxiliary))
    return found
