"""A series' vintages as they would be had its provider not rescaled them for splits and dividends.

The values that stood before a rescaling stay to the last digit, and the later ones are linked to them. So
nothing that was computed from the earlier values has to be computed again. Real revisions still count.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...sources.reading import BESIDE
from .factors import factors_beside, only_rescaled
from .rescalings import Restatement, deliveries, restatements
from .vintages import Values, Vintages


def exact_rescalings(vintages: Vintages) -> list[Restatement]:
    """Return the deliveries that multiplied the history by a factor, oldest first."""
    return [one for one in restatements(vintages) if one.factor]


def first_origin(rescaling: Restatement) -> int:
    """Return the first day whose analyses are on the new scale: the first new one, or else the newest."""
    days = rescaling.after.days
    return int(days[days > rescaling.before.days[-1]].min(initial=days[-1]))


def chain_linked(vintages: Vintages, rescalings: Sequence[Restatement] | None = None) -> Vintages:
    """Undo the last few of the `exact_rescalings`, or all of them."""
    rescalings = exact_rescalings(vintages) if rescalings is None else rescalings
    if not rescalings:
        return vintages
    number = deliveries(vintages)
    ends = [one.number for one in rescalings[1:]] + [number.max() + 1]
    linked, factor, beside = vintages[number < rescalings[0].number], 1.0, np.ones(len(BESIDE))
    for one, end in zip(rescalings, ends, strict=True):
        assert one.factor
        old, new = one.shared
        factor *= one.factor
        beside = beside * factors_beside(old.bar_rows(), new.bar_rows(), one.factor)
        explained = old.days[only_rescaled(old.values, new.values, one.factor)]
        rows = _whole_delivery(vintages[number == one.number], one.after)
        rows = rows[~np.isin(rows.days, explained)] + vintages[(number > one.number) & (number < end)]
        linked += _divided(rows, factor, beside)
    return linked


def _whole_delivery(rows: Vintages, after: Vintages) -> Vintages:
    """Add the values that a rescaling left alone, since on the old scale it is they that have changed."""
    alone = after[~np.isin(after.days, rows.days)]
    known_from, recorded = (np.full(len(alone), column[0]) for column in (rows.known_from, rows.recorded))
    return rows + replace(alone, known_from=known_from, recorded=recorded)


def _divided(rows: Vintages, factor: float, beside: Values) -> Vintages:
    bars = None if rows.bar_values is None else rows.bar_values / beside
    return replace(rows, values=rows.values / factor, bar_values=bars)
