"""The risk rules, on made-up forecasts of 1 % a day."""

from datetime import date, timedelta

import pytest

from foreshock.storage import Batch
from foreshock.tasks.alerts import deliver_alerts, raise_alerts, replay_alerts
from support.runs import configure, within_run
from support.webhook import webhook

RULES = ["risk_loss", "risk_jump", "red_zone"]
FIGURES = {"model": "ensemble", "horizon": 1, "volatility": 1.0, "percentile": 0.995}


def day(number):
    return date(2020, 1, 1) + timedelta(number)


def store_days(context, days, stories):
    """Each series' story has its returns and its jumps by day. On the others, nothing happens."""
    batch = Batch()
    for name, (returns, jumps) in stories.items():
        outcomes = []
        for t in range(days):
            status = {"status": "ok", "sample": "daily", "results_as_of": day(t), "last_date": day(t)}
            row = FIGURES | {"origin": day(t), "jump": jumps.get(t, 1.0), "analysis": "risk"}
            rows = [
                ("risk", row | {"confidence": level, "value_at_risk": loss, "expected_shortfall": 1.3 * loss})
                for level, loss in ((0.975, 2.0), (0.99, 2.6))
            ]
            batch.results(name, day(t), [*rows, ("analysis_status", status | {"analysis": "risk"})])
            outcome = {"series_id": name, "sample": "daily", "target": "return", "horizon": 1}
            dates = {"origin": day(t - 1), "target_date": day(t), "as_of": day(t)}
            outcomes.append(outcome | dates | {"outcome": returns.get(t, 0.0)})
        batch.put("outcomes", outcomes)
    context.run.commit(batch)


@pytest.fixture(scope="module")
def replayed(tmp_path_factory):
    stories = {
        "loss": ({10: -4.0, 20: -6.0, 21: -6.0, 30: 9.0}, {}),
        "jump": ({}, {10: 1.9, 20: 2.5, 21: 1.3, 22: 2.1, 40: 3.0}),
        # The tenth breach comes on day 269. Nine are left on day 510, and four on day 515.
        "red": (dict.fromkeys(range(260, 270), -3.0), {}),
        "yellow": (dict.fromkeys(range(260, 269), -3.0) | dict.fromkeys(range(300, 330), -2.3), {}),
    }

    def action(context):
        store_days(context, 530, stories)
        replay_alerts(context, day(0))

    config = configure(tmp_path_factory.mktemp("rules"), stories, alerts={"rules": RULES})
    return within_run(config, day(529), action, "backfill").store.rows("FROM alerts ORDER BY as_of")


def of_rule(alerts, rule):
    return [(row["series_id"], (row["as_of"] - day(0)).days) for row in alerts if row["rule"] == rule]


def test_each_loss_well_beyond_the_forecast_is_told_but_no_plain_breach_or_gain(replayed):
    assert of_rule(replayed, "risk_loss") == [("loss", 20), ("loss", 21)]
    assert next(row["detail"] for row in replayed if row["rule"] == "risk_loss") == (
        "It lost 5.8 % on 21 Jan 2020, 5.8 times the forecast volatility. At 99 %, the value at risk was "
        "2.6 % and the expected shortfall 3.4 %."
    )


def test_a_jump_is_told_again_only_after_volatility_was_usual(replayed):
    assert of_rule(replayed, "risk_jump") == [("jump", 20), ("jump", 40)]


def test_the_red_zone_begins_with_the_tenth_breach_of_a_year_and_ends_in_the_green(replayed):
    assert of_rule(replayed, "red_zone") == [("red", 269), ("red", 515)]


def test_a_fall_of_the_whole_market_is_one_message_and_a_rerun_none(tmp_path, monkeypatch):
    stories, events = {f"s{number:02}": ({2: -8.0}, {2: 2.5}) for number in range(30)}, []

    def action(context):
        store_days(context, 3, stories)
        for _ in range(2):
            raise_alerts(context)
            deliver_alerts(context, events.append)

    with webhook() as hook:
        monkeypatch.setenv("HOOK", hook.url)
        config = configure(tmp_path, stories, alerts={"rules": RULES, "webhook_env": "HOOK"})
        store = within_run(config, day(2), action).store
    assert [event["rule"] for event in events] == ["market"]
    assert [body["text"] for body in hook.received] == [
        "market, as of 2020-01-03: Risk alerts for 30 series at once: a loss well beyond the forecast in 30, "
        "a jump in risk in 30. The table alerts has each, for s00, s01, s02, s03, s04 and 25 more."
    ]
    assert store.rows("SELECT delivery, count(*) AS n FROM alerts GROUP BY ALL") == [
        {"delivery": "sent", "n": 60}
    ]
