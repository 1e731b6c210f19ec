"""Settings of the analyses with Student-t errors."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from .base import Settings

Order = Annotated[int, Field(ge=0, le=12, strict=True)]
Horizon = Annotated[int, Field(ge=1, le=120, strict=True)]
Baseline = Literal["random_walk", "garch_t", "arima", "mar_poly", "mar_hp", "pool"]


def _ascending(horizons: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(sorted(set(horizons)))


class MarstSettings(Settings):
    """The `marst` table, which the mar, baselines and bubble analyses read too."""

    order: tuple[Order, Order] | None = None
    max_order: tuple[Order, Order] = (5, 5)
    horizons: Annotated[tuple[Horizon, ...], Field(min_length=1), AfterValidator(_ascending)] = (1, 3, 6)
    baselines: tuple[Baseline, ...] = ("random_walk", "garch_t", "pool")
    sampler: Literal["auto", "paper"] = "auto"
