"""The limits that were in force, and each beside the figure that it limits."""

from ...storage.schema import ANALYSIS, LATE, SERIES_ID, Column, View, result_table
from ...storage.tables.overview import Block
from ...storage.tables.state import current

#: Another market may be shut for so many days. After that, its value at risk is too old to compare with.
OLDEST_REFERENCE = 7

_SET = (
    Column("origin", "DATE", "The observation that the limit is checked on."),
    Column("name", "VARCHAR", "The limit's name, or else what it says."),
    Column(
        "measure",
        "VARCHAR",
        "The key that sets it: value_at_risk, value_at_risk_amount, value_at_risk_multiple, above or below.",
    ),
    Column("level", "DOUBLE", "The value of that key."),
    Column("horizon", "INTEGER", "For a value at risk: its trading days."),
    Column("confidence", "DOUBLE", "For a value at risk: its confidence."),
    Column("side", "VARCHAR", "For a value at risk: the position, long or short."),
    Column("reference", "VARCHAR", "For a multiple: the series whose value at risk it is a multiple of."),
)

LIMITS = result_table(
    "limits",
    "One row per limit, as it was set on that date. `limit_use` says whether it held.",
    *_SET,
    Column("price", "DOUBLE", "For above and below: the observation at the origin."),
    per=("name",),
)


def _risk_of(series: str, most_days_before: int) -> str:
    """Select for each limit the risk of a series at its origin, as the run that set the limit saw it."""
    return f"""
        SELECT one.series_id, one.as_of, one.late, one.name, risk.origin AS risk_origin, risk.note, currency,
            CASE WHEN one.side = 'short' THEN short_value_at_risk ELSE value_at_risk END AS percent,
            value_at_risk_amount AS amount
        FROM (
            SELECT *, origin - days::INTEGER AS wanted
            FROM chosen CROSS JOIN range({most_days_before + 1}) AS before(days)
        ) AS one
        JOIN risk ON risk.series_id = one.{series} AND risk.origin = wanted AND model = 'ensemble'
            AND risk.horizon = one.horizon AND risk.confidence = one.confidence
        QUALIFY 1 = row_number() OVER (
            PARTITION BY one.series_id, one.as_of, one.late, one.name
            ORDER BY risk.as_of <= one.as_of AND (one.late OR NOT risk.late) DESC,
                days, abs(one.as_of - risk.as_of), risk.late
        )
    """


def use_of(limits: str) -> str:
    """Select `limit_use` for some rows of `limits`."""
    return f"""
    WITH chosen AS (SELECT * FROM {limits}), own AS ({_risk_of("series_id", 0)}),
    other AS ({_risk_of("reference", OLDEST_REFERENCE)}), figures AS (
        SELECT chosen.*, own.currency, own.note AS own_note, own.percent AS own_percent,
            other.risk_origin AS reference_origin,
            CASE measure WHEN 'value_at_risk' THEN own.percent WHEN 'value_at_risk_amount' THEN own.amount
                WHEN 'value_at_risk_multiple' THEN own.percent / nullif(other.percent, 0) ELSE price
            END AS figure
        FROM chosen LEFT JOIN own USING (series_id, as_of, late, name)
        LEFT JOIN other USING (series_id, as_of, late, name)
    )
    SELECT series_id, as_of, late, analysis, {", ".join(column.name for column in _SET)}, figure,
        CASE WHEN measure = 'value_at_risk_amount' THEN currency END AS currency,
        CASE WHEN level > 0 AND figure > 0
            THEN CASE WHEN measure = 'below' THEN level / figure ELSE figure / level END END AS used,
        CASE WHEN measure = 'below' THEN figure < level ELSE figure > level END AS breached,
        CASE WHEN figure IS NULL AND own_percent IS NULL
                THEN coalesce(own_note, 'There is no such value at risk for this date.')
            WHEN figure IS NULL AND reference IS NOT NULL
                THEN concat(reference, ' has no value at risk for this date or the week before.')
            WHEN reference_origin < origin
                THEN concat('The value at risk of ', reference, ' is that of ', reference_origin, '.')
        END AS note
    FROM figures
    """


LIMIT_USE = View(
    "limit_use",
    "One row per row of `limits`: the figure that it limits, and how much of the limit is used.",
    use_of("limits"),
    (
        SERIES_ID,
        Column("as_of", "DATE", "The row depends on no observation after this date."),
        LATE,
        ANALYSIS,
        *_SET,
        Column("figure", "DOUBLE", "What is limited, in the unit of `level`; NULL if `note` says why."),
        Column("currency", "VARCHAR", "For a limit in money: the book's currency."),
        Column("used", "DOUBLE", "figure over level, or for below the inverse. Above 1 is a breach."),
        Column("breached", "BOOLEAN", "Whether the figure is beyond the level; NULL without a figure."),
        Column("note", "VARCHAR", "Why there is no figure, or that the reference's is of an earlier day."),
    ),
    identity=("series_id", "as_of", "late", "name"),
)

IN_OVERVIEW = Block(
    "limited",
    f"""
    SELECT series_id, name AS limit_name, used AS limit_used,
        (sum(coalesce(breached, false)::INTEGER) OVER of_series)::INTEGER AS limits_breached,
        (sum((breached IS NULL)::INTEGER) OVER of_series)::INTEGER AS limits_unchecked
    FROM ({use_of(current("limits"))}) WINDOW of_series AS (PARTITION BY series_id)
    QUALIFY 1 = row_number()
        OVER (PARTITION BY series_id ORDER BY breached DESC NULLS LAST, used DESC NULLS LAST, name)
    """,
    (
        Column("limit_name", "VARCHAR", "The limit that is used most; `limit_use` has them all."),
        Column("limit_used", "DOUBLE", "How much of it is used. Above 1 is a breach."),
        Column("limits_breached", "INTEGER", "How many of the series' limits are breached."),
        Column("limits_unchecked", "INTEGER", "How many lack the figure that they limit."),
    ),
)
