"""Sending the alerts that wait, oldest first: as events, and to the webhook if there is one."""

import os
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

from ...storage import Batch
from ..run.context import RunContext
from .market import with_crowds
from .webhook import Webhook, WebhookError

#: An alert as JSON.
Alert = dict[str, Any]

#: More alerts than this go to the webhook as one message.
MOST_SENT_SINGLY = 5

_PENDING = "SELECT * FROM alerts WHERE delivery = 'pending' ORDER BY as_of, run_id, series_id, date, rule"
_SENT_COLUMNS = ("series_id", "as_of", "date", "rule", "state", "severity", "detail", "run_id")


def deliver_alerts(context: RunContext, emit: Callable[[Alert], None]) -> None:
    """Try each pending alert once. What the webhook does not take waits for the next run."""
    variable = context.config.alerts.webhook_env
    send = _sender(variable) if variable else lambda _: None
    pending = with_crowds(context.store.rows(_PENDING))
    tried: list[dict[str, Any]] = []
    outage: WebhookError | None = None
    try:
        for post in [pending] if len(pending) > MOST_SENT_SINGLY else [[one] for one in pending]:
            alerts = [
                {column: row[column] and str(row[column]) for column in _SENT_COLUMNS} for row, _ in post
            ]
            for (_, rows), alert in zip(post, alerts, strict=True):
                if not all(row["attempts"] for row in rows):
                    emit(alert)
            # During an outage the rest are not tried: each would cost its own retries.
            error = outage or send(alerts)
            outage = error if error and error.is_outage else None
            tried += [
                {**row, "attempts": row["attempts"] + 1} | _ending(error) for _, rows in post for row in rows
            ]
    finally:
        batch = Batch()
        batch.put("alerts", tried)
        context.run.commit(batch)
    if errors := [row["delivery_error"] for row in tried if row["delivery_error"]]:
        waiting = "1 alert waits" if len(errors) == 1 else f"{len(errors)} alerts wait"
        context.problems.append(f"{waiting} for the next run, since {errors[0]}")


def _sender(variable: str) -> Callable[[list[Alert]], WebhookError | None]:
    if not os.environ.get(variable):
        return lambda _: WebhookError(f"the environment variable {variable} is not set")
    webhook = Webhook(os.environ[variable])

    def send(alerts: list[Alert]) -> WebhookError | None:
        try:
            webhook.post(alerts)
        except WebhookError as error:
            return error
        return None

    return send


def _ending(error: WebhookError | None) -> dict[str, Any]:
    if error:
        return {"delivery_error": str(error)}
    return {"delivery": "sent", "delivered_at": datetime.now(UTC), "delivery_error": None}
