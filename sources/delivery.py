"""Fetching and reading many sources, with one download and one parse for each file that they share."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import TypeVar

from ..config import SeriesConfig
from ..config.sources import AnySource, HttpSource, ReaderOptions, Source
from .errors import SourceError
from .http import Cache, Client, Raw
from .providers import default_column, describe, fetch
from .reader import Document, parse
from .reader.text import ends_abruptly
from .reading import Reading

Value = TypeVar("Value")

DOWNLOADS_AT_ONCE = 4
_PARSING_KEYS = set(ReaderOptions.model_fields) - {"column"}


@dataclass(frozen=True)
class Delivery:
    """What came for one entry: a reading or an error for each column, or an error for the whole file.

    The key of `readings` is None unless the entry has `columns`.
    """

    entry: SeriesConfig
    readings: dict[str | None, Reading | SourceError] = field(default_factory=dict)
    error: SourceError | None = None


def deliver(entries: Sequence[SeriesConfig], cache: Cache) -> Iterator[tuple[Raw | None, list[Delivery]]]:
    """Yield each file, or None if it did not come, with the deliveries of the entries that share it."""
    client = Client(cache)
    files = _grouped(entries, lambda source: source.model_dump_json(exclude=set(AnySource.model_fields)))
    pool = ThreadPoolExecutor(DOWNLOADS_AT_ONCE)
    try:
        # Only downloads gain from threads. They start at once, and local files are read meanwhile.
        downloads = {
            index: pool.submit(_attempt, sharing[0].source, fetch, sharing[0].source, client)
            for index, sharing in enumerate(files)
            if _is_downloaded(sharing[0].source)
        }
        for index, sharing in enumerate(files):
            source = sharing[0].source
            raw = (
                downloads.pop(index).result()
                if index in downloads
                else _attempt(source, fetch, source, client)
            )
            if isinstance(raw, SourceError):
                yield None, [Delivery(entry, error=raw) for entry in sharing]
            else:
                yield raw, list(_read_file(raw, sharing))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _grouped(entries: Sequence[SeriesConfig], key: Callable[[Source], Hashable]) -> list[list[SeriesConfig]]:
    groups = defaultdict(list)
    for entry in entries:
        groups[key(entry.source)].append(entry)
    return list(groups.values())


def _is_downloaded(source: Source) -> bool:
    return isinstance(source, HttpSource) and getattr(source, "path", None) is None


def _read_file(raw: Raw, entries: list[SeriesConfig]) -> Iterator[Delivery]:
    for alike in _grouped(entries, lambda source: source.model_dump_json(include=_PARSING_KEYS)):
        document = _attempt(alike[0].source, _parse, raw, alike[0].source)
        for entry in alike:
            if isinstance(document, SourceError):
                yield Delivery(entry, error=document)
            else:
                yield Delivery(entry, _read_columns(document, entry))


def _parse(raw: Raw, source: Source) -> Document:
    # A provider's text always ends its last line, which a file from anywhere else need not do.
    if _is_downloaded(source) and source.type != "url" and ends_abruptly(raw.content):
        raise SourceError("the download ends in the middle of a line; it looks cut off")
    document = parse(raw.content, source, source.type)
    if _is_downloaded(source) and not document.table.dated:
        raise SourceError("the download has no dates")
    if not document.names:
        raise SourceError("no column holds numbers")
    return document


def _read_columns(document: Document, entry: SeriesConfig) -> dict[str | None, Reading | SourceError]:
    source = entry.source
    if source.columns is None:
        column = source.column or default_column(source, entry.kind, document.names)
        return {None: _attempt(source, document.read, column, entry.kind)}
    names = document.names if source.columns == "all" else source.columns
    return {name: _attempt(source, document.read, name) for name in names}


def _attempt(source: Source, step: Callable[..., Value], *arguments: object) -> Value | SourceError:
    """The boundary around a source: whatever goes wrong comes back as an error that names it."""
    try:
        return step(*arguments)
    except SourceError as error:
        return SourceError(f"{describe(source)}: {error}")
    except Exception as error:  # noqa: BLE001
        # The text of an unforeseen error could hold an address with its key.
        cause = type(error).__name__ if step is fetch else f"{type(error).__name__}: {error}"
        return SourceError(f"{describe(source)}: could not be read ({cause})")
