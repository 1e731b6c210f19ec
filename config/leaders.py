"""Which series the names in `leaders` stand for."""

import functools
import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from .series import SeriesConfig

_WILDCARD = re.compile(r"[*?]")


@functools.cache
def _expression(leader: str) -> re.Pattern[str]:
    return re.compile(re.escape(leader).replace(r"\*", ".*").replace(r"\?", "."))


def matches(leader: str, series_id: str, entry_id: str) -> bool:
    """A leader is a series' id, a pattern with * and ?, or the id of an entry with several series."""
    return leader == entry_id or bool(_expression(leader).fullmatch(series_id))


def may_hold(entry: SeriesConfig, leader: str) -> bool:
    """Say whether the entry could give a series that matches, before its source is read."""
    if not entry.source.expands or leader == entry.id:
        return matches(leader, entry.id, entry.id)
    start, prefix = _WILDCARD.split(leader)[0], f"{entry.id}."
    return start.startswith(prefix) or (start != leader and prefix.startswith(start))


def unknown_leader(follower: str, leader: str, known: Iterable[str]) -> str:
    nearest = get_close_matches(leader, list(known), n=1, cutoff=0)[0]
    return f"series {follower!r}: the leader {leader!r} matches no series; the nearest is {nearest!r}"


def check_leaders(entries: Sequence[SeriesConfig]) -> None:
    """Raise ValueError for a leader that can't be one."""
    for entry in entries:
        if entry.leaders and "ensemble" not in entry.analyses:
            raise ValueError(
                f'series {entry.id!r}: only the ensemble uses leaders; add "ensemble" to analyses'
            )
        if entry.id in entry.leaders and not entry.source.expands:
            raise ValueError(f"series {entry.id!r}: a series can't be its own leader")
    for leader, follower in {leader: entry.id for entry in entries for leader in entry.leaders}.items():
        if not any(may_hold(entry, leader) for entry in entries):
            raise ValueError(unknown_leader(follower, leader, (entry.id for entry in entries)))
