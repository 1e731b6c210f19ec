"""What a sum, a ratio or a portfolio has been made of over time: its rows of `definitions`."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import groupby
from typing import TYPE_CHECKING, Any

from ...config import SeriesConfig
from ...config.sources import DerivedSource, PortfolioSource, RatioSource, SumSource, WeightedSource
from ...sources import Finding

if TYPE_CHECKING:
    from ...storage import Store

# The settings of an input that decide what is made of it.
_INPUT_KEYS = {"kind", "input", "lag_days"}
# A finding names no more changes of weight than this.
_CHANGES_NAMED = 6

_UNRECORDED = (
    "SELECT series_id FROM series ANTI JOIN definitions USING (series_id) WHERE source LIKE 'portfolio of %'"
)
# Release 0.3 kept a portfolio's weights only beside its results. These are the results at which they changed.
_CHANGES_IN_SHARES = """
    WITH held AS (
        SELECT series_id, as_of, min(origin) AS origin, min(run_id) AS run_id,
            list_sort(list(DISTINCT (holding, weight))) AS weights
        FROM risk_shares WHERE series_id IN (SELECT unnest(?::VARCHAR[])) GROUP BY ALL
    ), marked AS (
        SELECT *,
            weights IS DISTINCT FROM lag(weights) OVER (PARTITION BY series_id ORDER BY as_of) AS changed
        FROM held LEFT JOIN (SELECT run_id, started_at FROM runs) USING (run_id)
    ), numbered AS (
        SELECT *, sum(changed::INTEGER) OVER (PARTITION BY series_id ORDER BY as_of) AS number FROM marked
    )
    SELECT series_id, min(as_of) AS as_of, min(origin) AS origin, min_by(run_id, started_at) AS run_id
    FROM numbered GROUP BY series_id, number ORDER BY series_id, as_of
"""
# Unsorted, since the rows are stored in the order of the weights.
_SHARES = "SELECT holding, weight FROM risk_shares WHERE series_id = ? AND as_of = ?"


@dataclass(frozen=True)
class Definition:
    """A source that has been in force. On any date, the last definition that has begun is."""

    source: DerivedSource
    #: It counts from the close of this date.
    since: date = date.min
    #: The date of the run that found the edit; None for a series' first definition.
    changed_on: date | None = None
    #: The vintage that the edit went into, whose changes are no revisions.
    known_from: date | None = None
    #: What is needed of each input's settings, for when the configuration no longer has them.
    inputs: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    #: Results of earlier runs were not made for it. None until it is stored.
    run_id: str | None = None
    #: The series' own. The close of `since` is known so much later.
    lag_days: int = 0


def in_force(definitions: Sequence[Definition], as_of: date) -> int:
    """Return the place of the definition that results as of a date are made for."""
    begun = (n for n, one in enumerate(definitions) if one.since + timedelta(one.lag_days) <= as_of)
    return max(begun, default=0)


def terms(source: DerivedSource) -> list[tuple[str, float | None]]:
    """Return the inputs with their weights. Those of a ratio have none."""
    return list(
        source.weights.items() if isinstance(source, WeightedSource) else ((n, None) for n in source.inputs)
    )


def is_same(one: DerivedSource, other: DerivedSource) -> bool:
    """Tell whether two sources make the same series. The order of weights does not count."""
    if isinstance(one, WeightedSource) and isinstance(other, WeightedSource):
        return one.type == other.type and one.weights == other.weights
    return one.type == other.type and one.inputs == other.inputs


def input_keys(settings: SeriesConfig) -> dict[str, Any]:
    return settings.model_dump(include=_INPUT_KEYS)


def stored_definitions(store: "Store") -> dict[str, list[Definition]]:
    """Return each series' definitions, oldest first."""
    unrecorded = [row["series_id"] for row in store.rows(_UNRECORDED)]
    return _recorded(store) | (_in_shares(store, unrecorded) if unrecorded else {})


def _recorded(store: "Store") -> dict[str, list[Definition]]:
    found = defaultdict(list)
    stored = store.rows("FROM definitions ORDER BY series_id, number, position")
    for (name, _), group in groupby(stored, lambda row: (row["series_id"], row["number"])):
        rows = list(group)
        first, inputs = rows[0], [row for row in rows if row["input_settings"]]
        found[name].append(
            Definition(
                _source(first["type"], [(row["input_id"], row["weight"]) for row in rows]),
                first["since"] or date.min,
                first["changed_on"],
                first["known_from"],
                {row["input_id"]: json.loads(row["input_settings"]) for row in inputs},
                first["run_id"],
                first["lag_days"],
            )
        )
    return dict(found)


def _in_shares(store: "Store", series_ids: Sequence[str]) -> dict[str, list[Definition]]:
    """Return the weights that release 0.3 made each portfolio's risk for, oldest first."""
    found: dict[str, list[Definition]] = defaultdict(list)
    for change in store.rows(_CHANGES_IN_SHARES, [list(series_ids)]):
        name, as_of = change["series_id"], change["as_of"]
        source = _source("portfolio", [tuple(row.values()) for row in store.rows(_SHARES, [name, as_of])])
        since, changed_on = (change["origin"], as_of) if found[name] else (date.min, None)
        found[name].append(Definition(source, since, changed_on, run_id=change["run_id"]))
    return dict(found)


def definition_rows(series_id: str, definitions: Sequence[Definition]) -> list[dict[str, Any]]:
    return [
        {
            "series_id": series_id,
            "number": number,
            "since": None if one.since == date.min else one.since,
            "type": one.source.type,
            "position": position,
            "input_id": name,
            "weight": weight,
            "input_settings": json.dumps(one.inputs[name]) if name in one.inputs else None,
            "changed_on": one.changed_on,
            "known_from": one.known_from,
            "lag_days": one.lag_days,
            "run_id": one.run_id,
        }
        for number, one in enumerate(definitions)
        for position, (name, weight) in enumerate(terms(one.source), 1)
    ]


def newest_change(definitions: Sequence[Definition], as_of: date) -> Iterator[Finding]:
    """Tell of the last edit up to a date."""
    edits = [n for n, one in enumerate(definitions) if one.changed_on and one.changed_on <= as_of]
    if not edits:
        return
    old, new = definitions[edits[-1] - 1], definitions[edits[-1]]
    since = "from the start" if new.since == date.min else f"from the close of {new.since}"
    if is_same(old.source, new.source):
        detail = f"The series was restated on {new.changed_on}. Its definition counts {since}."
    elif isinstance(new.source, WeightedSource) and new.source.type == old.source.type:
        changes = _changes_of_weight(dict(terms(old.source)), dict(terms(new.source)))
        detail = f"The weights changed on {new.changed_on}: {changes}. The new ones count {since}."
    else:
        was, now = (f"a {one.source.type} of {', '.join(one.source.inputs)}" for one in (old, new))
        detail = (
            f"The definition changed on {new.changed_on}, from {was} to {now}. The new one counts {since}."
        )
    if new.known_from and new.since > old.since:
        detail += " If that is wrong, see `foreshock restate`."
    yield Finding("redefined", "info", detail, new.changed_on)


def _changes_of_weight(old: Mapping[str, float | None], new: Mapping[str, float | None]) -> str:
    changes = [
        f"{name} from {old.get(name, 0):g} to {new.get(name, 0):g}"
        for name in {**old, **new}
        if old.get(name) != new.get(name)
    ]
    others = len(changes) - _CHANGES_NAMED
    return ", ".join(changes[:_CHANGES_NAMED]) + (f" and {others} more" if others > 0 else "")


def _source(kind: str, inputs: Sequence[tuple[Any, ...]]) -> DerivedSource:
    if kind == "ratio":
        return RatioSource(type="ratio", of=inputs[0][0], to=inputs[1][0])
    if kind == "sum":
        return SumSource(type="sum", weights=dict(inputs))
    return PortfolioSource(type="portfolio", weights=dict(inputs))
