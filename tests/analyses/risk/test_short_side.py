"""`side = "short"`: one price, watched from both sides, on the day that it rises by a third."""

import numpy as np
import pandas as pd
import pytest

from foreshock.config import ConfigError, series_config
from foreshock.report import write_report
from support.flows import PlainProject
from support.report import part, text
from support.runs import backfill

DAYS = pd.bdate_range(end="2022-01-27", periods=1300)
PRICE = pd.Series(4 * np.exp(np.random.default_rng(0).normal(0, 0.03, len(DAYS)).cumsum()), DAYS)
PRICE.iloc[-1] = PRICE.iloc[-2] * 4 / 3
SETTINGS = """frequency = "monthly"
analyses = ["risk", "baselines"]
forecast = { horizons = [2], baselines = ["random_walk"] }
"""


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = PlainProject(tmp_path_factory.mktemp("sides"))
    project.add("seller", PRICE, SETTINGS).add("buyer", PRICE, SETTINGS + 'side = "short"\n')
    backfill(project, "2020-10-01", "2022-01-26")
    project.printed = " ".join(project("run", "--as-of", "2022-01-27").stdout.split())
    return project


def overview(project, name):
    return project.store.rows("FROM overview WHERE series_id = ?", [name])[0]


def test_a_rise_alerts_the_short_side_alone(project):
    [(name, detail)] = project.rows(
        "SELECT series_id, detail FROM alerts WHERE rule = 'risk_loss' AND date = '2022-01-27'"
    )
    assert name == "buyer"
    assert detail.startswith("It rose 33.3 % on 27 Jan 2022, against a short position.")


@pytest.mark.parametrize(("name", "side", "prefix"), [("seller", "long", ""), ("buyer", "short", "short_")])
def test_the_headline_and_the_backtest_are_those_of_the_side(project, name, side, prefix):
    row = overview(project, name)
    [stored] = project.rows(
        f"""SELECT {prefix}value_at_risk, {prefix}expected_shortfall FROM latest_risk
        WHERE series_id = '{name}' AND model = 'ensemble' AND horizon = 1 AND confidence = 0.99"""
    )
    assert (row["side"], row["value_at_risk"], row["expected_shortfall"]) == (side, *stored)
    assert f"a {side} position has a chance of 1 % of losing more than {stored[0]:.1f} %" in project.printed
    [(breaches,)] = project.rows(
        f"""SELECT recent_breaches FROM risk_backtests WHERE series_id = '{name}' AND side = '{side}'
        AND model = 'ensemble' AND horizon = 1 AND confidence = 0.99"""
    )
    assert row["breaches"] == breaches


def test_the_chance_of_a_rise_is_read_from_the_forecast(project):
    row = overview(project, "buyer")
    [(quantiles, price)] = project.rows(
        "SELECT quantiles, last_value FROM latest_forecasts WHERE series_id = 'buyer' AND model = ?",
        row["model"],
    )
    chance = 1 - np.interp(1.2 * price, quantiles, np.arange(1, 100) / 100)
    assert 0.05 < chance < 0.5
    assert row["p_rise_from_last"] == pytest.approx(chance)
    assert f"20 % above {price:#.4g}" in project.printed
    assert f"is {100 * chance:.0f} %" in project.printed


def test_the_page_looks_upwards_for_the_short_side_alone(project):
    page = write_report(project.store).read_text(encoding="utf-8")
    buyer, seller = text(part(page, "buyer")), text(part(page, "seller"))
    for words in ("value at risk (1 day, 99 %, short)", "20 % higher", "Such a rise followed"):
        assert words in buyer
        assert words not in seller
    assert "Such a fall followed" in seller
    assert "against a short position" in text(part(page, "What changed"))


def test_volume_has_no_side():
    with pytest.raises(ConfigError, match="side is that of a position"):
        series_config(id="x", kind="volume", side="short", source={"type": "file", "path": "a"})
