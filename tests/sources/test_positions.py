"""Reading files of positions, in brokers' layouts and in plain ones."""

import gzip
import io
import json
from datetime import date

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from foreshock.config.sources import PositionsSource
from foreshock.sources import SourceError
from foreshock.sources.positions.reading import read_positions
from support.provider_files import AWKWARD

FOLDER = AWKWARD / "positions"
PLAIN = "date,symbol,quantity,sector\n2026-11-30,0001,1200,Banks\n2026-11-30,NA,-40.5,Mills\n"


def read(content, **keys):
    source = PositionsSource(type="positions", path="x", prices="us", **keys)
    return read_positions(content.encode() if isinstance(content, str) else content, source)


def sizes(content, **keys):
    return {row["symbol"]: row["quantity"] or row["value"] for row in read(content, **keys).lines.to_pylist()}


@pytest.mark.parametrize(
    "name", ["schwab_positions", "ishares_holdings", "degiro_portfolio", "ibkr_activity"]
)
def test_a_brokers_layout_gives_its_holdings(name):
    keys = {"date": "2026-11-30"} if name == "degiro_portfolio" else {}
    lines = read((FOLDER / f"{name}.csv").read_bytes(), **keys).lines.to_pylist()
    expected = pd.read_csv(FOLDER / f"{name}.expected.csv", keep_default_na=False, dtype={"symbol": str})
    found = [(row["symbol"], row["quantity"] or row["value"], row["currency"] or "USD") for row in lines]
    assert found == list(expected[["symbol", "quantity", "currency"]].itertuples(index=False, name=None))
    assert {row["date"] for row in lines} == {date(2026, 11, 30)}


@pytest.mark.parametrize("name", ["trading212_history", "yahoo_portfolio"])
def test_a_list_of_trades_is_refused(name):
    with pytest.raises(SourceError, match="list of trades"):
        read((FOLDER / f"{name}.csv").read_bytes())


@pytest.mark.parametrize(
    ("name", "currencies"),
    [
        ("ibkr_activity", ["GBP", "USD"]),
        ("ishares_holdings", ["USD", "USD"]),
        ("degiro_portfolio", ["EUR", "EUR"]),
    ],
)
def test_the_currency_of_a_value_is_told_from_the_file(name, currencies):
    lines = read((FOLDER / f"{name}.csv").read_bytes(), date="2026-11-30").lines
    assert lines["value_currency"].to_pylist()[:2] == currencies


def as_parquet(table):
    table.to_parquet(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    "write",
    [
        lambda table: table.to_csv(index=False, sep=";", decimal=","),
        lambda table: table.to_csv(index=False, sep="\t").encode("utf-16"),
        lambda table: gzip.compress(table.to_csv(index=False).encode()),
        lambda table: table.to_json(orient="records"),
        lambda table: (
            "Book of 2020-01-01\n\n" + table.to_csv(index=False) + ",Total,1159.5,\nPrinted today\n"
        ),
        lambda table: table.assign(date="30.11.2026").to_csv(index=False),
        as_parquet,
    ],
)
def test_other_formats_give_the_same_lines(write):
    table = pd.read_csv(io.StringIO(PLAIN), keep_default_na=False, dtype={"symbol": str})
    assert read(write(table)).lines == read(PLAIN).lines


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("symbol,quantity\nA,1\n", 'no dates; set date_column, or date .* "latest"'),
        ("date,name,size\n2026-01-02,A,1\n", "set symbol_column, .* 'date', 'name', 'size'"),
        ("date,symbol,quantity\n2026-01-02,A,1,200\n", "line 2: it has more cells than the header"),
        ("date,symbol,quantity\n2026-01-02,A,many\n", "line 2: 'many' is not a number"),
        ("date,symbol,quantity\nsoon,A,1\n", "line 2: 'soon' is not a date"),
        ("date,symbol,quantity\n01/02/2026,A,1\n", "set date_order"),
        ("date,symbol,quantity\n", "no line has a quantity"),
        (PLAIN + "2026-11-30,C,1", "line 4: .* cut off"),
        (PLAIN + "2026-11-30,NA,-40.5,Mills\n", "line 4: it repeats an earlier line of NA"),
        ("date,symbol,side,quantity\n2026-01-02,A,SELL,1\n", "list of trades, as its column 'side'"),
        ("date,symbol,quantity,name\n2026-01-02,,1,A\n2026-01-02,,2,B\n", "symbols is empty"),
        ("", "the file is empty"),
    ],
)
def test_a_file_that_is_in_doubt_is_refused_with_the_cause(content, said):
    with pytest.raises(SourceError, match=said):
        read(content)


def test_columns_can_be_named_and_an_account_chosen():
    content = "when,konto,name,size\n2026-01-02,1,A,5\n2026-01-02,2,B,7\n"
    keys = {"date_column": "when", "symbol_column": "name", "quantity_column": 4}
    assert sizes(content, where={"konto": 2}, **keys) == {"B": 7}


def test_a_side_makes_a_position_short():
    assert sizes("symbol,side,quantity\nA,Long,5\nB,Short,7\n", date="2026-01-02") == {"A": 5, "B": -7}


def test_lots_are_added_up_and_keep_all_their_labels():
    found = read(PLAIN + "2026-11-30,NA,10,Paper\n")
    assert found.lines["quantity"].to_pylist() == [1200, -30.5]
    assert json.loads(found.lines["labels"][1].as_py()) == {"sector": "Mills + Paper"}
    assert "NA" in found.findings[0].detail


def test_a_line_without_a_size_is_named_in_a_warning():
    [finding] = read(PLAIN + "2026-11-30,C,,Mills\n").findings
    assert (finding.severity, finding.detail[-2:]) == ("warning", "C.")


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    st.dictionaries(
        st.from_regex(r"[A-Z0-9]{1,3}([./ ][A-Z])?", fullmatch=True),
        st.integers(-(10**7), 10**7).filter(bool),
        min_size=1,
    ),
    st.sampled_from([",", ";", "\t", "|"]),
)
def test_any_list_is_read_back(lines, delimiter):
    table = pd.DataFrame({"Ticker": list(lines), "Shares": list(lines.values())})
    assert sizes(table.to_csv(index=False, sep=delimiter), date="2026-01-02") == lines
