"""The risk of a book before and after some trades."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path

import pandas as pd

from ..config import load_config
from .calls import read_date


class WhatIf:
    r"""What some trades would do to the risk of a book or a portfolio.

    It reads the positions and prices that the last run stored, and fetches and stores nothing. The trades are
    made at the last close and paid from the cash. The figures are those that `risk` would have for that book.

    Each table has the columns "before", "after" and "change" under every figure. A portfolio has no money.

    Args:
        config: The path of foreshock.toml.
        series: The id of the book or the portfolio.
        trades: By symbol, what to buy, or if negative to sell: a number of units, an amount such as
            "250000 USD", a share of the book such as "-5%", or "close" for the whole position. A symbol need
            not be held, but must have prices.
        as_of: Use the book and the prices of this date, and not the newest.

    Attributes:
        origin: The close at which the trades are made.
        currency: The book's; None for a portfolio.
        risk: By horizon and confidence: the value at risk and expected shortfall, in percent and in money.
        positions: By symbol: the quantity, the exposure, and the contribution to the expected shortfall.
        stress_tests: By name, the worst first: the loss in percent and in money.
        note: What to keep in mind of the risk after the trades, or None.

    Raises:
        ConfigError: The configuration or a trade is wrong.
        DataError: The book has no figures, or a symbol has no prices.

    Example:
        >>> from pathlib import Path
        >>> from foreshock.pipeline import WhatIf, monitor
        >>> entry = '[[series]]\nid = "{0}"\nkind = "price"\nanalyses = []\nsource = {{ {1} }}\n'
        >>> lines = [entry.format(name, f'type = "sample", name = "{name}"') for name in ("sp500", "nasdaq")]
        >>> lines.append(entry.format("mix", 'type = "portfolio", weights = { sp500 = 0.5, nasdaq = 0.5 }'))
        >>> _ = Path("foreshock.toml").write_text("".join(lines))
        >>> _ = monitor("foreshock.toml", as_of="2018-12-31")
        >>> found = WhatIf("foreshock.toml", "mix", {"nasdaq": "close"})
        >>> bool(found.risk.loc[(1, 0.99), ("value_at_risk", "change")] < -1)
        True
    """

    def __init__(
        self,
        config: str | Path,
        series: str,
        trades: Mapping[str, float | str],
        as_of: date | str | None = None,
    ) -> None:
        # These load numba, which a monitor with nothing new never needs.
        from ..analyses.risk.books.what_if import Answers, after_trades, side_by_side
        from ..tasks.ingest.stored_book import stored_holdings

        day = date.today() if as_of is None else read_date("as_of", as_of)
        holdings = stored_holdings(load_config(Path(config)), series, list(trades))
        book, settings = holdings.book_as_of(day, list(trades)), holdings.settings.risk
        traded = after_trades(book, trades)
        before, after = Answers.of(book, settings), Answers.of(traded, settings)
        tests = side_by_side(before.stress_tests, after.stress_tests, 0.0)

        self.origin: date = book.days.astype("M8[D]")[-1].item()
        self.currency: str | None = book.currency
        self.risk: pd.DataFrame = side_by_side(before.risk, after.risk)
        self.positions: pd.DataFrame = side_by_side(before.positions, after.positions, 0.0)
        self.stress_tests: pd.DataFrame = tests.sort_values(("loss", "after"), ascending=False)
        self.note: str | None = after.note
