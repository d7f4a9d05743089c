"""Where satellites only retire and no launch slips, the simulator and the SimPy model must agree exactly."""

import random

import pytest

import orbitspares
from orbitspares import TopUpPolicy
from tests.missions import TODAY
from tests.scenarios import reference
from tests.simpy_cases import SHELL, booking, day, in_orbit, order
from tests.simpy_mission import run_missions

CERTAIN = {
    "satellite.failure_rate_per_year": 0,
    "satellite.wear_out_shape": 2,
    "satellite.wear_out_years": 1000,  # too slow to end any, but it tells equal planes apart
    "satellite.retire_at_years": 2.63,
    "primary.mean_wait_weeks": 0,
    "auxiliary.mean_wait_weeks": 0,
    "service": {"availability": 0.9},
}
FIGURES = ("satellites", "primary_launches", "auxiliary_launches", "paid", "working", "availability")
PLANES = (1, 2, 3)


def random_case(seed):
    """Each feature comes in by chance. Sums and days are uneven, so that few events tie."""
    draw = random.Random(seed)

    def maybe(values, chance=0.4):
        return values if draw.random() < chance else {}

    ages = {plane: [draw.uniform(0, 2.5) for _ in range(draw.randint(4, 6))] for plane in PLANES}
    world = {
        "mission": {"years": draw.choice([3, 4.5]), "discount_rate": 0.2, "continues": draw.random() < 0.5},
        "today": {"date": TODAY, "satellites": in_orbit(ages), "ground_spares": draw.choice([0, 3])},
    }
    world |= maybe({"satellite.build_weeks": draw.choice([11.3, 61.3])})
    world |= maybe({"satellite.minimum_build": 2}, 0.2)
    world |= maybe({"costs.paid_on_order": draw.choice([0, 0.3])})
    world |= maybe({"limits.budget": [draw.uniform(12, 40) for _ in range(3)]})
    strengths = {"date": day(draw.uniform(0.2, 2)), "plane_strengths": draw.sample(range(8), 3)}
    prices = {"year": 3, "satellite_price": 2.7, "primary_seat_price": 1.3, "auxiliary_price": 3.1}
    world["changes"] = [each for each in (maybe(strengths), maybe(prices)) if each]
    calendar = maybe({"primary.flies_every_weeks": 9, "primary.first_flight": 3.4})
    world |= calendar or maybe({"satellite.builds_per_year": 8.7})
    number = draw.randrange(12)
    booked = booking(3.4 + 9 * number, PLANES[number % 3], draw.randint(1, 4), cost=2.2)
    world |= maybe({"today.booked": [booked | {"slips": draw.random() < 0.5}]})

    policy = {"direct_launcher": "primary", "direct_launch": draw.randint(1, 2), "direct_risk": 0.2}
    policy |= maybe({"backup_risk": 0.2, "backup_launch": 1})
    policy |= maybe({"build_risk": 0.3}, 0.25) | maybe({"early_weeks": draw.choice([-6, 7])})
    policy |= maybe({"rule_from_weeks": draw.uniform(0, 60)})
    given = [
        order(draw.choice([0, 21.5]), "primary", 2, draw.choice(PLANES)),
        order(draw.choice([0, 37.2]), "auxiliary", 2, draw.choice(PLANES)),
        order(draw.choice([0, 44]), "factory", 3),
    ]
    return world, policy | maybe({"orders": draw.sample(given, 2)})


@pytest.mark.parametrize("seed", range(40))
def test_a_mission_without_chance_is_the_same_in_every_year(seed):
    world, variables = random_case(seed)
    scenario, policy = reference(SHELL, CERTAIN, world), TopUpPolicy(**variables)
    found = orbitspares.simulate(scenario, policy, runs=2, jobs=1)
    plain = run_missions(scenario, policy, 1, seed=0)
    for name in FIGURES:
        assert [getattr(year, name) for year in found.by_year] == pytest.approx(plain[name][0], abs=1e-6), (
            name
        )
    assert found.metrics.annual_cost == pytest.approx(plain["annual_cost"][0], rel=1e-6)
