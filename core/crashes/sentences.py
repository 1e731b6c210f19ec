"""Each month's figure in words: what drives it, why to doubt it, or why there is none."""

import math

import numpy as np

from .constants import FELL, LAST_SEEN
from .event import FALL, MONTHS, levels_of
from .inputs import INFLATION, Floats, Inputs

#: A figure needs the first number of months, and is doubted until the second.
FEWEST_MONTHS, SETTLED_MONTHS = 24, 60

_EVENT = f"a crash (a drop of {100 * FALL:.0f} % or more within {MONTHS} months)"


def refusals(inputs: Inputs) -> list[str | None]:
    """Return why each month has no probability, or None if it has one."""
    return list(map(_refusal, inputs.months.tolist(), inputs.fixed.tolist(), inputs.stretch.tolist()))


def doubts(inputs: Inputs) -> list[str | None]:
    return list(map(_doubt, inputs.months.tolist(), inputs.inflated.tolist()))


def details(inputs: Inputs, model: str, probability: Floats, unstretched: Floats) -> list[str | None]:
    """Return a sentence for each month that has a probability. `unstretched` is that at the average price."""
    found: list[str | None] = []
    figures = unstretched, np.expm1(inputs.stretch), inputs.monthly, inputs.inflated
    columns = (column.tolist() for column in (probability, levels_of(probability), *figures))
    for chance, level, without, stretch, move, inflated in zip(*columns, strict=True):
        opening = f"The chance of {_EVENT} is {_percent(chance)}"
        moves = f"about {100 * move:.{0 if move >= 0.02 else 1}f} % a month"
        if level is None:
            found.append(None)
        elif model == "base_rate":
            found.append(f"{opening}, as for the average commodity.")
        elif model == "volatility" or inflated:
            found.append(f"{opening}, from volatility alone: the price has lately moved {moves}.")
        else:
            found.append(
                f"{opening}: the price is {_height(stretch)} its average of recent years, and moves {moves}. "
                f"At that average the chance would be {_percent(without)}. "
                f"Up to {LAST_SEEN}, a crash followed {_percent(FELL[level])} "
                f"of the months rated {level}."
            )
    return found


def _refusal(months: int, fixed: bool, stretch: float) -> str | None:
    if math.isnan(stretch):
        return "No probability: the price is not positive, so a fall in percent has no meaning."
    if months < FEWEST_MONTHS:
        return f"No probability: it needs {FEWEST_MONTHS} monthly prices, but there are {months}."
    if fixed:
        return "No probability: the price is fixed, having stood still in half or more of the last 12 months."
    return None


def _doubt(months: int, inflated: bool) -> str | None:
    if months < SETTLED_MONTHS:
        return f"There are only {months} monthly prices. A boom that began before them is not seen."
    if inflated:
        return (
            f"The price has risen by over {_percent(INFLATION)} a year for ten years, as under inflation, so "
            "its height is not read as a boom. If its currency is losing value, watch it in a stable one."
        )
    return None


def _percent(share: float) -> str:
    return "under 1 %" if share < 0.005 else "over 99 %" if 0.995 <= share <= 1 else f"{100 * share:.0f} %"


def _height(stretch: float) -> str:
    if abs(stretch) < 0.005:
        return "at"
    return f"{100 * abs(stretch):,.0f} % {'above' if stretch > 0 else 'below'}"
