"""Calling a bubble so seldom by chance that a series can be watched for years.

BSADF's usual critical value holds for one date and a steady volatility. Here, as in Phillips and Shi
(2020), the statistic must beat the largest one of a whole period of monitoring on simulated paths. The
paths keep the size of each observed shock at its date and draw its sign at random, as in Harvey,
Leybourne, Sollis and Taylor (2016), so they go through the same bursts of volatility as the series.
"""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..compiling.jit import Vector, exact_kernel
from ..residuals.portmanteau import LEVEL
from .bsadf import FIRST_TESTED, LONGEST_SAMPLE, checked, require_statistic, shortest_window, statistic_at
from .sign_flips import REPLICATES, enough, sequential_p_value

#: A smaller statistic is no evidence even on a single date, so nothing is simulated for it.
FLOOR = 0.6
#: A bubble has burst once the series has lost this share of the rise that led to its last high.
BURST = 1 / 4
#: It has run out once this share of the period has passed without a new high.
STALLED = 1 / 5

_MAX_MOMENTUM = 0.95
_ENOUGH = enough(LEVEL)


@dataclass(frozen=True)
class Bubble:
    """A bubble that is under way, by positions in the series.

    Attributes:
        start: The low from which the rise began, within the test's shortest window before `called`.
        called: The first observation at which the evidence was strong enough.
        peak: The highest observation so far.
        p_value: The probability of such evidence as at `called`, at any time in a period without a bubble.

    Example:
        >>> from foreshock.core import Bubble
        >>> bubble = Bubble(start=200, called=230, peak=235, p_value=0.01)
        >>> bubble.peak - bubble.called
        5
    """

    start: int
    called: int
    peak: int
    p_value: float


@dataclass(frozen=True)
class BubbleWatch:
    """What `watch_bubble` finds at the last observation.

    Attributes:
        statistic: BSADF at the last observation.
        p_value: The probability of a larger one, at a new high, at any time in a period without a bubble.
            It is None unless the series is at a new high and the statistic is above 0.6.
        bubble: The bubble that is under way, or None.

    Example:
        >>> from foreshock.core import BubbleWatch
        >>> BubbleWatch(statistic=-0.4, p_value=None, bubble=None).bubble is None
        True
    """

    statistic: float
    p_value: float | None
    bubble: Bubble | None


def watch_bubble(y: ArrayLike, period: int = 60) -> BubbleWatch:
    """Say whether a series is in a bubble at its last observation.

    A bubble is called when the series is at its highest in the test's shortest window, and BSADF is larger
    than chance would make it in 95 % of periods. It ends when BSADF falls to zero, or the series loses a
    quarter of the rise that led to its last high, or a fifth of the period passes without a new high.
    A fall is never a bubble. Each call uses only the data up to its date.

    Args:
        y: Prices, usually in logs and without their annual cycle. At least 32 observations.
        period: The number of observations in which a false call should have a chance of 5 %.

    Returns:
        The statistic, its p-value, and the bubble if there is one.

    Raises:
        DataError: If the series is too short, or its changes do not vary.

    References:
        Phillips and Shi (2020), Real time monitoring of asset markets: bubbles and crises.
        Harvey, Leybourne, Sollis and Taylor (2016), Tests for explosive financial bubbles in the presence
        of non-stationary volatility.

    Example:
        >>> import numpy as np
        >>> from foreshock.core import watch_bubble
        >>> walk = np.random.default_rng(0).standard_normal(240).cumsum()
        >>> watch_bubble(walk).bubble is None
        True
        >>> watch_bubble(walk + 80 * 0.9 ** np.arange(240)[::-1]).bubble.peak
        239
    """
    if period < 1:
        raise ValueError(f"period must be 1 or more, not {period}")
    values = checked(y)
    last = len(values) - 1
    statistic = statistic_at(values, last, True)
    require_statistic(statistic)
    return BubbleWatch(statistic, _p_value(values, last, statistic, period), _bubble(values, period))


def _bubble(y: Vector, period: int) -> Bubble | None:
    statistics = _unbroken_rise(y, max(1, round(STALLED * period)))
    for t, statistic in enumerate(statistics.tolist(), len(y) - len(statistics)):
        p_value = _p_value(y, t, statistic, period)
        if p_value is not None and p_value <= LEVEL:
            since = t - _window(t)
            return Bubble(since + int(np.argmin(y[since:t])), t, t + int(np.argmax(y[t:])), p_value)
    return None


def _p_value(y: Vector, t: int, statistic: float, period: int) -> float | None:
    if not (statistic > FLOOR and _at_high(y, t)):
        return None
    sample = y[max(0, t + 1 - LONGEST_SAMPLE) : t + 1]
    # Later observations change the scale that `checked` chose, and must not change the cache's key.
    return _simulated_p_value(checked(sample).tobytes(), statistic, period)


@functools.lru_cache(maxsize=1024)
def _simulated_p_value(sample: bytes, statistic: float, period: int) -> float:
    """The later dates of a boom ask for its earlier dates again, hence the cache."""
    changes = np.diff(np.frombuffer(sample))
    drift = changes.mean()
    now, before = changes[1:] - drift, changes[:-1] - drift
    momentum = float(np.clip(now @ before / (before @ before), -_MAX_MOMENTUM, _MAX_MOMENTUM))
    shocks = np.concatenate(([0.0, before[0]], now - momentum * before))
    # A young series has yet to be watched for a whole period, so its shocks are used more than once.
    length = min(max(len(shocks), FIRST_TESTED + period), LONGEST_SAMPLE)
    shocks = np.resize(shocks[::-1], length)[::-1].copy()
    first = max(length - period, FIRST_TESTED - 1)
    return sequential_p_value(*_count_larger(shocks, drift, momentum, _signs(), first, statistic), LEVEL)


@functools.cache
def _signs() -> NDArray[np.int8]:
    """All dates use the same signs, so that the simulation's own noise does not give each a new chance."""
    return np.asarray(2 * np.random.default_rng(0).integers(0, 2, (REPLICATES, LONGEST_SAMPLE), np.int8) - 1)


@exact_kernel
def _window(t: int) -> int:
    return shortest_window(min(t + 1, LONGEST_SAMPLE))


@exact_kernel
def _at_high(y: Vector, t: int) -> bool:
    earlier = t - 1
    since = t - _window(t)
    while earlier >= since and y[earlier] < y[t]:
        earlier -= 1
    return earlier < since


@exact_kernel
def _holds_up(y: Vector, t: int, patience: int) -> bool:
    """Whether the series made a high lately, and has kept most of the rise that led to it."""
    for high in range(t, max(t - patience, FIRST_TESTED - 2), -1):
        if _at_high(y, high):
            low = y[high]
            for earlier in range(high - _window(high), high):
                low = min(low, y[earlier])
            return bool(y[high] - y[t] < BURST * (y[high] - low))
    return False


@exact_kernel
def _unbroken_rise(y: Vector, patience: int) -> Vector:
    """Return BSADF at the last observations, as far back as nothing would have ended a bubble."""
    statistics = np.empty(len(y))
    t = len(y) - 1
    while _holds_up(y, t, patience):
        statistics[t] = statistic_at(y, t, True)
        if not statistics[t] > 0:
            break
        t -= 1
    return statistics[t + 1 :]


@exact_kernel
def _count_larger(
    shocks: Vector, drift: float, momentum: float, signs: NDArray[np.int8], first: int, statistic: float
) -> tuple[int, int]:
    """Return how many paths reach the statistic at a high from `first` on, and how many were tried."""
    path = np.empty(len(shocks))
    larger = 0
    for tried in range(len(signs)):
        level = change = 0.0
        for t in range(len(shocks)):
            change = momentum * change + signs[tried, t] * shocks[t]
            level += drift + change
            path[t] = level
            if t >= first and _at_high(path, t) and statistic_at(path, t, True) >= statistic:
                larger += 1
                break
        if larger == _ENOUGH:
            return larger, tried + 1
    return larger, len(signs)
