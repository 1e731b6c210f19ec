"""A forecast's chance of the large move that hurts: a fall, or for a short position a rise."""

from dataclasses import dataclass

import numpy as np

from .results import Results, Row
from .wording import amount, chance_of_fall, percent

_PERCENTILES = np.arange(1, 100) / 100


@dataclass(frozen=True)
class Direction:
    noun: str
    verb: str
    preposition: str
    comparative: str


DOWN = Direction("fall", "fell", "below", "lower")
UP = Direction("rise", "rose", "above", "higher")


@dataclass(frozen=True)
class LargeMove:
    direction: Direction
    #: A share of the price.
    size: float
    price: float | None
    chance: float

    def __str__(self) -> str:
        return f"{percent(self.size)} {self.direction.preposition} {amount(self.price)}"


def large_move(series: Results, forecast: Row) -> LargeMove | None:
    """Volume moves by a fifth on many an ordinary day, so it has none."""
    size, (chance, price) = forecast["fall"], chance_of_fall(forecast)
    if series.kind == "volume" or size is None or chance is None:
        return None
    if series.side == "long":
        return LargeMove(DOWN, size, price, chance)
    if price is None or forecast["quantiles"] is None:
        return None
    below = np.interp((1 + size) * price, forecast["quantiles"], _PERCENTILES, left=0, right=1)
    return LargeMove(UP, size, price, 1 - float(below))
