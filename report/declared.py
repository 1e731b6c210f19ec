"""Every presentation: those of the analyses' folders, and the two for what any analysis may write."""

import functools

from ..registry.analyses import presentation_modules
from ..storage import Snapshot
from . import forecasts, verdicts
from .presentation import Presentation


@functools.cache
def presentations() -> list[Presentation]:
    found = [module.PRESENTATION for module in (*presentation_modules(), forecasts, verdicts)]
    return sorted(found, key=lambda presentation: presentation.place)


def presentations_in(snapshot: Snapshot) -> list[Presentation]:
    """Return those that have something to tell. Even on empty tables, a query takes time to plan."""
    return [one for one in presentations() if not one.tables or any(map(snapshot.has_rows, one.tables))]
