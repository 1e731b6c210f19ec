"""All that the model says of a book at some origins."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ....config.risk import RiskSettings
from ....core.books.forecast import BookRisk
from ....core.books.market import Market
from ....core.books.spells import spells
from ....core.risk.forecast import FIGURES, MODELS, RiskForecasts
from ....core.risk.standing import Standing
from ...book import Book, Positions, Values
from ..columns import Notes
from .market import in_percent, market_of, series_name, shown
from .stress import StressTests


@dataclass(frozen=True, eq=False)
class Assessment:
    book: Book
    #: Rows of the book. Every array here has an entry for each.
    origins: Positions
    market: Market
    #: In percent of the book's base.
    figures: RiskForecasts
    standing: Standing
    #: By origin, confidence and symbol: the shares of the ensemble's shortfall at the shortest horizon.
    shares: Values
    #: By origin and symbol: what stands in for the line in some of the scenarios, or None.
    proxies: Notes
    stress_tests: StressTests

    @classmethod
    def of(cls, book: Book, origins: Positions, settings: RiskSettings) -> Self:
        market, exposures = market_of(book, settings.horizons), book.exposures[origins]
        risk = BookRisk.blank(market, exposures, settings.confidences, tuple(MODELS))
        tests, proxies = StressTests(book, origins, settings), np.full(exposures.shape, None)
        shocked = [series_name(name) for name in settings.shocked if name in book.proxy_returns]
        for spell in spells(market, book.symbols, origins, exposures, shocked):
            risk.add(spell)
            tests.add(spell)
            for place, day in zip(spell.places.tolist(), spell.days.tolist(), strict=True):
                for row, proxy in spell.panel.proxies_on(day, len(spell.columns)).items():
                    proxies[place, spell.columns[row]] = shown(proxy)
        # Such a book has no exposure, and yet is not free of risk.
        is_unknown = ~exposures.any(axis=1) & book.unpriced[origins].any(axis=1)
        risk.figures.reasons[:, is_unknown] = "no line of the book has a price"
        for name in FIGURES:
            getattr(risk.figures, name)[:, is_unknown] = np.nan
        figures = in_percent(risk.figures, book.base[origins])
        return cls(book, origins, market, figures, risk.standing, risk.shares, proxies, tests)

    @property
    def base(self) -> Values:
        return self.book.base[self.origins]

    def ensemble(self, figure: str) -> Values:
        """Return one of its figures in percent, by origin, horizon and confidence."""
        return np.asarray(getattr(self.figures, figure)[self.figures.models.index("ensemble")])
