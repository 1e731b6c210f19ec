"""Settings of the daily risk forecasts."""

from typing import Annotated

from pydantic import AfterValidator, Field

from .base import Settings

_ASCENDING = AfterValidator(lambda values: tuple(sorted(set(values))))

TradingDays = Annotated[int, Field(ge=1, le=260, strict=True)]
Confidence = Annotated[float, Field(gt=0.5, lt=1)]


class RiskSettings(Settings):
    """The `risk` table."""

    horizons: Annotated[tuple[TradingDays, ...], Field(min_length=1), _ASCENDING] = (1, 5, 20)
    confidences: Annotated[tuple[Confidence, ...], Field(min_length=1), _ASCENDING] = (0.975, 0.99)
