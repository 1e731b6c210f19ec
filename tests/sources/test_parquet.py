"""Parquet's numbers are read without going through text, and give what their text would."""

import io
from dataclasses import fields
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from foreshock.config.sources import ReaderOptions
from foreshock.sources import SourceError, read_series
from foreshock.sources import reader as reader_module
from foreshock.sources.reader import Document, parse
from foreshock.sources.reader.cells import grid
from foreshock.sources.reader.cells.grid import TextGrid
from foreshock.sources.reader.cells.single_precision import as_written
from foreshock.sources.reader.formats import parquet
from foreshock.sources.reader.layouts.find import find_table

ROWS = 24
DAYS = pd.bdate_range("2021-03-01", periods=ROWS // 2).append(pd.bdate_range("2021-03-01", periods=ROWS // 2))
DATES = [
    pa.array(DAYS.date),
    pa.array(DAYS),
    pa.array(DAYS.tz_localize("Asia/Tokyo")),
    pa.array(DAYS.strftime("%d.%m.%Y")),
    pa.array(DAYS.strftime("%Y%m%d").astype(int)),
    pa.array(DAYS.as_unit("s").astype("int64")),
]
SYMBOLS = [
    pa.array(["a"] * 12 + [" b "] * 12),
    pa.array(["a"] * 12 + ["b"] * 11 + ["B"]).dictionary_encode(),
    pa.array([10107] * 12 + [14593] * 12),
]
ODD = [None, None, float("nan"), float("inf"), -999.0, 0.0, -0.0, 1e-7, 1e22, 123.0]


def written(table):
    file = io.BytesIO()
    pq.write_table(table, file, row_group_size=7)
    return file.getvalue()


def as_text(table, options):
    """The file with every cell written out, as a spreadsheet's are."""

    def text(column):
        if pa.types.is_timestamp(column.type):
            column = pa.array(column.to_pandas().dt.date, pa.date32(), from_pandas=True)
        return column.cast(pa.large_string()).fill_null("")

    cells = TextGrid.from_columns(table.column_names, [text(one.combine_chunks()) for one in table.columns])
    return Document(find_table(cells, options), options)


def attempt(step, *arguments):
    try:
        return step(*arguments)
    except SourceError as error:
        return str(error)


def readings(parsed, by, kind):
    def plain(part):
        reading = part.read(None, kind)
        found = (getattr(reading, field.name) for field in fields(reading))
        return [one.to_csv() if isinstance(one, pd.Series | pd.DataFrame) else one for one in found]

    document = parsed()
    parts = document.split([by]) if by else {"": document}
    return {name: attempt(plain, part) for name, part in parts.items()}


def with_gaps(draw, column):
    gaps = draw(st.sets(st.integers(0, ROWS - 1), max_size=2)) if draw(st.integers(0, 4)) == 0 else ()
    return column.take(pa.array([None if row in gaps else row for row in range(ROWS)], pa.int64()))


@st.composite
def numbers(draw):
    walk = draw(st.sampled_from([0.01, 50, 3e6])) * np.exp(
        np.random.default_rng(draw(st.integers(0, 99))).normal(0, 0.02, ROWS).cumsum()
    )
    values = walk.round(draw(st.sampled_from([0, 2, 4, 15]))).tolist()
    kind = draw(st.sampled_from(["float64", "float32", "int64", "decimal", "string"]))
    if kind == "decimal":
        return with_gaps(draw, pa.array([Decimal(f"{value:.4f}") for value in values]))
    if kind == "int64":
        return with_gaps(draw, pa.array([int(value) for value in values]))
    for row, odd in draw(st.dictionaries(st.integers(0, ROWS - 1), st.sampled_from(ODD), max_size=2)).items():
        values[row] = odd
    return pa.array(values, pa.float64()).cast(kind, safe=False)


@st.composite
def tables(draw):
    names = draw(st.sampled_from([["close"], ["open", "high", "low", "close", "volume"], ["id", "value"]]))
    columns = {
        "date": with_gaps(draw, draw(st.sampled_from(DATES))),
        "symbol": with_gaps(draw, draw(st.sampled_from(SYMBOLS))),
        **{name: draw(numbers()) for name in names},
    }
    order = draw(st.permutations(list(columns)))
    rows = draw(
        st.sampled_from([range(ROWS), range(ROWS)[::-1], range(12), [*range(5), None, *range(5, ROWS)]])
    )
    return pa.table(columns).select(order).take(pa.array(list(rows), pa.int64()))


@settings(max_examples=250, derandomize=True, deadline=None)
@given(
    tables(),
    st.sampled_from(["symbol", "symbol", None]),
    st.sampled_from(["price", "volume"]),
    st.sampled_from([{}, {}, {"missing": (123,)}, {"decimal": ","}, {"duplicates": "last"}]),
)
def test_series_findings_and_errors_are_those_of_the_text(table, by, kind, keys):
    options = ReaderOptions(**keys)
    typed = attempt(readings, lambda: parse(written(table), options), by, kind)
    assert typed == attempt(readings, lambda: as_text(table, options), by, kind)


@given(st.lists(st.floats(width=32), max_size=20))
def test_single_precision_is_read_as_its_shortest_decimal(values):
    singles = np.array([*values, *2.0 ** np.arange(-20, 30)], np.float32)
    np.testing.assert_array_equal(as_written(singles), [float(str(one)) for one in singles])


def test_three_decimals_are_never_taken_for_thousands():
    table = pa.table({"date": DATES[0][:3], "value": [101.125, 102.0, 103.375]})
    assert list(parse(written(table), ReaderOptions()).read().values) == [101.125, 102, 103.375]


def test_dates_may_run_across_a_parquet_file():
    table = pa.table({"metal": ["tin", "zinc"], "2022": [1.5, 2.5], "2023": [3.5, None], "2024": [4, 5]})
    assert list(parse(written(table), ReaderOptions()).select({"metal": "zinc"}).read().values) == [2.5, 5]


def test_parquet_has_limits_of_its_own(tmp_path, monkeypatch):
    path = tmp_path / "long.parquet"
    path.write_bytes(written(pa.table({"date": DATES[0][:12], "value": np.arange(12.0)})))
    monkeypatch.setattr(grid, "MAX_ROWS", 5)
    monkeypatch.setattr(reader_module, "MAX_FILE_BYTES", 5)
    assert len(read_series(path).values) == 12
    monkeypatch.setattr(parquet, "MAX_PARQUET_ROWS", 11)
    with pytest.raises(SourceError, match="beyond the limit of 11 rows"):
        read_series(path)
