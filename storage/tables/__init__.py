"""Every table and view of the store, in the order of the reference page."""

from ..schema import Table, View
from . import (
    crashes,
    forecasts,
    inputs,
    ledger,
    models,
    outcomes,
    overview,
    risk,
    risk_backtests,
    roots,
    scores,
    state,
)

_MODULES = (
    inputs,
    ledger,
    state,
    models,
    roots,
    forecasts,
    outcomes,
    scores,
    crashes,
    risk,
    risk_backtests,
    overview,
)

_DECLARED = [value for module in _MODULES for value in vars(module).values()]
TABLES = {table.name: table for table in _DECLARED if isinstance(table, Table)}
VIEWS = {view.name: view for view in _DECLARED if isinstance(view, View)}

__all__ = ["TABLES", "VIEWS"]
