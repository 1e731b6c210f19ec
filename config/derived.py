"""Which series a sum, a ratio, a portfolio or a book is made from."""

from collections.abc import Collection, Sequence
from difflib import get_close_matches
from graphlib import CycleError, TopologicalSorter

from .series import SeriesConfig
from .sources import DerivedSource, PortfolioSource, PositionsSource


def input_ids(entry: SeriesConfig) -> tuple[str, ...]:
    """Return the names of what an entry is made from. For a book, some may be entries or mere symbols."""
    source = entry.source
    if isinstance(source, PositionsSource):
        mapped = (*source.symbols.values(), *source.proxies.values())
        return (*source.prices, *_series_ids(entry), *mapped, *entry.risk.shocked)
    return (*_series_ids(entry), *(entry.risk.shocked if isinstance(source, PortfolioSource) else ()))


def _series_ids(entry: SeriesConfig) -> tuple[str, ...]:
    """Return the names that must each be the id of one series."""
    source = entry.source
    if isinstance(source, PositionsSource):
        return tuple(rate.series for rate in source.rates.values())
    if isinstance(source, PortfolioSource):
        return (*source.inputs, *source.proxies.values())
    return source.inputs if isinstance(source, DerivedSource) else ()


def named(entries: Sequence[SeriesConfig], names: Collection[str]) -> list[SeriesConfig]:
    """Return the entries that hold these series, and those that override a column of an entry among them."""
    several = tuple(f"{one.id}." for one in entries if one.id in names and one.source.expands)
    return [
        one
        for one in entries
        if one.id in names
        or one.id.startswith(several)
        or (one.source.expands and any(name.startswith(f"{one.id}.") for name in names))
    ]


def in_order(entries: Sequence[SeriesConfig]) -> list[SeriesConfig]:
    """Return the derived entries, each after those that it is made from."""
    derived = {entry.id: entry for entry in entries if input_ids(entry)}
    order = TopologicalSorter({name: input_ids(entry) for name, entry in derived.items()}).static_order()
    return [derived[name] for name in order if name in derived]


def with_inputs(entries: Sequence[SeriesConfig], names: Collection[str]) -> list[str]:
    """Return the names, and the ids of all series that they are made from, directly or not."""
    needed = dict.fromkeys(names)
    for entry in reversed(in_order(entries)):
        if entry.id in needed:
            needed |= dict.fromkeys(input_ids(entry))
    return list(needed)


def unknown_input(name: str, known: Collection[str]) -> str:
    nearest = get_close_matches(name, list(known), n=1, cutoff=0)
    return f"the input {name!r} is no series" + "".join(f"; the nearest is {one!r}" for one in nearest)


def check_inputs(entries: Sequence[SeriesConfig]) -> None:
    """Raise ValueError for an input that can't be one, as far as that shows before the sources are read."""
    known, unlisted = set(), []
    for entry in entries:
        if not entry.source.expands:
            known.add(entry.id)
        elif isinstance(entry.source.columns, tuple):
            known |= {f"{entry.id}.{column}" for column in entry.source.columns}
        else:
            unlisted.append(f"{entry.id}.")
    for entry in entries:
        _check_holdings(entry, entries)
        for name in _series_ids(entry):
            if name in known or name.startswith(tuple(unlisted)):
                continue
            several = any(other.id == name for other in entries)
            advice = f'the input {name!r} holds several series; name one, as "{name}.NAME"'
            raise ValueError(
                f"series {entry.id!r}: {advice if several else unknown_input(name, known - {entry.id})}"
            )
        if isinstance(entry.source, PortfolioSource) and entry.input not in {None, "price"}:
            raise ValueError(f'series {entry.id!r}: a portfolio is an index; set kind = "price"')
    try:
        in_order(entries)
    except CycleError as error:
        circle = " needs ".join(reversed(error.args[1]))
        raise ValueError(f"series can't be made from each other in a circle: {circle}") from None


def _check_holdings(entry: SeriesConfig, entries: Sequence[SeriesConfig]) -> None:
    source, others = entry.source, [one.id for one in entries if one is not entry]
    if isinstance(source, PositionsSource):
        for name in source.prices:
            if name not in others:
                nearest = get_close_matches(name, others, n=1, cutoff=0)
                hint = "".join(f"; the nearest is {one!r}" for one in nearest)
                raise ValueError(f"series {entry.id!r}: prices names {name!r}, which is no entry{hint}")
    if isinstance(source, PortfolioSource):
        for name in source.proxies.keys() - source.weights.keys():
            raise ValueError(f"series {entry.id!r}: proxies names {name!r}, which has no weight")
