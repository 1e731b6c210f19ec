"""Fetching and reading many sources, with one download and one parse for each file that they share."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import pyarrow as pa

from ..config import SeriesConfig
from ..config.sources import AnySource, HttpSource, ReaderOptions, Source
from .errors import SourceError
from .http import Client
from .providers import default_column, describe, fetch
from .raw import Cache, Raw
from .reader import Document, NoValuesError, parse
from .reader.formats.text import ends_abruptly
from .reading import Reading

Value = TypeVar("Value")

DOWNLOADS_AT_ONCE = 4
_PARSING_KEYS = set(ReaderOptions.model_fields) - {"column", "where"}


#: A reading or an error for each series of an entry. The one key is None unless the source `expands`.
Readings = dict[str | None, Reading | SourceError]


def fetch_files(
    entries: Sequence[SeriesConfig], cache: Cache
) -> Iterator[tuple[Raw | SourceError, list[SeriesConfig]]]:
    """Yield each file, or why it did not come, with the entries that share it."""
    client = Client(cache)
    files = _grouped(entries, lambda source: source.model_dump_json(exclude=set(AnySource.model_fields)))
    pool = ThreadPoolExecutor(DOWNLOADS_AT_ONCE)
    try:
        # Only downloads gain from threads. They start at once, and local files are read meanwhile.
        downloads = {
            index: pool.submit(attempt, sharing[0].source, fetch, sharing[0].source, client)
            for index, sharing in enumerate(files)
            if _is_downloaded(sharing[0].source)
        }
        for index, sharing in enumerate(files):
            source = sharing[0].source
            download = downloads.pop(index, None)
            yield download.result() if download else attempt(source, fetch, source, client), sharing
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _grouped(entries: Sequence[SeriesConfig], key: Callable[[Source], Hashable]) -> list[list[SeriesConfig]]:
    groups = defaultdict(list)
    for entry in entries:
        groups[key(entry.source)].append(entry)
    return list(groups.values())


def _is_downloaded(source: Source) -> bool:
    return isinstance(source, HttpSource) and getattr(source, "path", None) is None


def read_entries(raw: Raw, entries: Sequence[SeriesConfig]) -> dict[str, Readings | SourceError]:
    """Return each entry's readings by its id, or the error if the file as a whole cannot be read."""
    results: dict[str, Readings | SourceError] = {}
    for alike in _grouped(entries, lambda source: source.model_dump_json(include=_PARSING_KEYS)):
        document = attempt(alike[0].source, _parse, raw, alike[0].source)
        for entry in alike:
            results[entry.id] = (
                document
                if isinstance(document, SourceError)
                else attempt(entry.source, _read_entry, document, entry)
            )
        del document
        pa.default_memory_pool().release_unused()
    return results


def _parse(raw: Raw, source: Source) -> Document:
    # A provider's text always ends its last line, which a file from anywhere else need not do.
    if _is_downloaded(source) and source.type != "url" and ends_abruptly(raw.content):
        raise SourceError("the download ends in the middle of a line; it looks cut off")
    document = parse(raw.content, source, source.type, raw.asked_at)
    if _is_downloaded(source) and not document.table.dated:
        raise SourceError("the download has no dates")
    if not document.names:
        raise SourceError("no column holds numbers")
    return document


def _read_entry(whole: Document, entry: SeriesConfig) -> Readings:
    source = entry.source
    document = whole.select(source.where)
    if source.columns is not None:
        names = document.names if source.columns == "all" else source.columns
        return {name: attempt(source, _read, document, name, None, entry.input) for name in names}
    column = source.column or default_column(source, entry.kind, document.names)
    if source.split_by is None:
        return {None: attempt(source, _read, document, column, entry.kind, entry.input)}
    parts = document.split(source.split_by)
    # Arrow holds on to the memory in which it found the table, which NumPy can't use for the readings.
    pa.default_memory_pool().release_unused()
    readings = {
        name: attempt(source, _read, parts.pop(name), column, entry.kind, entry.input) for name in list(parts)
    }
    # Databases list every country, also those for which they have nothing.
    filled: Readings = {name: r for name, r in readings.items() if not isinstance(r, NoValuesError)}
    errors = [reading for reading in filled.values() if isinstance(reading, SourceError)]
    if not filled:
        raise SourceError("no series in the table has a value")
    if len(errors) == len(filled) > 1:
        # The fault is the entry's, such as a missing column, and is told once.
        raise SourceError(str(errors[0]).removeprefix(f"{describe(source)}: "))
    return filled


def _read(document: Document, column: str | int | None, kind: str | None, unit: str | None) -> Reading:
    reading = document.read(column, kind)
    check_unit(reading, unit)
    return reading


def check_unit(reading: Reading, unit: str | None) -> None:
    """Refuse an `input` that the file's own percent signs contradict."""
    if reading.in_percent and unit and unit.endswith("decimal"):
        right = unit.replace("decimal", "percent")
        raise SourceError(f'the values carry a % sign, so they are no decimals; set input = "{right}"')


def attempt(source: Source, step: Callable[..., Value], *arguments: object) -> Value | SourceError:
    """The boundary around a source: whatever goes wrong comes back as an error that names it."""
    try:
        return step(*arguments)
    except SourceError as error:
        kind = NoValuesError if isinstance(error, NoValuesError) else SourceError
        return kind(f"{describe(source)}: {error}")
    except Exception as error:  # noqa: BLE001
        # The text of an unforeseen error could hold an address with its key.
        cause = type(error).__name__ if step is fetch else f"{type(error).__name__}: {error}"
        return SourceError(f"{describe(source)}: could not be read ({cause})")
