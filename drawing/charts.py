"""Every chart, from plain arrays. `times` may be dates or numbers."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .marks import Axis, Band, Boxes, Chart, Colour, Dots, Line, Mark, Rule, Vector, numbers, positions

#: The probabilities of a fan's five curves.
FAN_LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)
PIT_BINS = 10
#: A root further out is drawn at this distance, so that the unit circle stays large enough to read.
FARTHEST_ROOT = 4.0
# A mode stands this many times as high as the valleys beside it, and has this share of the highest's height.
_PROMINENCE, _LOWEST_MODE = 1.1, 0.005


def series(times: ArrayLike, values: ArrayLike, title: str = "The series") -> Chart:
    x, axis = positions(times)
    return Chart(title, (Line(x, numbers(values), "ink"),), axis)


def trend(
    times: ArrayLike, values: ArrayLike, fitted: ArrayLike, starts: ArrayLike = (), ends: ArrayLike = ()
) -> Chart:
    """The series and its trend, with the periods from `starts` to `ends` shaded as explosive."""
    x, axis = positions(times)
    lines = (Line(x, numbers(values), "ink", "series"), Line(x, numbers(fitted), "blue", "trend"))
    left, right = positions(starts)[0], positions(ends)[0]
    if not len(left):
        return Chart("Series and trend", lines, axis)
    limits = Chart("", lines).limits("y")
    episodes = _periods(left, right, limits, "explosive (BSADF)", 0.18)
    return Chart("Series and trend", (episodes, *lines), axis, Axis(limits=limits))


def shaded_by_level(
    times: ArrayLike, prices: ArrayLike, starts: ArrayLike, ends: ArrayLike, levels: Sequence[str | None]
) -> Chart:
    """A price, with each period from `starts` to `ends` shaded by its level of the crash watch."""
    x, axis = positions(times)
    line, left, right = Line(x, numbers(prices), "ink"), positions(starts)[0], positions(ends)[0]
    limits = Chart("", (line,)).limits("y")
    shades = []
    for level, opacity in (("elevated", 0.16), ("high", 0.48)):
        rated = np.array([one == level for one in levels])
        # Periods that touch are joined, or a seam would show between them.
        first, last = left[rated], right[rated]
        shades.append(_periods(np.setdiff1d(first, last), np.setdiff1d(last, first), limits, level, opacity))
    return Chart("Price and crash watch", (*shades, line), axis, Axis(limits=limits))


def bubble(times: ArrayLike, values: ArrayLike, relative: bool = False) -> Chart:
    """The distance from the trend; if `relative`, as a fraction of the trend."""
    x, axis = positions(times)
    y = numbers(values)
    marks = (Band(x, np.zeros_like(y), y, "orange"), Line(x, y, "orange"), Rule("y", 0))
    return Chart("Distance from the trend", marks, axis, Axis("percent" if relative else "number"))


def fan(times: ArrayLike, values: ArrayLike, targets: ArrayLike, quantiles: ArrayLike) -> Chart:
    """Recent values, then for each target its quantiles at FAN_LEVELS (one row per target)."""
    x, axis = positions(times)
    y = numbers(values)
    ahead = np.concatenate([x[-1:], positions(targets)[0]])
    q05, q25, q50, q75, q95 = np.vstack([np.full(len(FAN_LEVELS), y[-1]), numbers(quantiles)]).T
    marks = (
        Band(ahead, q05, q95, "blue", "90 %"),
        Band(ahead, q25, q75, "blue", "50 %", opacity=0.34),
        Line(ahead, q50, "blue", "median"),
        Line(x, y, "ink"),
    )
    return Chart("Forecast", marks, axis)


def outcomes(times: ArrayLike, low: ArrayLike, high: ArrayLike, values: ArrayLike) -> Chart:
    """Outcomes within the 90 % ranges that were forecast for them."""
    x, axis = positions(times)
    y, below, above = numbers(values), numbers(low), numbers(high)
    missed = (y < below) | (y > above)
    marks = (
        Band(x, below, above, "blue", "90 %", opacity=0.22),
        Line(x, y, "ink", "outcome"),
        Dots(x[missed], y[missed], "orange", "outside" if missed.any() else ""),
    )
    return Chart("Forecasts and outcomes", marks, axis)


def value_at_risk(times: ArrayLike, losses: ArrayLike, today: float) -> Chart:
    """The value at risk over time, from losses in percent, with today's for comparison."""
    x, axis = positions(times)
    marks = (Line(x, numbers(losses) / 100, "blue", "value at risk"), Rule("y", today / 100, "orange", "now"))
    return Chart("Value at risk", marks, axis, Axis("percent", (0, Chart("", marks).limits("y")[1])))


def breaches(times: ArrayLike, returns: ArrayLike, losses: ArrayLike, upwards: bool = False) -> Chart:
    """Returns and the value at risk that was given for each, in percent. A short position's is `upwards`."""
    x, axis = positions(times)
    y, limit = numbers(returns) / 100, numbers(losses) / (100 if upwards else -100)
    breached = y > limit if upwards else y < limit
    marks = (
        _bars(x, y, 0.5, "muted", "return"),
        Line(x, limit, "blue", "value at risk"),
        Dots(x[breached], y[breached], "orange", "breach" if breached.any() else ""),
    )
    return Chart("Returns and breaches", marks, axis, Axis("percent"))


def density(values: ArrayLike, heights: ArrayLike, last: float | None = None) -> Chart:
    """A predictive density with its modes, and the last observation for comparison."""
    x, y = numbers(values), numbers(heights)
    peaks = modes(y)
    marks: list[Mark] = [Band(x, np.zeros_like(y), y, "blue"), Line(x, y, "blue")]
    if last is not None:
        marks.append(Rule("x", last, "ink", "last value"))
    marks.append(Dots(x[peaks], y[peaks], "orange", "modes" if len(peaks) > 1 else "mode"))
    return Chart("Predictive density", tuple(marks), y=Axis(hidden=True))


def modes(heights: Vector) -> list[int]:
    """Return where a density peaks, without the ripples that simulation leaves."""
    peaks = []
    for index in np.flatnonzero((heights[1:-1] > heights[:-2]) & (heights[1:-1] >= heights[2:])) + 1:
        valleys = [_valley(side) for side in (heights[index::-1], heights[index:])]
        if heights[index] > max(_PROMINENCE * max(valleys), _LOWEST_MODE * heights.max()):
            peaks.append(int(index))
    return peaks


def _valley(side: Vector) -> float:
    """Return the lowest point between a peak, side[0], and the first higher one; 0 if there is none."""
    higher = np.flatnonzero(side > side[0])
    return float(side[: higher[0]].min()) if len(higher) else 0.0


def fall_probability(
    times: ArrayLike, probabilities: ArrayLike, fell: ArrayLike, upwards: bool = False
) -> Chart:
    """A bar for each forecast origin, marked where the fall, or the rise, then came."""
    title, mark = ("Probability of a rise", "it rose") if upwards else ("Probability of a fall", "it fell")
    x, axis = positions(times)
    y, came = numbers(probabilities), np.asarray(fell, dtype=np.bool_)
    half_width = 0.42 * (float(np.median(np.diff(x))) if len(x) > 1 else 1)
    marks = (
        _bars(x[~came], y[~came], half_width, "blue"),
        _bars(x[came], y[came], half_width, "orange", mark if came.any() else ""),
    )
    return Chart(title, marks, axis, Axis("percent", (0, min(1.0, max(0.1, 1.15 * y.max())))))


def reliability(forecast: ArrayLike, observed: ArrayLike) -> Chart:
    """How often an event came, against the probability that it was given."""
    x, y = numbers(forecast), numbers(observed)
    top = min(1.0, max(0.1, 1.15 * float(np.max([x, y]))))
    ideal = Line(np.array([0, top]), np.array([0, top]), "muted", "ideal")
    limits = (-top / 25, top)
    axes = Axis("percent", limits, label="forecast probability"), Axis("percent", limits)
    return Chart("Reliability of that probability", (ideal, Dots(x, y, "blue", "share that fell")), *axes)


def scores(models: Sequence[str], means: ArrayLike, highlight: str) -> Chart:
    """Each model's mean score, the first on top."""
    rows, values = np.arange(len(models), dtype=np.float64)[::-1], numbers(means)
    chosen = np.array([model == highlight for model in models])
    groups: tuple[tuple[Colour, np.ndarray], ...] = (("blue", chosen), ("muted", ~chosen))
    marks = tuple(
        Boxes(np.zeros(mask.sum()), values[mask], rows[mask] - 0.28, rows[mask] + 0.28, colour)
        for colour, mask in groups
    )
    x = Axis(limits=(0, 1.05 * float(values.max()) or 1), label="mean CRPS")
    return Chart("Scores against the baselines", marks, x, _named_rows(models))


def pit_histogram(pits: ArrayLike) -> Chart:
    """The share of outcomes in each tenth of their forecasts, and the range that chance explains."""
    values = numbers(pits)
    counts, edges = np.histogram(values, PIT_BINS, (0, 1))
    even = 1 / PIT_BINS
    spread = 1.96 * np.sqrt(even * (1 - even) / len(values))
    marks = (
        Band(
            numbers([0, 1]), np.full(2, max(0, even - spread)), np.full(2, even + spread), "muted", "chance"
        ),
        _bars(edges[:-1] + even / 2, counts / len(values), 0.45 * even, "blue"),
        Rule("y", even, "ink", "ideal"),
    )
    return Chart(
        "PIT histogram", marks, Axis("percent", (0, 1), label="forecast percentile"), Axis("percent")
    )


def autocorrelations(
    lags: ArrayLike,
    values: ArrayLike,
    low: ArrayLike,
    high: ArrayLike,
    title: str = "Residual autocorrelations",
) -> Chart:
    """Bars against their 95 % bounds, which may be single numbers."""
    x, y = numbers(lags), numbers(values)
    below, above = np.broadcast_to(numbers(low), y.shape), np.broadcast_to(numbers(high), y.shape)
    outside = (y < below) | (y > above)
    edges = np.column_stack([x - 0.5, x + 0.5]).ravel()
    marks = (
        Band(edges, below.repeat(2), above.repeat(2), "muted", "95 % range"),
        _bars(x[~outside], y[~outside], 0.25, "blue"),
        _bars(x[outside], y[outside], 0.25, "orange", "outside" if outside.any() else ""),
        Rule("y", 0),
    )
    return Chart(title, marks, Axis("integer", label="lag"))


def roots(
    points: ArrayLike, title: str = "Roots", inside: str = "noncausal", outside: str = "causal"
) -> Chart:
    """Complex roots against the unit circle."""
    z = np.asarray(points, dtype=np.complex128)
    z = z / np.maximum(1, np.abs(z) / FARTHEST_ROOT)
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 97))
    within = np.abs(z) < 1
    marks = (
        Line(circle.real, circle.imag, "muted"),
        Dots(z[within].real, z[within].imag, "orange", inside if within.any() else ""),
        Dots(z[~within].real, z[~within].imag, "blue", outside if not within.all() else ""),
    )
    reach = 1.15 * float(np.abs(z).max(initial=1))
    return Chart(title, marks, Axis(limits=(-reach, reach)), Axis(limits=(-reach, reach)), square=True)


def intervals(
    names: Sequence[str], estimates: ArrayLike, low: ArrayLike, high: ArrayLike, title: str = "Intervals"
) -> Chart:
    """Estimates with their intervals, against zero."""
    rows = np.arange(len(names), dtype=np.float64)[::-1]
    left, right = numbers(low), numbers(high)
    away = (left > 0) | (right < 0)
    thickness = 0.03 * len(names)
    groups: tuple[tuple[Colour, np.ndarray, str], ...] = (
        ("orange", away, "excludes 0"),
        ("muted", ~away, "includes 0"),
    )
    bars = [
        Boxes(left[mask], right[mask], rows[mask] - thickness, rows[mask] + thickness, colour, label, 0.55)
        for colour, mask, label in groups
        if mask.any()
    ]
    return Chart(title, (Rule("x", 0), *bars, Dots(numbers(estimates), rows, "ink")), y=_named_rows(names))


def _bars(x: Vector, y: Vector, half_width: float, colour: Colour, label: str = "") -> Boxes:
    return Boxes(x - half_width, x + half_width, np.zeros_like(y), y, colour, label)


def _periods(left: Vector, right: Vector, limits: tuple[float, float], label: str, opacity: float) -> Boxes:
    bottom, top = (np.full(len(left), limit) for limit in limits)
    return Boxes(left, right, bottom, top, "orange", label, opacity)


def _named_rows(names: Sequence[str]) -> Axis:
    return Axis(limits=(-0.6, len(names) - 0.4), names=tuple(reversed(names)))
