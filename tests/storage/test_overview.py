from datetime import date

import pytest

from foreshock.storage import Batch, Store
from support.report import MONTHS, NEWEST, commodity_rows, fill, status
from support.store import publish, put


@pytest.fixture
def store(tmp_path):
    return fill(Store.create(tmp_path))


def overview(store):
    return {row["series_id"]: row for row in store.rows("FROM overview")}


def test_each_series_has_one_row_with_its_value_verdict_and_nearest_ensemble_forecast(store):
    rows = overview(store)
    assert len(rows) == len(store.rows("FROM overview")) == 5
    expected = {
        "last_date": NEWEST,
        "last_value": 69,
        "verdict": "active",
        "finding": "At 69.0.",
        "health": "ok",
    }
    expected |= {
        "model": "ensemble",
        "horizon": 1,
        "target_date": date(2015, 1, 31),
        "q50": 69,
        "skill": None,
    }
    assert {name: rows["metal"][name] for name in expected} == expected
    assert rows["metal"]["p_fall"] == pytest.approx(0.25 / 3)
    assert (rows["index"]["verdict"], rows["index"]["q50"]) == ("nonlinear", None)


def test_the_skill_is_against_the_best_rival_that_has_enough_scores(store):
    rivals = {"random_walk": (40, 2.0), "ar_garch_t": (30, 0.8), "arima": (3, 0.1)}
    common = {"series_id": "metal", "as_of": NEWEST, "model": "ensemble", "horizon": 1, "model_mean": 1}
    rows = [
        {**common, "score": "crps", "baseline": name, "n": n, "baseline_mean": mean}
        for name, (n, mean) in rivals.items()
    ]
    others = [
        rows[0] | {"baseline_mean": 0.01, **key}
        for key in ({"score": "brier"}, {"horizon": 3}, {"model": "pool"})
    ]
    put(store, "forecast_comparisons", rows + others)
    metal = overview(store)["metal"]
    assert (metal["rival"], metal["skill"], metal["scored"]) == ("ar_garch_t", -0.25, 30)


def test_health_names_failures_and_stale_sources_and_a_retired_series_goes(store):
    put(
        store, "data_quality", [{"series_id": "calm", "as_of": NEWEST, "rule": "stale", "detail": "Overdue."}]
    )
    put(store, "retired_series", [{"series_id": "index"}])
    rows = overview(store)
    assert sorted((row["health"], (row["message"] or "")[:9]) for row in rows.values()) == [
        ("failed", "no column"),
        ("ok", ""),
        ("ok", ""),
        ("stale", "Overdue."),
    ]


def test_a_run_for_an_earlier_date_shows_no_later_value(store):
    batch = Batch()
    batch.results("early", MONTHS[10], commodity_rows(10))
    batch.put(
        "observation_vintages",
        [{"series_id": "early", "date": day, "value": i} for i, day in enumerate(MONTHS)],
    )
    store.commit(batch)
    assert overview(store)["early"]["last_value"] == 10


def test_a_rival_is_found_on_either_side_of_a_pair_and_only_for_the_same_target(store):
    pair = {"series_id": "metal", "as_of": NEWEST, "horizon": 1, "score": "crps", "n": 20, "model_mean": 4}
    pair |= {"model": "other", "baseline": "ensemble", "baseline_mean": 3}
    put(store, "forecast_comparisons", [pair, pair | {"target": "return", "baseline_mean": 9}])
    assert [overview(store)["metal"][name] for name in ("rival", "skill")] == ["other", 0.25]


def test_results_that_the_newest_run_did_not_give_and_dates_already_observed_are_not_shown(store):
    publish(store, "calm", date(2015, 1, 31), [status("marst", "skipped", "Too short.")])
    publish(store, "metal", date(2015, 1, 31), [*commodity_rows(58), status("risk", last_date=NEWEST)])
    rows = overview(store)
    assert (rows["calm"]["verdict"], rows["calm"]["q50"]) == (None, None)
    assert (rows["metal"]["last_date"], rows["metal"]["target_date"]) == (NEWEST, date(2015, 2, 28))
