"""Small files in each provider's layout, with made-up values."""

import io
import json
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd


def walk(count, end="2024-12-31", freq="ME", seed=1, level=50.0):
    """A positive series with two decimals and heavy-tailed steps."""
    steps = np.random.default_rng(seed).standard_t(4, count) * 0.03
    return pd.Series(
        (level * np.exp(steps.cumsum())).round(2), pd.date_range(end=end, periods=count, freq=freq)
    )


def quotes(count, end="2024-12-31", seed=1):
    """Daily bars and volume around a walk."""
    close = walk(count, end, "B", seed).rename_axis("Date")
    rng = np.random.default_rng(seed + 1)
    opening = (close.shift().bfill() * np.exp(rng.normal(0, 0.01, count))).round(2)
    above, below = np.exp(np.abs(rng.normal(0, 0.015, (2, count))))
    high, low = np.maximum(opening, close) * above, np.minimum(opening, close) / below
    volume = np.exp(14 + rng.normal(0, 0.3, count)).round()
    return pd.DataFrame({"Open": opening, "High": high, "Low": low, "Close": close, "Volume": volume}).round(
        2
    )


def plain_csv(series, header="date,value"):
    return header + "\n" + "".join(f"{day:%Y-%m-%d},{value}\n" for day, value in series.items())


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def french(returns, vintage="202412", preamble=("Made-up returns, in percent.",)):
    monthly = [f"{day:%Y%m},{value:8.2f},  -99.99,    0.25" for day, value in returns.items()]
    lines = [
        f"This file was created using the {vintage} CRSP database.",
        *preamble,
        "",
        ",Mkt-RF,Hlth ,RF",
        *monthly,
        "",
        " Annual Factors: January-December ",
        ",Mkt-RF,Hlth ,RF",
        "  2022,   11.00,    1.50,    3.00",
        "  2023,   12.00,    -999,    3.00",
        "",
        "Copyright 2024 Nobody",
    ]
    return "\r\n".join(lines) + "\r\n"


def fred_csv(series, header="observation_date"):
    """FRED dates a month at its first day."""
    return plain_csv(series.set_axis(series.index.to_period("M").to_timestamp()), f"{header},MADEUP")


def fred_answer(periods, count=None):
    """`periods` are (date, realtime_start, realtime_end, value)."""
    keys = ("date", "realtime_start", "realtime_end", "value")
    return json.dumps(
        {
            "realtime_start": "1776-07-04",
            "realtime_end": "9999-12-31",
            "count": len(periods) if count is None else count,
            "observations": [dict(zip(keys, period, strict=True)) for period in periods],
        }
    )


def yahoo_chart(volume, zone="America/New_York", finished=True, splits=(), prices=None):
    def opening(day):
        return int((pd.Timestamp(day) + pd.Timedelta(hours=10)).tz_localize(zone).timestamp())

    start, session = opening(volume.index[-1]), 6 * 3600
    meta = {
        "exchangeTimezoneName": zone,
        "regularMarketTime": start + (session if finished else 60),
        "currentTradingPeriod": {"regular": {"start": start, "end": start + session}},
    }
    adjusted = [9.5] * len(volume) if prices is None else list(prices)
    quote = {name: [price + 1 for price in adjusted] for name in ("open", "high", "low", "close")}
    result = {
        "meta": meta,
        "timestamp": [opening(day) for day in volume.index],
        "events": {
            "splits": {day: {"date": opening(day), "numerator": 3, "denominator": 1} for day in splits}
        },
        "indicators": {
            "quote": [quote | {"volume": [None if np.isnan(value) else value for value in volume]}],
            "adjclose": [{"adjclose": adjusted}],
        },
    }
    return json.dumps({"chart": {"result": [result], "error": None}})


def colorado(levels, first=2011.01):
    rows = (f"{first + 0.02715 * step:.3f}      {level:.3f}\n" for step, level in enumerate(levels))
    return "# Date      2026_rel2 w/ made-up values (mm)\n" + "".join(rows)


def imf(header_order=(0, 1, 2, 3)):
    headers = [
        ["Commodity", "POIL", "PTIN", "POIL"],
        ["Commodity.Description", "Oil index, 2016 = 100", "Tin, per tonne", "Oil, per barrel"],
        ["Data Type", "Index", "USD", "USD"],
        ["Frequency", "Monthly", "Monthly", "Monthly"],
    ]
    rows = [["1990M1", None, 6100.5, 20.1], ["1990M2", 41.5, 6200.25, 19.2], ["1990M3", 42.5, 6300, 18.3]]
    return workbook({"External": [headers[row] for row in header_order] + rows})


def world_bank(titles=2):
    prices = [
        *[["Made-up prices, updated on July 02, 2026"]] * titles,
        [None, "Crude oil, average", "Tin **"],
        [None, "($/bbl)", "($/mt)"],
        ["1960M01", 1.5, "…"],
        ["1960M02", 1.6, "..."],
        ["1960M03", 1.7, 2100],
    ]
    return workbook({"Description": [["Made up"]], "Monthly Prices": prices})


NASA = """HDR Global Mean Sea Level Data
HDR 3 year+fraction of year (mid-cycle)
HDR 1993 to 2024 with 13 columns
HDR Header_End---------------------------------------
  0   11  1993.0115260  400000 300000.00   -31.50  90.00   -32.00   -30.50  90.00  -31.00  -31.10  -31.20
999   12  1993.0386920  400000 300000.00 99900.00  90.00   -32.10   -29.50  90.00  -31.00  -31.10  -31.20
  0 1013  1993.0658580  400000 300000.00   -29.25  90.00   -32.20   -28.50  90.00  -31.00  -31.10  -31.20
"""

NOAA = """#title = made-up sea level, in mm
#trend = 3.00 mm/year
year,TOPEX/Poseidon,Jason-1
2002.01000,1.00000,
2002.03700,2.00000,
2002.06400,3.00000,13.00000
2002.09100,4.00000,
2002.09110,,14.00000
2002.11800,,15.00000
"""

PSMSL = """  1900.0417;  7001; 0;000
  1900.1250;-99999;00;000
  1900.2083;  7003; 0;000
  1900.2917;  7004; 2;000
"""


AWKWARD = Path(__file__).parents[1] / "data" / "awkward"


def awkward(name):
    """One of the awkward files that is a plain date,value table, as pandas reads it."""
    return pd.read_csv(AWKWARD / name, index_col=0, parse_dates=True).iloc[:, 0]
