"""An interpolant of the standard stable log-density and of its derivatives, for one (α, β).

Each side of the origin is a chain of quintics in log y, halved until they agree with the density. The
chain grows outwards and stops where the caller's points end, so its pieces do not depend on those points.
"""

import math
from typing import NamedTuple

import numpy as np

from ...compiling.jit import Indices, Matrix, Vector, kernel, subroutine
from .contour import PHASES, STEP, TICK, fill_spectrum, invert, limits

_HALVINGS = 7
_WIDEST: int = 2**_HALVINGS  # ticks in a piece before any halving
_STACK = _HALVINGS + 3
_TOLERANCE = 4e-6  # for a piece that is then halved once more, which divides its error by 64
_INNERMOST = 0.03  # the chain starts at this y·t for the largest t; a parabola covers what lies within
_POWER_LAW_FROM = 18.0  # min(α, 1)·log y beyond which the tail is a power law to eight digits
_MOST_PIECES = 768
_SPARE_PIECES = 96  # enough to finish a side without halving

#: A piece is a row: its first log y, the inverse of its width, and three polynomials of degree five.
_START, _INVERSE_WIDTH, _POLYNOMIALS = 0, 1, 2
_ROW = _POLYNOMIALS + 3 * 6


class Table(NamedTuple):
    origin: float
    #: The tick at which the chains start.
    inner: int
    #: [side, tick − inner]: the piece that holds a tick. Piece 0 is the parabola, and the last a line.
    lookup: Indices
    #: [side, piece, column], with side 0 to the right of the origin.
    pieces: Matrix


def breakpoints(table: Table) -> Vector:
    """Return the ends of the pieces and the origin, in ascending order."""
    right, left = (np.exp(table.pieces[side, 1 : table.lookup[side, -1] + 1, _START]) for side in range(2))
    ends: Vector = table.origin + np.concatenate([-left[::-1], [0.0], right])
    return ends


def log_density(table: Table, x: Vector) -> Vector:
    """Return log f at finite points, in their shape."""
    flat = np.array(x, dtype=np.float64).ravel()
    values = np.empty_like(flat)
    evaluate(table, flat, values, np.empty_like(flat), np.empty((0, 0)))
    return values.reshape(np.shape(x))


def tabulate(alpha: float, beta: float, low: float, high: float) -> Table:
    """Return the interpolant for low ≤ x ≤ high, given ALPHA_MIN ≤ α < 2 and |β| ≤ 1."""
    origin, log_end, log_depth = limits(alpha, beta)
    inner = math.floor((math.log(_INNERMOST) - log_end) / (TICK * _WIDEST)) * _WIDEST
    right, left = _span(high - origin, alpha, inner), _span(origin - low, alpha, inner)
    span, depth = max(left, right), int(log_depth / STEP)
    first = -max((inner + span) // PHASES, 0) - depth
    spectrum, means = np.empty((2, 6, int(log_end / STEP) + 1 - first)), np.empty((2, 3))
    fill_spectrum(alpha, beta, first, spectrum, means)
    lookup, pieces = np.empty((2, span + 1), np.int64), np.empty((2, _MOST_PIECES, _ROW))
    scratch = np.empty((_STACK, 3, 3)), np.empty(_STACK, np.int64), np.empty(_STACK, np.int64)
    for side in range(2):
        outer = inner + (left if side else right)
        _chain(spectrum[side], means[side], first, depth, inner, outer, lookup[side], pieces[side], scratch)
    return Table(origin, inner, lookup, pieces)


def _span(reach: float, alpha: float, inner: int) -> int:
    """Return how many ticks a side needs to cover `reach`, in whole pieces."""
    log_reach = math.log(reach) if reach > 0 else inner * TICK
    ticks: float = min(log_reach, _POWER_LAW_FROM / min(alpha, 1.0)) / TICK - inner
    return int(max(math.floor(ticks / _WIDEST) + 1, 0) * _WIDEST)


@kernel
def _chain(
    spectrum: Matrix,
    means: Vector,
    first: int,
    depth: int,
    inner: int,
    outer: int,
    lookup: Indices,
    pieces: Matrix,
    scratch: tuple[Matrix, Indices, Indices],
) -> None:
    """Fill one side. The stack holds the nodes still ahead, nearest on top, and above them the one behind."""
    stack, ticks, settled = scratch
    behind, tick, top, count = stack[-1], inner, -1, 1
    invert(spectrum, means, first, depth, tick, behind)
    _continue(behind, tick, 0.5, pieces[0])
    while tick < outer:
        if top < 0:
            top, ticks[0], settled[0] = 0, tick + _WIDEST, 0
            invert(spectrum, means, first, depth, ticks[0], stack[0])
        width = ticks[top] - tick
        if not settled[top] and width > 1 and count < _MOST_PIECES - _SPARE_PIECES:
            top += 1
            ticks[top] = tick + width // 2
            invert(spectrum, means, first, depth, ticks[top], stack[top])
            error = _midpoint_error(behind, stack[top], stack[top - 1], width * TICK)
            settled[top] = settled[top - 1] = error < _TOLERANCE
            continue
        _join(behind, stack[top], tick, width, pieces[count])
        for i in range(tick - inner, ticks[top] - inner):
            lookup[i] = count
        for row in range(3):
            for order in range(3):
                behind[row, order] = stack[top, row, order]
        tick, top, count = ticks[top], top - 1, count + 1
    _continue(behind, tick, 0.0, pieces[count])
    for i in range(outer - inner, len(lookup)):
        lookup[i] = count


@subroutine
def _midpoint_error(left: Matrix, middle: Matrix, right: Matrix, width: float) -> float:
    """Return by how much the quintic between two nodes misses the log-density halfway."""
    value = (left[0, 0] + right[0, 0]) / 2 + width * (
        5 / 32 * (left[0, 1] - right[0, 1]) + width / 64 * (left[0, 2] + right[0, 2])
    )
    slope = 15 / 8 * (right[0, 0] - left[0, 0]) - width * (
        7 / 16 * (left[0, 1] + right[0, 1]) + width / 32 * (left[0, 2] - right[0, 2])
    )
    # The slope catches an error that happens to change its sign in the middle.
    error: float = abs(value - middle[0, 0]) + abs(slope - middle[0, 1] * width) / 4
    return error


@subroutine
def _join(left: Matrix, right: Matrix, tick: int, ticks: int, piece: Vector) -> None:
    """Write the quintics on [0, 1] that match two nodes in value, slope and curvature."""
    width = ticks * TICK
    piece[_START], piece[_INVERSE_WIDTH] = tick * TICK, 1 / width
    for row in range(3):
        at = _POLYNOMIALS + 6 * row
        c0, c1, c2 = left[row, 0], left[row, 1] * width, left[row, 2] * width * width / 2
        value = right[row, 0] - c0 - c1 - c2
        slope = right[row, 1] * width - c1 - 2 * c2
        curvature = right[row, 2] * width * width / 2 - c2
        piece[at], piece[at + 1], piece[at + 2] = c0, c1, c2
        piece[at + 3] = 10 * value - 4 * slope + curvature
        piece[at + 4] = -15 * value + 7 * slope - 2 * curvature
        piece[at + 5] = 6 * value - 3 * slope + curvature


@subroutine
def _continue(node: Matrix, tick: int, bend: float, piece: Vector) -> None:
    """Continue a chain past its end: as a line in log y (bend 0), or a parabola in y/y_end − 1 (bend ½)."""
    piece[_START], piece[_INVERSE_WIDTH] = tick * TICK, 1.0
    for row in range(3):
        at = _POLYNOMIALS + 6 * row
        piece[at], piece[at + 1] = node[row, 0], node[row, 1]
        piece[at + 2] = bend * (node[row, 2] - node[row, 1])
        piece[at + 3] = piece[at + 4] = piece[at + 5] = 0.0


@kernel
def evaluate(table: Table, x: Vector, values: Vector, score: Vector, shape: Matrix) -> None:
    """Write log f and its slope at each x, and its derivatives in α and β if `shape` has those two rows."""
    origin, inner, lookup, pieces = table
    innermost, last = math.exp(inner * TICK), lookup.shape[1] - 1.0
    # The logarithms go first: a call within the second loop would stall its chains of multiplications.
    for i in range(len(x)):
        values[i] = math.log(abs(x[i] - origin))
    for i in range(len(x)):
        side, y, log_y = int(x[i] < origin), abs(x[i] - origin), values[i]
        if y > innermost:
            piece = lookup[side, int(min(log_y * (1 / TICK) - inner, last))]
            stretch = pieces[side, piece, _INVERSE_WIDTH]
            w, stretch = (log_y - pieces[side, piece, _START]) * stretch, stretch / y
        else:
            piece, w, stretch = 0, y / innermost - 1, 1 / innermost
        value = slope = 0.0
        for k in range(5, -1, -1):
            value, slope = value * w + pieces[side, piece, _POLYNOMIALS + k], slope * w + value
        values[i], score[i] = value, slope * stretch * (1 - 2 * side)
        for row in range(len(shape)):
            value = 0.0
            for k in range(5, -1, -1):
                value = value * w + pieces[side, piece, _POLYNOMIALS + 6 * (row + 1) + k]
            shape[row, i] = value
