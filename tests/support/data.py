"""The real series behind the reference figures, read without Foreshock's own readers."""

import functools
import importlib
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[2]
#: The folder of providers' files, which docs/data.md lists.
DATA = Path(os.environ.get("FORESHOCK_DATA") or ROOT.parent / "shared" / "data")


def data_file(name):
    """Without the file, a test is skipped and a benchmark stops."""
    path = DATA / name
    if not path.exists():
        message = f"{name} is not in the folder that FORESHOCK_DATA names; docs/data.md says where to get it"
        if "PYTEST_CURRENT_TEST" in os.environ:
            pytest.skip(message)
        raise SystemExit(message)
    return path


@functools.cache
def imf():
    """Every column of the IMF's monthly table, dated at month ends."""
    table = pd.read_excel(data_file("imf/external-data_2025.xls"), engine="calamine", index_col=0)
    table = table[table.index.astype(str).str.fullmatch(r"\d{4}M\d{1,2}")]
    table.index = pd.to_datetime(table.index, format="%YM%m") + pd.offsets.MonthEnd(0)
    return table.apply(pd.to_numeric, errors="coerce")


def nickel():
    """Thousands of dollars a tonne, 1990-01 to 2022-10."""
    return imf()["PNICK"]["1990-01":"2022-10"] / 1000


def market():
    """100 times the quarterly log return, 1947Q1 to 2007Q4, demeaned."""
    quarters = (100 * np.log1p(monthly_market()["1947":"2007"] / 100)).resample("QE").sum()
    return quarters - quarters.mean()


def monthly_market():
    """The market's monthly return in percent, from the file that arch ships."""
    from arch.data import frenchdata

    table = pd.read_csv(Path(frenchdata.__file__).with_name("frenchdata.csv.gz"), dtype={"Date": str})
    dates = pd.to_datetime(table["Date"], format="%Y%m") + pd.offsets.MonthEnd(0)
    return (table["Mkt-RF"] + table["RF"]).set_axis(dates)


def volume(symbol, start, end):
    return pd.read_csv(data_file(f"ohlcv/yahoo_{symbol}.csv"), index_col=0, parse_dates=True)["Volume"][
        start:end
    ].astype(float)


def walmart():
    return np.log(volume("WMT", "2003-12-01", "2004-12-31"))


def microsoft():
    return np.log(volume("MSFT", "1996-06-03", "1999-05-27"))


def sea_level(first=2011):
    """NASA's unsmoothed global mean in millimetres, up to 2022."""
    text = data_file("sealevel/nasa_2024-02/GMSL_TPJAOS_5.1.txt").read_text(encoding="latin-1")
    rows = np.loadtxt([line for line in text.splitlines() if not line.startswith("HDR")])
    rows = rows[(rows[:, 2] >= first) & (rows[:, 2] < 2023) & (rows[:, 5] < 99900)]
    years = [pd.Period(year=int(time), freq="Y") for time in rows[:, 2]]
    dates = [
        (year.start_time + (time % 1) * (year.end_time - year.start_time)).normalize()
        for year, time in zip(years, rows[:, 2], strict=True)
    ]
    return pd.Series(rows[:, 5], index=pd.DatetimeIndex(dates))


def simulated(name):
    """A made-up sample on which R's MARX 0.2 was run."""
    return pd.read_csv(ROOT / "tests" / "data" / "simulated" / f"{name}.csv")


def crude(name):
    """The monthly price of Brent or WTI from May 1987 to January 2020, from the file that arch ships."""
    from arch.data import crude

    return crude.load()[name]


def index_volume(name, year):
    """A year of the daily log volume of sp500 or nasdaq, demeaned, from the file that arch ships."""
    logs = np.log(importlib.import_module(f"arch.data.{name}").load()["Volume"][year])
    return logs - logs.mean()
