"""What each of a series' definitions makes of its inputs, and the one series that is stored for them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...calendars.periods import to_day
from ...config.sources import PortfolioSource
from .combine import Combined
from .definitions import Definition


@dataclass(frozen=True)
class Spliced:
    #: A portfolio as it was held. A sum or a ratio is not held, so this is its newest definition's.
    stored: Combined
    #: The whole history that each definition would have had.
    histories: list[Combined]


def splice(definitions: Sequence[Definition], made: Sequence[Combined]) -> Spliced:
    """Join what each definition makes. A portfolio's new weights take over the value that it had reached."""
    histories: list[Combined] = []
    held: Combined | None = None
    for one, alone in zip(definitions, made, strict=True):
        own = stored = alone
        is_held = isinstance(one.source, PortfolioSource)
        if is_held and held is not None:
            own, stored = _taking_over(held, own, to_day(one.since))
        histories.append(own)
        held = stored if is_held else None
    return Spliced(stored, histories)


def _taking_over(held: Combined, own: Combined, since: int) -> tuple[Combined, Combined]:
    """Return a history at the level that `held` had on a day, and `held` continued by it."""
    before, after = held.days <= since, own.days > since
    if not (before.any() and len(own.days)):
        return own, own
    own_then = own.values[max(int(np.count_nonzero(~after)) - 1, 0)]
    own = replace(own, values=own.values / own_then * held.values[before][-1])
    days = np.concatenate([held.days[before], own.days[after]])
    return own, Combined(days, np.concatenate([held.values[before], own.values[after]]), own.findings)
