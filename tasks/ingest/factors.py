"""Whether new values are the old ones times a factor, as after a split, a dividend or a new unit."""

import numpy as np
from numpy.typing import NDArray

from ...config import SeriesConfig
from ...sources.reading import BAR, BESIDE
from .vintages import Values

#: Values that a provider computes anew in single precision differ by up to this share on each request.
JITTER = 5e-6
# A factor that differs from 1 by more than this is beyond a usual dividend's, and below a split's.
_LARGE = 0.02
# One or two shared dates may simply have been revised. They show a split only from three for two.
_FEW_DATES, _SMALLEST_SPLIT = 3, 1.45
# An exact factor leads to this share of the new values, and has changed at least the second.
_EXPLAINED, _CHANGED = 0.9, 0.25
# It must explain half of the squared changes of so many values, and of fewer values nearly all.
_MANY_DATES, _UNEXPLAINED_OF_MANY, _UNEXPLAINED_OF_FEW = 12, 0.5, 0.01
# A file's decimals are read from so many of its newest values. Volumes may be rounded to hundreds.
_NEWEST, _DECIMALS = 24, range(-2, 7)
# A change of over this share of a value is never taken for rounding.
_COARSEST = 0.1
_PRICES = [BESIDE.index(name) for name in (*BAR, "close")]
_VOLUME = BESIDE.index("volume")


def is_rescalable(settings: SeriesConfig) -> bool:
    """Tell whether the series is a price or a volume, whose history splits and dividends multiply."""
    return settings.kind in {"commodity", "price", "volume"} or settings.input == "price"


def common_factor(old: Values, new: Values) -> float | None:
    """Return the large factor by which most values were multiplied, more or less."""
    usable = (old != 0) & (new != 0)
    ratios = new[usable] / old[usable]
    if not len(ratios) or (factor := float(np.median(ratios))) <= 0:
        return None
    size = abs(np.log(factor))
    smallest = _LARGE if len(ratios) >= _FEW_DATES else np.log(_SMALLEST_SPLIT)
    scatter = np.quantile(np.abs(ratios / factor - 1), 0.75)
    return factor if size > smallest and scatter < min(size / 10, _LARGE) else None


def exact_factor(old: Values, new: Values) -> float | None:
    """Return the factor, however small, that leads from the old values to the new but for their rounding."""
    usable = (old > 0) & (new > 0)
    old, new = old[usable], new[usable]
    if len(old) < _FEW_DATES or np.mean(old != new) < _CHANGED:
        return None
    # Rounding disturbs the ratio of large values least.
    median = float(np.median((new / old)[old >= np.median(old)]))
    explained = only_rescaled(old, new, median)
    if explained.mean() < _EXPLAINED:
        return None
    old, new = old[explained], new[explained]

    def squared_errors(factor: float) -> float:
        return float(np.sum((new - factor * old) ** 2))

    # The median is exact after a split, but it is off by part of a cent where a dividend is a few cents.
    factor = min(median, float(old @ new / (old @ old)), key=squared_errors)
    allowed = _UNEXPLAINED_OF_MANY if len(old) >= _MANY_DATES else _UNEXPLAINED_OF_FEW
    return (
        factor if abs(factor - 1) > JITTER and squared_errors(factor) < allowed * squared_errors(1) else None
    )


def only_rescaled(old: Values, new: Values, factor: float) -> NDArray[np.bool_]:
    """Mark the new values that differ from the factor times the old by no more than rounding does."""
    rounding = np.minimum(_last_place(new) + factor * _last_place(old), _COARSEST * np.abs(new))
    return np.asarray(np.abs(new - factor * old) <= rounding + 2 * JITTER * np.abs(new))


def factors_beside(old: Values, new: Values, factor: float) -> Values:
    """Return the factor of each column that is kept BESIDE some values, which changed by `factor`."""
    factors = np.ones(len(BESIDE))
    prices = _median_ratio(old[:, _PRICES], new[:, _PRICES])
    # A price's bar has to follow it exactly. A volume's bar has a factor of its own.
    follows = prices is None or abs(np.log(prices / factor)) <= abs(np.log(prices))
    factors[_PRICES] = factor if follows else prices
    factors[_VOLUME] = _median_ratio(old[:, _VOLUME], new[:, _VOLUME]) or 1
    return factors


def _median_ratio(old: Values, new: Values) -> float | None:
    usable = (old > 0) & (new > 0)
    return float(np.median(new[usable] / old[usable])) if usable.any() else None


def _last_place(values: Values) -> float:
    """Return the unit to which the values were rounded, such as 0.01, or 0 if they were not."""
    newest = values[-_NEWEST:]
    return next((10.0**-decimals for decimals in _DECIMALS if (newest == newest.round(decimals)).all()), 0.0)
