"""Checks of a command's or a flow's arguments against the configuration, made before any work."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date

from ..registry.analyses import methods
from .load import ConfigError, nearest
from .model import Config, SeriesConfig


def covers(entry: SeriesConfig, name: str) -> bool:
    """Say whether `name` is the entry's id, or could be that of one of its columns."""
    return name == entry.id or (entry.source.expands and name.startswith(f"{entry.id}."))


def choose(entries: Sequence[SeriesConfig], only: Collection[str]) -> list[SeriesConfig]:
    """Return the entries that the ids in `only` belong to, or all if there are none."""
    for name in only:
        if not any(covers(entry, name) for entry in entries):
            raise unknown_series(name, (entry.id for entry in entries))
    return [entry for entry in entries if not only or any(covers(entry, name) for name in only)]


def unknown_series(name: str, valid: Iterable[str]) -> ConfigError:
    return ConfigError(f"there is no series {name!r}; the nearest is {nearest(name, valid)!r}")


def check_monitor_call(config: Config, only: Collection[str], as_of: date | None) -> None:
    choose(config.series, only)
    # Results dated in the future would hide every later run from the latest_ views. A day's grace
    # allows for time zones.
    if as_of and (as_of - config.day_of()).days > 1:
        raise ConfigError(f"--as-of {as_of} is in the future")


def check_backfill_call(
    config: Config, only: Collection[str], start: date, end: date, every: int, analyses: Collection[str] = ()
) -> None:
    chosen = choose(config.series, only)
    known = {
        name
        for one in chosen
        for name in (*one.all_analyses, *(own.name for own in one.forecast.forecasters))
    }
    known |= {method.name for method in methods() if method.renews in known}
    for name in analyses:
        if name not in known:
            raise ConfigError(f"none of these series has the analysis {name!r}; they have {sorted(known)}")
    if start > end:
        raise ConfigError(f"--from {start} is after --to {end}")
    if start > config.day_of():
        raise ConfigError(f"--from {start} is in the future")
    if every < 1:
        raise ConfigError(f"--every must be at least 1, not {every}")
