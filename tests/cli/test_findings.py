from datetime import date

import pytest

from foreshock.cli.findings import show_findings

RANGE = {"series_id": "wti", "horizon": 6, "target_date": date(2019, 6, 30), "q05": 30.0, "q95": 70.0}
FALL = {"fall": 0.2, "origin_value": 49.52, "p_fall": 0.23, "last_value": 45.15, "p_fall_from_last": 0.13}


def printed(capsys, **ensemble):
    rows = [{"model": "ensemble", "q50": 45.0, **FALL, **ensemble}, {"model": "marst", "q50": 232.0}]
    show_findings(("forecasts", RANGE | row) for row in rows)
    return " ".join(capsys.readouterr().out.split())


def test_the_chance_of_a_fall_is_from_the_last_price(capsys):
    assert "at least 20 % below 45.15 on 2019-06-30 is 13 %" in printed(capsys)


@pytest.mark.parametrize("weight", [0.1, 0.0])
def test_marst_is_quoted_only_where_it_has_a_part(capsys, weight):
    assert ("MARST alone says 232" in printed(capsys, marst_weight=weight)) == (weight > 0)


def test_a_finding_that_an_alert_tells_is_not_told_again(capsys):
    stale = {"series_id": "wti", "rule": "stale", "detail": "It has stopped."}
    show_findings([("data_quality", stale), ("alerts", stale | {"detail": "Stale. It has stopped."})])
    assert capsys.readouterr().out.count("It has stopped.") == 1


def test_a_monthly_forecast_says_that_it_has_not_seen_the_last_days(capsys):
    status = {"series_id": "wti", "analysis": "risk", "status": "ok", "last_date": date(2019, 1, 3)}
    forecast = RANGE | {"model": "ensemble", "q50": 45.0, "origin": date(2018, 12, 31)}
    show_findings([("analysis_status", status), ("forecasts", forecast)])
    assert "(ensemble, from the data to 2018-12-31)" in " ".join(capsys.readouterr().out.split())
