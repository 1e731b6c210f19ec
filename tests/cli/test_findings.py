from datetime import date

import pytest

from foreshock.cli.findings import show_findings, show_together
from foreshock.report import write_report
from foreshock.report.results import by_series
from foreshock.storage import Store
from support.report import named, status, text
from support.store import publish

WHEN = {"series_id": "wti", "origin": date(2018, 12, 31), "horizon": 6, "target_date": date(2019, 6, 30)}
RANGE = WHEN | {"origin_value": 49.52, "q05": 30.0, "q25": 40.0, "q75": 50.0, "q95": 70.0}
FALL = {"fall": 0.2, "p_fall": 0.23, "last_value": 45.15, "p_fall_from_last": 0.13}


def printed(capsys, details=False, **ensemble):
    rows = [{"model": "marst", "q50": 232.0}, {"model": "ensemble", "q50": 45.0, **FALL, **ensemble}]
    show_together(by_series(("forecasts", RANGE | row) for row in rows), details=details)
    return " ".join(capsys.readouterr().out.split())


def test_a_forecast_says_what_it_is_for_and_from_when(capsys):
    told = "Forecast for 30 Jun 2019: 45.00 (median). From 31 Dec 2018, the 90 % range is 30.00 to 70.00."
    assert told in printed(capsys)


@pytest.mark.parametrize(
    ("period", "statistic", "words"),
    [
        ("2019-06", "average", "Average value in June 2019"),
        ("2019-Q2", "close", "Closing price of Q2 2019"),
        ("2019", "value", "Value for 2019"),
        ("2019-W26", "average", "Average value in the week to 30 Jun 2019"),
        ("2019-06-30", "close", "Closing price on 30 Jun 2019"),
    ],
)
def test_a_forecast_names_its_period_and_its_statistic(capsys, period, statistic, words):
    assert f"forecast: {words}: 45.00 (median)." in printed(capsys, period=period, statistic=statistic)


def test_a_forecast_of_returns_is_in_percent(capsys):
    told = (
        "Log return up to 30 Jun 2019: +0.52 % (median). From 31 Dec 2018, the 90 % range is -7.0 % to +8.0 %"
    )
    assert told in printed(capsys, target="return", q05=-7.04, q50=0.52, q95=8.0)


def test_the_chance_of_a_fall_is_from_the_last_price(capsys):
    assert "at least 20 % below 45.15 on 30 Jun 2019 is 13 %" in printed(capsys)


@pytest.mark.parametrize("weight", [0.1, 0.0])
def test_marst_is_quoted_only_where_it_has_a_part(capsys, weight):
    assert ("MARST alone says 232" in printed(capsys, details=True, marst_weight=weight)) == (weight > 0)
    assert "MARST" not in printed(capsys, marst_weight=weight)


def test_a_finding_that_an_alert_tells_is_not_told_again(capsys):
    stale = {"series_id": "wti", "rule": "stale", "detail": "It has stopped."}
    show_findings([("data_quality", stale), ("alerts", stale | {"detail": "Stale. It has stopped."})])
    assert capsys.readouterr().out.count("It has stopped.") == 1


def test_the_terminal_and_the_page_give_one_sentence(capsys, tmp_path):
    risk = {"model": "ensemble", "origin": WHEN["origin"], "horizon": 1, "confidence": 0.99}
    risk |= {"value_at_risk": 1.454, "expected_shortfall": 2.0, "volatility": 0.6}
    show_findings([("risk", risk | {"series_id": "wti"})])
    sentence = " ".join(capsys.readouterr().out.split()).removeprefix("wti risk: ")
    store = Store.create(tmp_path)
    publish(store, "wti", WHEN["origin"], named("risk", [status("risk"), ("risk", risk)]))
    assert "more than 1.5 %" in sentence
    assert sentence in text(write_report(store).read_text(encoding="utf-8"))


def test_stored_series_share_one_line_unless_they_are_unwell(capsys):
    stored = [("analysis_status", status("source")[1] | {"series_id": name}) for name in "abcdefgh"]
    show_findings([*stored, ("data_quality", {"series_id": "h", "rule": "stale", "detail": "It stopped."})])
    assert " ".join(capsys.readouterr().out.split()) == (
        "h warning: It stopped. 7 series are only stored, and in good order: a, b, c, d, e and 2 more."
    )


@pytest.mark.parametrize(("today", "is_over"), [(date(2019, 6, 30), False), (date(2019, 7, 1), True)])
def test_a_forecast_says_when_its_period_is_over(capsys, today, is_over):
    checked = status("ensemble")[1] | {"series_id": "wti", "as_of": today}
    show_findings([("analysis_status", checked), ("forecasts", RANGE | {"model": "ensemble", "q50": 45.0})])
    assert ("period is over" in " ".join(capsys.readouterr().out.split())) == is_over
