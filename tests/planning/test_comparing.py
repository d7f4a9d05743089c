"""No plan is shown as cheaper that is so only because it misses more years."""

from types import SimpleNamespace

from orbitspares.planning.comparing import clearly_cheaper, contenders
from orbitspares.planning.frontier import FrontierPoint, efficient
from orbitspares.planning.verdicts import Verdict
from orbitspares.simulation.statistics import Estimate
from tests.missions import small


def verdict(cost, missed=(), charge=0.0, later=0):
    measurement = SimpleNamespace(
        metrics=SimpleNamespace(annual_cost=cost), estimates={"annual_cost": Estimate(cost, 0.01, 100)}
    )
    return Verdict("direct", "falls_short" if missed else "holds", measurement, 0, missed, charge, later)


def point(target, found):
    return FrontierPoint(
        "direct", found.status, target, target=target, years_out_of_reach=list(found.missed), verdict=found
    )


def test_a_saving_that_comes_from_worse_service_is_none():
    scenario, plan = small(), verdict(20, (1,), 2.0)
    assert clearly_cheaper(verdict(18, (1,), 2.5), plan, scenario)
    assert clearly_cheaper(verdict(18), plan, scenario)
    assert not clearly_cheaper(verdict(18, (1,), 4.5), plan, scenario)
    assert not clearly_cheaper(verdict(10, (1, 2), 3.0), plan, scenario)
    assert not clearly_cheaper(verdict(21), plan, scenario)


def test_prices_never_trade_a_later_year():
    holds, early, later = verdict(20), verdict(18, (1,), 1.0), verdict(5, (4,), 1.0, later=1)
    assert contenders([later, holds, early]) == [holds, early]


def test_a_frontier_leaves_out_a_harder_target_that_is_cheaper_by_missing_years():
    points = [
        point(0.999, verdict(30, (1, 2))),
        point(0.99, verdict(19, (1, 2))),
        point(0.98, verdict(20)),
        point(0.95, verdict(21)),
        point(0.9, verdict(15)),
    ]
    assert [each.target for each in efficient(points)] == [0.9, 0.98, 0.999]
    assert [each.target for each in efficient(points, keep=points[3].verdict)] == [0.9, 0.95, 0.98, 0.999]
