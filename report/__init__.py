"""The HTML report, drawn from the tables alone."""

from collections.abc import Collection
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from ..compat import keep_old_paths

if TYPE_CHECKING:
    from ..storage import Store

keep_old_paths()

__all__ = ["write_report"]

#: Series that get their own section. Each adds some 40 kB, and nobody reads a thousand.
DEFAULT_LIMIT = 30


def write_report(
    store: "Store",
    path: Path | None = None,
    as_of: date | None = None,
    series: Collection[str] = (),
    limit: int = DEFAULT_LIMIT,
) -> Path:
    """Write the report on the given series, or on all, and return its path (by default in the store)."""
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
