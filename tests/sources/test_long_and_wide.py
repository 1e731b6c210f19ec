"""Tables of several series, in the layouts of databases and statistical offices. The numbers are made up."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from foreshock.sources import SourceError
from support.provider_files import workbook

MONTHS = {"2021-01-31": 91.5, "2021-02-28": 92.25, "2021-03-31": 93.0}
YEARS = dict(zip(["2019-12-31", "2020-12-31", "2021-12-31"], MONTHS.values(), strict=True))


def long(header, *series):
    """Each series is a row's pattern, its dates and its values."""
    rows = (p.format(*pair) for p, days, values in series for pair in zip(days.split(), values, strict=True))
    return "\n".join([header, *rows, ""])


OWN, OTHER = list(MONTHS.values()), [5.5, 5.75, 5.25]
ISO, PERIODS, DAYS = " ".join(MONTHS), "2021-01 2021-02 2021-03", "20210129 20210226 20210331"
EUROSTAT = (
    "freq,unit,geo\\TIME_PERIOD\t2020-12 \t2021-01 \t2021-02 \t2021-03 \n"
    "M,I15,DE\t: c\t91.5 b\t92.25 \t93 ep\nM,I15,FR\t: \t5.5 \t5.75 \t5.25 p\nM,PCH,DE\t1 \t2 \t3 \t4 \n"
)

#: The file, the options that pick a series, and that series.
TABLES = {
    "sdmx": (
        long(
            "DATAFLOW,LAST UPDATE,REF_AREA,Reference area,TIME_PERIOD,OBS_VALUE,OBS_STATUS,UNIT_MULT",
            ("X(1.0),02/05/21 23:00:00,DEU,Germany,{},{},A,0", PERIODS, OWN),
            ("X(1.0),02/05/21 23:00:00,FRA,France,{},{},E,0", PERIODS, OTHER),
        ),
        {"where": {"ref_area": "deu"}},
        MONTHS,
    ),
    "crsp, with a change of ticker": (
        long(
            "PERMNO,date,TICKER,PRC",
            ("10001,{},OLD,{}", "20210129", OWN[:1]),
            ("10001,{},NEW,{}", "20210226 20210331", OWN[1:]),
            ("10002,{},ELSE,{}", DAYS, OTHER),
        ),
        {"where": {"PERMNO": 10001}},
        MONTHS,
    ),
    "two keys": (
        long(
            "geo,item,date,v", ("a,x,{},{}", ISO, OTHER), ("a,y,{},{}", ISO, OWN), ("b,y,{},{}", ISO, OTHER)
        ),
        {"where": {"geo": "a", "item": "y"}},
        MONTHS,
    ),
    "several frequencies": (
        long(
            "freq,period,v",
            ("A,{},{}", "2019 2020 2021", OTHER),
            ("M,{},{}", "2021-M01 2021-M02 2021-M03", OWN),
        ),
        {"where": {"freq": "M"}},
        MONTHS,
    ),
    "numbers as keys": (
        long("date,maturity,rate", ("{},0.25,{}", ISO, OTHER), ("{},10,{}", ISO, OWN)),
        {"where": {"maturity": 10}, "column": "rate"},
        MONTHS,
    ),
    "no header": (
        long("", ("tin,{},{}", ISO, OWN), ("gas,{},{}", ISO, OTHER)),
        {"where": {"1": "tin"}},
        MONTHS,
    ),
    "names last, and no shared date": (
        long(
            "date,v,what", ("{},{},gas", "2020-10-31 2020-11-30 2020-12-31", OTHER), ("{},{},tin", ISO, OWN)
        ),
        {"where": {"what": "tin"}},
        MONTHS,
    ),
    "like levels, and no shared date": (
        long(
            "metal,date,v", ("zinc,{},{}", "2020-10-31 2020-11-30 2020-12-31", OWN), ("tin,{},{}", ISO, OWN)
        ),
        {"where": {"metal": "tin"}},
        MONTHS,
    ),
    "merged cells": (
        "metal,date,v\ngas,2021-01,5\n,2021-02,6\n,2021-03,7\ntin,2021-01,91.5\n,2021-02,92.25\n,2021-03,93\n",
        {"where": {"metal": "tin"}},
        MONTHS,
    ),
    "eurostat": (EUROSTAT, {"where": {"geo": "DE", "unit": "I15"}}, MONTHS),
    "imf portal": (
        "SERIES_CODE,PUBLICATION_DATE,2021,2021-Q1,2021-M01,2021-M02,2021-M03\n"
        "TIN.A,2021-05-02T13:00:00Z,90,,,,\nTIN.M,2021-05-02T13:00:00Z,,,91.5,92.25,93\n",
        {"where": {"SERIES_CODE": "TIN.M"}},
        MONTHS,
    ),
    "databank": (
        "Country Name,2018 [YR2018],2019 [YR2019],2020 [YR2020],2021 [YR2021]\n"
        '"Aland, Rep.",..,91.5,92.25,93\nBorland,1,2,3,4\n,,,,\nLast Updated: 05/02/2021,,,,\n',
        {"where": {"Country Name": "Aland, Rep."}},
        YEARS,
    ),
    "newest first, with decimal commas": (
        "Land;2021;2020;2019\nA;93;92,25;91,5\nB;2019;2020;2021\n",
        {"where": {"Land": "A"}},
        YEARS,
    ),
    "from r": ('"X2019" "X2020" "X2021"\n"a" 91.5 92.25 93\n"b" 1 2 3\n', {"where": {"1": "a"}}, YEARS),
    "a spreadsheet with columns of flags": (
        workbook(
            {
                "a": [
                    ["Prices"],
                    ["TIME", 2019, "", 2020, "", 2021],
                    ["GEO (Labels)"],
                    ["Aland", 91.5, "p", 92.25, "", 93],
                    ["Borland", 1, "", 2, "", 3],
                ]
            }
        ),
        {"where": {"TIME": "Aland"}},
        YEARS,
    ),
    "a second wide table": (
        "name,2016,2017,2018\na,1,2,3\nLater years\nname,2019,2020,2021\na,91.5,92.25,93\nb,1,2,3\n",
        {"where": {"name": "a"}},
        {"2016-12-31": 1, "2017-12-31": 2, "2018-12-31": 3},
    ),
    "years and months for each station": (
        "station,year,Jan,Feb,Mar,Apr,Annual\na,2021,91.5,92.25,93,***,92\nb,2021,1,2,3,4,2.5\n",
        {"where": {"station": "a"}},
        MONTHS,
    ),
}


@pytest.mark.parametrize("name", TABLES)
def test_where_picks_one_series(pairs, name):
    content, options, expected = TABLES[name]
    assert pairs(content, **options) == expected


@pytest.mark.parametrize("name", [name for name in TABLES if name != "a second wide table"])
def test_without_where_the_column_is_named(read, name):
    content, options, _ = TABLES[name]
    with pytest.raises(
        SourceError, match=rf"(?i)several series, named in .*'{next(iter(options['where']))}'"
    ):
        read(content, column=options.get("column"))


def test_table_picks_a_later_wide_table(pairs):
    assert pairs(TABLES["a second wide table"][0], where={"name": "a"}, table="later") == YEARS


@pytest.mark.parametrize(
    "content",
    [
        "2021-01,2021-02,2021-03\n91.5,92.25,93\n",
        "name,Jan 2021,Feb 2021,Mar 2021,Total\ntin,91.5,92.25,93,276.75\nSource: nobody\n",
        "name,2021,2021M1,2021M2,2021M3\ntin,92,91.5,92.25,93\n",
        "Month,2020,2021\nJan,,91.5\nFeb,,92.25\nMar,,93\nApr,..,..\nMean,,92\n",
        "Year,Jan,Feb,Mar,Apr,Q1\n2021.0,91.5,92.25,93,-999,92\n",
        "date,v\n2021-01,91.5 b\n2021-02,92.25\n2021-03,93 (P)\n2021-04,: z\n",
        long(
            "date,status,v", ("{},final,{}", "2021-01 2021-02", OWN[:2]), ("{},flash,{}", "2021-03", OWN[2:])
        ),
        long("day,date,v", ("Sun,{},{}", "2021-01 2021-02", OWN[:2]), ("Wed,{},{}", "2021-03", OWN[2:])),
        long(
            "PERMNO,date,TICKER,v",
            ("1,{},A,{}", "2021-01", OWN[:1]),
            ("1,{},B,{}", "2021-02 2021-03", OWN[1:]),
        ),
        "id,date,v\n1,2021-01,91.5\n2,2021-02,92.25\n3,2021-03,93\n",
        "date,v,event\n2021-01,91.5,\n2021-02,92.25,split\n2021-03,93,\n",
    ],
)
def test_one_series_needs_no_setting(pairs, content):
    assert pairs(content) == MONTHS


def test_what_was_read_by_column_still_is(pairs):
    assert pairs("Year,Q1,Q2,Q3,Q4\n2021,1,2,3,4\n", column="Q2") == {"2021-12-31": 2}
    assert pairs("date,2022,2023,2024\n2021-01-04,1,2,3\n", column="2023") == {"2021-01-04": 2}
    assert list(pairs("2021-01,900 m\n2021-02,1.2 b\n").values()) == [9e8, 1.2e9]
    assert pairs(
        "date,hour,v\n" + "".join(f"2021-01-0{d},{h},{h}\n" for d in (4, 5) for h in (1, 3)),
        column="v",
        duplicates="mean",
    ) == {"2021-01-04": 2, "2021-01-05": 2}


def test_prices_under_a_name_that_could_label_series_are_prices(pairs):
    text = "date,Stock,Bond\n2021-01,5,1\n2021-02,5,2\n2021-03,6,3\n"
    assert list(pairs(text, column="Bond").values()) == [1, 2, 3]
    with pytest.raises(SourceError, match="set column to one of 'Stock', 'Bond'"):
        pairs(text)


def test_labels_that_may_be_a_mere_attribute_get_a_warning(read):
    reading = read("date,mood,v\n2021-01,up,5\n2021-02,down,4\n2021-03,up,6\n2021-04,down,3\n")
    assert len(reading.values) == 4
    assert "differ in 'mood' ('up', 'down')" in reading.findings[0].detail


def test_duplicates_still_blends_a_long_table_but_warns(read):
    reading = read(TABLES["no header"][0], duplicates="sum")
    assert list(reading.values) == [97, 98, 98.25]
    assert "differ in '1' ('tin', 'gas')" in reading.findings[0].detail


@pytest.mark.parametrize("stray", ["TIN", "tin.", "ｔｉｎ"])
def test_a_stray_spelling_of_a_label_loses_no_row_but_a_series_of_that_name_stays_apart(read, stray):
    rows = f"id,date,v\n{stray},2021-01,1\ntin,2021-02,2\ntin,2021-03,3\n"
    reading = read(rows, where={"id": "tin"})
    assert (list(reading.values), reading.findings[0].detail) == ([1, 2, 3], f"Took '{stray}' for 'tin'.")
    assert list(read(f"{rows}{stray},2021-02,9\n", where={"id": "tin"}).values) == [2, 3]


@pytest.mark.parametrize("stray", ["<b>tin</b>", "**tin**", "tin (est.)"])
def test_a_row_that_a_damaged_label_keeps_out_gets_a_warning(read, stray):
    rows = "id,date,v\ntin,2021-02,2\ntin,2021-03,3\ntin,2021-04,4\n"
    reading = read(f"{rows}{stray},2021-01,1\n", where={"id": "tin"})
    assert list(reading.values) == [2, 3, 4]
    assert [f.detail for f in reading.findings] == [f"Read the rows of 'tin', and not those of '{stray}'."]
    assert not read(f"{rows}{stray},2021-02,1\n", where={"id": "tin"}).findings


@pytest.mark.parametrize(
    ("codes", "days"),
    [("M11 M12 M13", ["2020-11-30", "2020-12-31"]), ("Q03 Q04 Q05", ["2020-09-30", "2020-12-31"])],
)
def test_a_year_beside_a_coded_period_is_a_date_and_the_years_average_is_none(read, pairs, codes, days):
    first, second, average = codes.split()
    rows = [f"{first}\t1.5\t", f"{second}\t2.5\tP", f"{average}\t2\t"]
    text = "series_id\tyear\tperiod\tvalue\tfootnote_codes\n"
    text += "".join(f"{name}\t2020\t{row}\n" for name in ("CU1", "CU2") for row in rows)
    assert pairs(text, where={"series_id": "CU2"}) == dict(zip(days, [1.5, 2.5], strict=True))
    assert f"line 7 ('CU2 2020 {average} 2')" in read(text, where={"series_id": "CU2"}).findings[0].detail
    with pytest.raises(SourceError, match="named in the column 'series_id'"):
        read(text)


def test_a_cell_of_two_lines_before_the_date_keeps_its_row_whole(pairs):
    text = 'id,about,date,v\ntin,"Refined,\nper ton",2021-01,1\ntin,,2021-02,2\nzinc,,2021-01,9\n'
    assert pairs(text, where={"id": "tin"}) == {"2021-01-31": 1, "2021-02-28": 2}


def test_stray_quotation_marks_before_the_dates_swallow_no_row(pairs):
    text = 'id,note,date,v\ntin,"bars,2021-01,1\ntin,12",2021-02,2\nzinc,,2021-01,9\n'
    assert pairs(text, where={"id": "tin"}, column="v") == {"2021-01-31": 1, "2021-02-28": 2}


def test_a_list_joins_the_names_of_one_series(pairs):
    assert pairs(TABLES["crsp, with a change of ticker"][0], where={"TICKER": ["OLD", "NEW"]}) == MONTHS


def test_the_other_series_settle_the_order_of_a_date_and_their_faults_stay_theirs(pairs):
    assert pairs("id,date,v\na,01/02/2021,1\nb,13/02/2021,oops\n", where={"id": "a"}) == {"2021-02-01": 1}


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (EUROSTAT, {"where": {"geo": "DE"}}, r"column 'unit' \('I15', 'PCH'\)"),
        (
            EUROSTAT,
            {"where": {"geo": "IT"}},
            "no row has 'IT' in the column 'geo'; set where to one of 'DE', 'FR'",
        ),
        (
            EUROSTAT,
            {"where": {"land": "DE"}},
            "no column 'land' for where; name one of 'freq', 'unit', 'geo'",
        ),
        (EUROSTAT, {"where": {"geo": "FR", "unit": "PCH"}}, "with the rest of it, 'unit' is one of 'I15'"),
        (EUROSTAT, {"where": {"geo": "FR"}, "column": "FR"}, "leave out column"),
        ("n,2019,2020,2021\na,1,2,3\na,4,5,6\n", {}, "lines 2 and 3 are two series with the same name"),
        (
            "n,2019,2020,2021,\na,1,234,2,3,\nb,4,5,6,\n",
            {"where": {"n": "a"}},
            "line 2: there are 6 cells for 5",
        ),
        ("n,2019,2020,2021\na,1,2,3\nb,4,5", {"where": {"n": "b"}}, "looks cut off"),
        ("n,2021-01,2021-0x,2021-03\na,1,2,3\n", {}, "line 1: '2021-0x' is not a date"),
        ("n,2021-01,2021-13,2021-03\na,1,2,3\n", {}, "line 1: '2021-13' is not a date"),
        ("n,2021-01,,2021-03\na,1,2,3\n", {}, "column 3 has values but no date"),
        ("n,2019,2020,2021\na,1,x,3\n", {}, "line 2: 'x' is not a number"),
        ("date,side,v\n" + "2021-01-04,buy,1\n2021-01-04,sell,2\n" * 3, {}, "set duplicates"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_refusals_name_the_cause(read, content, options, message):
    with pytest.raises(SourceError, match=message):
        read(content, **options)


@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    seed=st.integers(0, 10**6),
    shape=st.tuples(st.integers(2, 4), st.integers(4, 30)),
    periods=st.sampled_from([("YE", "%Y"), ("ME", "%Y-M%m"), ("ME", "%Y%m"), ("D", "%Y-%m-%d")]),
    delimiter=st.sampled_from(",;\t"),
    wide=st.booleans(),
)
def test_what_pandas_writes_in_either_layout_is_read_back(pairs, seed, shape, periods, delimiter, wide):
    random = np.random.default_rng(seed)
    days = pd.date_range("1990-01-01", periods=shape[1], freq=periods[0])
    # Values near 2,000 look like years.
    frame = pd.DataFrame(random.integers(1980, 2030, shape), columns=days.strftime(periods[1]))
    frame = frame.rename(index="s{}".format).rename_axis(index="metal", columns="period")
    written = frame if wide else frame.stack().rename("price").sample(frac=1, random_state=seed)
    text = written.to_csv(sep=delimiter)
    assert pairs(text, where={"metal": "s1"}) == dict(zip(days.strftime("%F"), frame.loc["s1"], strict=True))
    with pytest.raises(SourceError, match="'metal'"):
        pairs(text)
