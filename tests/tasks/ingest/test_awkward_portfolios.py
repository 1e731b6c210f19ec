"""A portfolio gets a book's protections: tests/data/awkward/risk/portfolios.toml, and late and new prices."""

import shutil
from datetime import UTC, datetime

import pytest

from foreshock.config import load_config
from foreshock.tasks.run.health import check_health
from support.flows import Project
from support.funds import DAYS, PRICES, Fund, portfolio
from support.provider_files import AWKWARD
from support.runs import monitor

_RISK = """
    SELECT value_at_risk FROM latest_risk
    WHERE series_id = ? AND model = 'ensemble' AND horizon = 1 AND confidence = 0.99
"""


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    folder = shutil.copytree(AWKWARD / "risk", tmp_path_factory.mktemp("awkward") / "risk")
    project = Project(folder, (folder / "portfolios.toml").read_text())
    last = (folder / "plain_bars.csv").read_text().splitlines()[-1][:10]
    monitor(project, last)
    return project


def risk(project, name):
    return project.rows(_RISK, name)[0][0]


def findings(project, name):
    rows = project.rows("SELECT rule, severity, detail FROM latest_data_quality WHERE series_id = ?", name)
    return {rule: f"{severity}: {detail}" for rule, severity, detail in rows}


def alerts(project, name):
    return project.rows("SELECT rule FROM alerts WHERE series_id = ?", name)


def test_a_holdings_split_is_no_loss_and_is_named(awkward):
    assert risk(awkward, "with_holding_with_split") == pytest.approx(2.1, rel=0.2)
    assert "holding_with_split had a split" in findings(awkward, "with_holding_with_split")["holding_split"]
    assert not alerts(awkward, "with_holding_with_split")


def test_a_holdings_unit_slip_is_a_warning_and_no_market_alert(awkward):
    name = "with_holding_in_pounds"
    assert risk(awkward, name) == pytest.approx(risk(awkward, "with_other_holding"), rel=0.05)
    assert findings(awkward, name)["holding_slip"].startswith("warning: The price of holding_in_pounds")
    assert not alerts(awkward, name)


def test_a_holdings_returns_in_decimals_are_a_warning(awkward):
    told = findings(awkward, "with_other_holding_decimal")["doubtful_unit"]
    assert told.startswith("warning: other_holding_decimal (50.0 %)")


def test_weights_in_percent_are_refused(awkward):
    [(error,)] = awkward.rows("SELECT error FROM series WHERE series_id = 'weights_in_percent'")
    assert "the weights add up to 100" in error
    assert list(findings(awkward, "weights_in_percent")) == ["source_failed"]


def test_a_small_holding_whose_price_stops_hides_no_crash_and_fails_status(tmp_path):
    fund = Fund(tmp_path, portfolio({"calm": 0.98, "other": 0.02}))
    prices = PRICES.assign(other=PRICES["other"][:290])
    prices.loc[DAYS[296] :, "calm"] *= 0.9 ** (1 + (DAYS[296:] >= DAYS[298]))
    monitor(fund, str(fund.deliver(299, prices)))
    assert fund.rows("SELECT DISTINCT origin FROM latest_risk") == [(DAYS[299].date(),)]
    assert risk(fund, "fund") > 5
    health = check_health(load_config(fund.path), datetime.now(UTC)).series[0]
    assert (health.healthy, "other (2.0 %, last on" in health.message) == (False, True)


def test_a_new_listing_leaves_the_figure(tmp_path):
    fund = Fund(tmp_path, portfolio({"calm": 0.95, "other": 0.05}), stocks='analyses = ["risk"]')
    monitor(fund, str(fund.deliver(299, PRICES.assign(other=PRICES["other"][290:]))))
    assert risk(fund, "fund") == pytest.approx(risk(fund, "calm"), rel=0.3)
