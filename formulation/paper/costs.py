"""What a policy uses in a year, and what that costs: Eqs. 47-54."""

from dataclasses import astuple, dataclass, replace

import numpy as np

from orbitspares.formulation.orbits import transfer_fuel_kg
from orbitspares.formulation.paper.plane import cycle_quantity
from orbitspares.formulation.rows import Array, Numbers, Rows
from orbitspares.formulation.schema.scenario import Scenario


def usage(scenario: Scenario, rows: Rows) -> Rows:
    """Return the whole shell's launches (Eqs. 49, 50), fuel (Eqs. 52, 53) and spares (Eq. 54)."""
    cycles = scenario.failures_per_year / cycle_quantity(rows, rows["p2"])
    spares = rows["plane_stock"] * scenario.constellation.planes
    if "launcher" in rows:
        auxiliary = cycles * rows["launcher"]
        primary = cycles - auxiliary
        fuel = np.zeros_like(cycles)
    else:
        primary, auxiliary = cycles / rows["k_q"], cycles * rows["p2"]
        fuel = cycles * rows["q1"] * transfer_fuel_kg(scenario, rows["parking_altitude_km"])
        spares = spares + rows["parking_stock_batches"] * rows["parking_orbits"] * rows["q1"]
    return {
        "total_spares": spares,
        "primary_launches_per_year": primary,
        "auxiliary_launches_per_year": auxiliary,
        "fuel_kg_per_year": fuel,
    }


@dataclass(frozen=True)
class Prices:
    """This is a linear function of usage. TESSAC is one, and so is any single resource."""

    manufacturing: float = 0.0
    primary: float = 0.0
    auxiliary: Numbers = 0.0
    fuel: float = 0.0
    holding: float = 0.0

    @classmethod
    def of(cls, scenario: Scenario) -> "Prices":
        """Return the prices of TESSAC, with manufacturing by Eq. 48."""
        return cls(
            manufacturing=scenario.costs.satellite * scenario.failures_per_year,
            primary=scenario.primary.price,
            auxiliary=scenario.auxiliary.price if scenario.auxiliary else 0.0,
            fuel=scenario.costs.fuel_per_kg,
            holding=scenario.costs.holding_per_year,
        )

    def plus(self, other: "Prices", weight: float) -> "Prices":
        return Prices(
            *(mine + weight * theirs for mine, theirs in zip(astuple(self), astuple(other), strict=True))
        )

    def parts(self, rows: Rows) -> dict[str, Numbers]:
        """Return Eqs. 48, 51, 53 and 54, in M$ a year."""
        return {
            "manufacturing": self.manufacturing,
            "launch": self.primary * rows["primary_launches_per_year"]
            + self.auxiliary * rows["auxiliary_launches_per_year"],
            "maneuvering": self.fuel * rows["fuel_kg_per_year"],
            "holding": self.holding * rows["total_spares"],
        }

    def total(self, rows: Rows) -> Array:
        """Return the sum of the parts, Eq. 47."""
        return np.asarray(sum(self.parts(rows).values()))


def break_even_price(prices: Prices, budget: float, rows: Rows) -> Array:
    """Return the auxiliary price at which Eq. 71 binds, for rows that use the launcher."""
    launches = np.maximum(rows["auxiliary_launches_per_year"], 1e-200)
    return (budget - replace(prices, auxiliary=0.0).total(rows)) / launches
