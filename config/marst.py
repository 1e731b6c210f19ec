"""Settings of the analyses with Student-t errors."""

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import AfterValidator, Field

from ..registry.forecasters import BASELINES, DEFAULT_BASELINES
from .base import Settings

Order = Annotated[int, Field(ge=0, le=12, strict=True)]
Horizon = Annotated[int, Field(ge=1, le=120, strict=True)]
if TYPE_CHECKING:
    Baseline = str
else:
    Baseline = Literal[BASELINES]


def _ascending(horizons: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(sorted(set(horizons)))


class MarstSettings(Settings):
    """The `marst` table, which the ensemble, mar, baselines and bubble analyses read too."""

    order: tuple[Order, Order] | None = None
    max_order: tuple[Order, Order] = (1, 1)
    #: steady: guard against short samples, fixed prices and absurd ranges. paper: do none of that.
    search: Literal["steady", "paper"] = "steady"
    horizons: Annotated[tuple[Horizon, ...], Field(min_length=1), AfterValidator(_ascending)] = (1, 3, 6)
    baselines: tuple[Baseline, ...] = DEFAULT_BASELINES
    sampler: Literal["auto", "paper"] = "auto"
    #: The share by which a positive series has to be lower for `p_fall`.
    fall: Annotated[float, Field(gt=0, lt=1)] = 0.2
