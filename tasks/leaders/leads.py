"""The leaders' moves on the dates of a follower's sample."""

from collections.abc import Iterable

import numpy as np

from ...analyses.study import Lead
from ...calendars.periods import Days
from ...config import SeriesConfig
from ..ingest.vintages import Vintages
from .groups import Group
from .moves import moves_of

#: With fewer moves beside the sample, a leader's effect can't be learned.
FEWEST_SHARED_MOVES = 24


def leads(
    groups: Iterable[Group], days: Days, vintages: Vintages, settings: SeriesConfig
) -> tuple[Lead, ...]:
    """Return each group's moves up to each of `days`, without those of the follower itself."""
    return tuple(_lead(group, days, vintages, settings) for group in groups)


def _lead(group: Group, days: Days, vintages: Vintages, settings: SeriesConfig) -> Lead:
    def left_out(reason: str) -> Lead:
        return Lead(group.name, None, f"The leader {group.name} is left out: {reason}.")

    moves = group.moves
    if group.holds_follower:
        moves = moves.plus(moves_of(vintages, settings, group.grid), sign=-1)
    passed = np.searchsorted(moves.days, days, side="right")
    if not passed[-1] or not moves.begun[passed[-1] - 1]:
        return left_out("it has no observations by the origin")
    mean = np.where(moves.counted > 0, moves.total / np.maximum(moves.counted, 1), 0)
    so_far = np.append(0.0, np.cumsum(mean))[passed]
    in_period = np.diff(so_far, prepend=so_far[0])
    if np.count_nonzero(in_period) < FEWEST_SHARED_MOVES:
        return left_out(f"it has fewer than {FEWEST_SHARED_MOVES} usable moves beside the sample")
    counted, members = moves.counted[passed[-1] - 1], moves.begun[passed[-1] - 1] + group.empty
    if not counted:
        return left_out("its newest value is late")
    missing = f"{members - counted} of the {members} in {group.name} are left out: late, short or failed."
    return Lead(group.name, in_period, missing if counted < members else None)
