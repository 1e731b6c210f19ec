"""Naming a recent jump, and what it may be instead of news."""

import math
from collections.abc import Iterator

from ....calendars.periods import to_date
from ....core.forecasters.jumps import Jumps
from ....core.quotes.splits import split_name, usual_ratio
from ...study import Study

#: The period's own move comes on top of a split: up to so many usual changes, and this much in logs.
OWN_MOVE, LARGEST_OWN_MOVE = 3.0, 0.05
#: A second jump undoes the first if it leaves less than this share of it.
UNDONE = 0.25


def jump_note(study: Study, jumps: Jumps) -> Iterator[str]:
    """Yield sentences on the largest jump that still shapes the forecast."""
    if not (recent := jumps.recent):
        return
    sample, changes, largest = study.sample, jumps.changes, recent[0]
    averaged = sample.closes is not None and sample.averaged_over > 1
    levels = sample.closes if averaged and sample.closes is not None else sample.levels.to_numpy()

    def when(t: int) -> str:
        return f"{'in the period to' if averaged else 'on'} {to_date(sample.days[t + 1])}"

    def jumped(t: int) -> str:
        if sample.target == "return":
            return f"The return jumped to {100 * math.expm1(changes[t] / 100):.1f} % {when(t)}"
        subject = "price" if study.settings.is_price else "series"
        return f"The {subject} jumped from {levels[t]:.5g} to {levels[t + 1]:.5g} {when(t)}"

    pair = [t for t in recent if abs(changes[t] + changes[largest]) < UNDONE * abs(changes[largest])]
    if pair:
        first, last = sorted((largest, pair[0]))
        yield f"{jumped(first)}, and back {when(last)}. That may have been a bad value."
    else:
        last = largest
        yield f"{jumped(largest)}."
        if split := _split(study, levels[largest], levels[largest + 1], jumps.usual[largest]):
            yield f"That looks like {split}; if it is one, use adjusted prices."
    if max(recent) > last:
        yield f"It last jumped {when(max(recent))}."


def _split(study: Study, before: float, after: float, usual: float) -> str | None:
    if study.sample.strays:
        # What has cost nothing or less is no share.
        return None
    if study.sample.target == "return":
        return split_of(math.exp((after - before) / 100), usual / 100)
    if not study.settings.is_price or min(before, after) <= 0:
        return None
    return split_of(after / before, usual if study.sample.transform == "log" else usual / before)


def split_of(ratio: float, usual: float) -> str | None:
    """Name the split that gives this ratio of a price to the one before, given a usual change in logs."""
    shares = usual_ratio(-math.log(ratio), min(OWN_MOVE * usual, LARGEST_OWN_MOVE))
    if shares is None:
        return None
    return split_name(shares) + (", or a change of unit" if shares in {10, 0.1} else "")
