"""Tables of what Foreshock did: its runs, their analyses and their alerts."""

from ..schema import RESULT_KEY, RUN_ID, SERIES_ID, Column, Table, View, result_table

RUNS = Table(
    "runs",
    "One row per flow run.",
    (
        Column("run_id", "VARCHAR", "The run's id, which begins with its start in UTC."),
        Column("flow", "VARCHAR", "monitor or backfill."),
        Column("as_of", "DATE", "The date that the run was for; a backfill's last date."),
        Column("started_at", "TIMESTAMPTZ", "When the run began."),
        Column("finished_at", "TIMESTAMPTZ", "When the run ended; NULL while it runs, or if it died."),
        Column(
            "status",
            "VARCHAR",
            "running, ok, partial (some series failed), failed, interrupted, or dead (its process vanished).",
        ),
        Column("message", "VARCHAR", "What went wrong, or a summary."),
        Column("version", "VARCHAR", "The release of Foreshock."),
        Column("prefect_run_id", "VARCHAR", "The flow run's id in Prefect."),
    ),
    key=("run_id",),
)

ANALYSIS_STATUS = result_table(
    "analysis_status",
    "One row per series, as_of and analysis, and one more where a result was made late.",
    Column(
        "analysis",
        "VARCHAR",
        "Such as marst; source if the fetch failed or none runs; rerun if one failed and the results stayed.",
    ),
    Column("status", "VARCHAR", "ok, unchanged, skipped or failed."),
    Column("message", "VARCHAR", "Why it was skipped or failed, or notes on the sample."),
    Column("fingerprint", "VARCHAR", "Hashes of the sample, the settings and the version of this analysis."),
    Column("results_as_of", "DATE", "The as_of of the rows that hold the results; earlier if unchanged."),
    Column("last_date", "DATE", "The last observation of the prepared series."),
    Column("transform", "VARCHAR", "What was applied before modelling: none or log."),
    Column("frequency", "VARCHAR", "The frequency of the prepared series."),
    Column("last_slip", "DATE", "The newest likely unit slip in the prepared series; NULL without one."),
    Column("since_slip", "INTEGER", "Observations after last_slip."),
    Column("traceback", "VARCHAR", "Where an unexpected error arose, for a bug report."),
    Column("sample", "VARCHAR", "What the analysis saw: configured, daily or monthly. NULL before 0.3."),
    Column(
        "made_by", "VARCHAR", "For results made late or with those of many dates: the run in run_settings."
    ),
)

AS_KNOWN = Column("as_known", "BOOLEAN", "Whether the values were those known on as_of, not the newest.")
SETTINGS = Column(
    "settings", "VARCHAR", "The series' settings as JSON, with defaults and without the source."
)
LIVE = Column("live", "BOOLEAN", "True if the monitor recorded it; false if only a backfill made it.")

RESULT_SETTINGS = result_table(
    "result_settings",
    "One row per series and as_of that was analysed alone: the call. `provenance` is easier to read.",
    Column("flow", "VARCHAR", "monitor or backfill."),
    AS_KNOWN,
    SETTINGS,
    Column("fingerprint", "VARCHAR", "That of one of the results in analysis_status."),
    key=RESULT_KEY,
)

RUN_SETTINGS = Table(
    "run_settings",
    "One row per series and run that analysed dates late or many at once: the call. See `provenance`.",
    (SERIES_ID, RUN_ID, Column("flow", "VARCHAR", "monitor or backfill."), AS_KNOWN, SETTINGS),
    key=("series_id", "run_id"),
)


def how_made(statuses: str = "analysis_status") -> str:
    """Select `provenance`, with a row of its own for the late results of a date that has others too.

    It is slow on a long record, so `statuses` may be only the rows of some series, or of some results_as_of.
    """
    return f"""
    WITH recorded AS (
        SELECT DISTINCT series_id, results_as_of AS as_of, late, fingerprint, true AS monitored
        FROM {statuses} WHERE run_id IN (SELECT run_id FROM runs WHERE flow = 'monitor')
    ), results AS (
        SELECT series_id, as_of, late, list(fingerprint) AS fingerprints, arg_min(
            {{'monitored': monitored, 'frequency': frequency, 'transform': transform,
                'run_id': run_id, 'made_by': made_by}},
            concat_ws(' ', coalesce(sample, 'configured'),
                analysis <> 'ensemble', monitored IS NULL, analysis)
        ) AS main
        FROM {statuses} LEFT JOIN recorded USING (series_id, as_of, late, fingerprint)
        WHERE as_of = results_as_of GROUP BY series_id, as_of, late
    ), called AS (
        SELECT results.series_id, results.as_of, late, main,
            coalesce(main.made_by, alone.run_id, main.run_id) AS run_id,
            coalesce(together.flow, alone.flow) AS flow,
            coalesce(together.as_known, alone.as_known) AS as_known,
            coalesce(together.settings, alone.settings) AS settings
        FROM results
        LEFT JOIN run_settings AS together
            ON together.series_id = results.series_id AND together.run_id = main.made_by
        LEFT JOIN result_settings AS alone ON alone.series_id = results.series_id
            AND alone.as_of = results.as_of AND list_contains(fingerprints, alone.fingerprint)
    )
    SELECT series_id, called.as_of, run_id, coalesce(main.monitored OR called.flow = 'monitor', false)
        AS live, as_known, main.frequency, main.transform, settings, started_at AS made_at, version, late
    FROM called LEFT JOIN runs USING (run_id)
    """


def provenance(statuses: str = "analysis_status") -> str:
    first_of_date = "row_number() OVER (PARTITION BY series_id, as_of ORDER BY late) = 1"
    return f"SELECT * FROM ({how_made(statuses)}) QUALIFY {first_of_date}"


PROVENANCE = View(
    "provenance",
    "One row per series and as_of that holds results: how they were made, or if they differ, how those "
    "of the configured sample were. "
    "Release 0.1 recorded neither as_known nor settings, which are NULL for its results.",
    provenance(),
    (
        SERIES_ID,
        Column("as_of", "DATE", "The as_of of the results' rows."),
        Column("run_id", "VARCHAR", "The run that made them."),
        LIVE,
        AS_KNOWN,
        Column("frequency", "VARCHAR", "The frequency of the prepared series."),
        Column("transform", "VARCHAR", "What was applied before modelling: none or log."),
        SETTINGS,
        Column("made_at", "TIMESTAMPTZ", "When that run began; long after as_of for `run --as-of`."),
        Column("version", "VARCHAR", "The release of Foreshock that made them."),
        Column("late", "BOOLEAN", "True if the date has only results that were made late."),
    ),
    identity=("series_id", "as_of"),
)

RETIRED_SERIES = Table(
    "retired_series",
    "One row per series that `foreshock retire` took out of the runs and the latest_ views.",
    (SERIES_ID, Column("retired_at", "TIMESTAMPTZ", "When it was retired.")),
    key=("series_id",),
)

ALERTS = result_table(
    "alerts",
    "One row per change of state that a rule noticed.",
    Column("date", "DATE", "The observation concerned."),
    Column("rule", "VARCHAR", "The rule that fired."),
    Column("severity", "VARCHAR", "info, warning or error."),
    Column("detail", "VARCHAR", "What happened in a sentence, with its figures."),
    Column("state", "VARCHAR", "The state that the series entered."),
    Column("delivery", "VARCHAR", "pending, sent, or none for an alert that is only recorded."),
    Column("delivered_at", "TIMESTAMPTZ", "When it was sent, and the webhook, if any, accepted it."),
    Column("attempts", "INTEGER", "Runs that tried to deliver it."),
    Column("delivery_error", "VARCHAR", "Why the last attempt failed."),
    Column("tag", "VARCHAR", "What happened in a few words; NULL before release 0.4."),
    key=("series_id", "as_of", "rule", "state", "date"),
)

ALERT_STATES = Table(
    "alert_states",
    "One row per series, rule and topic: the state that the monitor last saw. Backfills leave it alone.",
    (
        SERIES_ID,
        Column("rule", "VARCHAR", "The alert rule."),
        Column("topic", "VARCHAR", "What the rule watches, such as a question or a model."),
        Column("state", "VARCHAR", "The rule fires only when this changes."),
        Column("since", "DATE", "The as_of on which the state began."),
        RUN_ID,
        Column("origin", "DATE", "The newest observation by then; NULL before release 0.4."),
    ),
    key=("series_id", "rule", "topic"),
)
