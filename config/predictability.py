"""Settings of the predictability analysis."""

from typing import Annotated, Literal

from pydantic import Field

from .base import Settings


class PredictabilitySettings(Settings):
    """The `predictability` table."""

    order: Annotated[int, Field(ge=1, le=4, strict=True)] | None = None
    weighting: Literal["identity", "varhac_aic", "varhac_bic"] = "identity"
    bootstrap: Annotated[int, Field(ge=0, le=100_000, strict=True)] = 0
