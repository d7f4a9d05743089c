"""From a scenario to tables to pandas: how few spares can each number of parking orbits get by with?"""

import tempfile

import pandas as pd

import orbitspares

scenario = orbitspares.load_scenario("reference", {"search.parking_altitude_km": [550, 650, 750]})

with tempfile.TemporaryDirectory() as folder:
    orbitspares.tabulate(scenario, folder, floor=0.98)
    policies = pd.read_parquet(folder)
    # Tables hold no prices, so another price needs no new ones.
    dearer = orbitspares.optimize(
        scenario, tables=folder, overrides={"costs.holding_per_year": 2}, verify=False
    )

feasible = policies.query("r1 <= q1 + q2 * p2")  # Eq. 64; the floor has seen to the fill rates
spares = feasible.eval(
    f"{scenario.constellation.planes} * plane_stock + parking_orbits * q1 * parking_stock_batches"
)

print(f"{len(feasible):,} feasible policies. The fewest spares in orbit, by parking orbits and altitude:")
print(spares.groupby([feasible.parking_orbits, feasible.parking_altitude_km]).min().unstack().round())
print(f"At 2 M$ a year for each spare, the optimum is {dearer.policy}")
