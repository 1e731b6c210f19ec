from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from foreshock.calendars.periods import to_days
from foreshock.config import series_config
from foreshock.storage import TABLES, Store
from foreshock.storage.schema import LATE, Awaited, result_table
from foreshock.storage.tables.forecasts import HORIZON, ORIGIN
from foreshock.storage.tables.outcomes import with_outcomes
from foreshock.storage.views import all_views
from foreshock.tasks.scoring.eras import Scorable
from foreshock.tasks.scoring.score import score
from foreshock.tasks.scoring.targets import TARGETS, Observed
from support.store import deliver, put

DAYS = pd.bdate_range("2020-01-01", periods=300)
PRICES = pd.Series(50 * np.exp(np.random.default_rng(2).normal(0, 0.02, 300).cumsum()), index=DAYS)
MONTHS = to_days(pd.date_range("2000-01-31", periods=30, freq="ME"))


def read(target, observed, horizon):
    start, end = observed.spans(observed.days, horizon)
    return dict(zip(observed.days[start], TARGETS[target].read(observed, start, end), strict=True))


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(st.floats(0.1, 1000), min_size=3, max_size=30), st.integers(1, 8))
def test_targets_equal_a_plain_calculation_from_prices_and_from_returns(values, horizon):
    prices, days = np.array(values), MONTHS[: len(values)]
    returns = Observed(days, 100 * np.diff(np.log(prices), prepend=0), are_returns=True)
    windows = {days[i]: prices[i : i + horizon + 1] for i in range(len(prices) - horizon)}
    assert read("level", Observed(days, prices), horizon) == {day: w[-1] for day, w in windows.items()}
    for observed in (Observed(days, prices), returns):
        whole = {day: 100 * np.log(w[-1] / w[0]) for day, w in windows.items()}
        assert read("return", observed, horizon) == pytest.approx(whole, abs=1e-9)
        lowest = {day: min(w[1:]) / w[0] for day, w in windows.items()}
        assert read("lowest", observed, horizon) == pytest.approx(lowest)


def test_a_missing_month_lengthens_no_horizon_and_leaves_no_sum_of_returns():
    days, values = np.delete(MONTHS[:7], 2), np.array([10.0, 9, 8, 1, 7, 7])
    assert read("lowest", Observed(days, values), 3)[MONTHS[0]] == 0.8
    assert np.isnan(read("return", Observed(days, values, are_returns=True), 3)[MONTHS[0]])


@pytest.fixture
def toy(monkeypatch):
    """Declare a table that awaits daily returns."""
    table = result_table("toy", "", ORIGIN, HORIZON, LATE, key=("series_id",))
    monkeypatch.setitem(TABLES, "toy", replace(table, awaits=Awaited("daily", "return")))
    all_views.cache_clear()
    yield
    all_views.cache_clear()


class Waiting:
    def __init__(self, path, **keys):
        self.store = Store.create(path)
        self.settings = series_config(id="a", source={"type": "file", "path": "unused.csv"}, **keys)

    def run(self, values, origins, horizons=(1, 10)):
        vintages = deliver(self.store, "a", values)
        rows = [{"series_id": "a", "origin": day, "horizon": h} for day in origins for h in horizons]
        put(self.store, "toy", rows)
        put(self.store, "analysis_status", [{"series_id": "a", "as_of": origins[-1]}])
        with self.store.run("test") as run:
            self.progress = score(self.store, run, [Scorable(self.settings, vintages)])["a"]
        return self.store.frame("FROM outcomes ORDER BY horizon, origin")


@pytest.mark.parametrize(
    ("keys", "values"),
    [
        ({"kind": "price"}, PRICES),
        ({"kind": "return", "input": "price"}, PRICES),
        ({"kind": "return"}, 100 * PRICES.pct_change().fillna(0)),
    ],
)
def test_a_return_is_known_when_its_horizon_has_passed(toy, tmp_path, keys, values):
    waiting = Waiting(tmp_path, **keys)
    found = waiting.run(values, DAYS.date[20:60]).query("horizon == 10")
    assert list(found["as_of"]) == list(found["target_date"]) == list(DAYS[30:60])
    assert list(found["outcome"]) == pytest.approx(list(100 * np.log(PRICES).diff(10)[30:60]))
    assert len(waiting.store.rows(with_outcomes(TABLES["toy"]))) == 39 + 30
    assert waiting.progress.awaits_a_date


def test_the_lowest_price_is_known_only_when_all_months_have_passed(toy, tmp_path):
    TABLES["toy"] = replace(TABLES["toy"], awaits=Awaited("monthly", "lowest", horizon="6"))
    months = PRICES.resample("ME").last()[:12]
    found = Waiting(tmp_path, kind="price", lag_days=3).run(PRICES, months.index.date, [0])
    assert list(found["outcome"]) == pytest.approx(list((months.rolling(6).min() / months.shift(6))[6:11]))
    assert list(found["as_of"]) == list(months.index[6:11] + pd.Timedelta(days=3))


def test_a_run_writes_only_new_and_revised_outcomes_and_keeps_those_of_lost_history(toy, tmp_path):
    waiting = Waiting(tmp_path, kind="price")
    first = waiting.run(PRICES[:60], DAYS.date[20:60])

    def written(rows):
        return list(rows[~rows["run_id"].isin(first["run_id"])]["origin"])

    split = (PRICES / 3).round(3)
    assert written(waiting.run(split[30:61], DAYS.date[20:61])) == [DAYS[59], DAYS[50]]
    assert not waiting.progress.awaits_a_date
    revised = waiting.run(split.where(DAYS[55] != DAYS, split + 1)[30:61], DAYS.date[20:61])
    assert written(revised) == list(DAYS[[54, 55, 59, 45, 50]])
    assert len(revised) == len(first) + 2
    assert waiting.run(split[30:61], DAYS.date[40:61])["origin"].min() == DAYS[40]
