"""The monitor's plan for its own date: the newest origin of each analysis, unless its inputs stand."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from ...registry.analyses import Method
from ..ingest.fetch import Ingested
from ..run.context import RunContext
from ..run.fingerprint import METHOD, SETTINGS, is_by_method
from ..run.jobs import Job, Outcome, Place
from ..run.memo import FingerprintMemo
from ..run.statuses import carried_over, source_status
from .stored import causes

StatusRow = Mapping[str, Any]

# An `unchanged` row holds no results of its own; results_as_of names the date that does.
_NEWEST_RESULTS = """
    SELECT * EXCLUDE (run_id) FROM analysis_status SEMI JOIN (
        SELECT series_id, analysis, late, max(as_of) AS as_of FROM analysis_status
        WHERE results_as_of = as_of AND as_of <= ? AND NOT late GROUP BY ALL
    ) USING (series_id, analysis, late, as_of)
"""
_RECORDED_ON = """
    SELECT DISTINCT series_id FROM analysis_status
    WHERE as_of = ? AND results_as_of IS NOT NULL
        AND run_id IN (SELECT run_id FROM runs WHERE flow = 'monitor')
"""


@dataclass
class Answers:
    memo: FingerprintMemo
    jobs: list[Job] = field(default_factory=list)
    #: For the series with nothing to analyse: their status rows.
    unchanged: list[Outcome] = field(default_factory=list)

    def with_outcomes(self, analysed: Iterable[list[Outcome]]) -> Iterator[list[Outcome]]:
        """Yield all that is to be committed, given the jobs' outcomes as they come."""
        yield self.unchanged
        for outcomes in analysed:
            self.memo.learn(outcomes)
            yield outcomes
        self.memo.save()


def plan_answers(context: RunContext) -> Answers:
    """Plan the analyses whose inputs changed, and let the others point to their stored results.

    A date that the monitor has recorded is analysed again only while it is the newest, and only for new
    data or settings: an upgrade alone does not replace it.
    """
    day = context.as_of
    newest: dict[str, dict[str, StatusRow]] = defaultdict(dict)
    with context.store.snapshot() as snapshot:
        for row in snapshot.rows(_NEWEST_RESULTS, [day]):
            newest[row["series_id"]][row["analysis"]] = row
        repeated = {row["series_id"] for row in snapshot.rows(_RECORDED_ON, [day])}
    answers = Answers(FingerprintMemo(context.store))
    for series in context.series:
        name, subject = series.settings.id, context.subject(series)
        context.analyses[name] = subject.methods(day)
        job = Job(subject, context.analyses[name], (day,), context.leaders.of(series, day))
        origins = (row["last_date"] for row in newest[name].values())
        fresh = answers.memo.of(job, max(filter(None, origins), default=None))
        why = {one.name: _causes(newest[name], one, fresh.get(one.name)) for one in job.methods}
        only_upgraded = set[str]().union(*why.values()) == {METHOD} and name in repeated
        if name in context.closed or (only_upgraded and not context.overwrite):
            _keep(context, series)
            continue
        place = _place(series, day, newest[name], why)
        if changed := tuple(method for method in job.methods if why[method.name]):
            answers.jobs.append(replace(job, methods=changed, place=place))
        else:
            answers.unchanged.append(Outcome(name, (day,), place))
    return answers


def _causes(stored: Mapping[str, StatusRow], method: Method, fingerprint: str | None) -> list[str]:
    """Return why the stored results do not answer for an analysis with this fingerprint."""
    if row := stored.get(method.name):
        return causes(row["status"], row["fingerprint"], fingerprint)
    is_of_early_release = stored and not any(is_by_method(row["fingerprint"]) for row in stored.values())
    came_with_upgrade = is_of_early_release or method.renews in stored
    return [METHOD if came_with_upgrade else SETTINGS]


def _keep(context: RunContext, series: Ingested) -> None:
    context.tally.count(series.settings.id, "kept", [context.as_of])
    if series.error:
        context.tally.failures[series.settings.id] = series.error


def _place(
    series: Ingested, day: date, stored: Mapping[str, StatusRow], why: Mapping[str, list[str]]
) -> Place:
    """Replace all that the date has, but for the results that it made itself and that still stand."""
    beside = [carried_over(stored[analysis], day) for analysis, found in why.items() if not found]
    staying = {row["analysis"] for row in beside if row["results_as_of"] == day}
    # A series without analyses needs a row too, or its last failure would stay its newest status.
    if series.error or not why:
        beside.append(source_status(series.settings.id, day, series.error))
    return Place(replaces=tuple({*why, *stored} - staying) if staying else None, beside=tuple(beside))
