"""Tables in JSON: lists of records or of rows, objects keyed by date, and objects of columns."""

import json
from collections.abc import Iterator
from typing import Any

from ...errors import SourceError
from ..cells.grid import Grid, TextGrid, check_size
from ..cells.shapes import shape_of
from ..cells.spellings import spelling

_DEEPEST = 6
_NAMES_OF_COLUMNS = ("columns", "column_names", "fields")

Record = dict[str, Any]


def load_json(text: str) -> Any:
    """Parse one JSON value, or one on each line."""
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError:
            return [json.loads(line) for line in text.split("\n") if line.strip()]
    except (ValueError, RecursionError):
        raise SourceError("the JSON is cut off or damaged") from None


def json_tables(node: Any, path: str = "", depth: int = 0) -> Iterator[tuple[str, Grid]]:
    """Yield every table in a JSON value, with the keys that lead to it."""
    if depth > _DEEPEST or not node or not isinstance(node, dict | list):
        return
    if records := _records(node):
        yield path, _grid(records)
        return
    for name, child in node.items() if isinstance(node, dict) else enumerate(node, 1):
        yield from json_tables(child, f"{path}.{name}".removeprefix("."), depth + 1)


def _records(node: Record | list[Any]) -> list[Record]:
    """Return the rows if a value is a table, and none if it can only contain one."""
    if isinstance(node, list):
        if all(isinstance(item, dict) and not any(map(_is_table, item.values())) for item in node):
            return node
        return [{str(n): cell for n, cell in enumerate(row, 1)} for row in node] if _is_rows(node) else []
    if _is_keyed_by_date(node):
        return [{"date": day} | _fields(value) for day, value in node.items()]
    names = next((node[name] for name in _NAMES_OF_COLUMNS if _is_column(node.get(name))), None)
    if names and _is_rows(rows := node.get("data", [])):
        index = node["index"] if _is_column(node.get("index")) else None
        records = [dict(zip(map(str, names), row, strict=False)) for row in rows]
        return [{"": i} | r for i, r in zip(index, records, strict=False)] if index else records
    return _from_columns(node)


def _from_columns(node: Record) -> list[Record]:
    lists = {name: column for name, column in node.items() if _is_column(column)}
    if (
        len(lists) > 1
        and len({len(column) for column in lists.values()}) == 1
        and not any(map(_is_table, node.values()))
    ):
        return [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]
    # pandas writes each column as an object keyed by the index.
    if not all(isinstance(column, dict) and _is_column(list(column.values())) for column in node.values()):
        return []
    by_date = all(map(_is_keyed_by_date, node.values()))
    index = dict.fromkeys(row for column in node.values() for row in column)
    if not by_date and not all(row.isdecimal() for row in index):
        return []
    check_size(len(index), len(index) * len(node))
    return [({"date": row} if by_date else {}) | {n: c.get(row) for n, c in node.items()} for row in index]


def _fields(value: Any) -> Record:
    if isinstance(value, list):
        return {str(position): cell for position, cell in enumerate(value, 2)}
    return value if isinstance(value, dict) else {"value": value}


def _is_column(node: Any) -> bool:
    return bool(node) and isinstance(node, list) and not any(isinstance(item, dict | list) for item in node)


def _is_rows(node: Any) -> bool:
    return bool(node) and isinstance(node, list) and all(map(_is_column, node))


def _is_keyed_by_date(node: Record) -> bool:
    dates = sum(spelling(shape_of(name)) is not None for name in node)
    # Row numbers from 1000 look like years.
    return dates > len(node) / 2 and "1" not in node


def _is_table(node: Any) -> bool:
    """Tell whether a field of a record holds a series of its own."""
    if isinstance(node, dict):
        return _is_keyed_by_date(node)
    return isinstance(node, list) and len(node) > 1 and isinstance(node[0], dict | list) and len(node[0]) > 1


def _grid(records: list[Record]) -> Grid:
    flat = [dict(_flattened(record)) for record in records]
    names = list(dict.fromkeys(name for record in flat for name in record))
    check_size(len(flat), len(flat) * len(names))
    rows = [[record.get(name, "") for name in names] for record in flat]
    by_position = len(names) > 1 and names[1:] == [str(number) for number in range(2, len(names) + 1)]
    return TextGrid.from_rows(rows if by_position else [names, *rows])


def _flattened(record: Record, prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, value in record.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        elif not isinstance(value, list):
            yield prefix + name, "" if value is None else str(value)
