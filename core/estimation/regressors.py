"""Other series that enter a model's equation: checking them, and carrying them past their last row."""

import re
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..compiling.jit import Matrix, Vector
from ..dates import as_dates, require_rising_dates, shown
from ..errors import DataError
from ..inputs import median, robust_scale

_RESERVED = re.compile(r"const|delta|alpha|beta|sigma|nu|mu|phi\d+|psi\d+")
#: A column with less than this share of its size left, once the others and a constant are taken out, is lost.
_ROUNDING = 1e-7
#: For a starting point, residuals are clipped at so many robust scales.
_CLIP = 5.0
_ROWS_AT_START = 12


@dataclass(frozen=True, eq=False)
class Regressors:
    """A row for each observation of the series, and a column for each name."""

    names: tuple[str, ...]
    values: Matrix
    labels: "pd.Index | None"

    @classmethod
    def of(cls, x: ArrayLike, rows: int, labels: "pd.Index | None" = None) -> Self:
        """Check x against a series with so many rows and, if it has any, these labels."""
        values, names, own = _table(x)
        if names is None:
            names = tuple(f"x{i + 1}" for i in range(values.shape[1]))
        for name in names:
            if _RESERVED.fullmatch(name) or names.count(name) > 1:
                raise DataError(f"the name {name!r} is taken by another parameter; rename that column of x")
        if len(values) != rows:
            raise DataError(
                f"x must have a row for each of the {rows} observations, but it has {len(values)}"
            )
        if own is not None and labels is not None:
            _require_same_labels(own, labels)
        return cls(names, values, labels if own is None else own)

    def rows(self, first: int, last: int) -> Self:
        return replace(self, values=self.values[first:last], labels=None)

    @property
    def start(self) -> Vector:
        """Each column's level where the sample begins."""
        return np.asarray(self.values[:_ROWS_AT_START].mean(axis=0))

    @property
    def spread(self) -> Vector:
        deviations = self.values.std(axis=0)
        return np.where(deviations > _ROUNDING * np.abs(self.values).max(axis=0), deviations, 1.0)

    def require_independence(self) -> None:
        """Refuse a column whose effect can't be told from a constant's or from those of the others."""
        centred = self.values - self.values.mean(axis=0)
        left = np.abs(np.diag(np.linalg.qr(centred, mode="r")))
        for name, column, size in zip(self.names, self.values.T, left, strict=True):
            if size <= _ROUNDING * np.linalg.norm(column):
                fault = (
                    "constant" if np.ptp(column) == 0 else "a combination of a constant and earlier columns"
                )
                raise DataError(f"the regressor {name!r} is {fault} on the dates that the fit uses; drop it")

    def future(self, x: ArrayLike) -> Matrix:
        """Check rows that are to follow the sample, and return them with their columns in order."""
        values, names, labels = _table(x)
        if names is not None and sorted(names) == sorted(self.names):
            values = values[:, [names.index(name) for name in self.names]]
        elif names is not None or values.shape[1] != len(self.names):
            given = ", ".join(names) if names else f"{values.shape[1]} without names"
            raise DataError(f"x must have the fit's columns, {', '.join(self.names)}, but it has {given}")
        if labels is not None and self.labels is not None and len(labels):
            _require_continuation(self.labels, labels)
        return values

    def continued(self, future: Matrix, count: int) -> Matrix:
        """Return `future` and `count` more rows, in which each column returns to its mean in the sample.

        The distance shrinks in each period by the column's first autocorrelation. So noise is at its mean
        at once, and a price stays near its last value.
        """
        mean = self.values.mean(axis=0)
        centred = (self.values - mean) / self.spread
        persistence = (centred[1:] * centred[:-1]).sum(axis=0) / len(centred)
        last = future[-1] if len(future) else self.values[-1]
        return np.vstack([future, mean + (last - mean) * persistence ** np.arange(1, count + 1)[:, None]])

    def surrounded(self, margin: int) -> Matrix:
        """Return the rows, continued for `margin` more in both directions of time."""
        before = replace(self, values=self.values[::-1]).continued(self.values[:0], margin)
        return np.vstack([before[::-1], self.continued(self.values, margin)])


def rough_effects(standardised: Matrix, residuals: Vector) -> Vector:
    """Return a starting point for the effects of these rows: least squares on the clipped residuals."""
    limit, centred = _CLIP * robust_scale(residuals), standardised.T - standardised.mean(axis=1)
    clipped = np.clip(residuals - median(residuals), -limit, limit)
    return np.asarray(np.linalg.lstsq(centred, clipped)[0])


def _table(x: ArrayLike) -> tuple[Matrix, tuple[str, ...] | None, "pd.Index | None"]:
    """Return finite values in columns, with their names and the rows' labels where x has them."""
    names, labels = None, None
    if isinstance(x, pd.Series | pd.DataFrame):
        require_rising_dates(labels := x.index, "x")
        given = list(x.columns) if isinstance(x, pd.DataFrame) else [x.name]
        # pandas numbers the columns that nobody named.
        names = None if given in ([None], list(range(len(given)))) else tuple(map(str, given))
    try:
        values = np.array(x, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise DataError(f"x must hold numbers: {error}") from error
    values = values[:, None] if values.ndim == 1 else values
    if values.ndim != 2 or values.shape[1] == 0:
        raise DataError(
            f"x must have a row for each date and at least one column, but its shape is {values.shape}"
        )
    if not np.isfinite(values).all():
        row, column = np.argwhere(~np.isfinite(values))[0]
        name = names[column] if names else f"x{column + 1}"
        where = f"position {row}" if labels is None else shown(labels[row])
        raise DataError(f"x must be finite, but {name} is {values[row, column]} at {where}; drop or fill it")
    return values, names, labels


def _require_same_labels(labels: pd.Index, expected: pd.Index) -> None:
    if labels.equals(expected):
        return
    for position, (found, wanted) in enumerate(zip(labels, expected, strict=True)):
        if found != wanted:
            raise DataError(
                f"the rows of x do not line up: row {position} is labelled {found!r}, "
                f"and that of the series {wanted!r}; give both the same index"
            )


def _require_continuation(sample: pd.Index, future: pd.Index) -> None:
    """Refuse future rows that lie within the sample, or that skip a period of a regular one."""
    past, ahead = as_dates(sample), as_dates(future)
    if past is None or ahead is None:
        # A new frame counts from 0 like the sample, so only one that repeats all its labels is suspect.
        if future[: len(sample)].equals(sample):
            raise DataError("x must hold only the rows after the sample, but it begins with the sample's own")
        return
    if ahead[0] <= past[-1]:
        raise DataError(
            f"x must begin after the sample's last date, {shown(sample[-1])}, not on {shown(future[0])}"
        )
    frequency = pd.DatetimeIndex(past, freq="infer").freq
    # Trading days skip holidays, which a short sample need not show.
    if frequency is not None and frequency.rule_code != "B":
        expected = pd.date_range(past[-1], periods=len(ahead) + 1, freq=frequency)[1:]
        if len(wrong := np.flatnonzero(ahead != expected)):
            raise DataError(
                f"the rows of x must follow the sample without a gap, but row {wrong[0]} is for "
                f"{shown(future[wrong[0]])}, not {shown(expected[wrong[0]])}"
            )
