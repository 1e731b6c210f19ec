"""The ensemble on the worst days in the data, and on bars that were damaged on purpose."""

import numpy as np

from foreshock.core.risk.forecast import forecast_risk
from support.risk import DAMAGE

from ..timing import print_table
from .record import scores
from .series import LAST_TRAINING_YEAR, Series, family, trainers

WORST_DAYS = [
    ("indices", "^SPX", "1987-10-19"),
    ("indices", "^SPX", "2020-03-16"),
    ("indices", "^HSI", "1987-10-26"),
    ("US stocks", "NFLX", "2022-04-20"),
    ("US stocks", "C", "2009-02-27"),
    ("currencies", "CHF", "2015-01-15"),
    ("currencies", "TRL", "2001-02-22"),
    ("currencies", "ISK", "2018-02-01"),
    ("futures", "CL=F", "2020-04-21"),
    ("crypto", "DOGEUSD", "2021-01-28"),
    ("crypto", "USDTUSD", "2020-03-12"),
    ("Indian stocks", "INFY", "2018-09-04"),
]
_LATER = np.array([-1, 0, 5, 20, 60])


def worst_days() -> None:
    """Print the value at risk at 97.5 % around each day."""
    lines = []
    for name, symbol, day in WORST_DAYS:
        series = next(series for series in family(name) if series.name == symbol)
        history, position = series.history, series.table.index.get_loc(day)
        found = forecast_risk(history, position + _LATER, [1, 20], [0.975], ["ensemble", "gjr_garch"])
        cells = [
            *found.value_at_risk[:, :, 0, 0],
            found.value_at_risk[:, 1, 1, 0],
            found.short_expected_shortfall[:, 1, 1, 0],
        ]
        move = 100 * np.expm1(history.returns[history.known[position] - 1])
        lines.append([symbol, day, f"{move:.0f}", *(" / ".join(f"{x:.1f}" for x in cell) for cell in cells)])
    print(
        "Value at risk the day before, that evening, and 5, 20 and 60 days later; then both that evening:\n"
    )
    print_table(
        ["series", "day", "move", "ensemble", "gjr_garch", "20 days", "20 days, short shortfall"], lines
    )


def damaged_bars() -> None:
    """Print the quantile loss saved against closes alone, on training stocks from 2007 to 2014."""
    stocks = [series.until(LAST_TRAINING_YEAR) for series in trainers("US stocks")[::3]]

    def loss(damage, closes_alone: bool) -> np.ndarray:
        damaged = [Series("", "", damage(series.table)) for series in stocks]
        # Both are scored on the same outcomes, though only one may see a split in them.
        each = (scores(one.closes("") if closes_alone else one, "2007", one)["long"] for one in damaged)
        return np.array([sums.xs("ensemble", level="model").groupby("horizon").sum() for sums in each])

    lines = []
    for name, damage in ({"none": lambda table: table} | DAMAGE).items():
        saved = 100 * (1 - loss(damage, closes_alone=False) / loss(damage, closes_alone=True))
        lines.append([name, " / ".join(f"{x:.1f}" for x in saved.mean(axis=0))])
    print_table(["damage", "percent saved against closes alone, at 1 / 5 / 20 days"], lines)
