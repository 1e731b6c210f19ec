"""Query results as CSV and JSON."""

import csv
import itertools
import json
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, time
from decimal import Decimal
from typing import TextIO

import pyarrow as pa

from .postgresql import FOR_NUL

Record = Sequence[object]

#: A spreadsheet runs a cell that starts like this as a formula.
_FORMULA = re.compile(r"[=+\-@\t\r]")
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?([eE][+-]?\d+)?")


def records(batches: Iterable[pa.RecordBatch]) -> Iterator[Record]:
    for batch in batches:
        yield from zip(*(column.to_pylist() for column in batch.columns), strict=True)


def write_csv(out: TextIO, names: Sequence[str], rows: Iterable[Record]) -> None:
    """Write NULL as an empty cell, a list as JSON, and text so that a spreadsheet shows it as text."""
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(_cell, names))
    writer.writerows(map(_cell, row) for row in rows)


def write_postgresql_csv(out: TextIO, names: Sequence[str], rows: Iterable[Record]) -> None:
    """Write what COPY reads back as it was: a list in braces, and text in quotes, unlike NULL."""
    for row in itertools.chain([names], rows):
        out.write(",".join(map(_postgresql_cell, row)) + "\n")


def write_json(out: TextIO, names: Sequence[str], rows: Iterable[Record]) -> None:
    """Write an array of objects, one to a line."""
    keys = distinct_names(names)
    out.write("[")
    for number, row in enumerate(rows):
        out.write((",\n " if number else "") + as_json(dict(zip(keys, row, strict=True))))
    out.write("]\n")


TEXT_WRITERS = {"csv": write_csv, "postgresql-csv": write_postgresql_csv, "json": write_json}


def as_json(value: object) -> str:
    return json.dumps(_plain(value), ensure_ascii=False)


def _cell(value: object) -> object:
    if isinstance(value, str):
        # The csv module leaves a lone carriage return unquoted, and readers then break the row there.
        text = re.sub(r"\r\n?", "\n", value)
        return f"'{text}" if _FORMULA.match(value) and not _NUMBER.fullmatch(value) else text
    if isinstance(value, bool | list | dict):
        return as_json(value)
    return value.isoformat() if isinstance(value, date) else value


def _postgresql_cell(value: object) -> str:
    if value is None:
        return ""
    text = _postgresql_text(value)
    return text if isinstance(value, int | float | date) else '"' + text.replace('"', '""') + '"'


def _postgresql_text(value: object) -> str:
    if isinstance(value, list):
        return "{" + ",".join(map(_postgresql_element, value)) + "}"
    if isinstance(value, bool | dict):
        return as_json(value)
    return value.isoformat() if isinstance(value, date) else str(value).replace("\0", FOR_NUL)


def _postgresql_element(value: object) -> str:
    if value is None:
        return "NULL"
    text = _postgresql_text(value)
    return text if isinstance(value, int | float | list) else '"' + re.sub(r'["\\]', r"\\\g<0>", text) + '"'


def _plain(value: object) -> object:
    match value:
        case float() if not math.isfinite(value):
            return None
        case None | bool() | int() | float() | str():
            return value
        case Decimal():
            return int(value) if value.as_tuple().exponent == 0 else float(value)
        case date() | time():
            return value.isoformat()
        case dict():
            return {str(key): _plain(item) for key, item in value.items()}
        case list() | tuple():
            return [_plain(item) for item in value]
    return str(value)


def distinct_names(names: Sequence[str]) -> list[str]:
    """Number repeated names as DuckDB does, since an object would keep only the last of them."""
    keys: list[str] = []
    for name in names:
        key, number = name, 0
        while key in keys:
            number += 1
            key = f"{name}_{number}"
        keys.append(key)
    return keys
