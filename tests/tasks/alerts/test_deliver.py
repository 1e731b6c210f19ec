from itertools import pairwise

import pytest

from foreshock.storage import Batch
from foreshock.tasks.alerts import deliver_alerts
from foreshock.tasks.alerts import webhook as webhook_module
from support.runs import configure, day, within_run
from support.webhook import SECRET, webhook


@pytest.fixture
def hook(monkeypatch):
    monkeypatch.setattr(webhook_module, "PAUSES", (0, 0))
    monkeypatch.setattr(webhook_module, "SECONDS_BETWEEN_POSTS", 0)
    with webhook() as server:
        monkeypatch.setenv("HOOK", server.url)
        yield server


def deliver(tmp_path, new=(), events=None):
    def action(context):
        alert = {"as_of": day(1), "rule": "bubble", "state": "active", "detail": "Up.", "attempts": 0}
        batch = Batch()
        batch.put(
            "alerts",
            [
                alert
                | {
                    "series_id": name,
                    "delivery": "pending",
                    "severity": "error" if name == "zinc" else "info",
                }
                for name in new
            ],
        )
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


def test_posts_and_retries_are_a_second_apart(tmp_path, hook, monkeypatch):
    monkeypatch.undo()
    monkeypatch.setenv("HOOK", hook.url)
    hook.answers = [200, 429]
    deliver(tmp_path, ["gas", "oil"])
    assert len(hook.times) == 3
    assert min(later - earlier for earlier, later in pairwise(hook.times)) >= 1


def test_a_large_batch_is_one_message_that_leads_with_the_gravest(tmp_path, hook):
    names, events = [*(f"s{number:02}" for number in range(29)), "zinc"], []
    hook.answers = [400]
    assert deliver(tmp_path, names, events).problems[0].startswith("30 alerts wait")
    store = deliver(tmp_path, events=events).store

    [body] = hook.received
    assert (
        [alert["series_id"] for alert in body["alerts"]] == [event["series_id"] for event in events] == names
    )
    lines = body["text"].splitlines()
    assert lines[:2] == ["30 alerts:", "zinc, as of 2020-01-01: Up."]
    assert lines[21].startswith("and 10 more")
    assert store.rows("SELECT DISTINCT delivery FROM alerts") == [{"delivery": "sent"}]


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        ("channel_is_archived", "(channel_is_archived)"),
        (f"<html><pre>Cannot POST /{SECRET}</pre>\n</html>", "(Cannot POST /*-*)"),
        ("no " * 5000, f"({'no ' * 66}no)"),
    ],
    ids=["slack", "echo", "long"],
)
def test_the_reason_in_an_errors_body_is_kept_without_the_address(tmp_path, hook, body, reason):
    hook.status, hook.body = 410, body
    context = deliver(tmp_path, ["oil"])
    [row] = context.store.rows("SELECT delivery_error FROM alerts")
    assert row["delivery_error"] == f"the webhook answered 410 {reason}"
    assert reason in context.problems[0]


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
