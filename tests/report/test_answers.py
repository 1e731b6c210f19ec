"""The analyses that have a sample and dates of their own."""

import re
from datetime import date

import pandas as pd
import pytest

from foreshock.drawing import charts
from foreshock.report import write_report
from foreshock.storage import Batch, Store
from support.report import MONTHS, NEWEST, commodity_rows, crash_rows, named, part, status, text, titles
from support.store import publish


def written(store):
    return write_report(store).read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def crashes(tmp_path_factory):
    """`boom` is rated high in months 10 to 19 and again now, and crashed after months 15 to 21."""
    store, batch = Store.create(tmp_path_factory.mktemp("store")), Batch()
    for month in range(60):
        batch.results(
            "boom", MONTHS[month], crash_rows(month, 0.4 if month // 10 == 1 or month == 59 else 0.1)
        )
    for month in range(36):
        outcome = {"sample": "monthly", "target": "lowest", "origin": MONTHS[month], "horizon": 24}
        outcome |= {
            "series_id": "boom",
            "as_of": MONTHS[month + 24],
            "outcome": 0.5 if 15 <= month <= 21 else 1,
        }
        batch.put("outcomes", [outcome])
    for name, chances in {"rising": (0.1, 0.2), "steady": (0.5, 0.6), "fixed": (None, None)}.items():
        for month, chance in zip((58, 59), chances, strict=True):
            batch.results(name, MONTHS[month], crash_rows(month, chance))
    store.commit(batch)
    return written(store)


def test_a_new_level_of_the_crash_watch_is_news_and_an_old_high_still_needs_attention(crashes):
    changed = part(crashes, "What changed")
    assert titles(changed) == ["boom", "rising"]
    assert "The crash watch went from low to elevated. It is 0.2." in text(changed)
    assert titles(part(crashes, "Still needs attention")) == ["steady"]
    assert re.findall(r'scope="row" data-sort="(\w+)"', crashes) == ["steady", "boom", "rising", "fixed"]


def test_the_crash_watch_gives_its_chance_its_record_or_its_reason(crashes):
    boom = part(crashes, "boom")
    assert "high · 40 % chance of a crash It is 0.4. Because." in text(boom)
    assert (
        "A crash followed 7 of 36 months (before 2015, the years that the model was trained on), "
        "against 6.6 expected. It followed 5 of the 10 rated high."
    ) in text(boom)
    assert titles(boom)[1:] == ["Price and crash watch", "The crash watch's record"]
    assert boom.count("before 2015: training years</span>") == 2
    assert "– No probability: it is fixed." in text(part(crashes, "fixed"))


def test_months_of_one_level_that_touch_are_shaded_as_one_period():
    levels = ["high", "high", "low", "elevated", None, "high"]
    elevated, high, _ = charts.shaded_by_level([0, 6], [1, 2], range(6), range(1, 7), levels).marks
    assert (high.left.tolist(), high.right.tolist()) == ([0, 5], [2, 6])
    assert (elevated.left.tolist(), elevated.right.tolist()) == ([3], [4])


def test_analyses_of_different_dates_and_frequencies_stand_together(tmp_path):
    store, today = Store.create(tmp_path), date(2015, 1, 14)
    publish(store, "metal", NEWEST, [*named("marst", commodity_rows()), *crash_rows(59, 0.2)])
    daily = {"model": "ensemble", "target": "return", "origin": today, "horizon": 5, "origin_value": 0}
    daily |= {"target_date": date(2015, 1, 21), "q05": -4, "q25": -1, "q50": 0, "q75": 1, "q95": 4}
    unchanged = [status(name, "unchanged", results_as_of=NEWEST) for name in ("marst", "crash_watch")]
    fresh = named(
        "baselines", [status("baselines", frequency="daily", results_as_of=today), ("forecasts", daily)]
    )
    publish(store, "metal", today, [*unchanged, *fresh])

    metal = part(written(store), "metal")

    assert titles(metal)[:4] == [
        "Crash watch, Dec 2014 as of 31 Dec 2014",
        "Forecast for 31 Jan 2015 as of 31 Dec 2014",
        "Log return up to 21 Jan 2015",
        "Bubble as of 31 Dec 2014",
    ]
    assert "3 months 55.50" in text(metal)
    assert "5 days −4.0 %" in text(metal)
    assert "Trend and bubble" in metal


def test_a_forecast_of_volume_is_in_millions_and_has_no_chance_of_a_fall(tmp_path):
    figures = ("origin_value", "q05", "q25", "q50", "q75", "q95")
    rows = [
        (table, row | {name: 1e6 * row[name] for name in figures if name in row})
        for table, row in commodity_rows()
        if table in {"analysis_status", "forecasts"}
    ]
    store, batch = Store.create(tmp_path), Batch()
    batch.results("shares", NEWEST, rows)
    batch.put("series", pd.DataFrame({"series_id": ["shares"], "kind": "volume"}))
    store.commit(batch)
    page = text(written(store).partition("<body>")[2])
    assert "69.0 M median From 31 Dec 2014, the 90 % range is 64.5 M to 73.5 M" in page
    assert not re.search("chance|lower", page)
