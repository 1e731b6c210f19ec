"""Averages of the past. Each rounds alike however many values follow, so later data change no digit."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import lfilter

from ..compiling.jit import Matrix, Vector


def fading_mean(x: Vector | Matrix, half_life: float) -> Vector:
    """Return the mean up to each day, with weights that halve in `half_life` days."""
    decay = 0.5 ** (1 / half_life)
    total, weight = (lfilter([1.0], [1.0, -decay], terms) for terms in (x, np.ones(x.shape[-1])))
    return np.asarray(total / weight)


def trailing_mean(x: Vector, days: int) -> Vector:
    return np.asarray(sum(_windows(x, days).T) / days)


def trailing_median(x: Vector, days: int) -> Vector:
    """`days` is odd."""
    return np.sort(_windows(x, days), axis=1)[:, days // 2]


def trailing_max(x: Vector, days: int) -> Vector:
    return np.asarray(_windows(x, days).max(axis=1))


def lagged(x: Vector | Matrix) -> Vector:
    """Return the day before's value. The first day stands in for its own."""
    return np.concatenate([x[..., :1], x[..., :-1]], axis=-1)


def weighted_sum(rows: Matrix, weights: Vector) -> Vector:
    """`weights @ rows`, which BLAS would round differently for each number of columns."""
    return np.asarray(sum(weight * row for weight, row in zip(weights, rows, strict=True)))


def _windows(x: Vector, days: int) -> Matrix:
    return sliding_window_view(np.concatenate([np.full(days - 1, x[0]), x]), days)
