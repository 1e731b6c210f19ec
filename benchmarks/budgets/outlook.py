"""The EIA's Short-Term Energy Outlook beside our medians, from 2015 on."""

import pandas as pd

from support.data import data_file

from ..track_record.scored import Saved, Tables
from .curve import curve_forecasts
from .prices import FUTURES

#: The file has only each outlook's month. These are the days after that month's first Thursday on which
#: an outlook is taken to be finished, and to be published.
DAYS_AFTER = {"finished": 0, "published": 5}


def tables(saved: Saved) -> Tables:
    ours = saved.scores(curve_forecasts, FUTURES)
    ours = ours.pivot(index=["series", "horizon", "day", "outcome"], columns="model", values="median")
    theirs = pd.read_parquet(data_file("commodities/steo_forecasts.parquet"))
    theirs = theirs.rename(columns={"symbol": "series", "price": "EIA"}).astype(
        {"horizon": int, "EIA": float}
    )
    months = pd.DatetimeIndex(theirs["vintage"])
    for moment, later in DAYS_AFTER.items():
        days = months + pd.to_timedelta((3 - months.weekday) % 7 + later, "D")
        both = pd.merge_asof(
            theirs.assign(day=days.as_unit("us")).sort_values("day"),
            ours.reset_index().astype({"day": "M8[us]", "series": theirs["series"].dtype}).sort_values("day"),
            on="day",
            by=["series", "horizon"],
            tolerance=pd.Timedelta(days=3),
        ).dropna(subset="outcome")
        models = ["EIA", "ensemble", "without", "curve", "last_price"]
        errors = both[models].sub(both["outcome"], axis=0).abs().div(both["outcome"], axis=0) * 100
        table = errors.groupby(both["horizon"]).mean().assign(forecasts=both.groupby("horizon").size())
        yield f"Mean absolute error, in percent, on the day an outlook is {moment}", table.reset_index()
