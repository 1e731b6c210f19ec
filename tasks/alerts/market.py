"""When the whole market falls, the risk alerts of its series make one message."""

import functools
from collections import Counter, defaultdict
from collections.abc import Sequence

from ...analyses.rules import Record, load_rule
from ...registry.analyses import alert_rules

#: The risk alerts of more series than this, as of one date, are one event.
MOST_SERIES = 5


def with_crowds(rows: Sequence[Record]) -> list[tuple[Record, list[Record]]]:
    """Return what to send, oldest first, each with the rows of `alerts` that it stands for."""
    by_date = defaultdict(list)
    for row in filter(_is_risk_warning, rows):
        by_date[row["as_of"]].append(row)
    crowds = {day: some for day, some in by_date.items() if len(_series(some)) > MOST_SERIES}
    single = [(row, [row]) for row in rows if not (_is_risk_warning(row) and row["as_of"] in crowds)]
    merged = [(_merged(crowd), crowd) for crowd in crowds.values()]
    return sorted(merged + single, key=lambda message: message[0]["as_of"])


@functools.cache
def _market_news() -> dict[str, str]:
    return {name: news for name in alert_rules() if (news := load_rule(name).market_news)}


def _is_risk_warning(row: Record) -> bool:
    return row["rule"] in _market_news() and row["severity"] == "warning"


def _series(rows: Sequence[Record]) -> list[str]:
    return sorted({row["series_id"] for row in rows})


def _merged(crowd: Sequence[Record]) -> Record:
    names, counts = _series(crowd), Counter(row["rule"] for row in crowd)
    news = ", ".join(f"{words} in {counts[rule]}" for rule, words in _market_news().items() if counts[rule])
    return {
        **crowd[0],
        "series_id": "market",
        "rule": "market",
        "state": f"{len(names)} series",
        "date": max(row["date"] for row in crowd),
        "detail": f"Risk alerts for {len(names)} series at once: {news}. The table alerts has each, for "
        f"{', '.join(names[:MOST_SERIES])} and {len(names) - MOST_SERIES} more.",
    }
