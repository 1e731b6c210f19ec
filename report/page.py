"""The report's page: the overview of all series, then a section for those that matter most."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import jinja2
from markupsafe import Markup, escape

from ..drawing.marks import PALETTE, numbers
from ..storage import Snapshot, StoreError
from ..storage.export import no_results
from . import wording
from .attention import Concern, Level, concerns
from .forecast_panels import forecast_panels
from .model_panels import model_panels
from .panel import Panel
from .results import Results, load_details, load_summaries
from .svg import sparkline, svg

#: Series named under "Needs attention"; the table marks all of them.
MAX_ATTENTION = 8


@dataclass(frozen=True)
class Entry:
    """A series in the overview."""

    results: Results
    concerns: list[Concern]

    @property
    def level(self) -> Level:
        return self.concerns[0].level if self.concerns else Level.NONE

    @property
    def urgency(self) -> tuple[Level, float, bool]:
        """Within a level, the likelier fall comes first, and then series that have forecasts."""
        forecast = self.results.farthest
        return self.level, -(wording.chance_of_fall(forecast)[0] or 0), not forecast


def render(snapshot: Snapshot, only: Collection[str], limit: int) -> str:
    summaries = load_summaries(snapshot, only)
    if not summaries:
        raise StoreError(no_results(snapshot.as_of))
    newest_run = max(series.as_of for series in summaries)
    entries = [Entry(series, concerns(series, newest_run)) for series in summaries]
    entries.sort(key=lambda entry: entry.urgency)
    detailed = _worth_a_section(entries, limit)
    load_details(snapshot, [entry.results for entry in detailed])
    template = _environment().get_template("report.html")
    return template.render(
        as_of=snapshot.as_of or newest_run,
        entries=entries,
        urgent=[entry for entry in entries if entry.level < Level.NONE],
        bubbles=sum(concern.level is Level.BUBBLE for entry in entries for concern in entry.concerns),
        failures=sum(entry.level is Level.FAILURE for entry in entries),
        sections=[(entry, _panels(entry.results)) for entry in detailed],
        anchors={entry.results.id: f"series-{number}" for number, entry in enumerate(detailed, start=1)},
        max_attention=MAX_ATTENTION,
        palette=PALETTE,
    )


def _worth_a_section(entries: list[Entry], limit: int) -> list[Entry]:
    """When not all fit, series without results yield their place: the overview says all there is to say."""
    if len(entries) > limit:
        entries = [entry for entry in entries if entry.results.results_as_of]
    return entries[:limit]


def _panels(series: Results) -> list[Panel]:
    return [*forecast_panels(series), *model_panels(series)]


def _with_code(text: str) -> Markup:
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))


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
        "chance_of_fall": wording.chance_of_fall,
        "code": _with_code,
        "day": wording.day,
        "number": wording.number,
        "thousands": "{:,}".format,
        "percent": wording.percent,
        "words": wording.words,
        "counted": wording.count,
    }
    return environment
