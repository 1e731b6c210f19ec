"""Posting alerts as JSON that Slack accepts.

The address is a secret. No message here quotes it or an exception's text, and the retries are our own,
since urllib3 logs the address with each of its.
"""

import html
import re
import time
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any
from urllib.parse import unquote

import requests

TIMEOUT_SECONDS = 10.0
#: Before each retry, unless the answer names its own pause.
PAUSES = (1.0, 2.0)
LONGEST_PAUSE = 30.0
#: Slack takes one message a second.
SECONDS_BETWEEN_POSTS = 1.0
#: The alerts that a gathered message spells out, the gravest first. Slack cuts a long text short.
ALERTS_LISTED = 20
REASON_LENGTH = 200
_SEVERITIES = ("error", "warning")


class WebhookError(Exception):
    """The webhook did not take an alert. In an outage it would not take the next one either."""

    def __init__(self, reason: str, is_outage: bool = True, retry_after: float | None = None) -> None:
        super().__init__(reason)
        self.is_outage, self.retry_after = is_outage, retry_after


class Webhook:
    """An address that gets no more than one post a second."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._ready = time.monotonic()

    def post(self, alerts: Sequence[Mapping[str, Any]]) -> None:
        """Send one message: an alert with its fields, or several as a list."""
        body = {"text": _line(alerts[0]), **alerts[0]} if len(alerts) == 1 else _gathered(alerts)
        for pause in PAUSES:
            try:
                return self._post_in_turn(body)
            except WebhookError as error:
                if not error.is_outage:
                    raise
                time.sleep(min(error.retry_after or pause, LONGEST_PAUSE))
        return self._post_in_turn(body)

    def _post_in_turn(self, body: Mapping[str, Any]) -> None:
        time.sleep(max(self._ready - time.monotonic(), 0))
        try:
            _post_once(self._address, body)
        finally:
            self._ready = time.monotonic() + SECONDS_BETWEEN_POSTS


def _line(alert: Mapping[str, Any]) -> str:
    # Slack reads <...> as a link or a mention, so a series' id could otherwise call a whole channel.
    return html.escape(f"{alert['series_id']}, as of {alert['as_of']}: {alert['detail']}", quote=False)


def _gathered(alerts: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    gravest = sorted(alerts, key=lambda alert: [alert["severity"] != name for name in _SEVERITIES])
    lines = [f"{len(alerts)} alerts:", *map(_line, gravest[:ALERTS_LISTED])]
    if len(alerts) > ALERTS_LISTED:
        lines.append(f"and {len(alerts) - ALERTS_LISTED} more, which are in the table alerts.")
    return {"text": "\n".join(lines), "alerts": list(alerts)}


def _post_once(address: str, body: Mapping[str, Any]) -> None:
    try:
        # A redirect would turn the POST into a GET, whose success would mean nothing.
        answer = requests.post(address, json=body, timeout=TIMEOUT_SECONDS, allow_redirects=False)
    except ValueError:
        raise WebhookError("the webhook's address is not an http or https URL", is_outage=False) from None
    except requests.RequestException as error:
        raise WebhookError(f"the webhook did not answer ({type(error).__name__})") from None
    status, asked = answer.status_code, answer.headers.get("Retry-After", "")
    if status >= HTTPStatus.MULTIPLE_CHOICES:
        passing = status >= HTTPStatus.INTERNAL_SERVER_ERROR or status == HTTPStatus.TOO_MANY_REQUESTS
        reason = _reason(answer.text, address)
        message = f"the webhook answered {status}" + (f" ({reason})" if reason else "")
        raise WebhookError(message, passing, float(asked) if asked.isdecimal() else None)


def _reason(body: str, address: str) -> str:
    """Return the start of an error's body as plain text, without any part of the address that it may echo."""
    text = " ".join(re.sub(r"<[^<>]*>", " ", body[: 100 * REASON_LENGTH]).split())
    parts = {*re.findall(r"\w{4,}", address), *re.findall(r"\w{4,}", unquote(address))}
    for part in sorted(parts, key=len, reverse=True):
        text = re.sub(re.escape(part), "*", text, flags=re.IGNORECASE)
    return "".join(filter(str.isprintable, text))[:REASON_LENGTH]
