"""The view to start with: one row per series, put together from blocks of columns."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...registry.forecasters import shown_first_sql
from ..schema import SERIES_ID, Column, View
from .forecasts import (
    FALL,
    HORIZON,
    P_FALL,
    P_FALL_FROM_LAST,
    PERIOD,
    Q05,
    Q50,
    Q95,
    RENEWED,
    SHARE_LEFT,
    SO_FAR,
    STATISTIC,
    TARGET,
)
from .inputs import SIDE
from .quantiles import chance_above
from .state import CURRENT_LACKS, CURRENT_LOSSES, STATE, current


@dataclass(frozen=True)
class Block:
    """A query with series_id, `columns` and at most one row per series.

    It reads results through `current`, so that the whole row describes one state of the series. It may read
    earlier blocks by their names, which must not be those of tables.
    """

    name: str
    sql: str
    columns: tuple[Column, ...]


_CHECKED = Block(
    "checked",
    """
    SELECT series_id, kind, max(as_of) AS as_of
    FROM statuses LEFT JOIN series USING (series_id) GROUP BY series_id, kind
    """,
    (
        Column("kind", "VARCHAR", "The series' kind in the configuration."),
        Column("as_of", "DATE", "The newest date for which the series was checked."),
    ),
)

_LAST_SEEN = Block(
    "last_seen",
    """
    SELECT series_id, max(date) AS last_date, max_by(value, date) AS last_value FROM seen_lately GROUP BY ALL
    """,
    (
        Column("last_date", "DATE", "The last observation that its analyses used."),
        Column("last_value", "DOUBLE", "That observation, as they saw it."),
    ),
)

_ANSWERED = Block(
    "answered",
    f"""
    SELECT series_id, question, verdict, rtrim(split_part(detail, '. ', 1), '.') || '.' AS finding,
        origin, analysis
    FROM {current("verdicts")} QUALIFY row_number() OVER (PARTITION BY series_id ORDER BY question) = 1
    """,
    (
        Column("question", "VARCHAR", "What the verdict answers; latest_verdicts has any others."),
        Column("verdict", "VARCHAR", "The answer in a word."),
        Column("finding", "VARCHAR", "The answer in a sentence."),
    ),
)

_NEAREST = Block(
    "nearest",
    f"""
    SELECT series_id, model, horizon, target_date, q05, q50, q95, p_fall, fall, p_fall_from_last, note,
        CASE WHEN renewed THEN configured ELSE frequency END AS frequency, period, statistic, renewed,
        share_left, so_far, origin AS forecast_origin, target, quantiles, made.last_value AS start_value
    FROM {current("forecasts")} AS made LEFT JOIN last_seen USING (series_id)
    LEFT JOIN (SELECT series_id, as_of, analysis AS made_by, frequency FROM standing) USING (series_id, as_of)
    LEFT JOIN (
        SELECT series_id, max(frequency) AS configured FROM statuses WHERE sample = 'configured' GROUP BY ALL
    ) USING (series_id)
    WHERE (target_date <= last_date) IS NOT TRUE AND coalesce(analysis = made_by, true)
    QUALIFY 1 = row_number()
        OVER (PARTITION BY series_id ORDER BY {shown_first_sql("made")}, origin DESC, horizon)
    """,
    (
        Column("model", "VARCHAR", "The forecast's model: that of `forecast.show`, or else ensemble."),
        HORIZON,
        Column("target_date", "DATE", "When the forecast observation is expected."),
        Q05,
        Q50,
        Q95,
        P_FALL,
        FALL,
    ),
)

# Only scores of what is now forecast count. A rival with under half as many scores as another is passed
# over: a few lucky forecasts prove nothing.
_HARDEST = Block(
    "hardest",
    """
    SELECT * FROM (
        SELECT series_id, CASE WHEN pair.model = nearest.model THEN baseline ELSE pair.model END AS rival,
            1 - CASE WHEN pair.model = nearest.model THEN model_mean / nullif(baseline_mean, 0)
                ELSE baseline_mean / nullif(model_mean, 0) END AS skill,
            p_value AS skill_p_value, n AS scored
        FROM latest_forecast_comparisons AS pair JOIN nearest USING (series_id, horizon)
        JOIN checked USING (series_id)
        WHERE score = 'crps' AND nearest.model IN (pair.model, baseline)
            AND pair.target = nearest.target
            AND starts_with(measure, nearest.frequency || ' ' || kind) IS NOT FALSE
        QUALIFY 2 * n >= max(n) OVER (PARTITION BY series_id)
    ) QUALIFY row_number() OVER (PARTITION BY series_id ORDER BY skill, rival) = 1
    """,
    (
        Column(
            "rival",
            "VARCHAR",
            "The other model that has done best against it at this horizon, from a period's start.",
        ),
        Column("skill", "DOUBLE", "Share of the rival's CRPS saved so far; negative if the rival leads."),
        Column("skill_p_value", "DOUBLE", "Probability of so large a gap between equally good models."),
        Column("scored", "INTEGER", "Forecasts behind the skill; NULL until one has an outcome."),
    ),
)

_OUTDATED = "Some results are left out, since the data were revised after them; run the monitor again."
_DOUBTS = Block(
    "doubts",
    f"""
    SELECT series_id,
        CASE WHEN coalesce(error, loss, failure) IS NOT NULL THEN 'failed' WHEN stale IS NOT NULL THEN 'stale'
            WHEN skip IS NOT NULL THEN 'skipped' ELSE 'ok' END AS health,
        coalesce(error, failure, loss, stale, skip, outdated, lack, note) AS message
    FROM (
        SELECT series_id,
            min_by(message, concat(analysis <> 'source', analysis)) FILTER (status = 'failed') AS failure,
            min_by(message, analysis) FILTER (status = 'skipped') AS skip
        FROM statuses GROUP BY series_id
    ) LEFT JOIN series USING (series_id) LEFT JOIN nearest USING (series_id)
    LEFT JOIN ({CURRENT_LOSSES}) USING (series_id) LEFT JOIN ({CURRENT_LACKS}) USING (series_id)
    LEFT JOIN (
        SELECT series_id, max(detail) AS stale FROM latest_data_quality WHERE rule = 'stale' GROUP BY ALL
    ) USING (series_id)
    LEFT JOIN (
        SELECT DISTINCT series_id, '{_OUTDATED}' AS outdated
        FROM statuses ANTI JOIN standing USING (series_id, analysis)
    ) USING (series_id)
    """,
    (
        Column("health", "VARCHAR", "ok, skipped, stale or failed, as of the series' last run."),
        Column("message", "VARCHAR", "What is wrong or lacking, or else the forecast's note."),
    ),
)

_ALSO_FORECAST = Block("also_forecast", "FROM nearest", (TARGET, P_FALL_FROM_LAST))

_UPWARDS = Block(
    "upwards",
    f"""
    SELECT series_id, coalesce(side, 'long') AS side, CASE WHEN p_fall_from_last IS NOT NULL
        THEN {chance_above("quantiles", "(1 + fall) * start_value")} END AS p_rise_from_last
    FROM checked LEFT JOIN series USING (series_id) LEFT JOIN nearest USING (series_id)
    """,
    (
        SIDE,
        Column(
            "p_rise_from_last",
            "DOUBLE",
            "Probability of ending at least the share `fall` above last_value; 0 if it is under 1 %.",
        ),
    ),
)

_OF_PERIOD = Block(
    "of_period",
    "FROM nearest",
    (
        PERIOD,
        STATISTIC,
        Column("forecast_origin", "DATE", "The last observation that the forecast used."),
        RENEWED,
        SHARE_LEFT,
        SO_FAR,
    ),
)

# A sample of longer periods than the source's lacks the period that is still running.
_WAITING = Block(
    "waits",
    """
    SELECT series_id, answered.origin AS verdict_date, nullif(concat_ws(' ',
        CASE WHEN answered.origin < last_seen.last_date AND judged.frequency <> series.frequency
            THEN 'The verdict waits for a whole period, and has seen nothing after ' || answered.origin || '.'
        END,
        CASE WHEN forecast_origin < last_seen.last_date AND nearest.frequency <> series.frequency
            THEN 'The forecast waits for a whole period, and has seen nothing after ' || forecast_origin
                || '.'
        END
    ), '') AS waiting
    FROM last_seen LEFT JOIN series USING (series_id) LEFT JOIN nearest USING (series_id)
    LEFT JOIN answered USING (series_id) LEFT JOIN standing AS judged USING (series_id, analysis)
    """,
    (
        Column("verdict_date", "DATE", "The last observation that the verdict counts."),
        Column(
            "waiting", "VARCHAR", "Which answers lack the running period, in a sentence each; NULL if none."
        ),
    ),
)

#: The analyses' own blocks come after these.
_COMMON = (
    _CHECKED,
    _LAST_SEEN,
    _ANSWERED,
    _NEAREST,
    _HARDEST,
    _DOUBTS,
    _ALSO_FORECAST,
    _UPWARDS,
    _OF_PERIOD,
    _WAITING,
)


def overview(further: Sequence[Block]) -> View:
    blocks = (*_COMMON, *further)
    selected = ", ".join(f"{block.name}.{column.name}" for block in blocks for column in block.columns)
    return View(
        "overview",
        "One row per series in use: its last value, verdict, nearest forecast, skill so far and health.",
        f"""
        WITH {STATE}, {", ".join(f"{block.name} AS ({block.sql})" for block in blocks)}
        SELECT series_id, {selected}
        FROM checked {" ".join(f"LEFT JOIN {block.name} USING (series_id)" for block in blocks[1:])}
        ORDER BY series_id
        """,
        (SERIES_ID, *(column for block in blocks for column in block.columns)),
    )
