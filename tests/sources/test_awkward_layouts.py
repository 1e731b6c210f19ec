"""Names that mislead, ranges of times, days that are not whole, and netCDF."""

import sys

import numpy as np
import pandas as pd
import pytest

from foreshock.sources import SourceError, read_series
from support import provider_files as files
from support.provider_files import AWKWARD

PRICES = files.walk(80, freq="B").rename_axis("date")


@pytest.fixture
def read(tmp_path):
    def read_content(content, *arguments, **options):
        (tmp_path / "file.csv").write_text(content if isinstance(content, str) else content.to_csv())
        return read_series(tmp_path / "file.csv", *arguments, **options)

    return read_content


def told(reading):
    return " ".join(finding.detail for finding in reading.findings)


def test_a_ticker_named_key_refuses_no_table():
    expected = pd.read_csv(AWKWARD / "ticker_named_key.csv")
    for name in ("AAA", "KEY"):
        assert read_series(AWKWARD / "ticker_named_key.csv", name).values.tolist() == expected[name].tolist()


@pytest.mark.parametrize(("level", "decimals"), [(50, 2), (2000, 2), (300, 0)])
def test_tickers_that_are_words_are_prices_like_the_others(read, level, decimals):
    names = ["KEY", "ID", "CODE", "LOW", "OPEN", "DAY", "MON", "YEAR", "DATA", "TIME", "MAR", "NOV", "NA"]
    columns = {n: files.walk(80, freq="B", seed=s, level=level).round(decimals) for s, n in enumerate(names)}
    table = pd.DataFrame(columns).assign(AAA=PRICES).rename_axis("date")
    for name in ("AAA", "KEY", "DAY", "DATA"):
        reading = read(table, name)
        assert (reading.values.to_dict(), reading.findings, reading.bars) == (table[name].to_dict(), (), None)
    with pytest.raises(SourceError, match="several columns; set column"):
        read(table[["AAA", "KEY"]])


def test_a_ticker_named_day_is_no_part_of_the_date(read):
    prices = files.walk(30)
    table = pd.DataFrame({"year": prices.index.year, "month": prices.index.month, "DAY": prices})
    assert read(table.to_csv(index=False), "DAY").values.to_dict() == prices.to_dict()


def test_numbers_that_are_codes_still_name_series_and_number_rows(read):
    with pytest.raises(SourceError, match="several series, named in the column 'ID'"):
        read(pd.DataFrame({"ID": np.repeat([17, 18], 40), "price": PRICES}))
    for codes in (np.arange(80) + 500, np.random.default_rng(1).permutation(9999)[:80]):
        assert read(pd.DataFrame({"ID": codes, "price": PRICES})).column == "price"


@pytest.mark.parametrize("label", ["**SN**", "<b>SN</b>", "SN (new)"])
def test_a_marked_copy_of_a_short_label_gets_a_warning(read, label):
    text = (AWKWARD / "marked_first_label.csv").read_text()
    assert f"not those of {label!r}" in told(read(text.replace("**SN**", label), where={"metal": "SN"}))
    assert told(read(text.replace("**SN**", "SNOW"), where={"metal": "SN"})) == ""


def test_a_name_in_an_upper_header_row_finds_its_column_and_renames_none():
    for name, first in (("Alpha rate", 1.0), ("beta rate", 2.0)):
        reading = read_series(AWKWARD / "upper_header_rows.csv", name)
        assert (reading.values.iloc[0], len(reading.values)) == (first, 14)
    assert reading.column == "BBB2"


def test_entsoes_ranges_give_daily_means_dated_by_their_start():
    prices = pd.read_csv(AWKWARD / "time_ranges.csv")["Price"].to_numpy()
    values = read_series(AWKWARD / "time_ranges.csv", duplicates="mean").values
    assert list(values.index) == list(pd.date_range("2024-03-01", periods=3))
    np.testing.assert_allclose(values, prices.reshape(3, 24).mean(axis=1))


@pytest.mark.parametrize(
    ("written", "zone"),
    [
        ("{0:%d/%m/%Y %H:%M:%S} - {1:%d/%m/%Y %H:%M:%S}", None),
        ("{0:%d.%m.%Y %H:%M} - {1:%d.%m.%Y %H:%M} (CET/CEST)", None),
        ("{0:%d/%m/%Y %H:%M:%S} (CET) - {1:%d/%m/%Y %H:%M:%S} (CEST)", None),
        ("{0:%Y-%m-%d %H:%M} - {1:%H:%M}", None),
        ("{2:%Y-%m-%dT%H:%MZ}/{0:%Y-%m-%dT%H:%MZ}", "Europe/Paris"),
    ],
)
def test_other_spellings_of_a_range(read, written, zone):
    hour = pd.Timedelta(hours=1)
    starts = pd.date_range("2024-01-12", periods=72, freq="h")
    lines = [f"{written.format(start, start + hour, start - hour)},{start.day}\n" for start in starts]
    values = read("MTU,Load\n" + "".join(lines), duplicates="sum", timezone=zone).values
    assert values.to_dict() == {day: 24 * day.day for day in starts[::24]}


def test_three_hours_are_no_day():
    reading = read_series(AWKWARD / "partial_last_day.csv", duplicates="sum")
    assert (len(reading.values), reading.values.min() > 2400) == (13, True)
    assert "Left out the last day, 2024-03-14, which is not whole: it has 3 rows" in told(reading)


@pytest.mark.parametrize(
    ("duplicates", "first", "last"), [("sum", 2, 20), ("mean", 2, 20), ("first", 2, 21), ("last", 1, 20)]
)
def test_a_partial_day_at_either_end_goes_if_its_value_needs_the_rest(read, duplicates, first, last):
    hours = pd.Series(1.0, pd.date_range("2024-03-01 20:00", "2024-03-21 22:00", freq="h"))
    for rows in (hours, hours[::-1]):
        assert list(read(rows, duplicates=duplicates).values.index.day) == list(range(first, last + 1))


def test_a_friday_that_is_always_short_is_whole_and_so_is_a_day_of_fewer_trades(read):
    hours = pd.Series(1.0, pd.date_range("2024-03-03", "2024-03-29 23:00", freq="h"))
    day, hour = hours.index.day_of_week, hours.index.hour
    week = hours[(day < 4) | ((day == 4) & (hour < 21)) | ((day == 6) & (hour >= 22))]
    assert read(week, duplicates="sum").values.sum() == len(week)
    trades = pd.Series(
        1.0, pd.date_range("2024-03-01", periods=9).repeat([30, 22, 41, 35, 28, 50, 33, 38, 25])
    )
    assert read(trades, duplicates="sum").values.sum() == len(trades)


def test_ticks_stand_in_for_a_volume_of_zeros(read):
    reading = read_series(AWKWARD / "empty_volume_column.csv", kind="volume")
    assert (reading.column, reading.values.iloc[0]) == ("<TICKVOL>", 1773)
    assert "Took the column '<TICKVOL>'" in told(reading)
    text = (AWKWARD / "empty_volume_column.csv").read_text()
    assert read(text.replace("\t0\t", "\t7\t"), kind="volume").column == "<VOL>"


@pytest.fixture
def netcdf(tmp_path):
    library = pytest.importorskip("netCDF4")

    def write(latitudes=1, units="hours since 1993-01-01 00:00:00"):
        with library.Dataset(tmp_path / "level.nc", "w") as file:
            file.createDimension("time", None)
            file.createDimension("lat", latitudes)
            time = file.createVariable("time", "f8", ("time",))
            time.units, time[:] = units, 240.0 * np.arange(4) + 2
            level = file.createVariable("sla", "i2", ("time", "lat"), fill_value=-32767, zlib=True)
            level.scale_factor = 0.001
            level[:] = np.ma.masked_equal([[1.234], [9], [-0.002], [0.5]], 9).repeat(latitudes, axis=1)
        return tmp_path / "level.nc"

    return write


def test_classic_netcdf_gives_its_series(netcdf):
    reading = read_series(AWKWARD / "level.nc")
    assert reading.column == "msl"
    assert list(reading.values.index) == list(pd.date_range("2000-01-01", periods=40, freq="10D"))
    expected = np.frombuffer((AWKWARD / "level.nc").read_bytes()[-320:], ">f8")
    np.testing.assert_array_equal(reading.values, expected)


def test_packed_and_missing_values_of_netcdf_4(netcdf):
    reading = read_series(netcdf())
    assert list(reading.values.index.day) == [1, 21, 31]
    assert reading.values.tolist() == pytest.approx([1.234, -0.002, 0.5])
    assert "Left out 1 row" in told(reading)


def test_netcdf_that_holds_no_series_says_why(netcdf):
    with pytest.raises(SourceError, match=r"only 'sla\(time, lat\)'; save one point"):
        read_series(netcdf(latitudes=3))
    with pytest.raises(SourceError, match="'moons since 1993-01-01', cannot be read"):
        read_series(netcdf(units="moons since 1993-01-01"))
    path = netcdf()
    for content in (path.read_bytes()[:900], (AWKWARD / "level.nc").read_bytes()[:-100]):
        path.write_bytes(content)
        with pytest.raises(SourceError, match="cut off or damaged"):
            read_series(path)


def test_without_its_library_netcdf_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "netCDF4", None)
    with pytest.raises(SourceError, match=r"install foreshock\[netcdf\]"):
        read_series(AWKWARD / "level.nc")
