"""Each name in `leaders` stands for a group of series, whose moves are summed once for all followers."""

import functools
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date

from ...calendars.periods import MONTHS, Calendar, to_day
from ...config import ConfigError, SeriesConfig
from ...config.calls import choose
from ...config.leaders import matches, may_hold, unknown_leader
from ..ingest.ingested import Ingested
from .moves import Grid, Moves, moves_of


@dataclass(frozen=True)
class Group:
    """What a job carries of one name in `leaders`."""

    name: str
    grid: Grid
    moves: Moves
    #: Members without any observation.
    empty: int
    #: Whether the follower is a member itself, so that its own moves have to be taken out.
    holds_follower: bool


def leading_entries(entries: Sequence[SeriesConfig], only: Collection[str]) -> list[str]:
    """Return the ids of the entries that have to be fetched beside `only`, since they may lead it."""
    leaders = {leader for entry in choose(entries, only) for leader in entry.leaders} if only else ()
    return [entry.id for entry in entries if any(may_hold(entry, leader) for leader in leaders)]


class Leaders:
    """The series of a run, as leaders of each other."""

    def __init__(self, series: Sequence[Ingested] = (), as_known: bool = False) -> None:
        self._series, self._as_known = series, as_known
        self._members: dict[str, dict[str, Ingested]] = {}
        self._sums: dict[tuple[str, Grid], tuple[Moves, int]] = {}

    def check(self, followers: Sequence[Ingested], retired: Collection[str]) -> None:
        """Raise for a leader that its source, which was read, turns out not to have."""
        for leader, follower in {
            name: one.settings.id for one in followers for name in one.settings.leaders
        }.items():
            unread = (one for one in self._series if one.error and may_hold(one.settings, leader))
            gone = (name for name in retired if matches(leader, name, name.partition(".")[0]))
            if not (self._matching(leader) or any(unread) or any(gone)):
                raise ConfigError(unknown_leader(follower, leader, (one.settings.id for one in self._series)))

    def beside(self, followers: Sequence[Ingested]) -> list[Ingested]:
        """Return the series that lead these followers, and are not among them."""
        names = dict.fromkeys(name for follower in followers for name in follower.settings.leaders)
        leading = {key: one for name in names for key, one in self._matching(name).items()}
        return [leading[key] for key in sorted(leading.keys() - {one.settings.id for one in followers})]

    def of(self, follower: Ingested, as_of: date) -> tuple[Group, ...]:
        settings = follower.settings
        if not settings.leaders:
            return ()
        grid = Grid(_is_monthly(follower, as_of), settings.lag_days, as_of, self._as_known)
        return tuple(
            Group(name, grid, *self._sum(name, grid), settings.id in self._matching(name))
            for name in dict.fromkeys(settings.leaders)
            # An entry's `leaders` serve all its series, so one of them may be named as its own.
            if self._matching(name).keys() != {settings.id}
        )

    def _matching(self, leader: str) -> dict[str, Ingested]:
        if leader not in self._members:
            found = {
                one.settings.id: one for one in self._series if matches(leader, one.settings.id, one.entry_id)
            }
            self._members[leader] = dict(sorted(found.items()))
        return self._members[leader]

    def _sum(self, leader: str, grid: Grid) -> tuple[Moves, int]:
        if (leader, grid) not in self._sums:
            members = self._matching(leader).values()
            each = (moves_of(one.vintages, one.settings, grid) for one in members)
            empty = sum(not len(one.vintages) for one in members)
            self._sums[leader, grid] = functools.reduce(Moves.plus, each, Moves.none()), empty
        return self._sums[leader, grid]


def _is_monthly(follower: Ingested, as_of: date) -> bool:
    if follower.settings.frequency != "native":
        return follower.settings.frequency in MONTHS
    days = follower.vintages.current().days
    return Calendar.of(days[days <= to_day(as_of)]).frequency in MONTHS
