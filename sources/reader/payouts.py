"""A fund's or a share's payouts, which lower its price and are no loss."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from ...calendars.periods import Days, to_date
from ...config.sources import ReaderOptions
from ..reading import Finding, counted, remark
from .cells.numbers import Values
from .cells.words import key
from .layouts.headers import other_spelling
from .layouts.table import Table

#: What Yahoo, Alpha Vantage and Tiingo call the cash that is paid on each share.
_DIVIDEND_WORDS, _GAIN_WORDS = ("dividends", "dividendamount", "divcash"), ("capitalgains",)
# No file says whether its close allows for payouts. The price shows it, for those of so many usual moves.
_TELLING_SIZE = 5.0
_MOVES_JUDGED, _FEWEST_MOVES = 60, 3


@dataclass(frozen=True)
class Payouts:
    """The payouts that show as falls in a close."""

    dates: list[date]
    #: For each row, what its prices are multiplied by to take those falls out.
    factors: Values

    def finding(self, adjusted: bool) -> Finding:
        what = f"{counted(len(self.dates), 'payout')} that the file lists, the last on {self.dates[-1]}"
        if adjusted:
            return remark(f"Scaled the earlier prices down, as in an adjusted close, for {what}.")
        return remark(f"The price falls by {what}; leave out column to have it adjusted.", "warning")


def find_payouts(table: Table, options: ReaderOptions, days: Days, closes: Values) -> Payouts | None:
    """Return the listed payouts by which the close fell, or None if there are none."""
    named = {key(other_spelling(c.name) or c.name): c for c in table.columns if c.has_numbers}
    amounts = np.zeros((2, len(days)))
    for kind, words in enumerate((_DIVIDEND_WORDS, _GAIN_WORDS)):
        if column := next((named[word] for word in words if word in named), None):
            amounts[kind] = np.nan_to_num(table.aside(column, options))
    if not amounts.any():
        return None
    rows = np.flatnonzero(closes > 0)
    rows = rows[np.argsort(days[rows], kind="stable")]
    moves = np.diff(np.log(closes[rows]))
    dates, factors = [], np.ones(len(days))
    for at in np.flatnonzero(amounts[:, rows[1:]].any(axis=0)):
        before, row = rows[at], rows[at + 1]
        # Yahoo's dividends sometimes include the gains, and its close may allow for one and not the other.
        paid = np.array([0, *amounts[:, row], amounts[:, row].sum()]) / closes[before]
        falls = np.log1p(-paid[(paid >= 0) & (paid < 1)])
        fall = falls[np.argmin(np.abs(moves[at] - falls))]
        usual = np.abs(moves[max(at - _MOVES_JUDGED, 0) : at])
        if len(usual) >= _FEWEST_MOVES and -fall > _TELLING_SIZE * np.median(usual):
            dates.append(to_date(days[row]))
            factors[days < days[row]] *= np.exp(fall)
    return Payouts(dates, factors) if dates else None
