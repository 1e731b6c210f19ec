"""What analyses and forecasters are given, and what an analysis returns."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any, Concatenate, TypeVar, cast

from ..config import SeriesConfig
from .leaders.leads import Lead
from .prepare.sample import Sample

Value = TypeVar("Value")

#: A table's name and one of its rows, without series_id, as_of and run_id. Absent columns are NULL.
#: In a table that keeps the newest as_of only, a row of arrays stands for a row per element.
Row = tuple[str, dict[str, Any]]


@dataclass(frozen=True)
class Study:
    """One series as of one date."""

    sample: Sample
    settings: SeriesConfig
    leads: tuple[Lead, ...] = ()
    _shared: dict[object, object] = field(default_factory=dict, repr=False)

    @property
    def seed(self) -> int:
        """The seed of every simulation: it follows the sample, but not its units, id or run."""
        return self.sample.last_date.toordinal() * 100_003 + len(self.sample.values)

    def shared(self, compute: Callable[Concatenate["Study", ...], Value], *arguments: Hashable) -> Value:
        """Return `compute(self, *arguments)`, computed once however many analyses need it."""
        key = compute, arguments
        if key not in self._shared:
            self._shared[key] = compute(self, *arguments)
        return cast(Value, self._shared[key])


Analysis = Callable[[Study], Iterable[Row]]
