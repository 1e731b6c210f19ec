"""Which series a sum, a ratio or a portfolio is made from."""

from collections.abc import Collection, Sequence
from difflib import get_close_matches
from graphlib import CycleError, TopologicalSorter

from .series import SeriesConfig
from .sources import DerivedSource, PortfolioSource


def input_ids(entry: SeriesConfig) -> tuple[str, ...]:
    return entry.source.inputs if isinstance(entry.source, DerivedSource) else ()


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
        for name in input_ids(entry):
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
