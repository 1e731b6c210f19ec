"""Tables of what Foreshock did: its runs, their analyses and their alerts."""

from ..schema import RUN_ID, SERIES_ID, Column, Table, result_table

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
    "One row per series, as_of and analysis.",
    Column(
        "analysis", "VARCHAR", "Such as marst or predictability; source if the fetch failed or none runs."
    ),
    Column("status", "VARCHAR", "ok, unchanged, skipped or failed."),
    Column("message", "VARCHAR", "Why it was skipped or failed, or notes on the sample."),
    Column("fingerprint", "VARCHAR", "Hash of the observations, settings and code that were used."),
    Column("results_as_of", "DATE", "The as_of of the rows that hold the results; earlier if unchanged."),
    Column("last_date", "DATE", "The last observation of the prepared series."),
    Column("transform", "VARCHAR", "What was applied before modelling: none or log."),
    Column("frequency", "VARCHAR", "The frequency of the prepared series."),
    Column("last_slip", "DATE", "The newest likely unit slip in the prepared series; NULL without one."),
    Column("since_slip", "INTEGER", "Observations after last_slip."),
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
    key=("series_id", "as_of", "rule", "state"),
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
    ),
    key=("series_id", "rule", "topic"),
)
