"""From the store to each series' rows."""

from collections import deque
from collections.abc import Collection, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import date
from string import Template

import pyarrow as pa

from ..storage import Snapshot, StoreError
from ..storage.views import literal
from .declared import presentations, presentations_in
from .presentation import Query
from .queries import DETAILS, SINCE, SUMMARY
from .results import Results


def load_summaries(snapshot: Snapshot, only: Collection[str]) -> list[Results]:
    """Return every series that was analysed, or only those named."""
    ids = {row["series_id"] for row in snapshot.rows("SELECT DISTINCT series_id FROM latest_analysis_status")}
    if unknown := set(only) - ids:
        raise StoreError(f"the store holds no results for {', '.join(map(repr, sorted(unknown)))}")
    since = snapshot.rows(SINCE)[0]["since"]
    results = [Results(series_id, since) for series_id in sorted(set(only) or ids)]
    queries = dict(SUMMARY)
    for presentation in presentations_in(snapshot):
        newest, previous = presentation.newest(_latest), presentation.previous(_latest)
        queries |= {name: Query(sql, is_newest=True, is_bulky=True) for name, sql in newest.items()}
        queries |= {name: Query(sql, is_bulky=True) for name, sql in previous.items()}
        queries |= presentation.summary
    _load(snapshot, queries, results, since=f"DATE '{since or date.min}'")
    for series in results:
        series.find_dates(_newest(queries))
        series.keep_newest(_newest(queries))
    return results


def load_details(snapshot: Snapshot, results: list[Results], chosen: list[Results]) -> None:
    queries = dict(DETAILS)
    for presentation in presentations():
        queries |= presentation.details
    ids = ", ".join(literal(series.id) for series in chosen)
    _load(snapshot, queries, results, chosen=f"({ids or 'NULL'})")
    for series in chosen:
        series.keep_newest(_newest(queries))


def _latest(table: str) -> str:
    return f"latest_{table}"


def _newest(queries: Mapping[str, Query]) -> list[str]:
    return [name for name, query in queries.items() if query.is_newest]


def _load(snapshot: Snapshot, queries: Mapping[str, Query], results: list[Results], **literals: str) -> None:
    """Two threads share the queries, since DuckDB spends much of each on one core, planning it."""
    by_id = {series.id: series for series in results}
    waiting = deque(queries.items())

    def read_some() -> dict[str, list[pa.Table]]:
        found = {}
        with snapshot.twin() as own:
            for name, query in _taken_from(waiting):
                sql = Template(query.sql).safe_substitute(literals)
                found[name] = [
                    part.arrow(sql) for part in (own.by_series(by_id) if query.is_bulky else [own])
                ]
        return found

    with ThreadPoolExecutor(1) as aside:
        theirs = aside.submit(read_some)
        try:
            answers = read_some()
        finally:
            waiting.clear()
        answers |= theirs.result()
    for name in queries:
        for row in (row for part in answers.pop(name) for row in part.to_pylist()):
            if row["series_id"] in by_id:
                by_id[row["series_id"]].add(name, row)


def _taken_from(waiting: deque[tuple[str, Query]]) -> Iterator[tuple[str, Query]]:
    with suppress(IndexError):
        while True:
            yield waiting.popleft()
