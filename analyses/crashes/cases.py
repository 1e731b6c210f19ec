"""A year of the crash watch, in sentences for the demo."""

from collections.abc import Iterator

from ...report.wording import amount, percent
from ...storage import Snapshot

_MONTHS = """
    SELECT origin, price, probability FROM crash_watch
    WHERE series_id = ? AND model = 'ensemble' AND NOT renewed AND year(origin) = ? ORDER BY origin
"""


def year_of_crash_watch(snapshot: Snapshot, series_id: str, year: int) -> Iterator[str]:
    if months := snapshot.rows(_MONTHS, [series_id, year]):
        first, peak, last = months[0], max(months, key=lambda month: month["price"]), months[-1]
        yield (
            "The chance of a crash, a drop of 40 % within two years, was "
            f"{percent(first['probability'])} in {first['origin']:%B}, and {percent(peak['probability'])} at "
            f"the peak of {amount(peak['price'])} in {peak['origin']:%B}. "
            f"In {last['origin']:%B} the price was {amount(last['price'])}."
        )
