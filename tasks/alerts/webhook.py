"""Posting an alert as JSON that Slack accepts.

The address is a secret. No message here quotes it or an exception's text, and the retries are our own,
since urllib3 logs the address with each of its.
"""

import html
import time
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

import requests

TIMEOUT_SECONDS = 10.0
#: Before each retry, unless the answer names its own pause.
PAUSES = (0.5, 2.0)
LONGEST_PAUSE = 30.0


class WebhookError(Exception):
    """The webhook did not take an alert. In an outage it would not take the next one either."""

    def __init__(self, reason: str, is_outage: bool = True, retry_after: float | None = None) -> None:
        super().__init__(reason)
        self.is_outage, self.retry_after = is_outage, retry_after


def post(address: str, alert: Mapping[str, Any]) -> None:
    # Slack reads <...> as a link or a mention, so a series' id could otherwise call a whole channel.
    text = html.escape(f"{alert['series_id']}, as of {alert['as_of']}: {alert['detail']}", quote=False)
    body = {"text": text, **alert}
    for pause in PAUSES:
        try:
            return _post_once(address, body)
        except WebhookError as error:
            if not error.is_outage:
                raise
            time.sleep(min(error.retry_after or pause, LONGEST_PAUSE))
    return _post_once(address, body)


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
        raise WebhookError(
            f"the webhook answered {status}", passing, float(asked) if asked.isdecimal() else None
        )
