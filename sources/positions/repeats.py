"""A symbol that has several lines in one list, as its lots or its accounts do."""

import json
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from ...config.books import CASH
from ...config.sources import Duplicates
from ..errors import SourceError
from ..reading import Finding, counted, remark
from .sheet import Sheet

_KEY = ["date", "symbol", "currency"]


def merge_repeats(
    lines: pa.Table, sheet: Sheet, duplicates: Duplicates | None
) -> tuple[pa.Table, list[Finding]]:
    """Add up the lines of each date, symbol and currency. Two that are the same in every cell need a word."""
    numbered = lines.select(_KEY).append_column("row", pa.array(np.arange(len(lines))))
    groups = (
        numbered.group_by(_KEY, use_threads=False).aggregate([("row", "list")])["row_list"].combine_chunks()
    )
    if len(groups) == len(lines):
        return lines, []
    is_single = np.array(groups.value_lengths()) == 1
    repeated = groups.filter(~is_single)
    records = iter(lines.take(repeated.flatten()).to_pylist())
    merged = []
    for rows in repeated.to_pylist():
        alike = [next(records) for _ in rows]
        if duplicates is None:
            _refuse_copies(sheet, rows, alike[0]["symbol"])
        merged.append({"first": alike[0], "last": alike[-1]}.get(duplicates or "sum") or _added(alike))
    table = pa.concat_tables(
        [lines.take(groups.filter(is_single).flatten()), pa.Table.from_pylist(merged, lines.schema)]
    )
    names = sorted({str(line["symbol"]) for line in merged} - {CASH})
    detail = (
        f"Added up the lines of {counted(len(names), 'symbol')} that a list repeats: {', '.join(names[:10])}."
    )
    return table, [remark(detail)] if names and duplicates is None else []


def _refuse_copies(sheet: Sheet, rows: Sequence[int], symbol: str) -> None:
    seen = set()
    for row in rows:
        if (cells := tuple(sheet.layout.grid.row(sheet.rows[row]))) in seen:
            advice = 'set duplicates = "first" if it is a copy, or "sum" if it is another lot'
            raise sheet.error(row, f"it repeats an earlier line of {symbol}; {advice}")
        seen.add(cells)


def _added(lines: Sequence[dict[str, object]]) -> dict[str, object]:
    """A further column in which the lines differ gets all their texts."""
    added = dict(lines[0])
    for name in ("quantity", "value"):
        figures = np.array([line[name] for line in lines], dtype=np.float64)
        added[name] = None if np.isnan(figures).any() else float(figures.sum())
    if added["quantity"] is None and added["value"] is None:
        raise SourceError(
            f"of the lines of {added['symbol']}, some have only a quantity and some only a value"
        )
    if added["labels"]:
        sets = [json.loads(str(line["labels"])) for line in lines]
        names = dict.fromkeys(name for one in sets for name in one)
        texts = {name: " + ".join(sorted({one[name] for one in sets if name in one})) for name in names}
        added["labels"] = json.dumps(texts, ensure_ascii=False)
    return added
