from datetime import date

import numpy as np
import pandas as pd
import pytest

from foreshock.config import series_config
from foreshock.tasks.ingest.derive import derive
from foreshock.tasks.ingest.vintages import Vintages
from foreshock.tasks.run.jobs import Job
from foreshock.tasks.run.subject import Subject
from support.flows import Project
from support.runs import backfill, monitor
from support.store import ingested

DAYS = pd.bdate_range("2018-01-01", periods=400)
_MARKET, _OWN = np.random.default_rng(3).normal(0, 0.01, (2, 400))
PRICES = (
    pd.DataFrame({"calm": _MARKET, "wild": 3 * _MARKET, "hedge": _MARKET + _OWN / 9}, DAYS).add(1).cumprod()
)
WEIGHTS = {"calm": 0.5, "wild": 0.5, "hedge": -0.4}


def job(prices, last):
    source = {"type": "portfolio", "weights": WEIGHTS}
    entry = series_config(id="fund", kind="price", analyses=["risk"], source=source)
    series = derive(
        entry, Vintages(), {name: ingested(name, prices[name]) for name in prices}, date(2021, 1, 1)
    )
    subject, day = Subject(series.settings, series.vintages, holdings=series.holdings), DAYS[last].date()
    return Job(subject, subject.methods(day), (day,))


def shares(job):
    return pd.DataFrame(row for table, row in job.run()[0].rows if table == "risk_shares")


def test_shares_follow_the_exposures_and_depend_on_no_later_price():
    found = shares(job(PRICES, 300))
    assert list(found["share"]) == pytest.approx([0.5 / 1.6, 1.5 / 1.6, -0.4 / 1.6] * 2, abs=0.02)
    later = PRICES.assign(wild=PRICES["wild"].where(PRICES.index <= DAYS[300], 7.0)).drop(DAYS[301])
    pd.testing.assert_frame_equal(shares(job(later, 300)), found, check_exact=True)
    assert job(later, 300).fingerprints() == job(PRICES, 300).fingerprints()


def test_holdings_that_change_places_change_the_fingerprint_though_the_portfolio_is_the_same():
    swapped = job(PRICES.rename(columns={"calm": "wild", "wild": "calm"}), 300)
    assert np.array_equal(swapped.subject.vintages.values, job(PRICES, 300).subject.vintages.values)
    assert swapped.fingerprints() != job(PRICES, 300).fingerprints()


def test_a_young_portfolio_has_no_shares_and_says_why():
    found = shares(job(PRICES, 50))
    assert found["share"].isna().all()
    assert found["note"].str.contains("100 returns").all()


def test_stored_shares_add_up_to_the_whole_in_a_backfill_and_in_a_run(tmp_path):
    weights = ", ".join(f"{name} = {weight}" for name, weight in WEIGHTS.items())
    fund = 'id = "fund"\nkind = "price"\nanalyses = ["risk"]\n'
    project = Project(
        tmp_path, f'[[series]]\n{fund}source = {{ type = "portfolio", weights = {{ {weights} }} }}'
    )
    for name in PRICES:
        project.add(name, PRICES[name], "analyses = []\n", "price")
    backfill(project, str(DAYS[-5].date()), str(DAYS[-2].date()))
    monitor(project, str(DAYS[-1].date()))
    sums = project.store.frame("""
        SELECT sum(share) AS share, sum(part.expected_shortfall) AS parts,
            max(whole.expected_shortfall) AS whole
        FROM risk_shares AS part JOIN risk AS whole USING (series_id, as_of, horizon, confidence)
        WHERE model = 'ensemble' GROUP BY as_of, confidence""")
    assert list(sums["share"]) == pytest.approx([1] * 10, rel=1e-12)
    assert list(sums["parts"]) == pytest.approx(list(sums["whole"]), rel=1e-12)
    stored = project.rows("SELECT share FROM risk_shares WHERE as_of = ? ORDER BY 1", DAYS[-4].date())
    assert [share for (share,) in stored] == pytest.approx(sorted(shares(job(PRICES, -4))["share"]), rel=1e-9)
