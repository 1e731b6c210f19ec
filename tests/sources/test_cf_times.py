import numpy as np
import pandas as pd
import pytest

from foreshock.sources import SourceError, read_series

MONTH_ENDS = list(pd.date_range("1960-01-31", periods=600, freq="ME"))
CALENDARS = [
    "standard",
    "proleptic_gregorian",
    "julian",
    "noleap",
    "365_day",
    "all_leap",
    "366_day",
    "360_day",
]


@pytest.fixture
def dates(tmp_path):
    library = pytest.importorskip("netCDF4")

    def write_and_read(counts, units, calendar="standard", precision="f8"):
        with library.Dataset(tmp_path / "level.nc", "w") as file:
            file.createDimension("time", len(counts))
            time = file.createVariable("time", precision, ("time",))
            time.units, time.calendar, time[:] = units, calendar, counts
            file.createVariable("sla", "f8", ("time",))[:] = np.arange(len(counts)) + 0.5
        return list(read_series(tmp_path / "level.nc").values.index)

    return write_and_read


@pytest.mark.parametrize("calendar", ["standard", "noleap", "360_day"])
@pytest.mark.parametrize(
    ("first", "start"),
    [(0, "1960-01-01"), (0.5, "1960-1-1 00:00:00"), (0, "1960-01-15"), (-12, "1961-01-30")],
)
def test_months_are_those_of_the_calendar(dates, calendar, first, start):
    assert dates(first + np.arange(600), f"months since {start}", calendar) == MONTH_ENDS


@pytest.mark.parametrize("first", [0, 0.5])
def test_whole_years_are_annual(dates, first):
    expected = pd.date_range("1900-12-31", periods=30, freq="YE")
    assert dates(first + np.arange(30), "years since 1900-01-01") == list(expected)


@pytest.mark.parametrize("precision", ["f4", "f8"])
def test_twelfths_of_years_are_months(dates, precision):
    assert dates(60 + np.arange(600) / 12, "years since 1900-01-01", precision=precision) == MONTH_ENDS


@pytest.mark.parametrize("calendar", CALENDARS)
@pytest.mark.parametrize("day", [1, 15, -1])
def test_monthly_values_keep_their_month_in_every_calendar(dates, calendar, day):
    cftime = pytest.importorskip("cftime")
    firsts = [cftime.datetime(end.year, end.month, 1, calendar=calendar) for end in MONTH_ENDS]
    moments = [first.replace(day=first.daysinmonth if day < 0 else day) for first in firsts]
    units = "days since 1950-01-01"
    assert dates(cftime.date2num(moments, units), units, calendar) == MONTH_ENDS


@pytest.mark.parametrize("calendar", ["360_day", "all_leap"])
def test_days_that_real_years_lack_are_refused_by_their_calendar(dates, calendar):
    with pytest.raises(SourceError, match=f"calendar '{calendar}', with days such as 2001-02-29"):
        dates(np.arange(400), "days since 2001-01-01", calendar)


def test_days_without_leap_years_keep_their_names(dates):
    assert dates(np.arange(100), "days since 2000-01-01", "noleap")[59] == pd.Timestamp("2000-03-01")


def test_an_unknown_calendar_is_named(dates):
    with pytest.raises(SourceError, match="lunar"):
        dates(np.arange(9), "days since 2000-01-01", "lunar")
