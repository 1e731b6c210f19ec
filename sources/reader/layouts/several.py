"""Telling whether observations are of several series, which must not be read as one."""

import json
import re
import shlex
from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from ...errors import SourceError
from ...reading import Finding, remark
from ..cells.numbers import Values
from ..cells.shapes import Rows, shape_of
from ..cells.spellings import CLOCK
from ..cells.words import (
    CLOCK_NAMES,
    LASTING_ID_NAMES,
    MONTH_NUMBERS,
    STATUS_WORDS,
    TIME_NAMES,
    WEEKDAYS,
    is_attribute_name,
    is_series_name,
    key,
)
from ..choice import listing
from .headers import Column
from .labels import Labels, combined
from .table import ACROSS

# From this share of repeated dates, any column that tells the repeats apart names series.
_MANY_REPEATS = 0.2
# Columns of numbers, such as maturities, are tried only among the first ones.
_NUMERIC_KEYS = 16
# A step between two labels marks two series from this many times the usual step within one.
_JUMP = 8.0


class _Evidence(IntEnum):
    """How strongly a column's labels suggest several series, where no date is repeated."""

    NONE = 0
    #: They stand before the values, or each fills one run of rows.
    POSSIBLE = 1
    #: Both hold, or they stand before the dates, or the column is called as those are that name series.
    LIKELY = 2
    #: The values leap where the label changes.
    LEAPS = 3


def check_one_series(
    labels: Labels, among: Rows, value: Column, values: Values, chosen_by: Sequence[Column], blends: bool
) -> list[Finding]:
    """Refuse observations of several series, or only warn if the user `blends` them by `duplicates`."""
    if columns := [c for c in _overlapping(labels, among, value) if c not in chosen_by]:
        refused, hint = True, ""
    elif found := _successive(labels, among, value, values, chosen_by):
        # Once a series is chosen, a label that changes with no leap in the values is a change of name.
        needed = _Evidence.LEAPS if chosen_by or _has_lasting_id(labels, among) else _Evidence.LIKELY
        columns, refused = [found[0]], found[1] >= needed
        hint = "; if they are one series under several names, list them all in where"
    else:
        return []
    if refused and not blends:
        raise SourceError(_several_series(labels, columns, among) + hint)
    detail = (
        f"Read as one series the rows that differ in {_told(labels, columns, among)}; where picks among them."
    )
    return [remark(detail, "warning")]


def several_rows(labels: Labels, among: Rows) -> str:
    """Say how to choose among the rows of a wide table."""
    firsts = among[np.diff(labels.table.rows[among], prepend=-1) != 0]
    columns, _ = _telling_apart(labels, labels.columns, firsts, np.zeros(len(firsts), dtype=np.int64))
    if not columns:
        first, second = labels.table.grid.lines[labels.table.rows[firsts[:2]]]
        return f"lines {first} and {second} are two series with the same name; rename or delete one"
    return _several_series(labels, columns, firsts)


def _overlapping(labels: Labels, among: Rows, value: Column) -> list[Column]:
    """Return the fewest columns that tell apart observations of the same date, if labels explain those."""
    groups = labels.date_codes[among]
    if not (repeats := _repeats(groups)):
        return []
    many = repeats >= _MANY_REPEATS * len(among)
    candidates = [column for column in labels.columns if many or is_series_name(column.name)]
    if many:
        numeric = [
            c for c in labels.table.columns[:_NUMERIC_KEYS] if not c.is_label and c.position < value.position
        ]
        candidates += [c for c in numeric if 2 * len(labels.names(c, among)) <= repeats + 2]
    candidates = [c for c in candidates if c != value and _may_name_series(labels, c, among)]
    found, left = _telling_apart(labels, candidates, among, groups)
    return found if 2 * left <= repeats else []


def _repeats(codes: Rows) -> int:
    # np.unique hashes, which takes seconds on a million different values.
    return int(np.count_nonzero(np.diff(np.sort(codes)) == 0))


def _telling_apart(
    labels: Labels, candidates: list[Column], among: Rows, groups: Rows
) -> tuple[list[Column], int]:
    """Choose columns until no two observations of a group are alike, and count the repeats that remain."""
    candidates = sorted(candidates, key=lambda c: (is_attribute_name(c.name), not is_series_name(c.name)))
    found, left = [], _repeats(groups)
    while left and candidates:
        splits = [combined(groups, labels[column].codes[among]) for column in candidates]
        best = int(np.argmax([split.max() for split in splits]))
        if (rest := len(among) - int(splits[best].max()) - 1) == left:
            break
        found.append(candidates.pop(best))
        groups, left = splits[best], rest
    return found, left


def _successive(
    labels: Labels, among: Rows, value: Column, values: Values, chosen_by: Sequence[Column]
) -> tuple[Column, _Evidence] | None:
    """Return the column that is likeliest to name series which share no date."""
    columns = [column for column in labels.columns if column != value and column not in chosen_by]
    found = [(column, _evidence(labels, column, among, value, values)) for column in columns]
    return max((pair for pair in found if pair[1]), key=lambda pair: pair[1], default=None)


def _evidence(labels: Labels, column: Column, among: Rows, value: Column, values: Values) -> _Evidence:
    codes = labels[column].codes[among]
    if not (changes := np.count_nonzero(np.diff(codes))) or is_attribute_name(column.name):
        return _Evidence.NONE
    names = labels.names(column, among)
    if not _may_name_series(labels, column, among) or len(names) == len(among) > 2:
        return _Evidence.NONE
    if is_series_name(column.name):
        if len(set(names) - {""}) < 2:
            return _Evidence.NONE
        return _Evidence.LEAPS if _leaps(values, codes) else _Evidence.LIKELY
    is_status = any(key(name) in STATUS_WORDS for name in names)
    if "" in names or 2 * len(names) > len(among) or is_status or all(map(_tells_time, names)):
        return _Evidence.NONE
    if _leaps(values, codes):
        return _Evidence.LEAPS
    in_runs, precedes = changes == len(names) - 1, _precedes(column, value)
    if column.leads or (in_runs and precedes):
        return _Evidence.LIKELY
    return _Evidence.POSSIBLE if in_runs or precedes else _Evidence.NONE


def _has_lasting_id(labels: Labels, among: Rows) -> bool:
    """Tell whether one code that outlasts changes of name, such as CRSP's PERMNO, stands in all the rows."""
    return any(key(c.name) in LASTING_ID_NAMES and len(labels.names(c, among)) == 1 for c in labels.columns)


def _several_series(labels: Labels, columns: Sequence[Column], among: Rows) -> str:
    """Say which columns name the series, and how to choose."""
    told = _told(labels, columns, among)
    first = {c.name: labels[c].names[labels[c].codes[among[0]]] for c in columns}
    where = ", ".join(f"{_toml_key(name)} = {_toml(label)}" for name, label in first.items())
    flags = " ".join(f"--where {shlex.quote(f'{name}={label}')}" for name, label in first.items())
    return (
        f"the table holds several series, named in the column{'s' * (len(columns) > 1)} {told}; pick one "
        f"with where = {{ {where} }} ({flags}), or make a series of each with "
        f"split_by = {_toml(list(first) if len(first) > 1 else columns[0].name)}"
    )


def _told(labels: Labels, columns: Sequence[Column], among: Rows) -> str:
    return " and ".join(f"{column.name!r} ({listing(labels.names(column, among))})" for column in columns)


def _toml_key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _toml(name)


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _may_name_series(labels: Labels, column: Column, among: Rows) -> bool:
    """Rule out the numbers of rows, and the time of day."""
    names = labels.names(column, among)
    if key(column.name) in TIME_NAMES | CLOCK_NAMES or (
        len(names) == len(among) > 2 and all(map(str.isdecimal, names))
    ):
        return False
    return not all(re.fullmatch(CLOCK, shape_of(name), re.IGNORECASE) for name in names)


def _precedes(column: Column, value: Column) -> bool:
    """Names of series stand before the values, and flags after them."""
    return value is ACROSS or column.position < value.position


def _tells_time(name: str) -> bool:
    return key(name) in MONTH_NUMBERS or key(name) in WEEKDAYS or bool(re.fullmatch(r"[qh][1-4]", key(name)))


def _leaps(values: Values, codes: Rows) -> bool:
    order = np.argsort(codes, kind="stable")
    within = np.abs(np.diff(values[order]))[np.diff(codes[order]) == 0]
    between = np.abs(np.diff(values))[np.diff(codes) != 0]
    return bool(within.any() and np.median(between) > _JUMP * np.median(within[within > 0]))
