"""Plans within a budget, with changes and with two launchers: what they cost, and how long they take."""

import time
from statistics import median
from typing import Any

import orbitspares
from benchmarks.measuring import Scoreboard
from orbitspares.formulation.schema.scenario import Scenario
from tests.missions import imaging

SEEDS = (0, 1, 2)
BUDGET_SHARE = 0.8
RIDESHARE = {"seat_price": 0.5, "capacity": 6, "processing_weeks": 20, "mean_wait_weeks": 2}
RIDESHARE |= {"flies_every_weeks": 13, "first_flight": "2027-06-01"}
DEDICATED = {"price": 12, "capacity": 1, "processing_weeks": 20, "mean_wait_weeks": 2}


def two_planes(strengths: list[int], auxiliary: dict[str, Any]) -> Scenario:
    """Return a fleet whose primary launcher reaches only its first plane."""
    satellite = {"failure_rate_per_year": 0.1, "dry_mass_kg": 150, "specific_impulse_s": 1200}
    return orbitspares.load_scenario(
        {
            "constellation": {"altitude_km": 1000, "inclination_deg": 55, "plane_strengths": strengths},
            "satellite": satellite | {"thrust_n": 0.04},
            "costs": {"satellite": 2, "holding_per_year": 0.1, "fuel_per_kg": 0.01},
            "primary": RIDESHARE | {"flight_planes": [1]},
            "auxiliary": auxiliary,
            "service": {"availability": 0.9},
            "mission": {"years": 5, "continues": True},
            "today": {"date": "2027-01-01", "age_years": 1, "spares_per_plane": 1},
        }
    )


def add_cost(board: Scoreboard, name: str, scenario: Scenario, most: float) -> None:
    plans = [orbitspares.plan(scenario, seed=seed) for seed in SEEDS]
    costs = [plan.metrics.annual_cost for plan in plans]
    missed = [len(plan.years_out_of_reach) for plan in plans]
    board.add(f"{name}: cost", median(costs), "M$ a year", f"{min(costs):.3g} to {max(costs):.3g}", most=most)
    board.add(f"{name}: the most missed", max(missed), "years", ", ".join(map(str, missed)), most=0)


def seconds_to_plan(name: str, overrides: dict[str, Any]) -> float:
    """Return the median processor time on one core."""
    seconds = []
    for seed in SEEDS:
        start = time.process_time()
        orbitspares.plan(name, overrides=overrides, seed=seed, jobs=1)
        seconds.append(time.process_time() - start)
    return median(seconds)


def add_time(board: Scoreboard, work: str, seconds: float, before: float) -> None:
    board.add(work, seconds / before, "x", f"{seconds:.1f} s, {before:.1f} s", most=2)


if __name__ == "__main__":
    board = Scoreboard()
    add_cost(board, "Imaging within a budget of 60", imaging({"limits.budget": 60}), 48)
    add_cost(board, "Two launchers", two_planes([12, 2], DEDICATED), 5.3)
    add_cost(board, "Two calendars", two_planes([6, 6], RIDESHARE | {"flight_planes": [2]}), 3.5)

    budget = BUDGET_SHARE * orbitspares.plan("rideshare").metrics.annual_cost
    plain = seconds_to_plan("rideshare", {})
    cut = seconds_to_plan("rideshare", {"limits.budget": budget})
    add_time(board, "`rideshare` within four fifths of its cost, over no budget", cut, plain)
    add_time(board, "`growing`, over `rideshare`", seconds_to_plan("growing", {}), plain)
    alone = seconds_to_plan("rideshare", {"auxiliary": None})
    add_time(board, "`rideshare` with its small launcher, over without", plain, alone)
    board.finish()
