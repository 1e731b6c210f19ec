"""From a symbol in a list to the series that prices it, and to the rate of its currency."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from ....config import SeriesConfig
from ....config.books import CASH, main_unit
from ....config.sources import PositionsSource
from .prices import Holding


@dataclass(frozen=True)
class Quoted:
    """How a line is valued. Cash has no holding."""

    holding: Holding | None
    #: The unit of its prices, such as "GBp".
    currency: str
    #: The other series that have the same symbol.
    rivals: tuple[str, ...] = ()


class Lookup:
    def __init__(self, settings: SeriesConfig, market: Mapping[str, Holding]) -> None:
        assert isinstance(settings.source, PositionsSource)
        assert settings.currency
        self.source, self.currency, self._market = settings.source, settings.currency, market

    def find(self, symbol: str, currency: str | None = None) -> Quoted | str:
        """Return how to value a symbol to which the file gives this currency, or why it can't be."""
        wanted = self.source.symbols.get(symbol, symbol)
        if wanted == CASH:
            found = Quoted(None, currency or self.currency)
        elif ids := self._ids(wanted):
            # One symbol can be two shares on two exchanges.
            alike = [name for name in ids if currency and self._is_in(name, currency)] or ids
            holding = self._market[alike[0]]
            found = Quoted(holding, holding.settings.currency or currency or self.currency, tuple(alike[1:]))
        else:
            return "no price series" if wanted == symbol else f"no series {wanted}"
        whole = main_unit(found.currency)[0]
        return found if whole == self.currency or self.rate(whole) else f"no rate for {whole}"

    def rate(self, currency: str) -> Holding | None:
        rate = self.source.rates.get(currency)
        return self._market.get(rate.series) if rate else None

    def _ids(self, symbol: str) -> list[str]:
        exact = [name for entry in self.source.prices if (name := f"{entry}.{symbol}") in self._market]
        return exact or ([symbol] if symbol in self._market else self._by_spelling.get(_spelt(symbol), []))

    def _is_in(self, name: str, currency: str) -> bool:
        return main_unit(self._market[name].settings.currency or self.currency)[0] == main_unit(currency)[0]

    @cached_property
    def _by_spelling(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for entry in self.source.prices:
            for name in self._market:
                if name == entry or name.startswith(f"{entry}."):
                    found[_spelt(name.removeprefix(f"{entry}."))].append(name)
        return dict(found)


def _spelt(symbol: str) -> str:
    """Brokers and providers write a class of shares as BRK.B, BRK/B, BRK B or BRK-B."""
    return re.sub(r"[./ -]", "-", symbol.upper())
