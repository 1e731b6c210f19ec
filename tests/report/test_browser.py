import shutil

import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

from foreshock.report import write_report
from foreshock.storage import Batch, Store
from support.report import HOSTILE, MONTHS, NEWEST, add_risk, commodity_rows, crash_rows, fill, status

QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
QUIET += ["--disable-background-networking", "--disable-component-update"]
TOO_WIDE = "(all) => all.filter((box) => box.scrollWidth > box.clientWidth).map((box) => box.innerText)"
TOO_HIGH = "(all) => all.filter((box) => box.scrollHeight > box.clientHeight).map((box) => box.innerText)"
OVERLAPPING_LABELS = """[...document.querySelectorAll('.plot')].flatMap((plot) => {
    const boxes = [...plot.querySelectorAll('text')]
        .map((text) => [text.textContent, text.getBoundingClientRect()]);
    return boxes.flatMap(([name, a], i) => boxes.slice(0, i)
        .filter(([, b]) => a.left < b.right && b.left < a.right
            && a.top + 3 < b.bottom && b.top + 3 < a.bottom)
        .map(([other]) => [name, other]));
})"""


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    store = fill(Store.create(tmp_path_factory.mktemp("store")))
    batch = Batch()
    days = list(pd.bdate_range(end=NEWEST, periods=300).date)
    add_risk(batch, "stock", days, days[50:52])
    for month in range(40, 60):
        batch.results("watched", MONTHS[month], crash_rows(month, month / 250))
    for number in range(493):
        rows = [row for row in commodity_rows(number % 50) if row[0] in {"analysis_status", "forecasts"}]
        batch.results(f"z{number}{'_long' * 12}", NEWEST, rows)
    store.commit(batch)
    return write_report(store, limit=6)


def names(page):
    return page.locator(".watchlist tbody tr:not([hidden]) a").all_text_contents()


def test_500_series_fit_a_desktop_and_a_phone_and_need_no_network(browser, path):
    assert path.stat().st_size < 2e6
    problems, requests = [], []
    page = browser.new_page()
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    page.evaluate("document.querySelectorAll('details').forEach((folded) => { folded.open = true; })")
    # A section that is out of view has no layout, and one in view clips what sticks out.
    page.add_style_tag(content=".drawn { content-visibility: visible; }")
    for width in (1280, 360):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate(OVERLAPPING_LABELS) == []
        assert page.locator(".frame, .scroll").evaluate_all(TOO_WIDE) == []
    assert (problems, requests) == ([], [path.as_uri()])


def test_the_watchlist_sorts_and_filters_and_leads_to_a_series(browser, path):
    page = browser.new_page(viewport={"width": 360, "height": 800})
    page.goto(path.as_uri())
    by_urgency = names(page)
    assert (len(by_urgency), by_urgency[:3]) == (500, [HOSTILE, "metal", "calm"])

    def sorted_by(heading):
        page.locator(".watchlist thead").get_by_text(heading).click()
        return names(page)

    assert [name[:3] for name in sorted_by("series")[7:11]] == ["z0_", "z1_", "z2_", "z3_"]
    assert sorted_by("chance of a fall")[0] == "metal"
    lowest_first = sorted_by("chance of a fall")
    assert lowest_first[-6] == "metal"
    assert set(lowest_first[-5:]) == {HOSTILE, "index", "turnover", "stock", "watched"}
    assert sorted_by("finding") == by_urgency

    page.check("#flagged")
    assert names(page) == [*by_urgency[:3], "stock"]
    page.fill("#filter", "ACTIVE bubble")
    assert (names(page), page.inner_text("#matches")) == (["metal"], "1 of 500 series shown.")
    page.locator(".watchlist a:visible").click()
    expect(page.locator(":target h2")).to_be_in_viewport()
    assert page.locator(":target h2").inner_text() == "metal"


def test_without_scripts_all_can_be_read_and_nothing_is_offered_that_would_not_work(browser, path):
    page = browser.new_page(java_script_enabled=False)
    page.goto(f"{path.as_uri()}#series-metal")
    assert len(names(page)) == 500
    assert page.locator("input:visible, button").count() == 0
    density = page.locator(":target h3", has_text="Predictive density")
    assert not density.is_visible()
    page.locator(":target summary", has_text="Diagnostics").press("Enter")
    assert density.is_visible()


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    store, batch = fill(Store.create(tmp_path_factory.mktemp("store"))), Batch()
    add_risk(batch, "us.C", list(pd.bdate_range(end=NEWEST, periods=30).date))
    for name in ("us.CAT", "a b/ü%20"):
        batch.results(name, NEWEST, commodity_rows())
    batch.results("us.F", NEWEST, [status("source")])
    batch.results("gone", NEWEST, [status("source", "failed", "/home/someone/prices.csv is missing")])
    store.commit(batch)
    return write_report(store)


@pytest.fixture
def page(browser, small):
    page = browser.new_page(viewport={"width": 360, "height": 640})
    page.goto(small.as_uri())
    yield page
    page.close()


def test_a_ticker_of_one_letter_finds_only_its_series(page):
    page.fill("#filter", "C")
    assert names(page) == ["us.C"]
    page.fill("#filter", "CA")
    assert sorted(names(page)) == ["calm", "us.CAT"]


def test_the_filter_finds_a_series_that_is_only_stored(page):
    page.fill("#filter", "F")
    assert (names(page), page.locator("#stored li:visible b").all_inner_texts()) == ([], ["us.F"])


def test_after_back_the_filter_still_works(page):
    page.fill("#filter", "metal")
    page.goto("about:blank")
    page.go_back()
    expect(page.locator("#filter")).to_have_value("metal")
    expect(page.locator(".watchlist tbody tr:visible")).to_have_count(1)


def test_a_link_goes_by_the_series_name(page):
    assert page.locator(".watchlist a", has_text="metal").get_attribute("href") == "#series-metal"
    page.locator(".watchlist a", has_text="a b/ü%20").click()
    assert page.locator(":target h2").inner_text() == "a b/ü%20"


def test_on_a_phone_nothing_scrolls_inside_a_box(page):
    assert page.locator(".frame, .scroll").evaluate_all(TOO_HIGH) == []


@pytest.mark.parametrize("millimetres", [210, 216], ids=["A4", "Letter"])
def test_the_printed_page_is_fit_for_a_board(page, millimetres):
    width = round((millimetres - 26) / 25.4 * 96)
    page.set_viewport_size({"width": width, "height": 1000})
    page.emulate_media(media="print", color_scheme="dark")
    printed = page.inner_text("body")
    assert "Old news." in printed
    assert "prices.csv is missing" in printed
    assert not [
        words for words in ("/home/", "Diagnostics", "flagged only", "foreshock ") if words in printed
    ]
    expect(page.locator(".watchlist tbody tr").first).to_have_css("display", "table-row")
    expect(page.locator(".legend i").first).to_have_css("print-color-adjust", "exact")
    expect(page.locator("body")).to_have_css("background-color", "rgb(255, 255, 255)")
    assert page.locator("html, .frame, .scroll").evaluate_all(TOO_WIDE) == []
