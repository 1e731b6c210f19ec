from datetime import UTC, date, datetime

import numpy as np
import pandas as pd
import pytest

from foreshock.config import load_config, series_config
from foreshock.storage import Batch, Store
from foreshock.tasks.ingest import add_to_batch, ingest
from foreshock.tasks.ingest.frozen import frozen
from foreshock.tasks.run.health import check_health
from support.flows import Project
from support.provider_files import AWKWARD, awkward, plain_csv, walk
from support.runs import monitor

FEED = awkward("frozen_feed.csv")


def is_frozen(values, allowed_days=None, kind="commodity"):
    source = {"type": "file", "path": "feed.csv", "stale_after_days": allowed_days}
    settings = series_config(id="x", kind=kind, source=source)
    return bool(list(frozen(np.arange(len(values)), np.asarray(values, dtype=float), settings)))


def test_a_frozen_feed_is_stale_with_one_alert_until_it_moves(tmp_path):
    project = Project(tmp_path)
    project.path.write_text(
        '[[series]]\nid = "feed"\nkind = "commodity"\nanalyses = ["baselines"]\n'
        'forecast = { baselines = ["random_walk"] }\nsource = { type = "file", path = "feed.csv" }\n'
    )
    (tmp_path / "feed.csv").write_text(plain_csv(FEED) + "2026-12-21,46.0\n")
    health = []
    for day in ("2026-10-23", "2026-11-13", "2026-12-18", "2026-12-21"):
        monitor(project, day)
        health.append(check_health(load_config(project.path), datetime.now(UTC)).series[0].status)
    assert health == ["ok", "stale", "stale", "ok"]
    stale, back = project.rows("SELECT detail FROM alerts WHERE rule = 'source' ORDER BY as_of")
    assert "since 2026-10-23 are 45.72" in stale[0]
    assert "is back" in back[0]


@pytest.mark.parametrize(
    "values",
    [
        np.full(500, 1.9558),
        np.r_[1.9557, 1.9559, 1.9557, np.full(500, 1.9558)],
        np.r_[np.repeat([1.0, 1.25, 1.5, 1.25], [40, 120, 30, 60]), np.full(200, 1.0)],
        np.r_[walk(300), [50.0] * 4],
    ],
    ids=["a peg", "a peg after a few days", "a policy rate", "a long weekend"],
)
def test_what_has_always_stood_still_is_not_frozen(values):
    assert not is_frozen(values)


def test_a_peg_that_was_quoted_with_noise_is_not_frozen_but_a_gauge_is():
    values = np.r_[np.random.default_rng(1).normal(1.9558, 0.002, 300).round(4), np.full(400, 1.9558)]
    assert (is_frozen(values), is_frozen(values, kind="sea_level")) == (False, True)


def test_coarse_ticks_are_seldom_frozen_by_chance():
    prices = np.random.default_rng(1).normal(0, 0.7, 5000).cumsum().round()
    assert sum(is_frozen(prices[:end]) for end in range(250, 5000)) == 0


def test_stale_after_days_lets_a_price_stand_still():
    assert (is_frozen(FEED, 39), is_frozen(FEED, 40)) == (True, False)


def test_an_unfinished_day_that_was_stored_as_whole_is_withdrawn_and_comes_back_whole(tmp_path):
    store, path = Store.create(tmp_path / "store"), tmp_path / "hours.csv"
    hours = pd.read_csv(AWKWARD / "partial_last_day.csv", index_col=0, parse_dates=True)["volume"]
    rest = pd.Series(100, pd.date_range("2024-03-14 03:00", periods=21, freq="h"))
    entry = series_config(id="x", kind="volume", source={"type": "file", "path": path, "duplicates": "sum"})
    lasts = []
    for day, rows in enumerate([hours.resample("D").sum(), hours, pd.concat([hours[5:], rest])], 14):
        rows.to_csv(path)
        (series,), batch = ingest([entry], store, date(2024, 3, day)), Batch()
        add_to_batch(batch, [series], date(2024, 3, day))
        store.commit(batch)
        assert (series.error, series.observations.iloc[0]) == (None, hours[:24].sum())
        lasts.append(series.observations.iloc[-1])
    assert lasts == [315, hours["2024-03-13"].sum(), 2415]
