"""The crash watch's probabilities, and how they turned out."""

from ...core.crashes.event import FALL, MONTHS
from ...storage.schema import SERIES_ID, Awaited, Column, View, result_table
from ...storage.tables.forecasts import ORIGIN
from ...storage.tables.models import NOTE
from ...storage.tables.outcomes import with_outcomes
from ...storage.tables.overview import Block
from ...storage.tables.state import current

_MODEL = Column("model", "VARCHAR", "ensemble, the one to use, or a rival: volatility or base_rate.")
_PROBABILITY = Column(
    "probability", "DOUBLE", "The chance that the monthly price is at least 40 % lower within 24 months."
)
_LEVEL = Column("level", "VARCHAR", "low, elevated from a probability of 0.15, or high from 0.3.")
_IN_SAMPLE = Column(
    "in_sample", "BOOLEAN", "Whether the origin is before 2015, so the model learned from its time."
)
_RECORD = (
    Column("n", "INTEGER", "Months scored."),
    Column("said", "DOUBLE", "Their mean probability."),
    Column("fell", "DOUBLE", "The share of them that a crash followed; ideally the same."),
)
_RECORD_SQL = "count(*)::INTEGER AS n, avg(probability) AS said, avg(fell::INTEGER) AS fell"

CRASH_WATCH = result_table(
    "crash_watch",
    "One row per model: the chance of a crash in the 24 months after the origin's month.",
    _MODEL,
    ORIGIN,
    Column(
        "price",
        "DOUBLE",
        "That month's price as it looks, from which the fall is measured; for returns, their index.",
    ),
    _PROBABILITY,
    _LEVEL,
    Column("run_up", "DOUBLE", "The price's rise over 24 months, as a share: 1 means that it doubled."),
    Column("stretch", "DOUBLE", "How far it stands above its moving average, as a share of that."),
    Column(
        "detail", "VARCHAR", "What drives the ensemble's figure, and how often such cases ended in a fall."
    ),
    _IN_SAMPLE,
    NOTE,
    Column(
        "renewed",
        "BOOLEAN",
        "True if the origin's month was still running. Such rows are the ensemble's, and are not scored.",
        default=False,
    ),
    awaits=Awaited("monthly", "lowest", horizon=str(MONTHS), among="NOT renewed"),
    per=("model",),
    newest_origin_per=("model",),
)

# As for other forecasts, an origin counts once: by the first figure given, and a live one if there is any.
CRASH_OUTCOMES = View(
    "crash_outcomes",
    "One row per series, model and origin whose 24 months have all passed, however early the fall came.",
    f"""
    SELECT series_id, model, origin, in_sample, probability, level, outcome - 1 AS lowest,
        outcome <= {1 - FALL} AS fell, known_on
    FROM ({with_outcomes(CRASH_WATCH)}) LEFT JOIN (SELECT run_id, flow FROM runs) USING (run_id)
    WHERE probability IS NOT NULL AND outcome IS NOT NULL AND NOT renewed
    QUALIFY 1 = row_number()
        OVER (PARTITION BY series_id, model, origin ORDER BY flow IS DISTINCT FROM 'monitor', late, as_of)
    """,
    (
        SERIES_ID,
        _MODEL,
        ORIGIN,
        _IN_SAMPLE,
        _PROBABILITY,
        _LEVEL,
        Column("lowest", "DOUBLE", "The change to the lowest of the next 24 prices: -0.5 is a halving."),
        Column("fell", "BOOLEAN", "Whether that was a fall of 40 % or more."),
        Column("known_on", "DATE", "When the last of those prices became known."),
    ),
    identity=("series_id", "origin", "model"),
)

CRASH_SCORES = View(
    "crash_scores",
    "One row per series, model and in_sample: the Brier score of its probabilities, and its skill.",
    f"""
    SELECT series_id, model, in_sample, {_RECORD_SQL}, avg((probability - fell::INTEGER) ** 2) AS brier,
        1 - brier / max(brier) FILTER (model = 'base_rate') OVER (PARTITION BY series_id, in_sample) AS skill
    FROM crash_outcomes GROUP BY series_id, model, in_sample ORDER BY series_id, in_sample, brier
    """,
    (
        SERIES_ID,
        _MODEL,
        _IN_SAMPLE,
        *_RECORD,
        Column("brier", "DOUBLE", "Mean squared error of the probability, from 0 (best) to 1."),
        Column("skill", "DOUBLE", "Share of base_rate's Brier score saved; negative if that did better."),
    ),
    identity=("series_id", "model", "in_sample"),
)

CRASH_CALIBRATION = View(
    "crash_calibration",
    "One row per kind, model, in_sample and level, over all series: what was said, and what came.",
    f"""
    SELECT kind, model, in_sample, level, count(DISTINCT series_id)::INTEGER AS series, {_RECORD_SQL}
    FROM crash_outcomes LEFT JOIN series USING (series_id)
    GROUP BY kind, model, in_sample, level ORDER BY kind, model, in_sample, said
    """,
    (
        Column(
            "kind", "VARCHAR", "The series' kind. Only for commodities does the ensemble read the stretch."
        ),
        _MODEL,
        _IN_SAMPLE,
        _LEVEL,
        Column("series", "INTEGER", "How many series had such a month."),
        *_RECORD,
    ),
    identity=("kind", "model", "in_sample", "level"),
)

IN_OVERVIEW = Block(
    "crash",
    f"""
    SELECT series_id, probability AS crash_probability, level AS crash_level, origin AS crash_date
    FROM {current("crash_watch")} WHERE model = 'ensemble'
    QUALIFY row_number() OVER (PARTITION BY series_id ORDER BY origin DESC) = 1
    """,
    (
        Column("crash_probability", "DOUBLE", "The chance of a fall of 40 % or more within 24 months."),
        Column("crash_level", "VARCHAR", "low, elevated or high; latest_crash_watch says why."),
        Column("crash_date", "DATE", "The last observation that the crash watch counts."),
    ),
)
