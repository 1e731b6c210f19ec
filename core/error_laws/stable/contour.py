"""The standard stable density, by Fourier inversion along a ray in the complex plane.

In Nolan's S0 form the characteristic function is exp(ψ(t)), where for t > 0 and a = α − 1

    ψ(t) = −t^α − iβ t C(a) (t^a − 1)/a,        C(a) = a cot(πa/2),

which stays finite at α = 1. The density is (1/π) Re ∫ exp(ψ(t) − itx) dt. Three choices make that
integral cheap, and accurate relative to its own size far into the tails:

- x is measured from an origin at which the integrand has no phase where it is cut off. To the right of
  that origin the path may then turn onto a ray below the real axis, on which exp(−ity) decays. The
  left side is the mirror image, with −β.
- A Gaussian term with a known inverse is subtracted. What remains vanishes at t = 0 and at α = 2, as
  the tails do, so no leading digits cancel.
- t and y both lie on geometric grids. exp(−ity) then depends only on the sum of their indices and on no
  parameter, so it is tabulated once and the trapezoid rule is a dot product.
"""

import cmath
import math

import numpy as np

from ...compiling.jit import Matrix, Vector, exact_kernel, subroutine

ALPHA_MIN = 0.4
#: Half the angle within which exp(−t²) decays: the trapezoid rule converges fastest in the middle.
RAY = math.pi / 8
#: The step in log t. The rule's error is of the order exp(−2π·RAY/STEP).
STEP = 0.07
#: Values of y to one step of t.
PHASES = 8
#: The step in log y.
TICK = STEP / PHASES

_CUT_OFF = 45.0  # the integral ends where |t|^α reaches this
_DIGITS = 27.0  # and starts where the integrand is exp(−_DIGITS) of its size
_CENTRED_ABOVE = 1.25  # from this α on, the subtracted term also takes out the mean
_NEAREST_TO_ONE = 1e-8  # closer to α = 1, rounding would cost more than this shift does
_SMALL_EXPONENT = 0.05
_FIRST, _LAST = -520, 68  # steps of log(ty) between which the wave is tabulated
_GAUSSIAN_PEAK = 0.5 / math.sqrt(math.pi)


def _tabulate_wave() -> Matrix:
    """Return z·exp(−iz) at z = ty and two derivatives in log y, as [phase, real or −imaginary part, step]."""
    z = np.exp(np.add.outer(TICK * np.arange(PHASES), STEP * np.arange(_FIRST, _LAST)) - 1j * RAY)
    wave = STEP / math.pi * z * np.exp(-1j * z)
    orders = (wave, wave * (1 - 1j * z), wave * ((1 - 1j * z) ** 2 - 1j * z))
    return np.stack([part for order in orders for part in (order.real, -order.imag)], axis=1)


_WAVE = _tabulate_wave()


@exact_kernel
def shape_constants(alpha: float) -> tuple[float, float]:
    """Return a = α − 1, kept away from zero, and cot(πa/2), which is exact as α nears 2."""
    a = alpha - 1 if abs(alpha - 1) > _NEAREST_TO_ONE else _NEAREST_TO_ONE
    return a, math.tan(math.pi / 2 * (2 - alpha)) if a > 0.5 else 1 / math.tan(math.pi / 2 * a)


@exact_kernel
def limits(alpha: float, beta: float) -> tuple[float, float, float]:
    """Return the origin, the log of the largest t, and how far the integral reaches below its bulk."""
    a, cotangent = shape_constants(alpha)
    log_end = math.log(_CUT_OFF) / alpha
    power_at_zero = alpha if alpha < 1 or alpha > _CENTRED_ABOVE else 1.0
    return -beta * cotangent * math.expm1(a * log_end), log_end, _DIGITS / (1 + power_at_zero)


@exact_kernel
def _expm1_on_ray(power: float) -> complex:
    """Return exp(−i·power·RAY) − 1 without cancellation."""
    return complex(-2 * math.sin(power * RAY / 2) ** 2, -math.sin(power * RAY))


@exact_kernel
def fill_spectrum(alpha: float, beta: float, first: int, spectrum: Matrix, means: Matrix) -> None:
    """Write the integrand, without its wave, at log t = (first + j)·STEP.

    spectrum[side, :, j] takes the real and imaginary parts of exp(ψ) − exp(−t²)(1 + imt), then those of
    its derivatives in α and β at a fixed x. means[side] takes m and its two derivatives.
    """
    a, cotangent = shape_constants(alpha)
    d_cotangent = -math.pi / 2 * (1 + cotangent * cotangent)
    origin = limits(alpha, beta)[0]
    centred = alpha > _CENTRED_ABOVE
    turn, turn_a, turn_rest = 1 + _expm1_on_ray(1.0), _expm1_on_ray(a), _expm1_on_ray(1 - a)
    for side in range(2):
        sign = 1.0 - 2 * side
        means[side, 0] = sign * (beta * cotangent - origin) * centred
        means[side, 1] = sign * beta * d_cotangent * centred
        means[side, 2] = sign * cotangent * centred
    for j in range(spectrum.shape[2]):
        u = (first + j) * STEP
        log_t, t, t_a = complex(u, -RAY), math.exp(u) * turn, math.exp(a * u) * (1 + turn_a)
        t_alpha = t * t_a
        gaussian = cmath.exp(-t * t)
        gap = t_alpha * (math.expm1((1 - a) * u) * (1 + turn_rest) + turn_rest)  # t² − t^α
        bend = t * (math.expm1(a * u) * (1 + turn_a) + turn_a)  # t^α − t
        for side in range(2):
            sign = 1.0 - 2 * side
            skew = complex(0.0, -sign)
            mean = complex(0.0, means[side, 0]) * t
            phase = skew * (beta * cotangent * t_alpha if centred else beta * cotangent * bend + origin * t)
            excess = gap + phase + mean  # ψ + t²
            if abs(excess.real) + abs(excess.imag) < _SMALL_EXPONENT:
                series = complex(1.0, 0.0)
                for k in range(8, 2, -1):
                    series = 1 + excess * series * (1 / k)
                series *= 0.5 * excess * excess
                whole, remainder = gaussian * (1 + excess + series), gaussian * (gap + phase + series)
            else:
                whole = cmath.exp(phase + mean - t_alpha)
                remainder = whole - gaussian * (1 + mean)
            psi_alpha = skew * beta * (d_cotangent * bend + cotangent * t_alpha * log_t) - t_alpha * log_t
            d_alpha = whole * psi_alpha - gaussian * complex(0.0, means[side, 1]) * t
            d_beta = whole * skew * cotangent * bend - gaussian * complex(0.0, means[side, 2]) * t
            spectrum[side, 0, j], spectrum[side, 1, j] = remainder.real, remainder.imag
            spectrum[side, 2, j], spectrum[side, 3, j] = d_alpha.real, d_alpha.imag
            spectrum[side, 4, j], spectrum[side, 5, j] = d_beta.real, d_beta.imag


@subroutine
def invert(spectrum: Matrix, means: Vector, first: int, depth: int, tick: int, node: Matrix) -> None:
    """Evaluate one side of the density at log y = tick·TICK.

    The rows of `node` take log f and its derivatives in α and β; its columns, their values and their
    first two derivatives in log y.
    """
    step, phase = tick // PHASES, tick % PHASES
    start = (-step if step > 0 else 0) - depth
    count = min(first + spectrum.shape[1], _LAST - step) - start
    # Unsigned indices need no check for wrapping round, which would keep the loop from vectorising.
    in_spectrum, in_wave = np.uint64(start - first), np.uint64(start + step - _FIRST)
    f0 = f1 = f2 = a0 = a1 = a2 = b0 = b1 = b2 = 0.0
    for k in range(np.uint64(count)):
        j, n = in_spectrum + k, in_wave + k
        re0, im0, re1 = _WAVE[phase, 0, n], _WAVE[phase, 1, n], _WAVE[phase, 2, n]
        im1, re2, im2 = _WAVE[phase, 3, n], _WAVE[phase, 4, n], _WAVE[phase, 5, n]
        re, im = spectrum[0, j], spectrum[1, j]
        f0, f1, f2 = f0 + re * re0 + im * im0, f1 + re * re1 + im * im1, f2 + re * re2 + im * im2
        re, im = spectrum[2, j], spectrum[3, j]
        a0, a1, a2 = a0 + re * re0 + im * im0, a1 + re * re1 + im * im1, a2 + re * re2 + im * im2
        re, im = spectrum[4, j], spectrum[5, j]
        b0, b1, b2 = b0 + re * re0 + im * im0, b1 + re * re1 + im * im1, b2 + re * re2 + im * im2
    node[0, 0], node[0, 1], node[0, 2] = f0, f1, f2
    node[1, 0], node[1, 1], node[1, 2] = a0, a1, a2
    node[2, 0], node[2, 1], node[2, 2] = b0, b1, b2
    _restore_gaussian(means, math.exp(tick * TICK), node)
    _take_logs(tick * TICK, node)


@subroutine
def _restore_gaussian(means: Vector, y: float, node: Matrix) -> None:
    """Add y·g(y)(1 + my/2), the inverse of the subtracted term, where g is the N(0, 2) density."""
    level, slope = _GAUSSIAN_PEAK * y * math.exp(-y * y / 4), 1 - y * y / 2
    for row in range(3):
        even, odd = level if row == 0 else 0.0, level * means[row] * y / 2
        node[row, 0] += even + odd
        node[row, 1] += even * slope + odd * (slope + 1)
        node[row, 2] += even * (slope * slope - y * y) + odd * ((slope + 1) * (slope + 1) - y * y)


@subroutine
def _take_logs(log_y: float, node: Matrix) -> None:
    """Turn y·f and its derivatives into those of log f."""
    # Only the thin tail of |β| = 1 sinks into rounding noise, and that part of it is never read.
    mass = abs(node[0, 0]) + 1e-300
    slope, curvature = node[0, 1] / mass, node[0, 2] / mass
    node[0, 0], node[0, 1], node[0, 2] = math.log(mass) - log_y, slope - 1, curvature - slope * slope
    for row in range(1, 3):
        node[row, 0] /= mass
        node[row, 1] = node[row, 1] / mass - node[row, 0] * slope
        node[row, 2] = node[row, 2] / mass - 2 * node[row, 1] * slope - node[row, 0] * curvature
