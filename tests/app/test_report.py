"""The report, in a real browser."""

import os
import re
import shutil

import pytest
from playwright.sync_api import sync_playwright

from orbitspares import plan, report
from tests.app.made_plans import BY_RISK, from_today, plan_with
from tests.missions import small
from tests.planning.cases import NARROW, polar, polar_plan
from tests.planning.test_fleets import fleet_file
from tests.scenarios import SMALL, reference

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
HOSTILE = '</script><img src=x onerror="console.error(1)">{{ 7 * 7 }} & <b>Ünï</b>'
QUICK = {"effort": 0.03, "jobs": 1}
PAPER, STRESSES = "The paper's proven optimum", "If the inputs turn out wrong"
LETTER_PAGE_PIXELS = 965
"""Its height within the margins."""
PAPER_GRID = {"search.r1": {"min": 1, "max": 8}, "search.q2": 2, "search.alpha_w": 1}


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None and not os.environ.get("CI"):
        pytest.skip("Chromium is not on PATH")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=quiet)


def shown(browser, path):
    """Each section's text by title, once the page has drawn with no error, request or sideways scroll."""
    charts = path.read_text(encoding="utf-8").count('<div class="chart"')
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


def row_of(section, start):
    return next(line for line in section.split("\n") if line.startswith(start)).split("\t")


@pytest.mark.slow
def test_every_section_agrees_with_the_first_and_names_stay_text(browser, tmp_path):
    made = report(polar(NARROW, PAPER_GRID, {"name": HOSTILE}), tmp_path / "report.html", effort=0.2, jobs=1)
    sections, cost = shown(browser, tmp_path / "report.html"), f"{made.annual_cost:.0f}"
    assert (made.status, made.policy, made.plan.metrics) == (
        "verified",
        polar_plan().policy,
        polar_plan().metrics,
    )
    assert HOSTILE in next(iter(sections.values()))
    for title in ("Recommendation", "Budget", "The alternatives", "The price of service", PAPER):
        assert cost in sections[title], title
    assert all(made.annual_cost < each.metrics.annual_cost for each in made.plan.alternatives)
    assert list(sections)[-2:] == ["The small launcher's worth", PAPER]
    assert "Simulated and counted as the plan is" in sections[PAPER]
    assert "so the launcher saves" in sections["The small launcher's worth"]
    half, twice = (
        row_of(sections[STRESSES], f"Random failure rate is {rate} a year") for rate in (0.025, 0.1)
    )
    assert (half[1], twice[1]) == ("-50 %", "+100 %")
    assert float(twice[2][:-2]) < float(twice[3][:-2]) < float(half[2][:-2])
    assert row_of(sections["The largest risks"], "Random")[0] == twice[0]
    satellites = made.plan.costs["manufacturing"] / made.annual_cost
    assert row_of(sections[STRESSES], "Satellite price")[-1] == f"+{25 * satellites:.0f} %"


@pytest.mark.slow
def test_a_report_from_today_puts_the_decision_on_one_printed_page(browser, tmp_path):
    scenario = small({"today": {"date": "2027-01-01", "age_years": 3}, "auxiliary": None})
    made = report(scenario, tmp_path / "report.html", strategy="direct", **QUICK)
    sections = shown(browser, tmp_path / "report.html")
    options = "This quarter's options"
    assert list(sections)[1:5] == ["Recommendation", options, "Service and budget", "The largest risks"]
    for each in made.plan.options:
        assert float(row_of(sections[options], each.name)[3]) == pytest.approx(each.committed, abs=0.51)
    assert "under each option" in sections["Service and budget"]
    assert f"Order now: {len(made.plan.orders_now)} launches" in made.recommendation
    assert "The fleet's ages" in sections["The years"]
    assert sections["The largest risks"].count("\t") == 3 * (1 + 3)
    assert "Wear-out scale" in sections["Which inputs matter"]
    assert PAPER not in sections
    assert ("The parking orbits" in sections) == bool(made.plan.parking)
    for year in made.plan.by_year:
        assert float(row_of(sections["The years"], year.label)[-3]) == pytest.approx(year.spending, abs=0.51)
    page = browser.new_page(viewport={"width": 680, "height": 800})
    page.emulate_media(media="print")
    page.goto((tmp_path / "report.html").as_uri())
    box = page.locator("section.first", has_text="The largest risks").bounding_box()
    assert box["y"] + box["height"] < LETTER_PAGE_PIXELS


@pytest.mark.slow
def test_a_report_names_the_plan_that_plan_gives_from_the_same_trials(browser, tmp_path):
    options = QUICK | {"rule": "fixed", "strategy": "direct", "seed": 3, "trials": tmp_path / "trials"}
    made = report(small(), tmp_path / "report.html", **options)
    for again in (plan(small(), **options), plan(small(), **options | {"trials": None})):
        assert (again.policy, again.metrics, again.by_year) == (
            made.policy,
            made.plan.metrics,
            made.plan.by_year,
        )
    sections = shown(browser, tmp_path / "report.html")
    assert "day one" in made.recommendation.lower() or "with the deployment" in made.recommendation
    assert not {"The parking orbits", "This quarter's options", PAPER} & set(sections)


@pytest.mark.slow
def test_a_report_that_starts_from_the_last_plan_says_what_changed(browser, tmp_path):
    last = plan_with(from_today({"mission.years": 2}), BY_RISK)
    later = from_today(
        {"mission.years": 2, "today": {"date": "2027-04-02", "age_years": 3.25, "spares_per_plane": 2}}
    )
    options = {"start_from": last, "strategy": "direct", "rule": "risk", "effort": 0.01, "jobs": 1}
    made = report(later, tmp_path / "report.html", **options)
    sections = shown(browser, tmp_path / "report.html")
    assert made.plan.since_last_plan == plan(later, **options).since_last_plan
    assert "The last plan, of 2027-01-01" in sections["Since the last plan"]
    assert "Plane 3" in sections["The flyout"]


@pytest.mark.slow
def test_a_fleet_keeps_within_its_limits_and_is_the_fleet_that_plan_gives(browser, tmp_path):
    source = fleet_file(tmp_path, [polar(NARROW, {"name": HOSTILE})] * 2, total_spares=150)
    made = report(source, tmp_path / "report.html", **QUICK)
    spares = sum(shell.metrics.spares_in_orbit for shell in made.plan.shells)
    assert made.plan.limits[0].value == pytest.approx(spares)
    assert (made.status, spares <= 150, made.plan.limits[0].binding) == ("verified", True, True)
    assert made.plan.to_dict() == plan(source, **QUICK).to_dict()
    assert "Limit on spares in orbit" in shown(browser, tmp_path / "report.html")["Recommendation"]


@pytest.mark.slow
def test_nothing_is_recommended_where_nothing_holds(browser, tmp_path):
    made = report(reference(SMALL, {"limits.total_spares": 5}), tmp_path / "report.html", **QUICK)
    assert (made.status, made.policy, made.succeeded) == ("infeasible", None, False)
    assert "best within reach" in shown(browser, tmp_path / "report.html")["Recommendation"]
