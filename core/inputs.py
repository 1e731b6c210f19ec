"""Checking a series before it is modelled, and measuring its size robustly."""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .compiling.jit import Vector
from .dates import require_rising_dates
from .errors import DataError, TooShortError

Params: TypeAlias = Mapping[str, float] | pd.Series
Seed: TypeAlias = int | np.random.Generator | None

#: A fit needs this many terms in its likelihood, and this many for each parameter.
MIN_TERMS, TERMS_PER_PARAMETER = 20, 3
#: A series in which one value has a larger share says nothing about a continuous error law.
_MAX_TIED_SHARE = 0.9
_ROUNDING = 1e-11


def as_vector(y: ArrayLike) -> Vector:
    """Return the series as a fresh array of finite floats. If it has dates, they must rise."""
    if isinstance(y, pd.Series):
        require_rising_dates(y.index)
    try:
        values = np.array(y, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise DataError(f"the series must hold numbers: {error}") from error
    if values.ndim != 1:
        raise DataError(f"the series must have one dimension, but its shape is {values.shape}")
    if not np.isfinite(values).all():
        first = int(np.argmin(np.isfinite(values)))
        where = y.index[first] if isinstance(y, pd.Series) else f"position {first}"
        raise DataError(f"the series must be finite, but it is {values[first]} at {where}; drop or fill it")
    return values


def as_series(y: ArrayLike) -> "pd.Series[float]":
    """Return a checked copy of the series, with its dates if it has any."""
    return pd.Series(as_vector(y), index=y.index if isinstance(y, pd.Series) else None)


def require_length(values: Vector, needed: int, method: str) -> None:
    if len(values) < needed:
        raise TooShortError(method, needed, len(values))


def require_variation(values: Vector, what: str = "values") -> None:
    """Refuse values that are all, or nearly all, the same up to rounding."""
    centre = median(values)
    tied = int(np.count_nonzero(np.abs(values - centre) <= _ROUNDING * abs(centre)))
    if tied == len(values):
        shape = "constant" if what == "values" or centre == 0 else "a straight line"
        raise DataError(f"the series is {shape}: all {tied} {what} are {centre:g}")
    if tied > _MAX_TIED_SHARE * len(values):
        raise DataError(f"the series is almost constant: {tied} of its {len(values)} {what} are {centre:g}")


def median(values: Vector) -> float:
    """np.median, without the overhead that would dominate a short fit."""
    ordered = np.sort(values)
    return float(ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2


def robust_scale(values: Vector) -> float:
    """Return the median distance from the median, among the values that differ from it; 1 if none does."""
    distances = np.abs(values - median(values))
    distances = distances[distances > _ROUNDING * np.abs(values) + 1e-150]
    return median(distances) if len(distances) else 1.0
