"""Whether the figures that limits are set on will exist."""

from collections.abc import Sequence

from .derived import unknown_input
from .limits import Limit
from .series import SeriesConfig


def check_limits(entries: Sequence[SeriesConfig]) -> None:
    """Raise ValueError for a limit that could never be checked."""
    for entry in entries:
        for limit in entry.limits:
            if problem := _problem(limit, entry, entries):
                raise ValueError(f"series {entry.id!r}: the limit {limit.title!r} {problem}")


def _problem(limit: Limit, entry: SeriesConfig, entries: Sequence[SeriesConfig]) -> str | None:
    if not limit.is_of_risk:
        has_level = entry.kind not in {"return", "book"} or entry.input == "price"
        return None if has_level else f"needs a price or a level, which a {entry.kind} does not have"
    if limit.value_at_risk_amount and entry.kind != "book":
        return "is in money, which only a book has; set value_at_risk, in percent"
    span = limit.span(entry.risk)
    if limit.of is None:
        return _lack(entry, *span)
    if limit.of == entry.id:
        return "compares the series with itself"
    if (other := _entry_of(limit.of, entries)) is None:
        return f"can't be checked: {unknown_input(limit.of, [one.id for one in entries if one is not entry])}"
    return _lack(entry, *span) or _lack(other, *span)


def _entry_of(name: str, entries: Sequence[SeriesConfig]) -> SeriesConfig | None:
    alone = (one for one in entries if one.id == name and not one.source.expands)
    among = (one for one in entries if one.source.expands and name.startswith(f"{one.id}."))
    return next(alone, None) or next(among, None)


def _lack(entry: SeriesConfig, horizon: int, confidence: float) -> str | None:
    if "risk" not in entry.analyses:
        return f'needs the value at risk of {entry.id!r}; add "risk" to its analyses'
    if horizon not in entry.risk.horizons:
        return f"needs a figure that {entry.id!r} lacks; add {horizon} to its risk.horizons"
    if confidence not in entry.risk.confidences:
        return f"needs a figure that {entry.id!r} lacks; add {confidence} to its risk.confidences"
    return None
