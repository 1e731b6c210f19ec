"""Stress tests: what today's exposures would lose in a past episode, on their worst days, or by a shock."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ..compiling.jit import Vector
from ..risk.bars import Flags
from .panel import Panel
from .sums import weighted_sums

WORST_DAYS = 3
#: The past is no test of a book before this share of its exposure had prices, or a single proxy had.
LEAST_COVERED = 1 / 3
#: How holdings follow a shock is measured on so many days. Returns over a week, unlike those of one day, are
#: the same wherever a market closes.
_MEASURED, _WEEK = 500, 5
FEWEST_MEASURED = 60
#: Shocked series that move almost alike can't be told apart. They then share their effect.
_LEAST_SINGULAR = 0.03


@dataclass(frozen=True, eq=False)
class Stress:
    """Each array has an entry for each of the panel's names."""

    #: Simple returns.
    moves: Vector
    #: Whose move rests on a proxy's.
    proxied: Flags


def episode(panel: Panel, start: np.datetime64, end: np.datetime64) -> Stress | None:
    """Return the moves from the close of `start` to that of `end`; None if the history begins later."""
    first, last = np.searchsorted(panel.days, [start, end], "right")
    if first == last or start < panel.close_before(0):
        return None
    days = slice(first, last)
    proxied = np.asarray(panel.filled[:, days].any(axis=1))
    return Stress(np.prod(1 + panel.expected[:, days], axis=1) - 1, proxied)


def is_covered(panel: Panel, exposures: Vector, start: np.datetime64) -> bool:
    """Whether enough of these exposures had prices from the close of `start` on."""
    return bool(np.searchsorted(panel.days, start, "right") >= panel.first_covered(exposures, LEAST_COVERED))


def worst_days(panel: Panel, exposures: Vector, day: int) -> Iterator[tuple[int, Stress]]:
    """Yield the days up to `day` on which these exposures would have lost most, the worst first."""
    gains = weighted_sums(panel.expected, exposures, 0, day + 1)
    gains[: panel.first_covered(exposures, LEAST_COVERED)] = 0
    for _ in range(WORST_DAYS):
        if gains[worst := int(gains.argmin())] >= 0:
            return
        yield worst, Stress(panel.expected[:, worst], panel.filled[:, worst])
        gains[worst] = 0


def shock(panel: Panel, moves: Mapping[str, float], follow: bool) -> Stress | None:
    """Return the given moves, and what a regression on them expects of the other names.

    The regression sees the days before the panel's origins. With too few of them there is no answer.
    """
    rows, given = [panel.names.index(name) for name in moves], np.array(list(moves.values()))
    result, proxied = np.zeros(len(panel.names)), np.zeros(len(panel.names), bool)
    if follow:
        days = slice(max(panel.since - _MEASURED, 0), panel.since)
        are_known = ~panel.filled[rows, days].any(axis=0)
        if are_known.sum() < FEWEST_MEASURED:
            return None
        sums = np.cumsum(np.log1p(panel.expected[:, days][:, are_known]), axis=1)
        weeks = sums[:, _WEEK:] - sums[:, :-_WEEK]
        sizes = np.sqrt(np.mean(weeks[rows] ** 2, axis=1))
        sizes[sizes == 0] = np.inf
        betas = weeks @ np.linalg.pinv(weeks[rows] / sizes[:, None], rcond=_LEAST_SINGULAR) / sizes
        result = np.maximum(betas @ given, -1)
        proxied[:] = panel.filled[:, days][:, are_known].any(axis=1)
    result[rows], proxied[rows] = given, False
    return Stress(result, proxied)
