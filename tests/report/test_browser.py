import shutil

import pytest
from playwright.sync_api import sync_playwright

from foreshock.report import write_report
from foreshock.storage import Batch, Store
from support.report import NEWEST, fill, return_rows

QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
QUIET += ["--disable-background-networking", "--disable-component-update"]
OVERLAPPING_LABELS = """[...document.querySelectorAll('.plot')].flatMap((plot) => {
    const boxes = [...plot.querySelectorAll('text')]
        .map((text) => [text.textContent, text.getBoundingClientRect()]);
    return boxes.flatMap(([name, a], i) => boxes.slice(0, i)
        .filter(([, b]) => a.left < b.right && b.left < a.right
            && a.top + 3 < b.bottom && b.top + 3 < a.bottom)
        .map(([other]) => [name, other]));
})"""


def test_a_report_of_a_thousand_series_works_offline_at_desktop_and_phone_widths(tmp_path):
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("chromium is not on PATH")
    store = fill(Store.create(tmp_path))
    batch = Batch()
    for number in range(995):
        batch.results(f"z{number:03d}{'_long' * 12}", NEWEST, list(return_rows())[:2])
    store.commit(batch)
    path = write_report(store)
    assert path.stat().st_size < 2e6

    problems, requests = [], []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium, args=QUIET).new_page()
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        for width in (1280, 360):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            assert page.evaluate(OVERLAPPING_LABELS) == []
        rows = page.locator(".overview tbody tr:not([hidden])")
        assert rows.count() == 1000
        page.fill("#filter", "ACTIVE bubble")
        assert rows.count() == 1
        rows.get_by_role("link").click()
        assert page.locator(":target h2").inner_text() == "metal"
    assert (problems, requests) == ([], [path.as_uri()])
