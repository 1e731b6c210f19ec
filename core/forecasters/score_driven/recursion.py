"""The kernels of the score-driven model (Harvey's Beta-t-EGARCH, with two parts to the scale).

    e[t] = change[t] - b'x[t] - theta e[t-1],       z[t] = e[t] / exp(slow[t] + fast[t])  is Student-t
    u[t] = (nu + 1) z[t]^2 / (nu + z[t]^2) - 1
    fast[t+1] = persistence fast[t] + fast_gain u[t]
    slow[t+1] = slow[t] + slow_gain u[t]

u is the score of the log-scale. It is bounded, so one wild change can't blow the scale up.
The error of a jump counts as 0 in theta e[t-1].
A point of the search is [theta, fast_gain, persistence, slow_gain, slow[0], 1 / nu, b...].
"""

import math
from typing import NamedTuple

from ...compiling.jit import Matrix, Vector, kernel, subroutine
from ...search.optimise import Search, advance

THETA, FAST_GAIN, PERSISTENCE, SLOW_GAIN, FIRST_SCALE, TAIL, COEFFICIENTS = range(7)
#: The rows of `states`, each of which has a column for every change and one for the next.
ERROR, STANDARD, FAST, SLOW = range(4)
_TAIL_STEP = 1e-5


class Data(NamedTuple):
    changes: Vector
    #: A row for each change.
    regressors: Matrix
    #: 1 for a change that has a term in the likelihood, and 0 for one that says nothing about the scale.
    counted: Vector
    #: 1 for a change whose error is carried on to the next, and 0 for a jump.
    ordinary: Vector


class Start(NamedTuple):
    """Where simulated paths begin, and the mean's coefficients."""

    change: float
    error: float
    #: The series less its slow mean.
    distance: float
    fast: float
    slow: float
    momentum: float
    reversion: float
    #: The share of the distance that the slow mean makes up in a period.
    catching_up: float
    #: What a period's own error, and a new draw in units of the scale, add to the next period's mean.
    carry: float
    carry_noise: float


@subroutine
def _score(z: float, nu: float) -> float:
    return (nu + 1.0) * z * z / (nu + z * z) - 1.0


@subroutine
def _log_constant(nu: float) -> float:
    return math.lgamma(0.5 * (nu + 1.0)) - math.lgamma(0.5 * nu) - 0.5 * math.log(math.pi * nu)


@kernel
def score_filter(point: Vector, data: Data, states: Matrix) -> float:
    """Fill `states`, and return minus the log-likelihood."""
    theta, fast_gain, persistence = point[THETA], point[FAST_GAIN], point[PERSISTENCE]
    slow_gain, nu = point[SLOW_GAIN], 1.0 / point[TAIL]
    changes, regressors, counted, ordinary = data
    error, fast, slow, loss, constant = 0.0, 0.0, point[FIRST_SCALE], 0.0, _log_constant(nu)
    for t in range(len(changes)):
        error = changes[t] - theta * error
        for j in range(regressors.shape[1]):
            error -= point[COEFFICIENTS + j] * regressors[t, j]
        z = error * math.exp(-slow - fast)
        states[ERROR, t], states[STANDARD, t], states[FAST, t], states[SLOW, t] = error, z, fast, slow
        loss += counted[t] * (slow + fast + 0.5 * (nu + 1.0) * math.log(1.0 + z * z / nu) - constant)
        score = counted[t] * _score(z, nu)
        fast = persistence * fast + fast_gain * score
        slow += slow_gain * score
        error *= ordinary[t]
    states[FAST, len(changes)], states[SLOW, len(changes)] = fast, slow
    return loss


@subroutine
def _pull_back(point: Vector, loss: float, data: Data, states: Matrix, gradient: Vector) -> None:
    """Retrace `score_filter` in reverse. d_x is the loss' derivative in x, through all that follows."""
    theta, fast_gain, persistence = point[THETA], point[FAST_GAIN], point[PERSISTENCE]
    slow_gain, nu = point[SLOW_GAIN], 1.0 / point[TAIL]
    _, regressors, counted, ordinary = data
    for i in range(len(gradient)):
        gradient[i] = 0.0
    d_error = d_fast = d_slow = d_nu = terms = log_scales = 0.0
    for t in range(len(counted) - 1, -1, -1):
        z, log_scale = states[STANDARD, t], states[SLOW, t] + states[FAST, t]
        inverse = 1.0 / (nu + z * z)
        weight = (nu + 1.0) * inverse
        score = counted[t] * (weight * z * z - 1.0)
        d_error *= ordinary[t]
        gradient[THETA] -= d_error * states[ERROR, t]
        gradient[FAST_GAIN] += d_fast * score
        gradient[PERSISTENCE] += d_fast * states[FAST, t]
        gradient[SLOW_GAIN] += d_slow * score
        d_score = fast_gain * d_fast + slow_gain * d_slow
        d_z = counted[t] * weight * z * (1.0 + 2.0 * nu * inverse * d_score)
        d_nu += counted[t] * z * z * (d_score * (z * z - 1.0) * inverse * inverse - 0.5 * weight / nu)
        terms, log_scales = terms + counted[t], log_scales + counted[t] * log_scale
        d_log_scale = counted[t] - d_z * z
        d_error = d_z * math.exp(-log_scale) - theta * d_error
        d_fast, d_slow = persistence * d_fast + d_log_scale, d_slow + d_log_scale
        for j in range(regressors.shape[1]):
            gradient[COEFFICIENTS + j] -= d_error * regressors[t, j]
    gradient[FIRST_SCALE] = d_slow
    half_logs = (loss - log_scales + terms * _log_constant(nu)) / (nu + 1.0)
    step = _TAIL_STEP * nu
    d_constant = (_log_constant(nu + step) - _log_constant(nu - step)) / (2.0 * step)
    gradient[TAIL] = -nu * nu * (d_nu + half_logs - terms * d_constant)


@kernel
def drive(search: Search, data: Data, states: Matrix, prior: Matrix, units: Vector, point: Vector) -> None:
    """Minimise minus the log-posterior per change. `prior` holds the means and the precisions.

    The search moves in `point / units`, so that all entries are curved about alike.
    """
    gradient, count = search.trial_gradient, len(data.changes)
    while True:
        for i in range(len(point)):
            point[i] = units[i] * search.trial[i]
        loss = score_filter(point, data, states)
        _pull_back(point, loss, data, states, gradient)
        for i in range(len(point)):
            away = point[i] - prior[0, i]
            loss += 0.5 * prior[1, i] * away * away
            gradient[i] = units[i] * (gradient[i] + prior[1, i] * away) / count
        if not advance(search, loss / count if math.isfinite(loss) else math.inf):
            return


@kernel
def run_paths(
    point: Vector, start: Start, pushes: Vector, draws: Matrix, noise: Matrix, totals: Matrix
) -> None:
    """Write each path's change so far: a row for each step, and a column for each path.

    `pushes` is what is known today of each step's mean. `draws` and `noise` are Student-t.
    """
    theta, fast_gain, persistence = point[THETA], point[FAST_GAIN], point[PERSISTENCE]
    slow_gain, nu = point[SLOW_GAIN], 1.0 / point[TAIL]
    for path in range(draws.shape[1]):
        change, error, distance, fast, slow = (
            start.change,
            start.error,
            start.distance,
            start.fast,
            start.slow,
        )
        total = carried = 0.0
        for step in range(len(pushes)):
            z, scale = draws[step, path], math.exp(slow + fast)
            mean = (
                pushes[step] + carried + start.momentum * change - start.reversion * distance + theta * error
            )
            error = scale * z
            change = mean + error
            carried = start.carry * error + start.carry_noise * scale * noise[step, path]
            distance = (1.0 - start.catching_up) * (distance + change)
            total += change
            totals[step, path] = total
            fast = persistence * fast + fast_gain * _score(z, nu)
            slow += slow_gain * _score(z, nu)
