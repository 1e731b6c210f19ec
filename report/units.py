"""How a figure is written, and how its change is. Both are rounded once, from the stored value."""

from collections.abc import Callable
from dataclasses import dataclass

from .wording import amount, money, percent, points, with_sign, with_unit


@dataclass(frozen=True)
class Unit:
    write: Callable[[float | None], str]
    #: From the value now and the one before.
    write_change: Callable[[float, float], str]


def _in_points(difference: float) -> str:
    return with_sign(points(difference)).replace("%", "points")


def _relative(now: float, before: float) -> str:
    """A change in percent needs two positive values."""
    return with_sign(points(100 * (now / before - 1)) if min(now, before) > 0 else amount(now - before))


#: A figure that is in percent already, such as a value at risk.
PERCENT = Unit(points, lambda now, before: _in_points(now - before))
#: A fraction, such as a chance or the use of a limit, in whole percent.
FRACTION = Unit(percent, lambda now, before: _in_points(100 * (now - before)))


def in_money(currency: str | None) -> Unit:
    return Unit(
        lambda value: money(value, currency), lambda now, before: with_sign(money(now - before, currency))
    )


def price_in(unit: str | None) -> Unit:
    """A price or another level, such as one in "USD a barrel". Its change is in percent."""
    return Unit(lambda value: with_unit(amount(value), unit), _relative)
