"""Every table and view of the store, in the order of the reference page."""

from ..registry.analyses import table_modules
from .schema import Table, View
from .tables import forecasts, inputs, ledger, models, outcomes, renewed, scores, state
from .tables.overview import Block, overview

_MODULES = (inputs, ledger, state, models, forecasts, outcomes, scores, renewed, *table_modules())
_DECLARED = [value for module in _MODULES for value in vars(module).values()]
_OVERVIEW = overview([block for block in _DECLARED if isinstance(block, Block)])

TABLES = {table.name: table for table in _DECLARED if isinstance(table, Table)}
VIEWS = {view.name: view for view in (*_DECLARED, _OVERVIEW) if isinstance(view, View)}
