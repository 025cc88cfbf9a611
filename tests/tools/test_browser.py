"""The site, the report and a real JupyterLab, in Chromium with no network."""

import os
import re
import shutil

import pytest
from playwright.sync_api import expect

import wecnb
from tools.book import build_site
from tools.pictures import CHROMIUM, chromium, live_notebook

pytestmark = pytest.mark.skipif(
    not (CHROMIUM and shutil.which("npm") or os.getenv("CI")), reason="needs chromium and npm"
)
UNFOLD = """() => {
    document.querySelectorAll('details').forEach(fold => fold.open = true);
    document.dispatchEvent(new Event('toggle'));
}"""
STATE = """() => ({
    boxes: document.querySelectorAll('.plot, .plotly-graph-div').length,
    drawn: [...document.querySelectorAll('.js-plotly-plot')]
        .filter(plot => plot.querySelector('.trace, .hm, .contour, .gl-container canvas')).length,
    formulas: document.querySelectorAll('.math').length,
    typeset: document.querySelectorAll('.math .katex').length,
    broken: document.querySelectorAll('.katex-error').length,
    raw: [...document.querySelectorAll('.subtitle')].some(p => /[`$\\\\]/.test(p.textContent)),
    pictures: [...document.images].every(picture => picture.naturalWidth),
    overflow: document.documentElement.scrollWidth - innerWidth,
})"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser):
    """A page whose `problems` lists its errors, and its attempts to leave this machine."""
    page = browser.new_page(viewport={"width": 1200, "height": 1000})
    page.problems = []
    page.set_default_timeout(120_000)
    page.on("pageerror", lambda error: page.problems.append(str(error)))
    page.on("console", lambda said: said.type == "error" and page.problems.append(said.text))

    def refuse(route):
        page.problems.append(f"needs the network: {route.request.url}")
        route.abort()

    page.route(re.compile(r"https?://(?!127\.0\.0\.1)"), refuse)
    yield page
    page.close()


@pytest.fixture(scope="module")
def site(root):
    return build_site(root)


def assert_whole(page, path):
    page.goto(path.as_uri())
    page.evaluate(UNFOLD)
    state = page.evaluate(STATE)
    assert page.problems == [], path
    assert (state["drawn"], state["typeset"]) == (state["boxes"], state["formulas"]), path
    assert state["broken"] == 0 and state["overflow"] <= 0, path
    assert state["pictures"] and not state["raw"], path
    return state


def test_every_page_draws_its_plots_and_maths_and_fits_a_phone(page, site, root):
    page.set_viewport_size({"width": 390, "height": 800})
    states = [assert_whole(page, path) for path in sorted(site.rglob("*.html"))]
    saved = "".join(
        path.read_text() for path in (root / "nbs").rglob("*.ipynb") if ".ipynb_" not in str(path)
    )
    assert sum(state["drawn"] for state in states) == saved.count(
        '"application/vnd.plotly.v1+json": {'
    )
    assert sum(state["typeset"] for state in states) > 300


def search_for(page, site, words):
    page.goto((site / "guide/limits.html").as_uri())
    page.keyboard.press("/")
    page.keyboard.insert_text(words)
    page.locator(".search-result").first.wait_for()
    return page.locator(".search-result")


def test_search_finds_a_definition_first_and_shows_prose(page, site):
    found = search_for(page, site, "q-factor")
    assert re.search(r"q-factor\b.*power", found.first.locator(".search-result-text").inner_text())
    assert re.match(r"\.\./(course/|guide/notation)", found.first.get_attribute("href"))
    assert not re.search(r"assert |def |\\[a-z]", " ".join(found.all_inner_texts()))
    assert "Wilcoxon" in search_for(page, site, "Wilcoxon").first.inner_text()


def test_solutions_and_checks_start_folded(page, site):
    page.goto((site / "course/waves.html").as_uri())
    assert "assert " not in page.locator("main").inner_text()
    solution = page.locator("details.solution").first
    expect(solution.locator(".cell-output").first).to_be_hidden()
    solution.locator("summary").first.click()
    expect(solution.locator(".cell-output").first).to_be_visible()


def test_a_slider_changes_its_plot_and_plays(page, site):
    page.goto((site / "widgets/farm.html").as_uri())
    before = page.locator(".gtitle").text_content()
    page.locator(".slider-rail-touch-rect").click()
    expect(page.locator(".gtitle")).not_to_have_text(before)
    page.locator(".plot").evaluate(
        "plot => void plot.on('plotly_animatingframe', ({name}) => (window.seen ??= []).push(name))"
    )
    page.locator(".updatemenu-button").click()
    page.wait_for_function("window.seen?.includes('0°') && seen.includes('30°')", timeout=30_000)


def test_a_click_on_the_front_shows_that_farm(page, site, tmp_path):
    runs = wecnb.front(wecnb.Problem(wecnb.Site.named("perth"), 3), farms=3, evaluations=100)
    wecnb.plot_front(runs).write_html(tmp_path / "front.html")
    for path in (tmp_path / "front.html", site / "plots/runs.html"):
        page.goto(path.as_uri())
        plot = page.locator(".js-plotly-plot", has=page.locator(".slider-container")).last
        shortest = plot.evaluate("plot => plot.data.at(-1).x[0]")
        title = f"{shortest:,.0f} m of cable"
        expect(plot.locator(".gtitle")).not_to_contain_text(title)
        plot.locator(".x2y2 .trace").last.locator(".point").first.click(force=True, delay=100)
        expect(plot.locator(".gtitle")).to_contain_text(title)
        expect(plot.locator(".legend")).to_contain_text(f"cable, {shortest:,.0f} m")


def test_the_report_works_offline_and_keeps_text_as_text(page, tmp_path):
    name = "</script><img src=x> <b>&amp;"
    run = wecnb.optimise(wecnb.Problem(wecnb.Site(2, 10, 200, name=name), 3), evaluations=50)
    wecnb.write_report(run, tmp_path / "report.html", notes=[name])
    assert assert_whole(page, tmp_path / "report.html")["drawn"] == 3
    rose, curve = (page.locator(".svg-container").nth(n).bounding_box() for n in (1, 2))
    assert rose["x"] + rose["width"] <= curve["x"] + 1
    for place in ("h1", "li", ".gtitle >> nth=1"):
        assert name in page.locator(place).text_content()


def test_a_widget_answers_in_jupyterlab(page):
    with live_notebook(page, ["import wecnb\nwecnb.farm_widget()"]):
        total = page.get_by_text(re.compile(r"Farm: [\d,.]+ kW"))
        plot = page.locator(".js-plotly-plot")
        for act in (
            page.get_by_role("button", name="Add a buoy").click,
            lambda: page.locator(".nsewdrag").click(
                position={"x": 300, "y": 330}, force=True, delay=100
            ),
            page.get_by_role("button", name="Remove it").click,
        ):
            before = total.text_content()
            page.locator(".scatterlayer .point").first.wait_for()
            act()
            expect(total).not_to_have_text(before, timeout=60_000)
        expect(page.locator(".scatterlayer .point")).to_have_count(4, timeout=60_000)
        assert plot.evaluate("plot => Array.from(plot._fullData[1].y)") == [0, 100, 200, 300]
