"""FRED: the keyless CSV, or with FRED_API_KEY every vintage from the API."""

import json
import os
from typing import Any

from ..config.sources import FredSource
from .errors import MAX_ROWS, SourceError, check_limit
from .http import Client, RateLimit, StatusError
from .raw import Raw

CSV_ADDRESS = "https://fred.stlouisfed.org/graph/fredgraph.csv"
API_ADDRESS = "https://api.stlouisfed.org/fred/series/"
VINTAGES_PER_REQUEST = 2000
_PAGE_SIZES = {"observations": 100_000, "vintage_dates": 10_000}
_ALL_TIME = ("1776-07-04", "9999-12-31")
_RATE_LIMIT = RateLimit(calls=120, seconds=60)

#: The first and the last day of the vintages to ask for, or None for the current values.
Span = tuple[str, str] | None


def fetch_fred(source: FredSource, client: Client) -> Raw:
    if not (api_key := os.environ.get("FRED_API_KEY", "").strip()):
        return client.get(source, CSV_ADDRESS, {"id": source.id})
    api = _Api(source, client, api_key)
    try:
        return api.observations([_ALL_TIME])
    except SourceError as error:
        if "does not exist in ALFRED" in str(error):
            # ALFRED is the archive of vintages. A series that is not in it has current values only.
            return api.observations([None])
        # The API refuses a span of more than VINTAGES_PER_REQUEST vintages in these words.
        if "vintage dates" not in str(error):
            raise
    # Each span starts at a vintage and ends at the next span's first, so that no day lies between them.
    cuts = api.pages("vintage_dates", _ALL_TIME)[0][VINTAGES_PER_REQUEST - 1 :: VINTAGES_PER_REQUEST - 1]
    return api.observations(list(zip([_ALL_TIME[0], *cuts], [*cuts, _ALL_TIME[1]], strict=True)))


class _Api:
    def __init__(self, source: FredSource, client: Client, api_key: str) -> None:
        self._source, self._client, self._api_key = source, client, api_key

    def observations(self, spans: list[Span]) -> Raw:
        """Return the answer as it came, or several joined into one of the same form."""
        answers = [self.pages("observations", span) for span in spans]
        raws = [raw for _, pages in answers for raw in pages]
        if len(raws) == 1:
            return raws[0]
        rows = [row for rows, _ in answers for row in rows]
        start, end = _ALL_TIME if any(spans) else ("today", "today")
        joined = {"realtime_start": start, "realtime_end": end, "observations": rows}
        return Raw(json.dumps(joined).encode())

    def pages(self, listing: str, span: Span) -> tuple[list[Any], list[Raw]]:
        """Return every item of a listing, and the pages that held them."""
        items: list[Any] = []
        raws = []
        while True:
            raws.append(self._page(listing, span, offset=len(items)))
            try:
                answer = json.loads(raws[-1].content)
                page, count = list(answer[listing]), int(answer["count"])
            except (ValueError, LookupError, TypeError):
                raise SourceError("the answer is cut off, or is not the API's JSON") from None
            check_limit(count, MAX_ROWS, "the answer", "rows")
            items += page
            if len(items) >= count:
                return items, raws
            if not page:
                raise SourceError(f"the answer stops after {len(items)} of {count} rows")

    def _page(self, listing: str, span: Span, offset: int) -> Raw:
        query: dict[str, str | int] = {
            "series_id": self._source.id,
            "api_key": self._api_key,
            "file_type": "json",
            **({"realtime_start": span[0], "realtime_end": span[1]} if span else {}),
            "limit": _PAGE_SIZES[listing],
            "offset": offset,
        }
        try:
            return self._client.get(
                self._source, API_ADDRESS + listing.replace("_", ""), query, limit=_RATE_LIMIT
            )
        except StatusError as error:
            raise SourceError(error.with_reason("error_message").replace(self._api_key, "***")) from None
