"""The Parquet store and its DuckDB catalog."""

import importlib
from typing import TYPE_CHECKING

from .errors import QueryError, StoreError

if TYPE_CHECKING:
    from .batch import Batch
    from .declared import TABLES, VIEWS
    from .runs import Run
    from .snapshot import Snapshot
    from .store import Store

__all__ = ["TABLES", "VIEWS", "Batch", "QueryError", "Run", "Snapshot", "Store", "StoreError"]

_LAZY = {
    "TABLES": "declared",
    "VIEWS": "declared",
    "Batch": "batch",
    "Run": "runs",
    "Snapshot": "snapshot",
    "Store": "store",
}


def __getattr__(name: str) -> object:
    """Load DuckDB and Arrow on first use, so that commands which only need the schema start quickly.

    The tables wait too, since the analyses that declare some of them import this package.
    """
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_LAZY[name]}", __name__), name)
