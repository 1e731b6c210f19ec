"""The bubbles that the default verdict calls: in made-up MARST series, and in the IMF's commodities."""

import itertools
from collections.abc import Iterator

import numpy as np
import pandas as pd

from foreshock.config.operations import AlertSettings
from support.studies import rows_of, settings_of

from ..commodities import METALS
from . import series as made
from .rates import bubble_rows, share

#: A commodity is watched once it has this many months.
FIRST_WATCHED = 60
#: A boom, known only with hindsight: the highest month within BOOM_SPAN either way, twice the low before it.
BOOM_SPAN = 24


def power_rows(count: int, seed: int) -> Iterator[list[str]]:
    peak = len(made.MONTHS) - 1
    for psi, size in itertools.product((0.7, 0.85, 0.93), (1.5, 2, 3)):
        rng, leads = np.random.default_rng([seed, round(100 * psi), round(10 * size)]), []
        for _ in range(count):
            prices = made.marst_bubble(rng, psi, size, peak)
            [row] = bubble_rows(prices, settings_of(), prices.index[-1:])
            leads.append(_months(row["since"], row["date"]) if row["active"] else None)
        found = [lead for lead in leads if lead is not None]
        median = f"{np.median(found):.0f}" if found else ""
        yield [str(psi), f"× {size}", share([lead is not None for lead in leads]), median]


def verdicts_of(prices: pd.Series) -> pd.Series:
    """Return whether the verdict was `active`, as of each month."""
    dates = prices.index[FIRST_WATCHED - 1 :]
    return pd.Series([row["active"] for row in bubble_rows(prices, settings_of(), dates)], dates)


def episodes(prices: pd.DataFrame, active: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each run of `active`. Its peak is the highest month until a year after its end."""
    rows = []
    for code, flags in active.items():
        y = prices[code][flags.index]
        for first, stop in np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2):
            peak = first + int(np.argmax(y.iloc[first : stop + 12]))
            later = {f"after {h}": y.shift(-h).iloc[first] / y.iloc[first] - 1 for h in (6, 12, 24)}
            fall = y.iloc[peak : peak + 25].min() / y.iloc[peak] - 1 if peak + 24 < len(y) else np.nan
            called = {"series": code, "called": f"{y.index[first]:%Y-%m}", "months": stop - first}
            ahead = {"to peak": peak - first, "rise": y.iloc[peak] / y.iloc[first] - 1, "fall": fall}
            rows.append(called | ahead | later)
    return pd.DataFrame(rows)


def aftermath_rows(prices: pd.DataFrame, active: pd.DataFrame) -> Iterator[list[object]]:
    """Yield what followed the months with and without a bubble. The metals served to choose the rule."""
    metal = active.columns.isin(METALS)
    for (group, codes), state in itertools.product((("metals", metal), ("others", ~metal)), (True, False)):
        chosen = active.loc[:, codes] == state
        row: list[object] = [group, "active" if state else "none", int(chosen.sum(axis=None))]
        for horizon in (6, 12, 24):
            change = (prices.shift(-horizon) / prices - 1).reindex_like(chosen)[chosen].stack().dropna()
            row.append(f"{100 * change.median():+.0f} / {100 * (change <= -0.2).mean():.0f}")
        yield row


def crash_rows(prices: pd.DataFrame, active: pd.DataFrame) -> Iterator[list[object]]:
    """Yield how often the price did fall, in the bubble months below and above the crash alert's level."""
    months = []
    for day, code in active.stack().loc[lambda flags: flags].index:
        tables = rows_of(prices[code], day, analyses=["ensemble"], marst={"horizons": [6]})
        for forecast in tables.get("forecasts", []):
            change = prices[code].shift(-6)[day] / prices[code][day] - 1
            months.append({"p_fall": forecast.get("p_fall"), "beyond": -change - forecast["fall"]})
    table = pd.DataFrame(months).dropna()
    for high, part in table.groupby(table["p_fall"] >= AlertSettings().crash_probability):
        shares = part["p_fall"].mean(), (part["beyond"] >= 0).mean()
        yield ["at or above" if high else "below", len(part), *(f"{100 * x:.0f}" for x in shares)]


def booms_called(prices: pd.DataFrame, active: pd.DataFrame) -> list[bool]:
    """Return, for each boom, whether the verdict was `active` in the year up to its peak."""
    highest = prices == prices.rolling(2 * BOOM_SPAN + 1, center=True).max()
    booms = (highest & (prices >= 2 * prices.rolling(BOOM_SPAN + 1).min())).reindex_like(active)
    return (active.rolling(12, min_periods=1).max() > 0).to_numpy()[booms.to_numpy()].tolist()


def _months(first: pd.Timestamp, last: pd.Timestamp) -> int:
    return 12 * (last.year - first.year) + last.month - first.month
