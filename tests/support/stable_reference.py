"""The stable density by Zolotarev's integral (Nolan 1997) in mpmath: slow, and independent of ours."""

import itertools

import mpmath as mp

_DIGITS = 60
_LEVELS = (-60, -30, -12, -4, 0, 1.5, 3, 4.5)


def reference_logpdf(x, alpha, beta):
    with mp.workdps(_DIGITS):
        x, alpha, beta = mp.mpf(x), mp.mpf(alpha), mp.mpf(beta)
        if alpha == 1:
            alpha += mp.mpf("1e-15")
        zeta = -beta * mp.tan(mp.pi * alpha / 2)
        if x == zeta:
            x += mp.mpf("1e-15")
        if x < zeta:
            x, beta, zeta = -x, -beta, -zeta
        if alpha < 1 and beta == -1:
            return -float("inf")
        integral = _integrate(*_exponent(x - zeta, alpha, mp.atan(-zeta) / alpha))
        return float(mp.log(alpha * integral / (mp.pi * abs(alpha - 1) * (x - zeta))))


def _exponent(distance, alpha, theta0):
    """Return log g over the logit of the angle, rising, and the derivative of the angle."""
    width, sign = mp.pi / 2 + theta0, 1 if alpha < 1 else -1
    constant = mp.log(mp.cos(alpha * theta0) * distance**alpha) / (alpha - 1)

    def log_g(v):
        theta = width / (1 + mp.exp(-sign * v)) - theta0
        ratio = mp.log(mp.cos(theta) / mp.sin(alpha * (theta0 + theta)))
        return (
            constant
            + alpha / (alpha - 1) * ratio
            + mp.log(mp.cos(alpha * theta0 + (alpha - 1) * theta) / mp.cos(theta))
        )

    return log_g, lambda v: width / (2 * mp.cosh(v / 2)) ** 2


def _integrate(log_g, jacobian):
    """Integrate g·exp(−g) by Gauss's rule on short panels, with more of them where g crosses its peak."""
    end = mp.mpf(70)
    floor = mp.exp(log_g(-end))
    cuts = sorted(_crossing(log_g, mp.log(floor + mp.exp(level)), end) for level in _LEVELS)
    grid = [v for v in range(-70, 71, 2) if cuts[0] - 2 < v < cuts[-1]]
    nodes = mp.calculus.quadrature.GaussLegendre(mp.mp).calc_nodes(3, 100)
    total = 0
    for low, high in itertools.pairwise(sorted({*cuts, *grid})):
        for node, weight in nodes:
            v = low + (high - low) * (node + 1) / 2
            value = log_g(v)
            total += weight * (high - low) / 2 * jacobian(v) * mp.exp(value - mp.exp(min(value, 1000)))
    return total


def _crossing(rising, level, end):
    low, high = -end, end
    for _ in range(110):
        middle = (low + high) / 2
        value = rising(middle)
        if abs(value - level) < 1e-3 * min(1, mp.exp(-level)) and low > -end:
            break
        low, high = (middle, high) if value < level else (low, middle)
    return middle
