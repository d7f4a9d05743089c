"""A booked launch is counted on in every mission of a sample."""

from orbitspares import simulate
from tests.missions import DIRECT, TODAY, small


def test_no_mission_orders_again_what_is_booked():
    """Nothing fails, and all twelve retire in week 20. Four are booked, so each mission orders eight."""
    lives = {"satellite.wear_out_shape": None, "satellite.wear_out_years": None}
    lives |= {"satellite.failure_rate_per_year": 0, "satellite.retire_at_years": 3 + 20 / 52}
    today = {"date": TODAY, "age_years": 3, "booked": [{"date": "2027-03-01", "to": 1, "satellites": 4}]}
    found = simulate(small(lives | {"today": today}), DIRECT | {"direct_risk": 0.1}, runs=256, jobs=1)
    assert sum(each.satellites for each in found.orders_now) == 8
    assert (found.by_year[0].satellites, found.by_year[0].satellites_p90) == (8, 8)
