"""Settings of the forecast of daily volume, and of the analyses for infinite variance."""

from typing import Annotated

from pydantic import AfterValidator, Field

from .base import Day, Settings

_MIN_REPLICATES = 50

ArOrder = Annotated[int, Field(ge=0, le=10, strict=True)]
MaOrder = Annotated[int, Field(ge=0, le=5, strict=True)]


class VolumeSettings(Settings):
    """The `volume` table, which noncausality, stable_arma, lad and the ensemble of daily volume read."""

    order: ArOrder | None = None
    max_order: ArOrder = 5
    arma_order: tuple[ArOrder, MaOrder] = (1, 1)
    lad_order: tuple[ArOrder, MaOrder] | None = None
    bootstrap: Annotated[int, Field(ge=_MIN_REPLICATES, le=100_000, strict=True)] = 1000
    subsample: Annotated[int, Field(ge=20, strict=True)] | None = None
    #: Whether to take the calendar's effects out; without the key, from daily volume under robust verdicts.
    calendar: Annotated[bool, Field(strict=True)] | None = None
    #: A code of the exchange_calendars package, for the exchange's half days and holidays.
    exchange: Annotated[str, Field(min_length=1)] | None = None
    #: Days that are expected to be busy, past and coming, such as earnings days.
    dates: Annotated[tuple[Day, ...], AfterValidator(lambda days: tuple(sorted(set(days))))] = ()
