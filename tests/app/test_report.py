"""The report, in a real browser, and the figures."""

import os
import re
import shutil

import pytest
from playwright.sync_api import sync_playwright

import orbitspares
from orbitspares import figures, report
from tests.planning.cases import NARROW, polar, polar_plan
from tests.planning.test_fleets import fleet_file
from tests.scenarios import SMALL, reference

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
HOSTILE = '</script><img src=x onerror="console.error(1)">{{ 7 * 7 }} & <b>Ünï</b>'
QUICK = {"effort": 0.03, "jobs": 1}
PAPER_GRID = {"search.r1": {"min": 1, "max": 8}, "search.q2": 2, "search.alpha_w": 1}


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None and not os.environ.get("CI"):
        pytest.skip("Chromium is not on PATH")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=quiet)


def shown(browser, path, charts):
    """Each section's text by title, once the page has drawn with no error, request or sideways scroll."""
    for width in (1200, 360):
        page, errors, requests = browser.new_page(viewport={"width": width, "height": 800}), [], []
        page.on(
            "console", lambda message, errors=errors: message.type == "error" and errors.append(message.text)
        )
        page.on("pageerror", lambda error, errors=errors: errors.append(error))
        page.on("request", lambda request, requests=requests: requests.append(request.url))
        page.goto(path.as_uri())
        page.wait_for_function(
            f"() => document.querySelectorAll('.chart .plot-container').length == {charts}"
        )
        assert (errors, [url for url in requests if not url.startswith("data:")]) == ([], [path.as_uri()])
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        texts = [text.replace("\u00a0", " ") for text in page.locator("section, header").all_inner_texts()]
        page.close()
    assert not re.search(r"\b(R1|R2|Q1|kR|k_q|top_up_to|eta|nan|None)\b", " ".join(texts))
    return {text.split("\n")[0]: text for text in texts}


def test_every_section_agrees_with_the_first_and_names_stay_text(browser, tmp_path):
    made = report(polar(NARROW, PAPER_GRID, {"name": HOSTILE}), tmp_path / "report.html", effort=0.2, jobs=1)
    sections, cost = shown(browser, tmp_path / "report.html", charts=7), f"{made.annual_cost:.1f}"
    assert (made.status, made.policy, made.tessac) == (
        "verified",
        polar_plan().policy,
        made.plan.metrics.tessac,
    )
    assert HOSTILE in next(iter(sections.values()))
    for title in (
        "Recommendation",
        "The alternatives",
        "The price of service",
        "If the inputs turn out wrong",
        "The paper's proven optimum",
    ):
        assert cost in sections[title], title
    assert all(made.annual_cost < each.metrics.annual_cost for each in made.plan.alternatives)
    assert list(sections)[-1] == "The paper's proven optimum"
    assert "Simulated and counted as the plan is" in sections["The paper's proven optimum"]
    fill = [
        float(each)
        for each in re.findall(r"(?m)^[^\t]+\t([\d.]+) %", sections["If the inputs turn out wrong"])
    ]
    planned, half, twice, *stand_downs = fill
    assert (twice < planned < half, len(stand_downs), max(stand_downs) < planned) == (True, 2, True)
    assert "so the launcher saves" in sections["The small launcher's worth"]


def test_a_mission_leads_with_day_one_and_shows_its_years(browser, tmp_path):
    changes = {"mission.years": 5, "auxiliary": None, "satellite.propellant_kg": 0}
    report(polar(changes), tmp_path / "report.html", **QUICK)
    sections = shown(browser, tmp_path / "report.html", charts=7)
    assert sections["Recommendation"].split("\n")[2].startswith("On day one")
    assert "The worst year is year 5" in sections["The years of the mission"]
    assert "This does not apply" in sections["Number and altitude of parking orbits"]
    assert "no auxiliary launcher" in sections["The small launcher's worth"]
    assert "leave out a mission's start and end" in sections["The paper's proven optimum"]


def test_a_fleet_keeps_within_its_limits_throughout(browser, tmp_path):
    made = report(
        fleet_file(tmp_path, [polar(NARROW)] * 2, total_spares=150), tmp_path / "report.html", **QUICK
    )
    spares = sum(shell.metrics.spares_in_orbit for shell in made.plan.shells)
    assert made.plan.limits[0].value == pytest.approx(spares)
    assert (made.status, spares <= 150, made.plan.limits[0].binding) == ("verified", True, True)
    for shell in made.plan.shells:
        assert all(
            shell.metrics.annual_cost <= each.metrics.annual_cost
            for each in shell.alternatives
            if each.metrics
        )
    charts = (tmp_path / "report.html").read_text().count('<div class="chart"')
    assert "Limit on spares in orbit" in shown(browser, tmp_path / "report.html", charts)["Recommendation"]


def test_nothing_is_recommended_where_nothing_holds(browser, tmp_path):
    made = report(reference(SMALL, {"limits.total_spares": 5}), tmp_path / "report.html", **QUICK)
    assert (made.status, made.policy, made.succeeded) == ("infeasible", None, False)
    assert "best within reach" in shown(browser, tmp_path / "report.html", charts=0)["Recommendation"]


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
    with pytest.raises(orbitspares.InputError, match="mission"):
        figures.mission_years(found)
