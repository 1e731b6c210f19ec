"""Finding the column, sheet, table or member that a setting names."""

from collections.abc import Callable, Sequence
from difflib import get_close_matches

from ..errors import SourceError
from ..reading import Finding, remark
from .cells.words import key

_NAMES_SHOWN = 30


def choose(wanted: str | int, names: Sequence[str], setting: str, in_part: bool = False) -> int:
    """Return the index of a name, given as itself or as a position from 1."""
    found = matching(wanted, names) or _positions(wanted, len(names))
    if in_part and not found and isinstance(wanted, str) and key(wanted):
        found = [index for index, name in enumerate(names) if key(wanted) in key(name)]
    if len(found) > 1:
        raise ambiguous(wanted, [names[index] for index in found], setting)
    if not found:
        raise unknown(wanted, names, setting)
    return found[0]


def choose_table(
    wanted: str | int | None, titles: Sequence[str], first_end: int
) -> tuple[int, list[Finding]]:
    """Return the index of one of a grid's tables, by default the first, which ends at line `first_end`."""
    titles = [title or f"table {number}" for number, title in enumerate(titles, 1)]
    if wanted:
        chosen = choose(wanted, titles, "table", in_part=True)
        return chosen, [remark(f"Read the table {titles[chosen]!r}.")]
    detail = f"Read the first of {len(titles)} tables, which ends at line {first_end}; table chooses another."
    return 0, [remark(detail)] if len(titles) > 1 else []


def matching(wanted: str | int, names: Sequence[str]) -> list[int]:
    """Return the indices of the names equal to `wanted`: exactly, or else but for case and punctuation."""
    reductions: tuple[Callable[[str], str], ...] = (str, str.casefold, key)
    for reduce in reductions if isinstance(wanted, str) else ():
        reduced = reduce(str(wanted).strip())
        if found := [index for index, name in enumerate(names) if reduced and reduce(name) == reduced]:
            return found
    return []


def position(wanted: str | int) -> int | None:
    """Return the index that a position from 1 stands for, as a number or as typed on a command line."""
    return int(wanted) - 1 if str(wanted).isdecimal() and int(wanted) > 0 else None


def _positions(wanted: str | int, count: int) -> list[int]:
    index = position(wanted)
    return [index] if index is not None and index < count else []


def unknown(wanted: str | int, names: Sequence[str], setting: str) -> SourceError:
    hint = nearest_hint(str(wanted), names)
    return SourceError(f"there is no {setting} {wanted!r}{hint}; set {setting} to one of {listing(names)}")


def nearest_hint(wanted: str, names: Sequence[str]) -> str:
    """Point to the likeliest name, where there are too many to list."""
    close = get_close_matches(wanted, names, n=1) if len(names) > _NAMES_SHOWN else []
    return f" (the nearest is {close[0]!r})" if close else ""


def ambiguous(wanted: str | int, names: Sequence[str], setting: str) -> SourceError:
    return SourceError(f"{wanted!r} fits more than one {setting}; set {setting} to one of {listing(names)}")


def listing(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
    return ", ".join(map(repr, names[:_NAMES_SHOWN])) + more
