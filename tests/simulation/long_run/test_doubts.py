"""Where the long run's figures need care: rare stand-downs, and empty slots that go on failing."""

import numpy as np
import pytest
from scipy.stats import binom, poisson

from orbitspares import TopUpPolicy
from orbitspares.simulation.long_run.simulator import simulate, warnings_of
from orbitspares.simulation.service import served_share
from tests.scenarios import reference, top_up

ONE_A_PLANE = {"constellation.planes": 6, "constellation.satellites_per_plane": 1}


def test_the_bound_holds_where_misses_come_in_bursts():
    """Groups miss an exponential amount with a known mean. Student's bound fails 7 % of the time."""
    misses, chances = np.random.default_rng(0).exponential(20, (2000, 32)), np.full(32, 1000.0)
    failed = sum(served_share(each, chances, 800).lower_bound(0.975) > 0.98 for each in misses)
    assert binom.ppf(0.001, 2000, 0.015) < failed < binom.ppf(0.999, 2000, 0.03)


@pytest.mark.slow
def test_the_bound_holds_in_short_runs_with_rare_stand_downs():
    """Each sample sees about two. Without the allowance for them, one bound in nine fails."""
    scenario = reference({"primary.failure_probability": 0.003, "primary.stand_down_weeks": 52})
    policy = top_up(6, 600, 0, 6, 15, 40)
    true = simulate(scenario, policy, 1000, 64, 999, jobs=1).metrics
    short = [simulate(scenario, policy, 3, 32, seed, jobs=1) for seed in range(200)]
    for name in ("plane_fill_rate", "availability"):
        assert sum(each.intervals[name][0] > getattr(true, name) for each in short) <= binom.ppf(
            0.95, 200, 0.025
        )


@pytest.mark.parametrize(
    ("policy", "trigger"),
    [
        (TopUpPolicy(direct_at=-2, direct_launch=4, direct_launcher="primary"), "direct_at = -2"),
        (top_up(2, 500, 0, 1, -7, 6), "parking_reorder_at = -7"),  # three planes can owe two each
        (top_up(2, 500, 0, 1, None, 6, fleet_reorder_at=-13), "fleet_reorder_at = -13"),
        (TopUpPolicy(direct_at=-1, direct_launch=4, direct_launcher="primary"), None),
        (top_up(2, 500, 0, 1, -6, 6), None),
        (top_up(2, 500, 0, 1, None, 6, fleet_reorder_at=-12), None),
    ],
)
def test_a_trigger_beyond_what_planes_can_lack_is_named(policy, trigger):
    scenario = reference(ONE_A_PLANE)
    (warning,) = warnings_of(scenario, simulate(scenario, policy, 500, 4, 0, jobs=1))
    assert (f"{trigger} is never reached" if trigger else "a large share of a plane") in warning


def test_the_warning_gives_the_share_of_empty_slots():
    """Launches of one and no spare leave a Poisson number missing, by Palm's theorem."""
    scenario, policy = reference(ONE_A_PLANE), TopUpPolicy(direct_at=-1, direct_launch=1)
    (warning,) = warnings_of(scenario, simulate(scenario, policy, 20_000, 32, 0, jobs=1))
    assert f"{100 * poisson.mean(0.2 * 4 / 52):.2g} % of all slots" in warning
    assert (
        warnings_of(reference(), simulate(reference(), top_up(6, 600, 0, 6, 15, 40), 20, 4, 0, jobs=1)) == []
    )
