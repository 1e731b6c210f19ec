"""How a figure is written, and how its change is. Both are rounded once, from the stored value."""

from collections.abc import Callable
from dataclasses import dataclass

from .wording import amount, bare_points, fixed, money, percent, points, with_sign, with_unit


@dataclass(frozen=True)
class Unit:
    write: Callable[[float | None], str]
    #: From the value now and the one before.
    write_change: Callable[[float, float], str]
    #: Such as a currency. It is shown once, with the figure's name.
    name: str | None = None


def _in_points(now: float, before: float) -> str:
    return with_unit(with_sign(bare_points(now - before)), "points")


def _in_whole_points(now: float, before: float) -> str:
    difference = 100 * (now - before)
    text = fixed(round(difference, 1) + 0.0, 1) if abs(difference) < 0.5 else fixed(round(difference), 0)
    return with_unit(with_sign(text), "point" if abs(round(difference)) == 1 else "points")


def _relative(now: float, before: float) -> str:
    """A change in percent needs two positive values."""
    return with_sign(points(100 * (now / before - 1)) if min(now, before) > 0 else amount(now - before))


#: A figure that is in percent already, such as a value at risk.
PERCENT = Unit(points, _in_points)
#: A fraction, such as a chance or the use of a limit, in whole percent.
FRACTION = Unit(percent, _in_whole_points)


def in_money(currency: str | None) -> Unit:
    return Unit(money, lambda now, before: with_sign(money(now - before)), currency)


def price_in(unit: str | None) -> Unit:
    """A price or another level, such as one in "USD a barrel". Its change is in percent."""
    return Unit(amount, _relative, unit)
