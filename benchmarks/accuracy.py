"""Whether the answers of solve and refine hold on new seeds: OneWeb and 20 random scenarios."""

from statistics import median

import orbitspares
from tests.scenarios import FIRST_SHIPPED, random_scenario

FAILURES, RUNS, NEW_SEED = 2e7, 50, 2024


def simulated(scenario: orbitspares.Scenario, policy: orbitspares.Policy) -> orbitspares.Simulation:
    return orbitspares.simulate(
        scenario, policy, years=FAILURES / RUNS / scenario.failures_per_year, runs=RUNS, seed=NEW_SEED
    )


def compare(name: str, scenario: orbitspares.Scenario) -> dict[str, float]:
    solved = orbitspares.optimize(scenario, strategy="dual", verify=False)
    before, after = (
        simulated(scenario, each.policy).metrics for each in (solved, orbitspares.refine(scenario))
    )
    target = scenario.service.plane_fill_rate
    row = {
        "solve holds": before.plane_fill_rate >= target,
        "refine holds": after.plane_fill_rate >= target,
        "fill error": 100 * (solved.metrics.plane_fill_rate - before.plane_fill_rate),
        "cost error": 100 * abs(solved.metrics.tessac / before.tessac - 1),
        "cost change": 100 * (after.tessac / solved.metrics.tessac - 1),
    }
    rates = " | ".join(
        f"{100 * rate:.2f}"
        for rate in (solved.metrics.plane_fill_rate, before.plane_fill_rate, after.plane_fill_rate)
    )
    shell = f"{scenario.constellation.inclination_deg:g} | {scenario.auxiliary.price:g}"
    print(
        f"| {name} | {shell} | {100 * target:.1f} | {rates} | {solved.metrics.tessac:.1f} | "
        f"{row['cost change']:+.1f} |",
        flush=True,
    )
    return row


if __name__ == "__main__":
    print(
        "| Scenario | deg | Auxiliary, M$ | Target, % | solve promises | solve gives | refine gives | "
        "solve, M$ a year | refine, % more |"
    )
    print("|---" * 9 + "|")
    rows = [compare("oneweb", orbitspares.load_scenario(FIRST_SHIPPED / "oneweb.toml"))]
    rows += [compare(f"random {seed}", random_scenario(seed)) for seed in range(20)]
    for key in ("solve holds", "refine holds"):
        print(f"{key}: {sum(row[key] for row in rows)} of {len(rows)}")
    for key in ("fill error", "cost error", "cost change"):
        values = [row[key] for row in rows]
        print(f"{key}: median {median(values):.2f}, from {min(values):.2f} to {max(values):.2f}")
