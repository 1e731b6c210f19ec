"""Averages of the past. Each rounds alike however many values follow, so later data change no digit."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..compiling.jit import Matrix, Vector


def trailing_mean(x: Vector, days: int) -> Vector:
    return np.asarray(sum(_windows(x, days).T) / days)


def trailing_median(x: Vector, days: int) -> Vector:
    """`days` is odd."""
    return np.sort(_windows(x, days), axis=1)[:, days // 2]


def trailing_max(x: Vector, days: int) -> Vector:
    return np.asarray(_windows(x, days).max(axis=1))


def day_before(x: Vector | Matrix) -> Vector:
    """Return the day before's value. The first day stands in for its own."""
    return np.concatenate([x[..., :1], x[..., :-1]], axis=-1)


def weighted_sum(rows: Matrix, weights: Vector) -> Vector:
    """`weights @ rows`, which BLAS would round differently for each number of columns."""
    return np.asarray(sum(weight * row for weight, row in zip(weights, rows, strict=True)))


def _windows(x: Vector, days: int) -> Matrix:
    return sliding_window_view(np.concatenate([np.full(days - 1, x[0]), x]), days)
