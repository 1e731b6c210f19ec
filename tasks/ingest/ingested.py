"""What ingest knows of a series, and its rows of `series`, `observation_vintages` and `data_quality`."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ...calendars.periods import Calendar, to_date, to_day
from ...config import SeriesConfig
from ...config.calls import covers
from ...config.sources import PortfolioSource
from ...sources import Finding
from ...sources.providers import describe
from ...sources.reading import BESIDE
from ...storage import Batch
from ...storage.arrow import constant
from .definitions import Definition, definition_rows, newest_change
from .holdings.doubts import doubts
from .holdings.holdings import Holdings
from .holdings.prices import Holding
from .lost_history import lost_history
from .quality import REVISION_RULES, check_quality
from .vintages import Vintages


@dataclass(frozen=True)
class Ingested:
    """One series after its source was asked. If that failed, `vintages` are what the store holds."""

    settings: SeriesConfig
    #: The configuration's entry: the series' own id, unless the entry has `columns` or `split_by`.
    entry_id: str
    vintages: Vintages
    added: Vintages = field(default_factory=Vintages)
    error: str | None = None
    findings: tuple[Finding, ...] = ()
    dated: bool = True
    checksum: str | None = None
    fetched_at: datetime | None = None
    #: Stored rows of `observation_vintages` that gain their bars.
    completed: pa.Table | None = None
    #: The series that it is made from.
    inputs: tuple["Ingested", ...] = ()
    #: What it has been made of, oldest first, and every series that any of these names.
    definitions: tuple[Definition, ...] = ()
    parts: Mapping[str, "Ingested"] = field(default_factory=dict)
    #: False for a former input that is no longer fetched.
    is_followed: bool = True
    #: The other series that it reads: those that value a book, and a portfolio's proxies.
    beside: Mapping[str, "Ingested"] = field(default_factory=dict)
    #: For a book: its holdings, and the rows of `position_lists` that this run adds.
    book: Holdings | None = None
    added_lists: pa.Table | None = None

    @property
    def is_redefined(self) -> bool:
        return len(self.definitions) > 1

    @cached_property
    def holding(self) -> Holding:
        """The series as a book or a portfolio holds it."""
        return Holding(self.settings, self.vintages)

    @cached_property
    def holdings(self) -> Holdings | None:
        """What it holds, if it is a book or a portfolio that could be made."""
        if not (self.inputs and isinstance(self.settings.source, PortfolioSource)):
            return self.book
        read = [*self.beside.values(), *self.inputs]
        return Holdings(self.settings, {one.settings.id: one.holding for one in read if len(one.vintages)})

    @cached_property
    def observations(self) -> pd.Series | None:
        """The newest vintage, or None if there is nothing to analyse."""
        return self.vintages.newest() if len(self.vintages) else None

    def answers_to(self, name: str) -> bool:
        """Tell whether `--series NAME` asks for this series."""
        return name == self.entry_id or covers(self.settings, name)


def findings_as_of(series: Ingested, as_of: date) -> list[Finding]:
    """Return what reading the source showed, and the doubts about the observations up to `as_of`."""
    findings = [finding for finding in series.findings if (finding.date or as_of) <= as_of]
    findings += lost_history(series.vintages, series.settings, as_of)
    checks = check_quality(series.vintages, series.settings, as_of)
    findings += newest_change(series.definitions, as_of)
    if _was_just_redefined(series):
        checks = [finding for finding in checks if finding.rule not in REVISION_RULES]
    held = doubts(series.holdings, min(as_of, series.settings.end or date.max)) if series.holdings else []
    late = held + ([] if any(one.rule == "stale" for one in held) else list(_late_inputs(series, as_of)))
    # An input's being stale is the better account of the series' own.
    told = not series.dated or _is_fixed(series) or any(finding.rule == "stale" for finding in late)
    return findings + late + [finding for finding in checks if not told or finding.rule != "stale"]


def _was_just_redefined(series: Ingested) -> bool:
    """Tell whether the newest vintage is the one that an edit of the definition went into."""
    edited = series.definitions[-1].known_from if series.definitions else None
    return edited is not None and to_day(edited) >= series.vintages.known_from.max(initial=0)


def _is_fixed(series: Ingested) -> bool:
    """The sample data sets are never late, and so neither is what is made from them."""
    return series.settings.source.type == "sample" or any(map(_is_fixed, series.inputs))


def _late_inputs(series: Ingested, as_of: date) -> Iterator[Finding]:
    """Name the inputs that are stale, or else those that hold the series back."""
    if not series.inputs:
        return
    as_of = min(as_of, series.settings.end or date.max)
    own, ends = _last_day(series, as_of), [_last_day(one, as_of) for one in series.inputs]
    stale = [
        f"Its input {one.settings.id} is stale. {finding.detail}"
        for one in series.inputs
        for finding in findings_as_of(one, as_of)
        if finding.rule == "stale"
    ]
    if stale:
        yield Finding("stale", "warning", " ".join(stale), own)
    elif own and own < (reach := max(filter(None, ends))):
        behind = [one.settings.id for one, end in zip(series.inputs, ends, strict=True) if end != reach]
        detail = f"The series ends on {own}, since {', '.join(behind)} had no value on {reach}."
        if behind:
            yield Finding("late_input", "info", detail, own)


def _last_day(series: Ingested, as_of: date) -> date | None:
    days = series.vintages.current().days
    return next(map(to_date, days[days <= to_day(as_of)][-1:]), None)


def add_to_batch(
    batch: Batch, ingested: Sequence[Ingested], as_of: date, closed: Collection[str] = ()
) -> None:
    """Put the rows of `series`, `definitions`, `position_lists`, `observation_vintages` and `data_quality`.

    The findings of the series in `closed` stay as they are stored.
    """
    # An entry that could not be expanded is no series.
    batch.put("series", [_series_row(series) for series in ingested if not series.settings.source.expands])
    batch.put("definitions", [row for s in ingested for row in definition_rows(s.settings.id, s.definitions)])
    if changed := [series for series in ingested if len(series.added)]:
        batch.put("observation_vintages", _vintage_rows(changed))
    if completed := [series.completed for series in ingested if series.completed]:
        batch.put("observation_vintages", pa.concat_tables(completed))
    for series in ingested:
        if lists := series.added_lists:
            batch.put(
                "position_lists",
                lists.append_column("series_id", _repeated([series.settings.id], [len(lists)])),
            )
    findings = []
    for series in ingested:
        if series.settings.id in closed:
            continue
        key = {"series_id": series.settings.id, "as_of": as_of}
        if found := findings_as_of(series, as_of):
            findings += [key | vars(finding) for finding in found]
        else:
            batch.delete("data_quality", **key)
    batch.put("data_quality", findings)


def _series_row(series: Ingested) -> dict[str, Any]:
    settings, days = series.settings, series.vintages.current().days
    column = f", column {settings.source.column}" if settings.source.column else ""
    labels = (settings.source.where or {}).items()
    where = "".join(f", {name} = {v if isinstance(v, str) else ' or '.join(v)}" for name, v in labels)
    return {
        "series_id": settings.id,
        "entry_id": series.entry_id,
        "kind": settings.kind,
        "shown": settings.forecast.show,
        "side": settings.side,
        "unit": settings.unit or settings.currency,
        "frequency": Calendar.of(days).frequency if len(days) > 1 else None,
        "source": describe(settings.source) + where + column,
        "transform": settings.transform,
        "first_date": to_date(days[0]) if len(days) else None,
        "last_date": to_date(days[-1]) if len(days) else None,
        "fetched_at": series.fetched_at,
        "error": series.error,
        "checksum": series.checksum,
    }


def _vintage_rows(changed: Sequence[Ingested]) -> pa.Table:
    lengths = [len(series.added) for series in changed]

    def joined(part: Callable[[Vintages], np.ndarray]) -> np.ndarray:
        return np.concatenate([part(series.added) for series in changed])

    def beside(column: int) -> pa.Array:
        return pa.array(joined(lambda rows: rows.bar_rows()[:, column]), from_pandas=True)

    return pa.table(
        {
            "series_id": _repeated([series.settings.id for series in changed], lengths),
            "date": joined(lambda rows: rows.days).view("datetime64[D]"),
            "value": pa.array(joined(lambda rows: rows.values), from_pandas=True),
            "known_from": joined(lambda rows: rows.known_from).view("datetime64[D]"),
            "checksum": _repeated([series.checksum for series in changed], lengths),
            **{name: beside(column) for column, name in enumerate(BESIDE)},
        }
    )


def _repeated(texts: Sequence[str | None], lengths: Sequence[int]) -> pa.Array | pa.ChunkedArray:
    """Repeat each text. The long histories of one file share the memory of its checksum."""
    if len(set(texts)) == 1:
        return constant(pa.scalar(texts[0], pa.string()), sum(lengths))
    return pa.array(texts, pa.string()).take(np.repeat(np.arange(len(texts)), lengths))
