"""Tables of one series with years along one side, and months or quarters along the other."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...reading import remark
from ..cells.shapes import Cells, text_array
from ..cells.words import MONTH_NUMBERS, key
from ..choice import listing
from .table import ACROSS, Table

# Fewer columns named like months may be something else, such as the tickers MAR and DEC.
_FEWEST_PARTS = 4


def months_across(table: Table) -> Table | None:
    """Make one series of a row per year and a column per month, or return None for any other table."""
    if table.dates is None or table.across is not None:
        return None
    parts = {column: part for column in table.columns if (part := _part_of_year(column.name))}
    months = {column: part for column, part in parts.items() if part.startswith("M")}
    parts = months if len(months) >= _FEWEST_PARTS else parts
    if len(parts) < _FEWEST_PARTS or not _are_years(years := table.dates.take(table.date_rows)):
        return None
    in_rows, in_parts = np.divmod(np.arange(len(table.rows) * len(parts)), len(parts))
    others = [column for column in table.columns if column not in parts]
    detail = "Read the years and their months or quarters as one series"
    if unused := [column.name for column in others if column.has_numbers and not column.is_label]:
        detail += f", without {listing(unused)}"
    return replace(
        table,
        rows=table.rows[in_rows],
        dates=_joined(years.take(in_rows), text_array(list(parts.values())).take(in_parts)),
        date_rows=np.arange(len(in_rows)),
        columns=[*(column for column in others if column.is_label), ACROSS],
        findings=(*table.findings, remark(f"{detail}.")),
        across=np.array([column.position for column in parts])[in_parts],
        whole=None,
    )


def months_down(table: Table) -> Table:
    """Make one series of a wide table that has a column per year and a row per month."""
    assert table.dates is not None
    if len(table.columns) != 2 or not _are_years(table.dates):
        return table
    names = table.grid.texts(table.rows, table.columns[0].position).dictionary_encode()
    parts = [_part_of_year(name) for name in names.dictionary.to_pylist()]
    if len(set(parts) - {""}) < max(_FEWEST_PARTS, len(parts) - 2):
        return table
    own = text_array(parts).take(names.indices)
    dates = _joined(table.dates.take(table.date_rows), own)
    findings = [*table.findings]
    if unused := [name.as_py() for name, part in zip(names.dictionary, parts, strict=True) if not part]:
        findings.append(remark(f"Left out the rows that are no month or quarter: {listing(unused)}."))
    stacked = replace(
        table,
        dates=dates,
        date_rows=np.arange(len(dates)),
        columns=[ACROSS],
        findings=tuple(findings),
        wide=False,
    )
    return replace(stacked.take(np.flatnonzero(Cells(own).where(bool))), whole=None)


def _part_of_year(name: str) -> str:
    """Spell a month as M1 and a quarter as Q1; anything else is empty."""
    if month := MONTH_NUMBERS.get(key(name)):
        return f"M{month}"
    match = re.fullmatch(r"(m)(0?[1-9]|1[0-2])|(q)(?:tr|uarter)?(0?[1-4])", key(name))
    return f"{(match[1] or match[3]).upper()}{int(match[2] or match[4])}" if match else ""


def _are_years(texts: pa.Array) -> bool:
    return bool(pc.all(pc.match_substring_regex(texts, r"^\d{4}(\.0)?$")).as_py())


def _joined(years: pa.Array, parts: pa.Array) -> pa.Array:
    return pc.binary_join_element_wise(
        pc.utf8_slice_codeunits(years, 0, 4), parts, pa.scalar("-", pa.large_string())
    )
