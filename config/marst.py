"""Settings of the analyses with Student-t errors."""

from typing import Annotated, Literal

from pydantic import Field

from .forecast import SharedKeys

Order = Annotated[int, Field(ge=0, le=12, strict=True)]


class MarstSettings(SharedKeys):
    """The `marst` table. It also takes three keys of `forecast`, which stood here first."""

    order: tuple[Order, Order] | None = None
    max_order: tuple[Order, Order] = (1, 1)
    #: steady: guard against short samples, fixed prices and absurd ranges. paper: do none of that.
    search: Literal["steady", "paper"] = "steady"
    sampler: Literal["auto", "paper"] = "auto"
