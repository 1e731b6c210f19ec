"""One optimiser for every likelihood: BFGS inside a box, from many starts, wholly in numba.

numba cannot cache a function that takes another as its argument, so control is inverted. A
likelihood's driver evaluates `search.trial` and reports back until the search is over:

    while advance(search, objective(search.trial, search.trial_gradient, ...)):
        pass

The objective is a mean over observations, and infinite where the parameters are not admissible.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..compiling.jit import Indices, Matrix, Vector, kernel, subroutine

MAX_ITERATIONS = 500
#: A descent ends when the next step promises less than this gain per observation.
TOLERANCE = 1e-13
#: A descent that cannot step any further has converged if it expected no more than this gain.
_STALLED_GAIN = 1e-8
#: No step moves a parameter further, so that a descent stays in the basin where it began.
_LONGEST_STEP = 0.4
_SUFFICIENT_DECREASE = 1e-4
_MAX_BACKTRACKS = 25

# The entries of Search.counts and Search.line.
_START, _ITERATION, _BACKTRACKS = range(3)
_STEP, _SLOPE = range(2)


class Search(NamedTuple):
    """The state of a multi-start search. Row i of `points` moves from start i to its optimum."""

    points: Matrix
    values: Vector
    gradients: Matrix
    converged: Indices
    trial: Vector
    trial_gradient: Vector
    box: Matrix
    hessian: Matrix
    direction: Vector
    scratch: Matrix
    line: Vector
    counts: Indices
    max_iterations: int
    tolerance: float


Driver = Callable[[Search], None]


@dataclass(frozen=True)
class Optima:
    """Where each start ended."""

    points: Matrix
    values: Vector
    converged: Indices

    def best_first(self) -> list[int]:
        """Return the starts in order of merit: one that converged beats one that stalled as high."""
        return [int(i) for i in np.argsort(self.values - 1e-9 * self.converged, kind="stable")]


def minimise(
    run: Driver,
    starts: Matrix,
    lower: Vector,
    upper: Vector,
    max_iterations: int = MAX_ITERATIONS,
    tolerance: float = TOLERANCE,
) -> Optima:
    """Descend from every row of `starts`. A start that is not admissible ends with an infinite value."""
    search = _begin(np.clip(starts, lower, upper), np.array([lower, upper]), max_iterations, tolerance)
    run(search)
    return Optima(search.points, search.values, search.converged)


def evaluate(run: Driver, points: Matrix) -> tuple[Vector, Matrix]:
    """Return the objective and its gradient at every row of `points`."""
    search = _begin(points, np.outer([-np.inf, np.inf], np.ones(points.shape[1])), 0, 0.0)
    run(search)
    return search.values, search.gradients


def _begin(starts: Matrix, box: Matrix, max_iterations: int, tolerance: float) -> Search:
    count, size = starts.shape
    points = np.array(starts, dtype=np.float64, order="C")
    return Search(
        points=points,
        values=np.full(count, np.inf),
        gradients=np.zeros((count, size)),
        converged=np.zeros(count, dtype=np.int64),
        trial=points[0].copy(),
        trial_gradient=np.zeros(size),
        box=box,
        hessian=np.zeros((size, size)),
        direction=np.zeros(size),
        scratch=np.zeros((size + 2, size)),
        line=np.zeros(2),
        counts=np.zeros(3, dtype=np.int64),
        max_iterations=int(max_iterations),
        tolerance=float(tolerance),
    )


@kernel
def advance(search: Search, value: float) -> bool:
    """Take the objective at `search.trial`, set the next trial, and return whether there is one."""
    counts, line, trial, direction = search.counts, search.line, search.trial, search.direction
    start = counts[_START]
    point, gradient = search.points[start], search.gradients[start]
    lower, upper = search.box[0], search.box[1]
    rise = value - search.values[start]

    if counts[_ITERATION] == 0 and not math.isfinite(value):
        finished = True
    elif counts[_ITERATION] == 0 or rise <= _SUFFICIENT_DECREASE * line[_STEP] * line[_SLOPE]:
        if counts[_ITERATION] == 0:
            _forget_curvature(search.hessian, search.trial_gradient)
        else:
            _learn_curvature(search.hessian, point, gradient, trial, search.trial_gradient, search.scratch)
        for i in range(len(point)):
            point[i], gradient[i] = trial[i], search.trial_gradient[i]
        search.values[start] = value
        counts[_ITERATION] += 1
        counts[_BACKTRACKS] = 0
        slope = _choose_direction(search.hessian, point, gradient, search.box, direction, search.scratch)
        line[_STEP], line[_SLOPE] = _longest_step(point, direction, search.box), slope
        search.converged[start] = -slope <= search.tolerance
        finished = -slope <= search.tolerance or counts[_ITERATION] > search.max_iterations
    else:
        # The minimum of the parabola through what is known, kept between a tenth and half of the step.
        expected = -line[_STEP] * line[_SLOPE]
        shrink = 0.5 * expected / (rise + expected) if math.isfinite(rise) else 0.3
        line[_STEP] *= 0.1 if shrink < 0.1 else 0.5 if shrink > 0.5 else shrink
        counts[_BACKTRACKS] += 1
        finished = counts[_BACKTRACKS] > _MAX_BACKTRACKS or expected < 1e-15
        search.converged[start] = finished and -line[_SLOPE] <= _STALLED_GAIN

    if not finished:
        for i in range(len(point)):
            moved = point[i] + line[_STEP] * direction[i]
            trial[i] = (
                lower[i] if moved < lower[i] + 1e-13 else upper[i] if moved > upper[i] - 1e-13 else moved
            )
        return True
    if start + 1 == len(search.values):
        return False
    counts[_START], counts[_ITERATION] = start + 1, 0
    for i in range(len(point)):
        trial[i] = search.points[start + 1, i]
    return True


@subroutine
def _forget_curvature(hessian: Matrix, gradient: Vector) -> None:
    """Begin from a diagonal Hessian under which the first step is short in every parameter."""
    for i in range(len(gradient)):
        for j in range(len(gradient)):
            hessian[i, j] = 0.0
        hessian[i, i] = 1.0 + abs(gradient[i]) / _LONGEST_STEP


@subroutine
def _learn_curvature(
    hessian: Matrix, point: Vector, gradient: Vector, trial: Vector, trial_gradient: Vector, scratch: Matrix
) -> None:
    """The BFGS update, with Powell's damping to keep the Hessian positive definite."""
    size = len(point)
    predicted = observed = 0.0
    for i in range(size):
        total = 0.0
        for j in range(size):
            total += hessian[i, j] * (trial[j] - point[j])
        scratch[0, i] = total
        predicted += total * (trial[i] - point[i])
        observed += (trial_gradient[i] - gradient[i]) * (trial[i] - point[i])
    if not predicted > 0.0:
        return
    trust = 1.0 if observed >= 0.2 * predicted else 0.8 * predicted / (predicted - observed)
    for i in range(size):
        scratch[1, i] = trust * (trial_gradient[i] - gradient[i]) + (1.0 - trust) * scratch[0, i]
    gained, lost = 1.0 / (trust * observed + (1.0 - trust) * predicted), 1.0 / predicted
    for i in range(size):
        for j in range(size):
            hessian[i, j] += gained * scratch[1, i] * scratch[1, j] - lost * scratch[0, i] * scratch[0, j]


@subroutine
def _choose_direction(
    hessian: Matrix, point: Vector, gradient: Vector, box: Matrix, direction: Vector, scratch: Matrix
) -> float:
    """Set the Newton direction in the parameters that no bound holds, and return the slope along it."""
    size = len(point)
    free = scratch[size]
    for i in range(size):
        held = (point[i] <= box[0, i] and gradient[i] >= 0.0) or (
            point[i] >= box[1, i] and gradient[i] <= 0.0
        )
        free[i] = 0.0 if held else 1.0
    for _ in range(size + 2):
        if not _solve_free(hessian, gradient, free, direction, scratch):
            _forget_curvature(hessian, gradient)
            continue
        blocked = False
        for i in range(size):
            if (point[i] <= box[0, i] and direction[i] < 0.0) or (
                point[i] >= box[1, i] and direction[i] > 0.0
            ):
                free[i], blocked = 0.0, True
        if not blocked:
            break
    slope = 0.0
    for i in range(size):
        slope += gradient[i] * direction[i]
    return slope


@subroutine
def _solve_free(hessian: Matrix, gradient: Vector, free: Vector, direction: Vector, factor: Matrix) -> bool:
    """Solve hessian @ direction = -gradient where `free` is 1, by Cholesky. Return whether that worked."""
    size = len(gradient)
    for i in range(size):
        for j in range(i + 1):
            total = hessian[i, j] * free[i] * free[j] if j < i else hessian[i, i]
            for k in range(j):
                total -= factor[i, k] * factor[j, k]
            if j < i:
                factor[i, j] = total * factor[j, j]
            elif total > 0.0:
                factor[i, i] = 1.0 / math.sqrt(total)
            else:
                return False
        total = -gradient[i] * free[i]
        for k in range(i):
            total -= factor[i, k] * direction[k]
        direction[i] = total * factor[i, i]
    for i in range(size - 1, -1, -1):
        direction[i] *= factor[i, i]
        for k in range(i):
            direction[k] -= factor[i, k] * direction[i]
    return True


@subroutine
def _longest_step(point: Vector, direction: Vector, box: Matrix) -> float:
    step = 1.0
    for i in range(len(point)):
        room = box[1, i] - point[i] if direction[i] > 0.0 else point[i] - box[0, i]
        room = room if room < _LONGEST_STEP else _LONGEST_STEP
        if step * abs(direction[i]) > room:
            step = room / abs(direction[i])
    return step
