"""The public figures, of results and of stored results."""

import json
import math
from collections import Counter

import numpy as np
import pytest
from scipy.stats import binom

import orbitspares
from orbitspares import InputError, figures, load_result
from tests.app.made_plans import BY_RISK, from_today, plan_with, rideshare_plan
from tests.missions import TODAY, launched, relay, small
from tests.planning.cases import NARROW, polar, polar_plan
from tests.scenarios import ROOT, SMALL, reference

SAMPLES = ROOT / "tests" / "samples"
PHYSICAL = {"model": "physical", "strategy": "direct", "effort": 0.05, "jobs": 1}
DRAWN_BY = {
    "solve": ("strategies", "cost_breakdown"),
    "evaluate": ("cost_breakdown",),
    "refine": ("cost_breakdown",),
    "simulate": ("cost_breakdown", "constellation"),
    "value": ("price_by_eta", "cost_breakdown"),
    "frontier": ("frontier",),
    "sweep": ("switch_points",),
    "fit": ("survival",),
    "plan": ("strategies", "cost_breakdown", "constellation"),
}


def stored_results():
    """Of both releases, with the figures that apply to each."""
    for path in sorted(SAMPLES.glob("release_*/results/*.json")):
        data = json.loads(path.read_text(encoding="utf-8"))
        names = DRAWN_BY.get(data["kind"], ()) + ("mission_years", "budget_by_year") * bool(
            data.get("by_year")
        )
        if "shells" not in data and data.get("segments") != [] and data.get("status") != "infeasible":
            yield from (pytest.param(path, name, id=f"{path.parts[-3]}-{path.stem}-{name}") for name in names)


@pytest.mark.parametrize(("path", "name"), list(stored_results()))
def test_results_stored_by_each_release_are_drawn(path, name):
    stored = load_result(path)
    drawn = getattr(figures, name)(stored)
    assert len(drawn.data[0].x) > 0
    assert stored == json.loads(path.read_text(encoding="utf-8"))
    if name == "cost_breakdown":
        assert list(drawn.data[0].x) == list(stored["costs"].values())


@pytest.mark.parametrize(
    ("make", "names"),
    [
        (polar_plan, DRAWN_BY["plan"]),
        (lambda: orbitspares.optimize(reference(SMALL), verify=False), DRAWN_BY["solve"]),
        (lambda: orbitspares.cost_map(reference(SMALL, {"service.plane_fill_rate": 0.99})), ["cost_map"]),
        (lambda: orbitspares.sensitivity(reference(SMALL), jobs=1), ["sensitivity"]),
        (lambda: orbitspares.frontier(reference(SMALL), floor=0.98), ["frontier"]),
        (lambda: orbitspares.frontier(polar(NARROW), **PHYSICAL), ["frontier"]),
        (lambda: orbitspares.sweep(reference(SMALL), "auxiliary.price", 0, 9), ["switch_points"]),
        (lambda: orbitspares.sweep(polar(NARROW), "auxiliary.price", 1, 9, **PHYSICAL), ["switch_points"]),
        (lambda: orbitspares.value(polar(NARROW), budget=190, **PHYSICAL), DRAWN_BY["value"]),
    ],
)
def test_a_stored_result_draws_as_the_result_did(make, names, tmp_path):
    (result := make()).save(tmp_path / "result.json")
    for draw in (getattr(figures, name) for name in names):
        assert draw(load_result(tmp_path / "result.json")).to_json() == draw(result).to_json()


def test_a_trace_is_drawn_with_a_stored_result_for_its_policy():
    found = polar_plan()
    trace = orbitspares.stock_trace(found.scenario, found.policy)
    assert figures.stock_trace(trace, found.to_dict()) == figures.stock_trace(trace, found.policy)


@pytest.mark.parametrize("name", sorted(set(figures.__all__) - {"stock_trace"}))
@pytest.mark.parametrize("given", [{}, {"kind": "validate"}, "plan.json", {"kind": "plan", "shells": []}])
def test_what_cannot_be_drawn_is_refused_in_words(name, given):
    with pytest.raises(InputError, match="nothing to draw"):
        getattr(figures, name)(given)


def test_a_damaged_result_is_refused_in_words():
    with pytest.raises(InputError, match="damaged"):
        figures.strategies(polar_plan().to_dict() | {"alternatives": 3})


def test_figures_draw_the_papers_results_with_units():
    solved = orbitspares.optimize(reference(SMALL), verify=False)
    swept = orbitspares.sweep(reference(SMALL), "auxiliary.price", 0, 9)
    assert list(figures.strategies(solved).data[0].x[:2]) == pytest.approx([935.619275, 927.425694])
    assert sum(figures.cost_breakdown(solved).data[0].x) == pytest.approx(935.619275)
    switches = figures.switch_points(swept)
    assert list(switches.data[1].x) == [segment.to for segment in swept.segments[:-1]]
    assert (switches.layout.xaxis.title.text, switches.layout.yaxis.title.text) == (
        "Auxiliary price (M$ a launch)",
        "Cost (M$ a year)",
    )
    cells, inputs = orbitspares.cost_map(reference(SMALL)), orbitspares.sensitivity(reference(SMALL), jobs=1)
    assert (figures.cost_map(cells).data[1].x, figures.cost_map(cells).data[1].y) == ((750,), (6,))
    assert len(figures.sensitivity(inputs).data[0].x) == len(inputs.inputs)
    assert min(
        figures.frontier(orbitspares.frontier(reference(SMALL), floor=0.98)).data[0].y
    ) == pytest.approx(935.619275)
    trace = orbitspares.stock_trace(reference(SMALL), solved.policy)
    assert list(figures.stock_trace(trace, solved.policy).data[0].y) == trace["plane_net_stock"].tolist()


def test_figures_draw_a_plan():
    found = polar_plan()
    assert sum(figures.cost_breakdown(found).data[0].x) == pytest.approx(found.metrics.annual_cost)
    assert figures.strategies(found).data[0].y == ("Dual", "Direct", "Indirect")
    marks = [len(each.x) for each in figures.constellation(found).data if each.mode == "markers"]
    assert marks == [12, found.policy.parking_orbits]
    with pytest.raises(InputError, match="mission"):
        figures.mission_years(found)


def test_the_ages_count_every_satellite_of_the_sheet():
    scenario = orbitspares.load_scenario("ageing")
    serving, spares, life = figures.fleet_ages(scenario).data
    ages = Counter((scenario.today.date - each.launched).days // 365.25 for each in scenario.today.satellites)
    assert [one + other for one, other in zip(serving.y, spares.y, strict=True)] == [
        ages[age] for age in range(10)
    ]
    assert life.x[0] == scenario.satellite.wear_out_years


@pytest.mark.slow
def test_a_missions_figures_show_its_years_and_the_binomial_without_the_plan():
    scenario = small({"constellation.satellites_per_plane": 40})
    flown = orbitspares.simulate(scenario, "direct_at=8,direct_launch=2", runs=64, jobs=1)
    service, goal = figures.service_by_year(flown.to_dict()).data
    assert (list(service.y), goal.y) == ([100 * year.availability for year in flown.by_year], (90, 90))
    means, ranges = figures.budget_by_year(flown).data
    assert (means.y[2], *ranges.y[6:8]) == tuple(
        getattr(flown.by_year[2], f"spending{end}") for end in ("", "_p10", "_p90")
    )
    _, planned, band, alone, needed = figures.fan_chart(flown.to_dict()).data
    at = alone.x.index(4)
    low, median, high = binom.ppf([0.05, 0.5, 0.95], 120, math.exp(-0.05 * 4 - (4 / 5) ** 3))
    assert (band.y[-1 - at], alone.y[at], band.y[at]) == pytest.approx((low, median, high), abs=1)
    assert planned.y[at] == needed.y[0] == 120


def fleet_of(rows, changes=None):
    return from_today({"today": {"date": TODAY, "satellites": rows}} | (changes or {}))


def test_a_flyout_heeds_ages_own_design_lives_and_retirements():
    known = {f"satellite.{key}_spread": 1 for key in ("failure_rate", "wear_out", "wear_out_shape")}
    known |= {
        "satellite.failure_rate_per_year": 0,
        "satellite.design_life_years": 2,
        "satellite.yearly_variation": 0,
    }
    rows = [{"plane": plane, "launched": launched(2)} for plane in (1, 2, 3)]
    rows[1]["design_life_years"] = 1
    rows[2]["retires"] = launched(-2)
    bars, ranges, _ = figures.flyout(fleet_of(rows, known)).data

    def weibull_end(share, scale):
        return 2025 + scale * ((2 / scale) ** 3 - math.log(1 - share)) ** (1 / 3)

    assert bars.base == pytest.approx([2025] * 3, abs=0.01)
    ends = [start + length for start, length in zip(bars.base, bars.x, strict=True)]
    assert ends == pytest.approx([weibull_end(0.5, 5), weibull_end(0.5, 2.5), 2029], abs=0.01)
    assert ranges.x[:2] == pytest.approx([weibull_end(0.1, 5), weibull_end(0.9, 5)], abs=0.01)


def test_a_flyouts_range_is_what_missions_give_where_lives_are_in_doubt():
    scenario = relay({"today.spares_per_plane": 0, "mission.years": 30, "mission.continues": False})
    _, ranges, _ = figures.flyout(scenario).data
    flown = orbitspares.simulate(scenario, "top_up_to=0", runs=512, jobs=1)
    ended = np.cumsum([0, *(year.failures for year in flown.by_year)]) / 66
    assert np.interp(np.array(ranges.x[:2]) - 2027, range(31), ended) == pytest.approx([0.1, 0.9], abs=0.025)


@pytest.mark.parametrize(("planes", "each", "years"), [(3, 10, 6), (72, 22, 6), (1, 400, 30), (400, 1, 12)])
def test_a_flyout_counts_every_satellite_in_a_page(planes, each, years):
    draw = np.random.default_rng(0)
    rows = [
        {"plane": at % planes + 1, "launched": launched(draw.uniform(0, years))}
        for at in range(planes * each)
    ]
    shell = {"constellation.planes": planes, "constellation.satellites_per_plane": each}
    drawn = figures.flyout(fleet_of(rows, shell))
    assert sum(int(text.replace(",", "") or 1) for text in drawn.data[0].text) == planes * each
    assert len(set(drawn.data[0].y)) == len(drawn.data[0].y) >= 12
    assert drawn.layout.height < 800


def test_a_flyout_puts_flights_at_their_dates_and_draws_a_stored_plan_alike():
    found = rideshare_plan()
    drawn = figures.flyout(found)
    now = next(each for each in drawn.data if each.name == "To order now")
    assert now.x == pytest.approx([2027 + 292 / 365.25])
    assert figures.flyout(found.to_dict()).to_json() == drawn.to_json()
    assert figures.flyout(load_result(SAMPLES / "release_0a5d599/results/plan_today.json")).data[0].x


def test_unequal_planes_stay_unequal_in_a_stored_result(tmp_path):
    unequal = {"constellation.satellites_per_plane": None, "constellation.plane_strengths": [1, 3, 2]}
    plan_with(from_today(unequal), BY_RISK).save(tmp_path / "plan.json")
    assert orbitspares.load_scenario(tmp_path / "plan.json").constellation.strengths == (1, 3, 2)
    assert figures.flyout(load_result(tmp_path / "plan.json")).data[0].text == ("1", "3", "2")


def test_the_ages_heed_each_planes_strength_and_spares_that_count():
    rows = [{"plane": plane, "launched": launched(1)} for plane in (1, 1, 1, 2, 2, 2, 3)]
    unequal = {"constellation.satellites_per_plane": None, "constellation.plane_strengths": [1, 3, 2]}
    serving, spares, *_ = figures.fleet_ages(fleet_of(rows, unequal)).data
    assert (sum(serving.y), sum(spares.y)) == (5, 2)
    counting = {"service": {"satellites_at_least": 7, "probability": 0.9, "spares_count": True}}
    assert sum(figures.fleet_ages(fleet_of(rows, unequal | counting)).data[0].y) == 7
