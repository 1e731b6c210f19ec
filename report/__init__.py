"""The HTML report, drawn from the tables alone."""

from collections.abc import Collection
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..storage import Store

__all__ = ["write_report"]

#: Series whose section has figures. Each adds some 40 kB, and nobody reads a thousand.
DEFAULT_LIMIT = 30


def write_report(
    store: "Store",
    path: Path | None = None,
    as_of: date | None = None,
    series: Collection[str] = (),
    limit: int = DEFAULT_LIMIT,
) -> Path:
    """Write the HTML report from what the store holds.

    Args:
        store: An open store.
        path: The file to write. By default it is report.html in the store, or report-DATE.html with `as_of`.
        as_of: Show what was known on this date, in place of the latest results.
        series: The ids of the series to show. By default all are shown.
        limit: The most series that get figures. The others have their answers in words.

    Returns:
        The path of the file.

    Example:
        >>> from datetime import date
        >>> from foreshock.report import write_report
        >>> from foreshock.storage import Batch, Store
        >>> store, batch = Store.create("store"), Batch()
        >>> batch.results("oil", date(2020, 1, 31), [("analysis_status", {"status": "ok"})])
        >>> store.commit(batch)
        >>> write_report(store).name
        'report.html'
    """
    # Imported here, so that a command which only words a figure loads neither DuckDB nor Jinja.
    from ..storage.errors import writing_to
    from ..storage.files import write_atomically
    from .page import render

    with store.snapshot(as_of) as snapshot:
        html = render(snapshot, series, limit)
    path = path or store.root / (f"report-{as_of}.html" if as_of else "report.html")
    with writing_to(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, html.encode())
    return path
