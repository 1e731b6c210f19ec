"""A chart as plain data, which the report draws as SVG and `plot()` draws with matplotlib."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

Vector = NDArray[np.float64]
Colour = Literal["ink", "muted", "blue", "orange"]

#: The two hues stay apart for colour-blind readers.
PALETTE: dict[Colour, str] = {"ink": "#1d2733", "muted": "#7b8794", "blue": "#1f6fb8", "orange": "#d9641e"}


@dataclass(frozen=True)
class Line:
    """A curve, broken where y is NaN."""

    x: Vector
    y: Vector
    colour: Colour
    label: str = ""


@dataclass(frozen=True)
class Band:
    """The area between two curves."""

    x: Vector
    low: Vector
    high: Vector
    colour: Colour
    label: str = ""
    opacity: float = 0.16


@dataclass(frozen=True)
class Boxes:
    """Rectangles: bars, intervals or shaded periods."""

    left: Vector
    right: Vector
    bottom: Vector
    top: Vector
    colour: Colour
    label: str = ""
    opacity: float = 0.9


@dataclass(frozen=True)
class Dots:
    x: Vector
    y: Vector
    colour: Colour
    label: str = ""


@dataclass(frozen=True)
class Rule:
    """A dashed line across the chart, at one value of one axis."""

    axis: Literal["x", "y"]
    at: float
    colour: Colour = "muted"
    label: str = ""


Mark = Line | Band | Boxes | Dots | Rule


@dataclass(frozen=True)
class Axis:
    #: Dates are days since 1970; a percent axis holds fractions.
    kind: Literal["number", "integer", "date", "percent"] = "number"
    limits: tuple[float, float] | None = None
    #: Names for the positions 0, 1, 2, ..., in place of numbers.
    names: tuple[str, ...] = ()
    label: str = ""
    hidden: bool = False


@dataclass(frozen=True)
class Chart:
    title: str
    marks: tuple[Mark, ...]
    x: Axis = Axis()
    y: Axis = Axis()
    square: bool = False

    def limits(self, axis: Literal["x", "y"]) -> tuple[float, float]:
        """Return the axis' own limits, or else a range that holds every mark with a margin."""
        if chosen := (self.x if axis == "x" else self.y).limits:
            return chosen
        values = np.concatenate([np.empty(0), *(part for mark in self.marks for part in _extent(mark, axis))])
        values = values[np.isfinite(values)]
        low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
        if low == high:
            return low - (abs(low) or 1) / 100, high + (abs(low) or 1) / 100
        margin = (high - low) * (0.015 if axis == "x" else 0.05)
        return low - margin * (low != 0 or axis == "x"), high + margin


def numbers(values: ArrayLike) -> Vector:
    """Return floats, with NaN for None."""
    return np.asarray(values, dtype=np.float64)


def positions(values: ArrayLike) -> tuple[Vector, Axis]:
    """Return dates or numbers as floats, with the axis that labels them."""
    array = np.asarray(values)
    if array.dtype.kind in "iuf":
        return numbers(array), Axis("number" if array.dtype.kind == "f" else "integer")
    if hasattr(values, "to_timestamp"):
        array = np.asarray(values.to_timestamp())
    elif getattr(values, "tz", None) and hasattr(values, "tz_localize"):
        array = np.asarray(values.tz_localize(None))
    try:
        seconds = array.astype("datetime64[s]").astype(np.float64)
    except (TypeError, ValueError):
        return np.arange(len(array), dtype=np.float64), Axis("integer")
    return seconds / 86_400, Axis("date")


def _extent(mark: Mark, axis: Literal["x", "y"]) -> tuple[Vector, ...]:
    match mark:
        case Line() | Dots():
            return (mark.x if axis == "x" else mark.y,)
        case Band():
            return (mark.x,) if axis == "x" else (mark.low, mark.high)
        case Boxes():
            return (mark.left, mark.right) if axis == "x" else (mark.bottom, mark.top)
        case Rule():
            return (numbers([mark.at]),) if mark.axis == axis else ()
