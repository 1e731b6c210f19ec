from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from foreshock.analyses.prices.forecast_rows import forecast_row
from foreshock.analyses.study import Study
from foreshock.config import series_config
from foreshock.core.forecasting.scores import PERCENTILES, diebold_mariano
from foreshock.storage import Batch, Store
from foreshock.tasks.prepare.stages import prepare
from foreshock.tasks.scoring import compare
from foreshock.tasks.scoring.eras import Scorable
from foreshock.tasks.scoring.score import score
from support.store import deliver, put

MONTHS = pd.date_range("2000-01-31", periods=60, freq="ME")
PRICES = pd.Series(100 + np.random.default_rng(1).standard_normal(60).cumsum(), index=MONTHS)
ORIGINS = [month.date() for month in MONTHS[30:55]]
SPREADS = {"marst": 1.0, "random_walk": 3.0}
SCORES = "SELECT * EXCLUDE (run_id) FROM forecast_scores ORDER BY ALL"
COMPARISONS = "SELECT * EXCLUDE (run_id) FROM forecast_comparisons ORDER BY ALL"


class Normal:
    def __init__(self, centre, spread):
        self.cdf = lambda x: stats.norm.cdf(x, centre, spread)
        self.quantile = lambda p: stats.norm.ppf(p, centre, spread)


class Record:
    """A store with normal forecasts of one series, one and three steps ahead."""

    def __init__(self, path, **keys):
        self.store = Store.create(path)
        source = {"type": "file", "path": "unused.csv"}
        self.settings = series_config(id="ore", kind="commodity", transform="none", source=source, **keys)

    def forecast(self, dates, prices=PRICES, spreads=SPREADS):
        batch = Batch()
        for as_of in dates:
            study = Study.of(prepare(prices, self.settings, as_of), self.settings)
            laws = {model: Normal(study.sample.values.iloc[-1], spread) for model, spread in spreads.items()}
            rows = [forecast_row(study, model, h, law) for model, law in laws.items() for h in (1, 3)]
            batch.results("ore", as_of, [*rows, ("analysis_status", {"analysis": "marst", "status": "ok"})])
        self.store.commit(batch)
        return self

    def publish(self, as_of, origin, flow="monitor", late=False, **keys):
        """Store under `as_of` what a run of `flow` forecast from `origin`, with these settings changed."""
        settings = self.settings.model_copy(update=keys)
        study = Study.of(prepare(PRICES, settings, origin), settings)
        forecast = forecast_row(study, "marst", 1, Normal(study.sample.values.iloc[-1], 1))
        with self.store.run(flow) as run:
            status = {"analysis": "marst", "status": "ok", "results_as_of": as_of, "made_by": run.id}
            status |= {"fingerprint": run.id, "frequency": study.sample.frequency}
            call = {"series_id": "ore", "flow": flow, "settings": settings.model_dump_json()}
            batch = Batch()
            batch.results("ore", as_of, [forecast, ("analysis_status", status)], late=late)
            batch.put("run_settings", [call | {"run_id": run.id}])
            run.commit(batch)
        return self

    def score(self, prices=PRICES):
        vintages = deliver(self.store, "ore", prices)
        with self.store.run("test") as run:
            score(self.store, run, [Scorable(self.settings, vintages)])
        return self

    def tables(self):
        return self.store.rows(SCORES), self.store.rows(COMPARISONS)

    def scores(self, model="marst", horizon=1):
        sql = "SELECT * FROM forecast_scores WHERE model = ? AND horizon = ? ORDER BY origin"
        return self.store.frame(sql, [model, horizon])


@pytest.fixture
def record(tmp_path):
    return Record(tmp_path / "store")


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return Record(tmp_path_factory.mktemp("whole")).forecast(ORIGINS).score()


def test_scores_equal_a_plain_calculation(whole):
    scores = whole.scores(horizon=3)
    assert list(scores["target_date"]) == list(scores["as_of"]) == list(MONTHS[33:55])
    change = PRICES.diff(3)[33:55].to_numpy()
    band = PRICES.diff(3).expanding().std()[30:52].to_numpy()
    tail = stats.norm.sf(band)
    brier = (tail - (change < -band)) ** 2 + (1 - 2 * tail - (abs(change) <= band)) ** 2
    brier += (tail - (change > band)) ** 2
    crps = change * (2 * stats.norm.cdf(change) - 1) + 2 * stats.norm.pdf(change) - np.pi**-0.5
    assert scores["outcome"].tolist() == PRICES[33:55].tolist()
    assert scores["brier"].tolist() == pytest.approx(brier)
    assert scores["crps"].tolist() == pytest.approx(crps, abs=0.007)
    assert scores["pit"].tolist() == pytest.approx(stats.norm.cdf(change), abs=0.005)


def test_a_comparison_uses_the_scores_known_on_its_date(whole):
    sql = "SELECT * FROM forecast_comparisons WHERE horizon = 1 AND score = 'crps' ORDER BY as_of"
    rows = whole.store.rows(sql)
    assert [(row["model"], row["baseline"], row["n"]) for row in rows] == [
        ("marst", "random_walk", n) for n in range(1, 25)
    ]
    assert (rows[8]["dm_statistic"], rows[8]["p_value"]) == (None, None)
    assert "needs 10" in rows[8]["note"]
    expected = diebold_mariano(whole.scores()["crps"][:15], whole.scores("random_walk")["crps"][:15])
    assert rows[14]["dm_statistic"] == pytest.approx(expected.statistic)
    assert expected.statistic < 0


def test_the_comparisons_of_an_earlier_release_are_made_anew(record, whole):
    rows = record.forecast(ORIGINS).score().store.rows("FROM forecast_comparisons")
    put(record.store, "forecast_comparisons", [row | {"p_value": 0.001, "lags": None} for row in rows])
    assert record.score().tables() == whole.tables()


def test_the_views_rank_the_models_and_count_coverage(whole):
    best, walk = whole.store.rows("SELECT * FROM forecast_league WHERE horizon = 1 ORDER BY crps_rank")
    assert (best["model"], best["n"], walk["crps_rank"], walk["crps_skill"]) == ("marst", 24, 2, 0)
    assert best["crps_skill"] == pytest.approx(1 - whole.scores()["crps"].mean() / walk["crps"])
    (row,) = whole.store.rows("SELECT * FROM forecast_coverage WHERE model = 'marst' AND horizon = 3")
    change = PRICES.diff(3)[33:55]
    assert row["coverage_90"] == pytest.approx((change.abs() < stats.norm.ppf(0.95)).mean())
    assert row["coverage_50"] == pytest.approx((change.abs() < stats.norm.ppf(0.75)).mean())
    assert row["below_q05"] == pytest.approx((change < stats.norm.ppf(0.05)).mean())


def test_the_league_leaves_out_origins_that_a_model_missed(record):
    record.forecast(ORIGINS[:4], spreads={"marst": 1}).forecast(ORIGINS[4:7]).score()
    assert [row["n"] for row in record.store.rows("SELECT n FROM forecast_league WHERE horizon = 1")] == [
        2,
        2,
    ]


def league(record):
    sql = "SELECT model, n, crps_rank FROM forecast_league WHERE horizon = 1 ORDER BY model"
    return [tuple(row.values()) for row in record.store.rows(sql)]


def test_a_dropped_baseline_does_not_freeze_the_league_and_its_successor_does_not_empty_it(record):
    record.forecast(ORIGINS[:4], spreads=SPREADS | {"garch_t": 2}).forecast(ORIGINS[4:8]).score()
    assert league(record) == [("marst", 7, 1), ("random_walk", 7, 2)]
    record.forecast(ORIGINS[8:9], spreads=SPREADS | {"arima": 2}).score()
    assert league(record) == [("marst", 8, 1), ("random_walk", 8, 2)]
    record.forecast(ORIGINS[9:11], spreads=SPREADS | {"arima": 2}).score()
    assert [row[:2] for row in league(record)] == [("arima", 2), ("marst", 2), ("random_walk", 2)]


def test_a_newcomer_is_listed_without_cutting_a_long_league_short(record):
    record.forecast(ORIGINS[:20]).forecast(ORIGINS[20:], spreads=SPREADS | {"arima": 2}).score()
    assert league(record) == [("arima", 4, None), ("marst", 24, 1), ("random_walk", 24, 2)]
    [row] = record.store.rows("SELECT crps_skill FROM forecast_league WHERE model = 'arima' AND horizon = 1")
    ours, walk = record.scores("arima")["crps"], record.scores("random_walk")["crps"][-4:]
    assert row["crps_skill"] == pytest.approx(1 - ours.mean() / walk.mean())


def test_the_order_and_size_of_commits_do_not_matter(record, whole, monkeypatch):
    monkeypatch.setattr(compare, "DATES_PER_COMMIT", 7)
    for dates in (ORIGINS[18:], ORIGINS[:6], ORIGINS[6:18]):
        record.forecast(dates).score()
    assert record.tables() == whole.tables()


def test_nothing_is_rewritten_when_nothing_is_new(record):
    writers = "SELECT run_id FROM forecast_scores UNION SELECT run_id FROM forecast_comparisons"
    before = record.forecast(ORIGINS[:5]).score().store.rows(writers)
    assert len(before) == 1
    assert record.forecast(ORIGINS[2:4]).score().store.rows(writers) == before


def test_data_after_the_newest_as_of_change_nothing(record, whole):
    noisy = PRICES.where(PRICES.index <= MONTHS[54], 1e6)
    assert record.forecast(ORIGINS, noisy).score(noisy).tables() == whole.tables()


def test_a_revised_outcome_and_a_rerun_forecast_are_scored_again(record, whole):
    first_release = PRICES.where(PRICES.index != MONTHS[40], PRICES + 0.3)
    record.forecast(ORIGINS).forecast(ORIGINS[3:4], spreads={"marst": 9, "arima": 2}).score(first_release)
    assert record.tables() != whole.tables()
    assert record.forecast(ORIGINS[3:4]).score().tables() == whole.tables()


def test_scores_go_with_their_forecasts(record):
    assert all(record.forecast(ORIGINS[:3]).score().tables())
    assert record.forecast(ORIGINS[:3], spreads={}).score().tables() == ([], [])


def test_an_origin_is_scored_once_by_its_first_forecast(record):
    record.forecast(ORIGINS[:2]).forecast([ORIGINS[0] + timedelta(10)], spreads={"marst": 50}).score()
    (width,) = record.scores().eval("q95 - q50")
    assert width == pytest.approx(stats.norm.ppf(PERCENTILES[94]))


def test_a_late_forecast_is_scored_beside_the_on_time_one_of_its_date(record):
    record.publish(ORIGINS[1], ORIGINS[0]).publish(ORIGINS[1], ORIGINS[1], "backfill", late=True)
    scores = record.publish(ORIGINS[3], ORIGINS[3]).score().scores()
    assert list(scores["outcome"]) == list(PRICES[31:33])
    assert (list(scores["late"]), list(scores["live"])) == ([False, True], [True, False])


def test_a_late_forecast_is_scored_under_its_own_settings(record):
    record.publish(ORIGINS[2], ORIGINS[1]).publish(ORIGINS[2], ORIGINS[2], late=True, frequency="quarterly")
    scores = record.publish(ORIGINS[9], ORIGINS[9]).score().scores().set_index("late")
    assert dict(scores["measure"]) == {False: "monthly commodity", True: "quarterly commodity"}
    assert scores["outcome"][False] == PRICES.iloc[32]
    assert scores["outcome"][True] == pytest.approx(PRICES["2002-10":"2002-12"].mean())


@pytest.mark.parametrize(
    ("made", "counts"),
    [
        ([(0, "monitor", True), (1, "monitor", False), (2, "monitor", False)], 1),
        ([(0, "monitor", True), (0, "monitor", False)], 1),
        ([(0, "backfill", False), (1, "monitor", True), (2, "monitor", True)], 1),
        ([(0, "backfill", True), (1, "backfill", False)], 0),
    ],
    ids=["live and on time", "on one date", "else live", "else the first"],
)
def test_one_of_an_origins_late_and_on_time_forecasts_counts(record, made, counts):
    for days, flow, late in made:
        record.publish(ORIGINS[0] + timedelta(days), ORIGINS[0], flow, late)
    (row,) = record.publish(ORIGINS[1], ORIGINS[1]).score().scores().itertuples()
    days, _, late = made[counts]
    assert (row.forecast_as_of.date(), row.late) == (ORIGINS[0] + timedelta(days), late)


def test_a_score_waits_for_the_publication_lag(tmp_path):
    record = Record(tmp_path, lag_days=10)
    record.forecast([date(2003, 2, 10), date(2003, 3, 9)]).score()
    assert record.scores().empty
    (row,) = record.forecast([date(2003, 3, 20)]).score().scores().itertuples()
    assert (row.target_date.date(), row.as_of.date()) == (date(2003, 2, 28), date(2003, 3, 10))


def test_a_missing_month_is_not_scored_by_the_next(record):
    prices = PRICES.drop(MONTHS[31])
    record.forecast([ORIGINS[0], ORIGINS[5]], prices).score(prices)
    assert record.scores().empty
    assert record.scores(horizon=3)["outcome"].tolist() == [PRICES.iloc[33]]


def test_a_daily_outcome_is_the_next_trading_day(record):
    prices = PRICES.set_axis(pd.bdate_range("2024-05-01", periods=61).drop("2024-07-04"))
    record.forecast([date(2024, 7, 3), date(2024, 7, 9)], prices).score(prices)
    assert record.scores()["target_date"].tolist() == [pd.Timestamp("2024-07-05")]
    assert record.scores(horizon=3)["outcome"].tolist() == [prices["2024-07-09"]]


def test_a_forecast_from_a_value_that_was_wrong_is_not_scored(record):
    slipped = PRICES.where(PRICES.index != MONTHS[30], 3 * PRICES)
    record.forecast(ORIGINS[:1], slipped).forecast(ORIGINS[1:2]).score(slipped)
    (row,) = record.score().scores().itertuples()
    assert np.isnan([row.brier, row.crps, row.pit]).all()
    assert "revised" in row.note
    assert record.tables()[1] == []


def rescaled(record, stretches):
    """Forecast and score each stretch of origins on its own scale, from a file that ends with it."""
    for origins, (factor, shift) in stretches:
        prices = (factor * PRICES + shift)[: pd.Timestamp(origins[-1])].round(6)
        spreads = {model: factor * spread for model, spread in SPREADS.items()}
        yield record.forecast(origins, prices, spreads).score(prices).tables()


@pytest.mark.parametrize(
    "scales",
    [[(0.5, 0), (0.05, 0)], [(0.5, 0), (1, 0)], [(0.997, 0), (0.99, 0)], [(1, 8), (1.8, 32)]],
    ids=["two splits", "there and back", "dividends", "a datum and a unit"],
)
def test_rescalings_change_no_settled_score_and_no_mean_mixes_units(record, whole, scales):
    stretches = zip((ORIGINS[:8], ORIGINS[8:16], ORIGINS[16:]), [(1, 0), *scales], strict=True)
    steps = list(rescaled(record, stretches))
    for before, after in pairwise(steps):
        assert [rows[: len(kept)] for rows, kept in zip(after, before, strict=True)] == list(before)
    for horizon in (1, 3):
        ours, plain = record.scores(horizon=horizon), whole.scores(horizon=horizon)
        assert list(ours["crps"] / ours["scale"]) == pytest.approx(list(plain["crps"]), rel=1e-4)
        assert list(ours["brier"]) == pytest.approx(list(plain["brier"]), abs=1e-4)
    for sql in (
        "SELECT crps / $1, crps_skill, n FROM forecast_league ORDER BY horizon, model",
        "SELECT model_mean / $1, dm_statistic, n FROM latest_forecast_comparisons WHERE score = 'crps'",
    ):
        means = record.store.frame(sql, [scales[-1][0]]).to_numpy()
        assert means == pytest.approx(whole.store.frame(sql, [1]).to_numpy(), rel=1e-4)
    commits = record.store.rows("SELECT DISTINCT run_id FROM forecast_scores ORDER BY 1")
    record.score((scales[-1][0] * PRICES + scales[-1][1])[:55].round(6))
    assert record.store.rows("SELECT DISTINCT run_id FROM forecast_scores ORDER BY 1") == commits


def test_rounding_after_a_split_changes_no_score_but_a_later_revision_does(record):
    before = record.forecast(ORIGINS[:6]).score().tables()
    thirds = (PRICES / 3).round(2)
    assert record.score(thirds).tables() == before
    record.score(thirds.where(thirds.index != MONTHS[35], thirds + 0.2))
    assert record.scores()["outcome"].iloc[-1] == pytest.approx(PRICES.iloc[35] + 0.6, abs=0.03)


def test_a_split_that_the_source_adjusts_for_late_is_mended(record, whole):
    unadjusted = PRICES.where(PRICES.index < MONTHS[33], PRICES / 2)[:34]
    record.forecast(ORIGINS[:4], unadjusted).score(unadjusted)
    record.forecast(ORIGINS[4:5], PRICES / 2).score(PRICES / 2)
    assert list(record.scores()["outcome"]) == pytest.approx([*PRICES[31:34], PRICES.iloc[34] / 2])


def test_a_revised_origin_is_not_mistaken_for_a_scale_of_the_past(record):
    record.score(1.01 * PRICES[:20]).score(PRICES[:20])
    provisional = PRICES.where(PRICES.index != MONTHS[30], 1.008 * PRICES)
    record.forecast(ORIGINS[:1], provisional).forecast(ORIGINS[1:2]).score()
    assert list(record.scores()["outcome"]) == [PRICES.iloc[31]]


@pytest.mark.parametrize(
    "delivered",
    [PRICES[34:], PRICES[50:], 1.03 * PRICES[34:], PRICES + 9 * np.random.default_rng(0).uniform(1, 2, 60)],
    ids=["some withdrawn", "all withdrawn", "withdrawn and rescaled", "a new method"],
)
def test_scores_stay_when_history_is_withdrawn_or_replaced(record, delivered):
    before = record.forecast(ORIGINS[:8]).score().tables()
    assert record.score(delivered).tables() == before


def test_a_forecast_whose_origin_went_in_a_rescaling_is_still_scored(record):
    record.forecast(ORIGINS[:3]).score(PRICES[:33])
    record.forecast(ORIGINS[3:4], spreads={}).score(2 * PRICES[31:34])
    assert list(record.scores(horizon=3)["outcome"]) == [PRICES.iloc[33]]


def test_targets_are_scored_apart(record, whole):
    rows = record.forecast(ORIGINS).store.rows("FROM forecasts")
    quantiles = {model: list(stats.norm.ppf(PERCENTILES, 0, spread)) for model, spread in SPREADS.items()}
    of_returns = [
        row | {"target": "return", "origin_value": 0, "quantiles": quantiles[row["model"]]} for row in rows
    ]
    put(record.store, "forecasts", rows + of_returns)
    record.score()
    found = record.scores(horizon=3).query("target == 'return'")
    assert list(found["outcome"]) == pytest.approx(list(100 * np.log(PRICES).diff(3)[33:55]))
    for view in ("forecast_league", "forecast_coverage", "forecast_comparisons"):
        sql = f"SELECT COLUMNS(lambda c: c <> 'run_id') FROM {view} WHERE target = ? ORDER BY ALL"
        levels = record.store.frame(sql, ["level"])
        pd.testing.assert_frame_equal(levels, whole.store.frame(sql, ["level"]))
        assert sorted(record.store.frame(sql, ["return"])["n"]) == sorted(levels["n"]) != []
