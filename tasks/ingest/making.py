"""Making a series from others under the definitions that the store holds, and adding one for an edit."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, timedelta
from functools import cached_property

from ...calendars.periods import to_date, to_day
from ...config import SeriesConfig, series_config
from ...config.sources import DerivedSource
from ...sources import SourceError
from ...storage import Store
from .definitions import Definition, is_same, stored_definitions
from .derive import derive, spliced
from .ingested import Ingested
from .vintages import Vintages, load_vintages

_NEWEST_ORIGIN = "SELECT max(last_date) AS origin FROM analysis_status WHERE series_id = ?"


class Maker:
    """Makes the derived series of one run. `as_of` is the monitor's date, and None in a backfill."""

    def __init__(self, store: Store, today: date, as_of: date | None) -> None:
        self._store, self._today, self._as_of = store, today, as_of

    def make(self, entry: SeriesConfig, stored: Vintages, others: Mapping[str, Ingested]) -> Ingested:
        """Return the series, or raise SourceError if its inputs give none."""
        source = entry.source
        assert isinstance(source, DerivedSource)
        if name := min(self._retired.intersection(source.inputs), default=None):
            raise SourceError(f"its input {name} is retired; see `foreshock retire --undo`")
        definitions = self._definitions.get(entry.id, [])
        parts = self._parts(definitions, others)
        # An input that only an earlier definition names need not be configured any more.
        former = {name: one for name, one in parts.items() if name not in source.inputs}
        if definitions and not is_same(definitions[-1].source, source):
            since = self._last_close(entry, definitions, parts)
            definitions = [*definitions, Definition(source, since, max(self._as_of or self._today, since))]
        return derive(entry, stored, {**others, **former}, self._today, definitions)

    def as_stored(self, entry: SeriesConfig, stored: Vintages, others: Mapping[str, Ingested]) -> Ingested:
        """Return a series that could not be made. Its forecasts still need their definitions."""
        definitions = self._definitions.get(entry.id, [])
        with suppress(SourceError):
            parts = self._parts(definitions, others)
            return Ingested(entry, entry.id, stored, definitions=tuple(definitions), parts=parts)
        return Ingested(entry, entry.id, stored)

    @cached_property
    def _retired(self) -> set[str]:
        return {row["series_id"] for row in self._store.rows("SELECT series_id FROM retired_series")}

    @cached_property
    def _definitions(self) -> dict[str, list[Definition]]:
        return stored_definitions(self._store)

    def _last_close(
        self, entry: SeriesConfig, definitions: Sequence[Definition], parts: Mapping[str, Ingested]
    ) -> date:
        """Return the date from whose close an edit counts: the newest that the old definition has.

        The day before's forecast was for that date, and nobody could have traded before its close.
        """
        lag_days = max(entry.lag_days, *(parts[n].settings.lag_days for n in definitions[-1].source.inputs))
        days = spliced(definitions, parts, entry.lag_days, to_day(date.max)).stored.days
        if self._as_of:
            analysed = self._store.rows(_NEWEST_ORIGIN, [entry.id])[0]["origin"] or date.min
            days = days[days <= to_day(max(self._as_of - timedelta(lag_days), analysed))]
        return to_date(days.max(initial=to_day(definitions[-1].since)))

    def _parts(
        self, definitions: Sequence[Definition], others: Mapping[str, Ingested]
    ) -> dict[str, Ingested]:
        """Return the definitions' inputs. Those that this run has not fetched come from the store."""
        names = dict.fromkeys(name for one in definitions for name in one.source.inputs)
        absent = [name for name in names if name not in others]
        stored = load_vintages(self._store, absent) if absent else {}
        return {
            name: others.get(name)
            or Ingested(self._settings(name, definitions), name, stored[name], is_followed=False)
            for name in names
        }

    def _settings(self, name: str, definitions: Sequence[Definition]) -> SeriesConfig:
        keys = next((one.inputs[name] for one in reversed(definitions) if name in one.inputs), None)
        if keys is None:
            # Release 0.3 kept no more than the kind, which leaves the unit of a return open.
            keys = next(iter(self._store.rows("SELECT kind FROM series WHERE series_id = ?", [name])), None)
            if keys is None or keys["kind"] == "return":
                raise SourceError(
                    f"its former input {name} is unknown; put that back for one run of all series"
                )
        return series_config(id=name, source={"type": "file", "path": name}, **keys)
