"""The backward sup ADF test for explosive growth (Phillips, Shi and Yu 2015).

    Δy_t = a + b·y_{t−1} + c·Δy_{t−1} + e_t

BSADF at t is the largest t-ratio of b over the windows that end at t. The shortest window and the
critical value follow t, not the length of the whole sample, so later data never redate an episode.
"""

import functools
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..compiling.jit import Matrix, Vector, exact_kernel
from ..compiling.kernel_cache import kept_draws
from ..errors import DataError
from ..inputs import as_vector, require_length

FIRST_TESTED = 32
# Bounds the work on long daily series, which would otherwise grow with the square of their length.
LONGEST_SAMPLE = 2048
REPLICATIONS = 10_000
LEVEL = 0.95

_WALKS_AT_ONCE = 500
# A sum of squares that has lost this share of itself to the regressors is rounding noise.
_SINGULAR = 1e-10


@dataclass(frozen=True)
class Episode:
    """A run of explosive movement, by positions in the series.

    Attributes:
        start: The first observation at which the test rejects.
        end: The last one.
        peak: Where the statistic is largest.
        rising: Whether the series moves up. The test also reacts to an accelerating fall.

    Example:
        >>> from foreshock.core.stattests.bsadf import Episode
        >>> episode = Episode(start=150, end=179, peak=178, rising=True)
        >>> episode.end - episode.start + 1
        30
    """

    start: int
    end: int
    peak: int
    rising: bool


@dataclass(frozen=True)
class Bsadf:
    """The test at each observation. `bsadf` makes it.

    Attributes:
        statistics: The statistic at each observation, or NaN where there is no test.
        critical_values: Its 95 % point at each observation, for a Gaussian random walk.
        p_value: The probability of a larger statistic at the last observation.
        episodes: The runs of rejections, oldest first.

    Example:
        >>> import numpy as np
        >>> from foreshock.core import bsadf
        >>> walk = np.random.default_rng(0).standard_normal(60).cumsum()
        >>> bsadf(walk).statistics.shape
        (60,)
    """

    statistics: Vector
    critical_values: Vector
    p_value: float
    episodes: tuple[Episode, ...]

    @property
    def explosive(self) -> bool:
        """Whether the test rejects a unit root at the last observation."""
        return bool(self.statistics[-1] > self.critical_values[-1])


def bsadf(y: ArrayLike, lagged: bool = True) -> Bsadf:
    """Test for explosive movement at every observation from the 32nd.

    Critical values (95 %) and the last observation's p-value come from 10,000 Gaussian random walks.
    An episode is a run of at least log(t) rejections, where t is the run's first observation. The test
    rejects at one date in twenty of a random walk; to watch a series for years, use `watch_bubble`.

    Args:
        y: Prices, usually in logs.
        lagged: Whether the regression has the previous change in it.

    Returns:
        The statistics, their critical values, the last one's p-value and the episodes.

    Raises:
        DataError: If the series is too short, or its changes do not vary.

    References:
        Phillips, Shi and Yu (2015), Testing for multiple bubbles: historical episodes of exuberance and
        collapse in the S&P 500.

    Example:
        >>> import numpy as np
        >>> from foreshock.core import bsadf
        >>> walk = np.random.default_rng(0).standard_normal(60).cumsum()
        >>> bsadf(walk).explosive, bsadf(walk + 1.1 ** np.arange(60)).explosive
        (False, True)
    """
    values = checked(y)
    statistics = _at_every_date(values, lagged)
    require_statistic(statistics[-1])
    sizes = np.minimum(np.arange(1, len(values) + 1), LONGEST_SAMPLE)
    grid = _grid(int(sizes[-1]))
    null = [_null_statistics(size, lagged) for size in grid]
    critical = [draws[int(LEVEL * REPLICATIONS)] for draws in null]
    critical_values = np.interp(np.log(sizes), np.log(grid), critical, left=np.nan)
    larger = [REPLICATIONS - np.searchsorted(draws, statistics[-1]) for draws in null]
    p_value = (1 + np.interp(np.log(sizes[-1]), np.log(grid), larger)) / (1 + REPLICATIONS)
    return Bsadf(statistics, critical_values, float(p_value), _episodes(values, statistics, critical_values))


def checked(y: ArrayLike) -> Vector:
    """Return a series that is long enough for the test, on a scale that suits it."""
    values = as_vector(y)
    require_length(values, FIRST_TESTED, "the BSADF test")
    # A power of two rescales without rounding, and keeps the squares far from overflow.
    return np.asarray(np.ldexp(values, -np.frexp(np.abs(values).max())[1]))


def require_statistic(statistic: float) -> None:
    if math.isnan(statistic):
        raise DataError("the BSADF test needs a series whose changes vary")


@exact_kernel
def shortest_window(size: int) -> int:
    """Return the paper's rule for the fewest terms of a regression: (0.01 + 1.8/√T)·T."""
    return int(0.01 * size + 1.8 * math.sqrt(size))


@exact_kernel
def _sup_adf(y: Vector, first: int, last: int, lagged: bool) -> float:
    """Return the largest t-ratio over the windows in y[first : last + 1] that end at `last`.

    x is the level, z the lagged change and d the change. Each longer window adds one term to their sums.
    """
    shortest = shortest_window(last - first + 1)
    extra = 1 if lagged else 0
    sx = sz = sd = sxx = sxz = sxd = szz = szd = sdd = 0.0
    best = -math.inf
    for n in range(1, last - first + 1 - extra):
        t = last + 1 - n
        x, d = y[t - 1] - y[last - 1], y[t] - y[t - 1]
        z = y[t - 1] - y[t - 2] if lagged else 0.0
        sx, sz, sd = sx + x, sz + z, sd + d
        sxx, sxz, sxd = sxx + x * x, sxz + x * z, sxd + x * d
        szz, szd, sdd = szz + z * z, szd + z * d, sdd + d * d
        if n < shortest:
            continue
        # Take out the constant, then z. Every moment is n times too large, which the ratio cancels.
        xx, xd, dd = n * sxx - sx * sx, n * sxd - sx * sd, n * sdd - sd * sd
        zz, xz, zd = n * szz - sz * sz, n * sxz - sx * sz, n * szd - sz * sd
        if zz > _SINGULAR * n * szz:
            weight = 1 / zz
            xx, xd, dd = xx - xz * xz * weight, xd - xz * zd * weight, dd - zd * zd * weight
        unexplained = xx * dd - xd * xd
        if xx > _SINGULAR * n * sxx and unexplained > _SINGULAR * xx * n * sdd:
            # The signed square of the t-ratio orders the windows alike, and saves a root for each.
            signed_square = xd * abs(xd) * (n - 2 - extra)
            if signed_square > best * unexplained:
                best = signed_square / unexplained
    return math.copysign(math.sqrt(abs(best)), best) if best > -math.inf else math.nan


@exact_kernel
def statistic_at(y: Vector, t: int, lagged: bool) -> float:
    """Return BSADF at position t."""
    return _sup_adf(y, max(0, t + 1 - LONGEST_SAMPLE), t, lagged)


@exact_kernel
def _at_every_date(y: Vector, lagged: bool) -> Vector:
    statistics = np.empty(len(y))
    for t in range(len(y)):
        statistics[t] = statistic_at(y, t, lagged) if t + 1 >= FIRST_TESTED else math.nan
    return statistics


@exact_kernel
def _at_last_date(walks: Matrix, lagged: bool) -> Vector:
    statistics = np.empty(len(walks))
    for i in range(len(walks)):
        statistics[i] = _sup_adf(walks[i], np.int64(0), walks.shape[1] - 1, lagged)  # type: ignore[arg-type]
    return statistics


def _grid(size: int) -> list[int]:
    """Return the simulated sample sizes: doublings of the first one, until they cover `size`."""
    return [FIRST_TESTED * 2**k for k in range(math.ceil(math.log2(size / FIRST_TESTED)) + 1)]


@functools.cache
def _null_statistics(size: int, lagged: bool) -> Vector:
    return kept_draws(Path(__file__), f"bsadf-{size}-{lagged}", lambda: _simulate_null(size, lagged))


def _simulate_null(size: int, lagged: bool) -> Vector:
    random = np.random.default_rng(size)
    batches = (random.standard_normal((_WALKS_AT_ONCE, size)) for _ in range(REPLICATIONS // _WALKS_AT_ONCE))
    return np.sort(np.concatenate([_at_last_date(steps.cumsum(axis=1), lagged) for steps in batches]))


def _episodes(y: Vector, statistics: Vector, critical_values: Vector) -> tuple[Episode, ...]:
    switches = np.flatnonzero(np.diff(statistics > critical_values, prepend=False, append=False))
    episodes = []
    for start, stop in switches.reshape(-1, 2).tolist():
        if stop - start >= int(math.log(start + 1)):
            peak = start + int(np.argmax(statistics[start:stop]))
            before = y[peak - shortest_window(min(peak + 1, LONGEST_SAMPLE)) : peak]
            episodes.append(Episode(start, stop - 1, peak, rising=bool(y[peak] > before.mean())))
    return tuple(episodes)
