"""Round values at which to label an axis."""

import math
from datetime import date, timedelta

from ..drawing.marks import Axis

#: As many as fit across a phone, and up a chart.
MAX_TICKS = 6
MAX_UPRIGHT_TICKS = 8
MAX_NAME = 16
_EPOCH = date(1970, 1, 1)
_MONTH_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 6000, 24_000)
_SUFFIXES = ((1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k"))

Tick = tuple[float, str]


def ticks(axis: Axis, low: float, high: float, most: int = MAX_TICKS) -> list[Tick]:
    if axis.hidden:
        return []
    if axis.names:
        return [(float(position), name[:MAX_NAME]) for position, name in enumerate(axis.names)]
    if axis.kind == "date":
        return _date_ticks(low, high)
    step = _round_step((high - low) / most, at_least=1 if axis.kind == "integer" else 0)
    values = _multiples(step, low, high)
    if axis.kind == "percent":
        return [(value, _number(100 * value, 100 * step) + "%") for value in values]
    unit, suffix = next(
        ((u, s) for u, s in _SUFFIXES if step >= u / 10 and max(-low, high) >= max(u, 1e4)), (1, "")
    )
    return [(value, _number(value / unit, step / unit) + suffix * (value != 0)) for value in values]


def _round_step(rough: float, at_least: float) -> float:
    rough = max(rough, at_least)
    power = 10.0 ** math.floor(math.log10(rough))
    return next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power >= rough)


def _multiples(step: float, low: float, high: float) -> list[float]:
    return [count * step for count in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]


def _number(value: float, step: float) -> str:
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    digits = 2 + math.floor(math.log10(max(1, abs(value) / step)))
    text = f"{value:.{digits}g}" if decimals > 4 or abs(value) >= 1e6 else f"{value:,.{decimals}f}"
    return text.replace("-", "−")


def _date_ticks(low: float, high: float) -> list[Tick]:
    months = (high - low) / 30.44
    if months < 3:
        days = _multiples(_round_step((high - low) / 4, at_least=1), low, high)
        return [(day, f"{_date(day).day} {_date(day):%b}") for day in days]
    # A month's label is twice as wide as a year's.
    step = next(step for step in _MONTH_STEPS if months / step <= (MAX_TICKS if step >= 12 else 4))
    first, last = (12 * _date(day).year + _date(day).month - 1 for day in (low, high))
    starts = [date(int(month) // 12, int(month) % 12 + 1, 1) for month in _multiples(step, first + 1, last)]
    return [
        (float((start - _EPOCH).days), f"{start:%Y}" if step >= 12 else f"{start:%b %Y}") for start in starts
    ]


def _date(days: float) -> date:
    return _EPOCH + timedelta(min(max(days, (date.min - _EPOCH).days), (date.max - _EPOCH).days))
