import pytest

from foreshock.storage import Batch
from foreshock.tasks.alerts import deliver_alerts
from foreshock.tasks.alerts import webhook as webhook_module
from support.runs import configure, day, within_run
from support.webhook import SECRET, webhook


@pytest.fixture
def hook(monkeypatch):
    monkeypatch.setattr(webhook_module, "PAUSES", (0, 0))
    with webhook() as server:
        monkeypatch.setenv("HOOK", server.url)
        yield server


def deliver(tmp_path, new=(), events=None):
    def action(context):
        alert = {"as_of": day(1), "rule": "bubble", "state": "active", "detail": "Up.", "attempts": 0}
        batch = Batch()
        batch.put("alerts", [alert | {"series_id": name, "delivery": "pending"} for name in new])
        context.run.commit(batch)
        deliver_alerts(context, [].append if events is None else events.append)

    return within_run(configure(tmp_path, alerts={"webhook_env": "HOOK"}), day(1), action)


def test_each_alert_arrives_once_as_text_that_slack_will_not_interpret(tmp_path, hook):
    assert deliver(tmp_path, ["<!channel>", "oil"]).problems == []
    deliver(tmp_path)
    assert [body["text"] for body in hook.received] == [
        "&lt;!channel&gt;, as of 2020-01-01: Up.",
        "oil, as of 2020-01-01: Up.",
    ]


@pytest.mark.parametrize("answers", [[429], [503, 504], [None]])
def test_a_passing_failure_is_retried_within_the_run(tmp_path, hook, answers):
    hook.answers = list(answers)
    assert deliver(tmp_path, ["oil"]).problems == []
    assert (len(hook.received), hook.requests) == (1, len(answers) + 1)


@pytest.mark.parametrize(("status", "requests"), [(503, 3), (None, 3), (404, 2), (302, 2)])
def test_what_was_not_taken_is_sent_by_the_next_run_without_a_second_event(
    tmp_path, hook, caplog, status, requests
):
    events, hook.status = [], status
    failed = deliver(tmp_path, ["gas", "oil"], events)
    assert hook.requests == requests
    assert failed.problems[0].startswith("2 alerts wait")
    assert SECRET not in repr(failed.store.rows("FROM alerts")) + failed.problems[0] + caplog.text

    hook.status = 200
    store = deliver(tmp_path, events=events).store

    assert (
        [body["series_id"] for body in hook.received]
        == [event["series_id"] for event in events]
        == ["gas", "oil"]
    )
    assert store.rows("SELECT DISTINCT delivery, attempts, delivery_error FROM alerts") == [
        {"delivery": "sent", "attempts": 2, "delivery_error": None}
    ]


@pytest.mark.parametrize(
    ("address", "cause"), [("", "HOOK is not set"), (SECRET, "not an http or https URL")]
)
def test_a_missing_or_malformed_address_is_named(tmp_path, monkeypatch, address, cause):
    monkeypatch.setenv("HOOK", address)
    [problem] = deliver(tmp_path, ["oil"]).problems
    assert cause in problem
    assert SECRET not in problem
