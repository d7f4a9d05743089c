"""The report, in a real browser."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

import orbitspares
from orbitspares import figures, report
from tests.scenarios import POLAR, SMALL, reference

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
HOSTILE = '</script><img src=x onerror="console.error(1)">{{ 7 * 7 }} & <b>Ünï</b>'
POLAR_GRID = {
    "search.parking_orbits": [3, 4, 5],
    "search.parking_altitude_km": [400, 500],
    "search.r1.max": 10,
}


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None and not os.environ.get("CI"):
        pytest.skip("Chromium is not on PATH")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=quiet)


def shown(browser, path, charts):
    """The page's text, once it has drawn its charts with no error, request or sideways scrolling."""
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
        assert page.locator("h2").count() == 12
        text = page.inner_text("body")
        page.close()
    return text


def test_an_optimum_that_holds_is_recommended_and_names_stay_text(browser, tmp_path):
    made = report(reference(SMALL, {"name": HOSTILE}), tmp_path / "report.html", jobs=1)
    text = shown(browser, tmp_path / "report.html", charts=8)
    assert (made.status, made.tessac) == ("optimal", pytest.approx(935.619275))
    assert HOSTILE in text
    assert "935.6 M$ a year, and it holds in simulation" in text[:400]
    assert "A cheaper alternative: the indirect strategy" in text[:2000]


def test_where_the_optimum_fails_the_refined_policy_is_recommended(browser, tmp_path):
    scenario = reference(POLAR, POLAR_GRID)
    made = report(scenario, tmp_path / "report.html", effort=0.03, jobs=1)
    assert (made.status, made.policy) == ("verified", orbitspares.refine(scenario, effort=0.03).policy)
    text = shown(browser, tmp_path / "report.html", charts=8)
    assert "but it is not recommended" in text
    assert "the direct strategy, which holds at 153.5" in text[:500]


def test_a_section_that_does_not_apply_says_why(browser, tmp_path):
    report(
        reference({"constellation.inclination_deg": 90, "auxiliary": None}), tmp_path / "report.html", jobs=1
    )
    text = shown(browser, tmp_path / "report.html", charts=6)
    assert "This does not apply. The direct strategy has no parking orbits." in text
    assert "This does not apply. The scenario has no auxiliary launcher." in text


def test_nothing_is_recommended_where_nothing_holds(browser, tmp_path):
    made = report(reference(SMALL, {"search.r1": 0}), tmp_path / "report.html", effort=0.01, jobs=1)
    assert (made.status, made.policy) == ("infeasible", None)
    assert "none is recommended" in shown(browser, tmp_path / "report.html", charts=0)


def test_figures_draw_their_results_with_units():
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
