"""A book's last close before and after some trades."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from ....config import ConfigError
from ....config.books import CASH
from ....config.risk import RiskSettings
from ....core.errors import DataError
from ...book import Book, Values
from .assessment import Assessment
from .positions import position_columns
from .rows import risk_of

#: Units as a number; or as text also an amount such as "250000 USD", a weight such as "-5%", or "close".
Trade = float | str

_TRADE = re.compile(r"([-+]?(?:\d[\d_]*\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(%|[a-z]{3})?", re.IGNORECASE)
_LOSSES = ["value_at_risk", "expected_shortfall"]


@dataclass(frozen=True)
class Answers:
    """Those of one set of positions. A portfolio has none in money."""

    risk: pd.DataFrame
    positions: pd.DataFrame
    stress_tests: pd.DataFrame
    note: str | None

    @classmethod
    def of(cls, book: Book, settings: RiskSettings) -> Self:
        found = Assessment.of(book, np.array([len(book.days) - 1]), settings)
        risk = _frame(risk_of(found)).query("model == 'ensemble'").set_index(["horizon", "confidence"])
        note = next(iter(risk["note"].dropna()), None)
        if risk["value_at_risk"].isna().any():
            raise DataError(str(note))
        lines = (
            ["quantity", "exposure", "weight", "contribution", "share"]
            if book.currency
            else ["weight", "share"]
        )
        tests = _frame(found.stress_tests.columns()).reindex(columns=["name", "loss", "loss_amount"])
        return cls(
            risk.filter([*_LOSSES, *(f"{name}_amount" for name in _LOSSES)]),
            _frame(position_columns(found)).set_index("symbol")[lines].drop(CASH, errors="ignore"),
            tests.dropna(subset="loss").set_index("name")[
                ["loss", "loss_amount"] if book.currency else ["loss"]
            ],
            note,
        )


def after_trades(book: Book, trades: Mapping[str, Trade]) -> Book:
    """Return the book with the exposures that these trades leave at its last close. Its net value stays."""
    bought = np.zeros(len(book.symbols))
    for symbol, trade in trades.items():
        column = book.symbols.index(symbol)
        bought[column] = _exposure(book, column, trade)
    exposures, is_traded = book.exposures[-1] + bought, bought != 0
    # Selling as many units as are held leaves only rounding.
    exposures[np.abs(exposures) < 1e-9 * np.abs(bought)] = 0
    quantities = np.where(is_traded, exposures / book.prices[-1], book.quantities[-1])
    more_gross = np.abs(exposures).sum() - np.abs(book.exposures[-1]).sum()
    return replace(
        book,
        exposures=_ending_in(book.exposures, exposures),
        quantities=_ending_in(book.quantities, quantities),
        held=_ending_in(book.held, book.held[-1] | is_traded),
        base=_ending_in(book.base, book.base[-1] + (0 if book.has_net_value[-1] else more_gross)),
    )


def side_by_side(before: pd.DataFrame, after: pd.DataFrame, absent: float = math.nan) -> pd.DataFrame:
    """Give each figure the columns before, after and change. A row that one side lacks is `absent` there."""
    rows = before.index.union(after.index, sort=False)
    before, after = (frame.reindex(rows, fill_value=absent) for frame in (before, after))
    sides = pd.concat({"before": before, "after": after, "change": after - before}, axis=1)
    return sides.swaplevel(axis=1).reindex(columns=before.columns, level=0)


def _exposure(book: Book, column: int, trade: Trade) -> float:
    symbol, price, text = book.symbols[column], book.prices[-1, column], str(trade).strip()
    if np.isnan(price):
        raise DataError(f"{symbol} has no price, so the risk of a trade in it is not known")
    if text.lower() == "close":
        if not book.held[-1, column]:
            raise ConfigError(f"{symbol} is not held, so there is no position to close")
        return -float(book.exposures[-1, column])
    found = _TRADE.fullmatch(text)
    if not found or not math.isfinite(size := float(found[1].replace("_", ""))):
        money = f'units such as -100, an amount such as "250000 {book.currency}", ' if book.currency else ""
        raise ConfigError(f'{symbol}: {text!r} is no trade; write {money}a weight such as "5%", or "close"')
    if (unit := found[2]) == "%":
        return float(size / 100 * book.base[-1])
    if book.currency is None:
        raise ConfigError(f'{symbol}: a portfolio has only weights; write one such as "5%", not {text!r}')
    if unit and unit.upper() != book.currency:
        raise ConfigError(f"{symbol}: an amount must be in the book's currency, {book.currency}, not {unit}")
    return size if unit else float(size * price)


def _ending_in(daily: Any, last: Values | float) -> Any:
    changed = np.array(daily)
    changed[-1] = last
    return changed


def _frame(columns: Mapping[str, Any]) -> pd.DataFrame:
    return pd.DataFrame(
        {name: getattr(one, "to_pandas", lambda one=one: one)() for name, one in columns.items()}
    )
