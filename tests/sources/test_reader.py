"""The same three prices, as people save them."""

import gzip
from datetime import date

import pandas as pd
import pytest

from foreshock.sources import SourceError
from foreshock.sources.reader.cells import grid
from foreshock.sources.reader.formats import containers, parquet
from support.provider_files import workbook, zipped

PRICES = {"2020-01-13": 1234.5, "2020-01-14": 987.25, "2020-01-15": -3.0}
ROWS = "2020-01-13,1234.5\n2020-01-14,987.25\n2020-01-15,-3\n"
CLEAN = "date,price\n" + ROWS
EUROS = "Börse Zürich\nDatum;Preis €\n13.01.2020;1.234,50 €\n14.01.2020;987,25 €\n15.01.2020;-3,00 €\n"
CELLS = [[date.fromisoformat(day), price] for day, price in PRICES.items()]
FRAME = pd.DataFrame({"price": PRICES.values()}, pd.DatetimeIndex(list(PRICES), tz="Asia/Tokyo"))

SPELLINGS = {
    "clean": CLEAN,
    "no header": ROWS,
    "no final line end": CLEAN.rstrip(),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "lone carriage returns": CLEAN.replace("\n", "\r"),
    "doubled carriage returns": CLEAN.replace("\n", "\r\r\n"),
    **{name: EUROS.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")},
    "cp1251": CLEAN.replace("date,price", "Дата,Цена закрытия").encode("cp1251"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "spaces": CLEAN.replace(",", " "),
    "spaces and decimal commas": CLEAN.replace(",", " ").replace(".", ","),
    "aligned": "Date    Adj Close\nJan 13, 2020  1 234.5\nJan 14, 2020   987.25\nJan 15, 2020       -3\n",
    "spaces and month names": "date price\n13 Jan 2020 1234.5\nJan 14, 2020 987.25\n15 Jan 2020 -3\n",
    "spaces and times": CLEAN.replace(",", " 16:00:00 ").replace("date 16:00:00", "date"),
    "excel's separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "padded header": " DATE ,  Price \n" + ROWS,
    "commented header": "# made up\n# date,price\n" + ROWS,
    "header on two lines": 'date,"price\n(USD)"\n' + ROWS,
    "stray quotation marks": 'date,price,note\n2020-01-13,1234.5,"a\n2020-01-14,987.25,b\n2020-01-15,-3,c"\n',
    "from r": '"date" "price"\n"2020-01-13" 1234.5\n"2020-01-14" 987.25\n"2020-01-15" -3\n',
    "units row": "date,price\n,USD\n" + ROWS,
    "pandas' unnamed series": ",0\n" + ROWS,
    "row numbers": ",date,price\n0,2020-01-13,1234.5\n1,2020-01-14,987.25\n2,2020-01-15,-3\n",
    "dates last": "price,date\n1234.5,2020-01-13\n987.25,2020-01-14\n-3,2020-01-15\n",
    "text column": "name,date,price\n" + ROWS.replace("2020-", "Big Co,2020-"),
    "time column": "date,time,price\n" + ROWS.replace(",", ",16:00,"),
    "date in parts": "year,month,day,price\n" + ROWS.replace("2020-01-", "2020,1,"),
    "titles and footers": f"Tin, in dollars\nExported,2024-05-06\n\n{CLEAN}\n,\nSource: nobody, 2024\n",
    "dated title": "2024-05-06\n" + CLEAN,
    "dated title with a number": "2024-05-06,1\n" + CLEAN,
    "total": CLEAN + "Total,2218.75\n",
    "remark among rows": CLEAN.replace("2020-01-14", "note,see below\n# 2020-01-14,1\n2020-01-14"),
    "header repeated": CLEAN.replace("2020-01-15", "date,price\n2020-01-15"),
    "newest first": "date,price\n" + "".join(reversed(ROWS.splitlines(keepends=True))),
    "trailing delimiters": CLEAN.replace("\n", ",,\n"),
    "lines in quotes": "".join(f'"{line}"\n' for line in CLEAN.splitlines()),
    "dollars": 'date,price\n2020-01-13,"$1,234.50"\n2020-01-14,$987.25\n2020-01-15,($3.00)\n',
    "swiss": "date;price\n2020-01-13;CHF 1'234.50\n2020-01-14;CHF 987.25\n2020-01-15;CHF −3.00\n",
    "french": "date;prix\n13/01/2020;1\u202f234,5\n14/01/2020;987,25\n15/01/2020;-3\n",
    "multiples": "date,price\n2020-01-13,1.2345K\n2020-01-14,0.00098725M\n2020-01-15,-3E+00\n",
    "gzip": gzip.compress(CLEAN.encode()),
    "zip from a mac": zipped({"a/prices.CSV": CLEAN, "__MACOSX/a/._prices.CSV": "x"}),
    "xlsx": workbook({"a": [["Tin"], [], ["date", "price"], *CELLS]}),
    "xlsx after a cover": workbook({"cover": [["Read me"]], "data": CELLS}),
    "parquet": FRAME.to_parquet(),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_gives_the_same_series(pairs, name):
    assert pairs(SPELLINGS[name]) == PRICES


@pytest.mark.parametrize("mark", ["", ".", "...", "…", "-", "NA", "n/a", "#N/A", "NaN", "null", "-9999"])
def test_missing_values_are_left_out_and_counted(read, mark):
    reading = read(CLEAN + f"2020-01-16,{mark}\n2020-01-17,5\n")
    assert list(reading.values) == [*PRICES.values(), 5]
    assert "Left out 1 row whose value is missing." in [finding.detail for finding in reading.findings]


def test_a_code_for_missing_is_a_value_among_its_like(pairs):
    assert list(pairs("2020-01-13,-950\n2020-01-14,-999\n").values()) == [-950, -999]


def test_lines_left_out_are_named(read):
    (finding,) = read(CLEAN + "Total,2218.75\n").findings
    assert (finding.severity, finding.detail) == (
        "warning",
        "Left out 1 line without a date: line 5 ('Total 2218.75').",
    )


@pytest.mark.parametrize(
    ("content", "setting", "choice", "expected"),
    [
        ("01/02/2020,1\n01/03/2020,2\n", "date_order", "mdy", {"2020-01-02": 1, "2020-01-03": 2}),
        (
            "19-12-30,1\n19-12-31,2\n20-01-02,3\n",
            "date_order",
            "ymd",
            {"2019-12-30": 1, "2019-12-31": 2, "2020-01-02": 3},
        ),
        ("date,a,b\n2020-01-13,1,2\n", "column", " B", {"2020-01-13": 2}),
        ("2020-01-13,1,2\n", "column", 3, {"2020-01-13": 2}),
        ("from,to,a\n2020-01-13,2020-01-14,1\n", "date_column", "to", {"2020-01-14": 1}),
        ("2020-01-13,1\n2020-01-13,2\n", "duplicates", "mean", {"2020-01-13": 1.5}),
        (
            "2020-01-14,3\n2020-01-13 16:00,2\n2020-01-13 09:00,1\n",
            "duplicates",
            "last",
            {"2020-01-13": 2, "2020-01-14": 3},
        ),
        ("2020-01-13\t1.234\n2020-01-14\t987\n", "decimal", ",", {"2020-01-13": 1234, "2020-01-14": 987}),
        ("2020-01-13;1.234\n", "decimal", ",", {"2020-01-13": 1234}),
        ('2020-01-13,"1,234"\n', "decimal", ".", {"2020-01-13": 1234}),
        ("2020-01-13,closed\n2020-01-14,2\n", "missing", ["Closed"], {"2020-01-14": 2}),
        (
            zipped({"a.csv": "2020-01-13,1\n", "b.csv": "2020-01-13,2\n"}),
            "member",
            "b.csv",
            {"2020-01-13": 2},
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isidentifier() else "",
)
def test_ambiguity_names_the_setting_that_settles_it(pairs, content, setting, choice, expected):
    with pytest.raises(SourceError, match=rf"(set|add it to) {setting}\b"):
        pairs(content)
    assert pairs(content, **{setting: choice}) == expected


def test_other_columns_settle_the_decimal_mark(pairs):
    assert pairs("date;close;volume\n2020-01-13;10,5;1.234\n", kind="volume") == {"2020-01-13": 1234}


@pytest.mark.parametrize("other", ["987", '"$9,870"'])
def test_a_comma_marks_thousands_beside_hundreds_or_dollars(pairs, other):
    assert pairs(f'2020-01-13,"1,234"\n2020-01-14,{other}\n')["2020-01-13"] == 1234


def test_an_equal_repeat_counts_once_and_is_reported(read):
    reading = read(CLEAN + "2020-01-15,-3\n")
    assert len(reading.values) == 3
    assert [(finding.rule, finding.date) for finding in reading.findings] == [
        ("duplicate_date", date(2020, 1, 15))
    ]


REFUSALS = {
    "the file is empty": " \n",
    "one line and no observations": "date,price\n",
    r"an HTML page \('Get your key'\)": "<!DOCTYPE html><html><title>Get your key</title></html>",
    "not text": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\x01",
    "archive is cut off": zipped({"a.csv": CLEAN})[:60],
    "archive is cut off or damaged": gzip.compress(CLEAN.encode())[:30],
    "Parquet file is cut off": SPELLINGS["parquet"][:200],
    "JSON is cut off": '{"chart": {"result": [',
    "line 5: the file ends in the middle of a row": CLEAN + "2020-01-1",
    "line 3: '2020-02-30' is not a date": CLEAN.replace("01-14", "02-30"),
    "line 2: '2020-1x-13' is not a date": CLEAN.replace("01-13", "1x-13"),
    "line 3: '2020-01-14;987.25' is not a date": CLEAN.replace("14,", "14;"),
    "line 2: '2020-1x-12' is not a date": "date,a,b,price\n2020-1x-12,x,y,1\n2020-01-13,x,y,2\n",
    "line 3: '2020-01' is not a day": CLEAN.replace("-14", ""),
    "line 3: there is a value but no date": CLEAN.replace("2020-01-14", ""),
    "line 3: 'inf' is not a number": CLEAN.replace("987.25", "inf"),
    "line 3: '1e999' is too large": CLEAN.replace("987.25", "1e999"),
    "line 3: '9.87.25' is not a number": CLEAN.replace("987.25", "9.87.25"),
    "different decimal marks": CLEAN.replace(",", ";").replace("987.", "987,"),
    "line 2: there are 3 cells for 2 columns": CLEAN.replace("1234", "1,234"),
    "line 3: there are 2 cells where most rows have 3": "date a b\n1990 1 2\n1991   2\n1992 1 2\n",
    "found no date in 'week 1 5'": "when,price\nweek 1,5\nweek 2,6\n",
    "found no date in '1 5'": "date,price\n1,5\n2,6\n",
}


@pytest.mark.parametrize("message", REFUSALS)
def test_refusals_name_the_cause(read, message):
    with pytest.raises(SourceError, match=message):
        read(REFUSALS[message])


def test_a_number_on_a_cover_sheet_does_not_hide_what_is_wrong_with_the_data(read):
    book = workbook({"cover": [["Version"], [3]], "data": [["date", "price"], *CELLS, ["2020-01-32", 1]]})
    with pytest.raises(SourceError, match="sheet 'data': line 5: '2020-01-32' is not a date"):
        read(book)


def test_a_wrong_column_lists_the_right_ones(read):
    with pytest.raises(
        SourceError, match=r"input\.dat: there is no column 'cost'; set column to one of 'price'"
    ):
        read(CLEAN, column="cost")


def test_a_file_without_dates_is_numbered_and_says_so(read):
    reading = read("y\nNA\n1990.5\n1991.5\n")
    assert (reading.dated, list(reading.values)) == (False, [1990.5, 1991.5])
    assert [finding.detail[:21] for finding in reading.findings] == [
        "The file has no dates",
        "Left out 1 row whose ",
    ]


@pytest.mark.parametrize("name", ["gzip", "zip from a mac", "xlsx", "parquet"])
def test_unpacked_size_is_limited(read, monkeypatch, name):
    monkeypatch.setattr(containers, "MAX_UNPACKED_BYTES", 20)
    monkeypatch.setattr(parquet, "MAX_PARQUET_BYTES", 20)
    with pytest.raises(SourceError, match="the unpacked file is beyond the limit"):
        read(SPELLINGS[name])


@pytest.mark.parametrize("name", ["clean", "xlsx", "parquet"])
def test_rows_are_limited(read, monkeypatch, name):
    monkeypatch.setattr(grid, "MAX_ROWS", 2)
    monkeypatch.setattr(parquet, "MAX_PARQUET_ROWS", 2)
    with pytest.raises(SourceError, match="beyond the limit of 2 rows"):
        read(SPELLINGS[name])
