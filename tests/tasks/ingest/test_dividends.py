from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from foreshock.config import series_config
from foreshock.storage import Batch, Store
from foreshock.tasks.ingest import add_to_batch, ingest
from foreshock.tasks.ingest.factors import exact_factor
from foreshock.tasks.ingest.linking import chain_linked
from foreshock.tasks.ingest.rescalings import restated
from foreshock.tasks.ingest.versions import versions
from support.funds import CALM, DAYS, PRICES, Fund, index
from support.risk import bars
from support.store import vintage

FACTORS = [0.999, 0.989, 1 / 7, 10]


def adjusted(factor, prices=PRICES):
    """The prices once `calm` has been rescaled and rounded anew."""
    return prices.assign(calm=(prices["calm"] * factor).round(2 if factor > 0.5 else 4))


@pytest.mark.parametrize("factor", FACTORS)
def test_history_that_a_short_file_lacks_is_rescaled_with_it(tmp_path, factor):
    fund = Fund(tmp_path)
    fund.ingest(299)
    series = fund.ingest(300, adjusted(factor)[200:])["calm"]
    # The factor is known no better than the file's prices are, which is to half a cent.
    assert list(series.observations[:200]) == pytest.approx(list(PRICES["calm"][:200] * factor), abs=0.005)
    assert fund.findings("calm").keys() == {"rescaled", "dropped_history"}


@pytest.mark.parametrize("first", [0, 200], ids=["full file", "short file"])
@pytest.mark.parametrize("factor", FACTORS)
def test_a_rescaled_holding_revises_no_portfolio(tmp_path, factor, first):
    fund = Fund(tmp_path)
    fund.ingest(299)
    series = fund.ingest(305, adjusted(factor)[first:])["fund"]
    assert (len(series.vintages), fund.findings().keys() - {"holding_split"}) == (306, set())
    assert list(series.observations) == pytest.approx(list(index(CALM)[:306]), rel=2e-4)


@pytest.mark.parametrize("kind", ["price", "volume"])
def test_a_split_rescales_the_bars_and_the_volume_that_are_kept(tmp_path, kind):
    quotes = bars(300).round(2).assign(volume=np.random.default_rng(0).integers(1e5, 1e6, 300))
    split = (quotes * [0.25, 0.25, 0.25, 0.25, 4]).round(3)
    store, path = Store.create(tmp_path / "store"), tmp_path / "quotes.csv"
    for table in (quotes[:-1], split[-50:]):
        table.rename_axis("date").to_csv(path)
        entry = series_config(id="a", kind=kind, source={"type": "file", "path": path})
        batch = Batch()
        add_to_batch(batch, ingest([entry], store, date(2003, 1, 1)), date(2003, 1, 1))
        store.commit(batch)
    own = "close" if kind == "price" else "volume"
    columns = ", ".join("value" if name == own else name for name in split)
    found = store.frame(f"SELECT {columns} FROM observations ORDER BY date")
    assert found.to_numpy() == pytest.approx(split.to_numpy(), rel=3e-5)


def test_each_date_is_analysed_on_the_scale_that_it_had_to_the_last_digit(tmp_path):
    fund, dates = Fund(tmp_path), list(DAYS[[298, 299, 300, 309, 310]].date)
    seen = [
        fund.ingest(last, adjusted(factor))["calm"]
        for last, factor in ((299, 1), (309, 0.989), (320, 0.989 * 0.999))
    ]
    found = list(versions(seen[-1], dates, as_known=False))
    assert [days for _, days in found] == [dates[:2], dates[2:4], dates[4:]]
    for (version, _), then in zip(found, seen, strict=True):
        assert version.observations[: len(then.observations)].equals(then.observations)


def test_a_rescaling_without_a_new_day_renews_the_newest_date(tmp_path):
    fund = Fund(tmp_path)
    fund.ingest(299)
    series = fund.ingest(299, adjusted(0.5))["calm"]
    _, (newest, days) = versions(series, list(DAYS[298:300].date), as_known=False)
    assert (newest.observations.equals(series.observations), days) == (True, [DAYS[299].date()])


def delivered(*files):
    """The vintages of some whole files, one a day."""
    vintages = vintage(files[0])
    for number, (before, file) in enumerate(pairwise(files), 2):
        vintages += vintage(file[file != before.reindex(file.index)], date(2021, 1, number))
    return vintages


@pytest.mark.parametrize("at_once", [True, False])
def test_a_real_revision_counts_on_the_first_scale_too(at_once):
    first, second = PRICES["calm"], (PRICES["calm"] * 0.989).round(2)
    third = second.mask(second.index == DAYS[50], 70.0)
    linked = chain_linked(delivered(first, third) if at_once else delivered(first, second, third)).newest()
    assert linked.drop(DAYS[50]).equals(first.drop(DAYS[50]))
    assert linked[DAYS[50]] == pytest.approx(70 / 0.989, rel=2e-5)


def test_a_dividend_that_is_adjusted_late_changes_the_return_of_its_day():
    first = PRICES["calm"]
    second = first.where(first.index >= DAYS[-3], (first * 0.989).round(2))
    linked = chain_linked(delivered(first, second)).newest()
    assert linked[:-3].equals(first[:-3])
    assert list(linked[-3:]) == pytest.approx(list(first[-3:] / 0.989), rel=2e-5)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.floats(0.95, 0.999), st.floats(20, 2000), st.sampled_from([2, 3, 4, 6]), st.integers(0, 999))
def test_a_dividend_is_found_through_any_rounding_and_scored_as_a_rescaling(factor, level, decimals, seed):
    true = pd.Series(level * np.exp(np.random.default_rng(seed).normal(0, 0.01, len(DAYS)).cumsum()), DAYS)
    old, new = true.round(decimals), (true * factor).round(decimals)
    vintages = delivered(old, new)
    assert chain_linked(vintages).newest().equals(old)
    assert restated(vintages).scales[0].factor == pytest.approx(factor, abs=0.3 * 10.0**-decimals / level)


@pytest.mark.parametrize("dates", [3, 6, 24, 250])
@pytest.mark.parametrize("noise", [0.01, 0.3])
def test_revisions_at_random_are_hardly_ever_taken_for_a_factor(dates, noise):
    random, old = np.random.default_rng(0), PRICES["calm"].to_numpy()[:dates]
    found = [exact_factor(old, (old + random.normal(0, noise, dates)).round(2)) for _ in range(1000)]
    # Three prices do now and then all move by one cent. Such a factor changes the history by as little.
    assert sum(factor is not None for factor in found) <= (50 if dates == 3 else 5)
