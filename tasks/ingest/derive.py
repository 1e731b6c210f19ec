"""A series made from others: its vintages follow theirs, and it names the input that lets it down."""

import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime
from functools import cache

import numpy as np

from ...calendars.periods import Calendar, Days, to_date, to_day
from ...config import SeriesConfig
from ...config.derived import input_ids, unknown_input
from ...config.sources import DerivedSource, PortfolioSource, RatioSource
from ...sources import Finding, SourceError
from .combine import Combined, Input, combine, differ_in_frequency, portfolio
from .definitions import Definition, input_keys
from .holdings.prices import Prices
from .ingested import Ingested
from .splice import Spliced, splice
from .vintages import Vintages

#: Another order of the weights leaves a value as it is, but for its last digits.
LAST_DIGITS = 1e-12
# An input's present frequency is read from so many of its last dates.
_RECENT = 12
# Weights whose sum is this near to 100 are percentages.
_PERCENT_OFF = 25
_COLUMNS = ("days", "known_from", "recorded", "values")


def derive(
    entry: SeriesConfig,
    stored: Vintages,
    others: Mapping[str, Ingested],
    today: date,
    definitions: Sequence[Definition] = (),
) -> Ingested:
    """Make a series from its inputs among `others`, or raise SourceError if they give none.

    The last of `definitions` is the entry's own. Without any, that has always been in force.
    """
    source = entry.source
    assert isinstance(source, DerivedSource)
    _refuse_percentages(source)
    inputs = tuple(_input(name, others) for name in source.inputs)
    settings = entry.model_copy(update={"lag_days": _lag_days(entry, inputs)})
    *former, own = definitions or [Definition(source)]
    parts = {name: others[name] for one in (*former, own) for name in one.source.inputs}
    definitions = tuple(
        _with_settings(one, parts, settings.lag_days) for one in (*former, replace(own, source=source))
    )

    def made_by(day: int) -> Combined:
        return spliced(definitions, parts, settings.lag_days, day).stored

    newest = int(stored.known_from.max(initial=to_day(date.min)))
    news = news_of(inputs)
    # Without a later vintage of an input, any change is of today: a second delivery, or other weights.
    days = news[news > newest].tolist() or [max(newest, to_day(today))]
    if former and own.known_from is None:
        definitions = (*definitions[:-1], replace(definitions[-1], known_from=to_date(days[-1])))
    new, made = follow(stored, made_by, days)
    held = (stored + new).current()
    if not len(held):
        raise SourceError(" ".join(["the inputs share no date", *(one.detail for one in made.findings)]))
    series = Ingested(
        settings,
        entry.id,
        stored + new,
        new,
        findings=made.findings,
        dated=all(one.dated for one in inputs),
        # It tells apart the vintages of one day, as that of a file does.
        checksum=hashlib.sha256(held.days.tobytes() + held.values.tobytes()).hexdigest(),
        fetched_at=datetime.now(UTC),
        inputs=inputs,
        definitions=definitions,
        parts=parts,
        beside={
            name: others[name] for name in input_ids(entry) if name in others and name not in source.inputs
        },
    )
    if failed := next((one for one in inputs if one.error), None):
        error = f"its input {failed.settings.id} failed: {failed.error}"
        finding = Finding("source_failed", "error", f"{error}. Its stored data are used.")
        return replace(series, error=error, findings=(*made.findings, finding))
    return series


def spliced(
    definitions: Sequence[Definition], parts: Mapping[str, Ingested], lag_days: int, known_by: int
) -> Spliced:
    """Return what the definitions make of their inputs, as those were known on a day."""

    @cache
    def known(name: str) -> Input:
        return as_input(parts[name].settings, parts[name].vintages, known_by)

    @cache
    def prices(name: str) -> Prices:
        return parts[name].holding.known_by(known_by).prices

    def made(source: DerivedSource) -> Combined:
        if isinstance(source, PortfolioSource):
            held = portfolio(source.weights, {name: prices(name) for name in source.inputs}, known_by)
            # A price that is no longer fetched is not late, and will not catch up.
            ends = [prices(name).days.max(initial=0) for name in source.inputs if not parts[name].is_followed]
            kept = held.days <= min(ends, default=to_day(date.max))
            return replace(held, days=held.days[kept], values=held.values[kept])
        return combine(source, {name: known(name) for name in source.inputs}, lag_days)

    return splice(definitions, [made(one.source) for one in definitions])


def news_of(inputs: Iterable[Ingested]) -> Days:
    """Return the days on which any of the inputs had a vintage."""
    return np.unique(np.concatenate([one.vintages.known_from for one in inputs]))


def follow(
    stored: Vintages, made_by: Callable[[int], Combined], days: Sequence[int]
) -> tuple[Vintages, Combined]:
    """Return the rows by which the stored values follow what is made on each day, and what was made last."""
    recorded, added = int(stored.recorded.max(initial=0)) + 1, []
    held = stored.current()
    for day in days:
        made = made_by(day)
        added.append(_changes(held, made, day, recorded))
        held = (held + added[-1]).current()
    columns = (np.concatenate([getattr(rows, name) for rows in added]) for name in _COLUMNS)
    return Vintages() + Vintages(*columns), made


def as_input(settings: SeriesConfig, vintages: Vintages, known_by: int) -> Input:
    known = vintages[vintages.known_from <= known_by].current()
    return Input(settings, known.days, known.values)


def _refuse_percentages(source: DerivedSource) -> None:
    if (
        isinstance(source, PortfolioSource)
        and abs((total := sum(source.weights.values())) - 100) <= _PERCENT_OFF
    ):
        raise SourceError(
            f"the weights add up to {total:g}; they are shares of the value, so write 0.6 for 60 %"
        )


def _with_settings(definition: Definition, parts: Mapping[str, Ingested], lag_days: int) -> Definition:
    inputs = {name: input_keys(parts[name].settings) for name in definition.source.inputs}
    return replace(definition, inputs=inputs, lag_days=lag_days)


def _input(name: str, others: Mapping[str, Ingested]) -> Ingested:
    # An entry whose file could not be read stands for its series.
    found = others.get(name) or next((one for one in others.values() if one.answers_to(name)), None)
    if found is None or (found.settings.id != name and not found.error):
        raise SourceError(unknown_input(name, others))
    if not len(found.vintages):
        raise SourceError(f"its input {name} has no observations: {found.error or 'it was never fetched'}")
    return found


def _lag_days(entry: SeriesConfig, inputs: Sequence[Ingested]) -> int:
    """Wait for each input whose value of the same date is needed. Refuse to add unlike frequencies."""
    calendars = [Calendar.of(one.vintages.current().days[-_RECENT:]) for one in inputs]
    steps = np.array([one.step for one in calendars])
    unlike = differ_in_frequency(steps, steps[:1])
    if unlike.any() and not isinstance(entry.source, RatioSource):
        first, other = (
            f"{inputs[i].settings.id} is {calendars[i].frequency}" for i in (0, int(unlike.argmax()))
        )
        raise SourceError(f"{first} and {other}; the inputs need one frequency")
    awaited = (one.settings.lag_days for one, carried in zip(inputs, unlike, strict=True) if not carried)
    return max(entry.lag_days, *awaited)


def _changes(held: Vintages, made: Combined, known_from: int, recorded: int) -> Vintages:
    """Return the rows that turn the values that are held into those that were made."""
    _, in_held, in_made = np.intersect1d(held.days, made.days, assume_unique=True, return_indices=True)
    changed = np.ones(len(made.days), dtype=bool)
    changed[in_made] = ~np.isclose(made.values[in_made], held.values[in_held], rtol=LAST_DIGITS, atol=0)
    withdrawn = np.delete(held.days, in_held)
    days = np.concatenate([made.days[changed], withdrawn])
    values = np.concatenate([made.values[changed], np.full(len(withdrawn), np.nan)])
    return Vintages(days, np.full(len(days), known_from), np.full(len(days), recorded), values)
