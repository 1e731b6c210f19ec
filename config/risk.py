"""Settings of the daily risk forecasts."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from .base import Day, Settings
from .books import Moves

_ASCENDING = AfterValidator(lambda values: tuple(sorted(set(values))))

TradingDays = Annotated[int, Field(ge=1, le=260, strict=True)]
Confidence = Annotated[float, Field(gt=0.5, lt=1)]


class Episode(Settings):
    """A stretch of the past, from the close of `start` to that of `end`."""

    name: Annotated[str, Field(min_length=1)]
    start: Day
    end: Day

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.end <= self.start:
            raise ValueError(f"an episode runs from one close to a later one, not {self.start} to {self.end}")
        return self


class Shock(Settings):
    """Moves in percent, by symbol or series. Unless `follow` is off, the other holdings move with them."""

    name: Annotated[str, Field(min_length=1)]
    moves: Moves
    follow: bool = True


class RiskSettings(Settings):
    """The `risk` table."""

    horizons: Annotated[tuple[TradingDays, ...], Field(min_length=1), _ASCENDING] = (1, 5, 20)
    confidences: Annotated[tuple[Confidence, ...], Field(min_length=1), _ASCENDING] = (0.975, 0.99)
    #: The stress tests of a book or a portfolio, beside those that are built in.
    episodes: tuple[Episode, ...] = ()
    shocks: tuple[Shock, ...] = ()

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        names = [one.name for one in self.episodes] + [one.name for one in self.shocks]
        if twice := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"two stress tests are named {twice[0]!r}")
        return self

    @model_serializer(mode="wrap")
    def _without_empty_lists(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """So a series without stress tests has the fingerprint of its settings that it always had."""
        return {key: value for key, value in dump(self).items() if value}

    @property
    def shocked(self) -> tuple[str, ...]:
        """The symbols and series that the shocks move."""
        return tuple(dict.fromkeys(name for shock in self.shocks for name in shock.moves))
