import re
from datetime import date

import pandas as pd
import pytest

from foreshock.report import write_report
from foreshock.storage import Batch, Store
from support.report import add_risk, named, part, status, text, titles

#: 301 days, of which the last 101 are in 2015.
DAYS = list(pd.bdate_range(end="2015-05-21", periods=301).date)


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    store, batch = Store.create(tmp_path_factory.mktemp("store")), Batch()
    add_risk(batch, "hit", DAYS, breached=(DAYS[10], DAYS[100], DAYS[-1]))
    add_risk(batch, "hit_before", DAYS[-30:], breached=(DAYS[-2],), percentile=0.1)
    add_risk(batch, "fund", DAYS[-1:], percentile=0.999)
    own = {"series_id": "fund", "as_of": DAYS[-1], "analysis": "risk", "horizon": 1}
    shares = {"long": 0.96, "hedge": -0.1} | {f"small{number:02}": 0.01 for number in range(14)}
    batch.put(
        "risk_shares",
        [
            own
            | {
                "confidence": level,
                "holding": name,
                "weight": 0.05,
                "share": of,
                "expected_shortfall": 4.5 * of,
            }
            for name, of in shares.items()
            for level in (0.975, 0.99)
        ],
    )
    refused = {"model": "ensemble", "horizon": 1, "confidence": 0.99, "note": "No forecast: it is negative."}
    batch.results("negative", DAYS[-1], named("risk", [status("risk"), ("risk", refused)]))
    store.commit(batch)
    return write_report(store).read_text(encoding="utf-8")


def test_only_a_breach_since_the_last_run_is_news(page):
    changed = part(page, "What changed")
    assert text(changed).count("It lost") == 1
    assert (
        "hit value at risk breached It lost 5.0 % on 21 May 2015, against a value at risk of 2.0 %."
        in text(changed)
    )


def test_a_large_change_of_the_value_at_risk_is_news_beside_the_figure_before(page):
    assert (
        "hit_before risk rose The value at risk (1 day, 99 %) went from 2.0 % on 20 May 2015 "
        "to 3.0 % on 21 May 2015."
    ) in text(part(page, "What changed"))


def test_the_answer_is_todays_risk_with_its_place_in_history_and_the_last_years_breaches(page):
    assert DAYS[-101] == date(2015, 1, 1)
    assert (
        "Value at risk, 1 day, 99 % 3.0 % In the trading day after 21 May 2015, a long position has a chance "
        "of 1 % of losing more than 3.0 % (value at risk). If it does, it loses 4.5 % on average (expected "
        "shortfall). Volatility is 1.5 % a day, higher than on 85 % of days so far. "
        "Record. Backtest: passed. Of the last 250 days, 2 breached the value at risk, against 2.5 expected "
        "(Basel's green zone). 150 of them are from before 2015, the years that the model was trained on."
    ) in text(part(page, "hit"))
    assert "lower than on 90 %" in text(part(page, "hit_before"))
    assert "trained" not in part(page, "hit_before")
    assert "higher than on over 99 %" in text(part(page, "fund"))
    assert "– No forecast: it is negative." in text(part(page, "negative"))
    assert re.findall(r'scope="row" data-sort="(\w+)"', page) == ["hit", "hit_before", "fund", "negative"]


def test_the_figures_show_each_horizon_the_breaches_and_the_rivals(page):
    hit = part(page, "hit")
    assert titles(hit)[1:] == [
        "Risk by horizon",
        "Backtest: passed",
        "The risk models side by side",
        "Tests of the breaches",
    ]
    assert "1 day, 99 % 3.0 4.5 2.7 3.6 1 day, 97.5 % 2.4" in text(hit)
    assert hit.count("<circle") == 2
    # Quantile losses: 3 (3 × 0.99) + 297 (1.5 × 0.01) against 3 (1 × 0.01) + 297 (5.5 × 0.01).
    assert f"ensemble 300 3 3.0 1.00 RiskMetrics 300 0 3.0 {16.365 / 13.365:.2f}" in text(hit)
    assert titles(part(page, "fund"))[1:] == ["Risk by horizon", "Shares of the expected shortfall"]


def test_a_portfolio_names_its_largest_shares_and_sums_the_rest(page):
    fund = text(part(page, "fund"))
    assert "long 5.0 % 96.0 % 4.3 % hedge 5.0 % −10.0 % −0.45 % small00" in fund
    assert "small09 5.0 % 1.0 % 0.04 % 4 more 20.0 % 4.0 % 0.18 %" in fund
