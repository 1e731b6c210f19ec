"""The report's page: what changed, the watchlist, and a section for each series."""

from collections import Counter
from collections.abc import Collection
from pathlib import Path
from urllib.parse import quote

import jinja2

from ..drawing.marks import PALETTE, numbers
from ..storage import Snapshot, StoreError
from ..storage.export import no_results
from . import wording
from .attention import concerns, has_new_observations
from .concern import Concern, Level
from .entry import Entry, watchlist_columns
from .late import late_sentence
from .loading import load_details, load_summaries
from .prose import prose
from .svg import sparkline, svg

#: Series that a list at the top shows; the rest of it is folded away.
MOST_LISTED = 6

Listed = list[tuple[Entry, list[Concern]]]


def render(snapshot: Snapshot, only: Collection[str], limit: int) -> str:
    summaries = load_summaries(snapshot, only)
    if not summaries:
        raise StoreError(no_results(snapshot.as_of))
    newest_run = max(series.as_of for series in summaries)
    as_of = snapshot.as_of or newest_run
    every = [Entry(series, concerns(series, newest_run), as_of) for series in summaries]
    stored = [entry for entry in every if entry.is_folded and not only]
    entries = sorted((entry for entry in every if only or not entry.is_folded), key=lambda one: one.urgency)
    drawn = _worth_figures(entries, limit)
    load_details(snapshot, summaries, [entry.results for entry in drawn])
    changed = [(entry, entry.changes) for entry in entries if entry.changes]
    leading = [entry for entry in every if entry.moves]
    columns, rare_columns = watchlist_columns(entries)
    template = _environment().get_template("report.html")
    return template.render(
        as_of=as_of,
        data_end=_data_end(every),
        since=summaries[0].since,
        total=len(every),
        entries=entries,
        stored=stored,
        observed=sum(map(has_new_observations, summaries)),
        late=[row for series in summaries for row in series.rows("late")],
        leading=sorted(leading, key=_leading_place),
        changed=sorted(changed, key=lambda listed: listed[1][0].level),
        standing=_standing(entries),
        levels=Counter(level.name for entry in entries for level in {one.level for one in entry.concerns}),
        columns=columns,
        rare_columns=rare_columns,
        panels={entry.results.id: entry.panels() for entry in drawn},
        most_listed=MOST_LISTED,
        first_unseen=wording.FIRST_UNSEEN,
        seen=wording.SEEN,
        palette=PALETTE,
    )


def _data_end(entries: list[Entry]) -> str:
    ends = [entry.last_date for entry in entries if entry.last_date]
    return wording.span_of(min(ends), max(ends)) if ends else ""


def _leading_place(entry: Entry) -> tuple[bool, bool]:
    """Warnings come first, and then books."""
    return not any(move.now.is_warning for move in entry.moves), not entry.results.has_holdings


def _anchor(series_id: str) -> str:
    """A link goes by the series' name, so that a saved one opens it on any day."""
    return f"series-{quote(series_id, safe='')}"


def _standing(entries: list[Entry]) -> Listed:
    """Return the failures and warnings that are no news."""
    return [(entry, warnings) for entry in entries if (warnings := _untold_warnings(entry))]


def _untold_warnings(entry: Entry) -> list[Concern]:
    """Return the old warnings that no new alert stands for.

    A rule's warnings are left out only if it has as many new alerts, so that news of one limit does not hide
    another's breach.
    """
    old = [one for one in entry.concerns if one.level <= Level.WARNING and not one.is_new]
    warnings = Counter(one.rule for one in old)
    alerts = Counter(change.rule for change in entry.changes if not change.is_good_news)
    return [one for one in old if one.rule is None or warnings[one.rule] > alerts[one.rule]]


def _worth_figures(entries: list[Entry], limit: int) -> list[Entry]:
    """When not all fit, series without results yield their place: words say all there is to say."""
    if len(entries) > limit:
        entries = [entry for entry in entries if entry.results.has_results]
    return sorted(entries, key=lambda entry: not entry.moves)[:limit]


def _tally(listed: Listed) -> str:
    """Count a list's labels, the most frequent first."""
    labels = Counter(one.label for _, found in listed for one in found)
    return ", ".join(f"{label} ({times:,})" for label, times in labels.most_common(MOST_LISTED))


def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "svg": svg,
        "sparkline": lambda values: sparkline(numbers(values)),
        "prose": prose,
        "anchor": _anchor,
        "alert_tag": wording.alert_tag,
        "only_stored": wording.only_stored,
        "day": wording.day,
        "thousands": "{:,}".format,
        "tally": _tally,
        "made_late": late_sentence,
        "words": wording.words,
        "counted": wording.count,
    }
    return environment
