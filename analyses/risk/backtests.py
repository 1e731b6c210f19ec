"""Whether the risk forecasts held, and which model's were best. benchmarks/risk_flow measures each test."""

from ...core.forecasting.long_run import bartlett_lags_sql, normal_score_sql
from ...storage.schema import SERIES_ID, Column, View
from ...storage.tables.p_values import best_likelihood, binomial, chi_squared, two_sided, upper_tail
from .tables import CONFIDENCE, HORIZON, MODEL, SIDE

#: Basel's traffic light counts the breaches of a year.
YEAR = 250
FEWEST_FOR_ZONE = 100
#: With fewer expected breaches, the tests of their order reject far too often or never.
FEWEST_EXPECTED = 10
FEWEST_FOR_SHORTFALL = 10
#: The dynamic quantile test looks at the breaches of so many forecasts before.
LAGS = 4
#: The Diebold-Mariano test needs so many forecasts for each day of the horizon.
FEWEST_COMPARED = 30

_GROUP = "series_id, model, horizon, confidence, side"


def zone(breaches: str, n: str, confidence: str = "confidence") -> str:
    """Basel's traffic light, by the probability of at most so many breaches.

    At a very high confidence even none at all is that probable, which speaks against no model.
    """
    colour = "CASE WHEN level < 0.95 THEN 'green' WHEN level < 0.9999 THEN 'yellow' ELSE 'red' END"
    level = binomial(n, f"(1 - {confidence})", breaches)
    return f"""CASE WHEN {n} < {FEWEST_FOR_ZONE} THEN NULL WHEN {breaches} = 0 THEN 'green'
        WHEN {breaches} > 0 THEN list_transform([{level}], lambda level: {colour})[1] END"""


def _kupiec(hits: str) -> str:
    return f"2 * ({best_likelihood(hits, 'tested')} - {hits} * ln(p) - (tested - {hits}) * ln(1 - p))"


# Forecasts over h days overlap, so the tests take every h-th. A right model's hits are then independent.
_APART = f"""
    SELECT *, (row_number() OVER earlier - 1) % horizon = 0 AS is_tested,
        CASE WHEN is_tested THEN breach::INTEGER END AS hit, lag(breach, horizon) OVER earlier AS hit_before,
        {" + ".join(f"(lag(breach, {back} * horizon) OVER earlier)::INTEGER" for back in range(1, LAGS + 1))}
            AS lately,
        CASE WHEN is_tested AND breach AND expected_shortfall > 0 THEN loss / expected_shortfall END AS ratio,
        CASE WHEN lead(breach, {YEAR} * horizon) OVER earlier IS NULL THEN hit END AS recent_hit
    FROM risk_outcomes WINDOW earlier AS (PARTITION BY {_GROUP} ORDER BY origin)
"""
_SUMS = f"""
    SELECT {_GROUP}, 1 - confidence AS p, min(origin) AS first_origin, max(origin) AS last_origin,
        count(*) AS n, count(*) FILTER (breach) AS breaches, avg(quantile_loss) AS quantile_loss,
        avg(fz0_loss) AS fz0_loss, avg(qlike_loss) AS qlike_loss, count(hit) AS tested, sum(hit) AS hits,
        count(hit) FILTER (hit_before) AS after_hit, count(*) FILTER (hit_before AND hit = 1) AS n11,
        count(hit) FILTER (NOT hit_before) AS after_none, count(*) FILTER (NOT hit_before AND hit = 1) AS n01,
        regr_avgy(hit, lately) AS hit_rate, regr_sxx(hit, lately) AS s11, regr_sxy(hit, lately) AS s1y,
        regr_sxy(value_at_risk, lately) FILTER (is_tested) AS s12,
        regr_syy(value_at_risk, lately) FILTER (is_tested) AS s22,
        regr_sxy(hit, value_at_risk) FILTER (lately IS NOT NULL) AS s2y,
        count(ratio) AS m, avg(ratio) AS shortfall_ratio, stddev_samp(ratio) AS spread,
        skewness(ratio) AS skew, count(recent_hit) AS recent_n, sum(recent_hit)::BIGINT AS recent_breaches
    FROM ({_APART}) GROUP BY {_GROUP}
"""
# dq is the sum of squares that a constant, the recent hits and the value at risk explain of hit - p.
# A few large losses skew the t ratio, which Hall's (1992) cubic undoes.
_STATISTICS = f"""
    SELECT *, {_kupiec("hits")} AS kupiec,
        2 * ({best_likelihood("n11", "after_hit")} + {best_likelihood("n01", "after_none")}
            - ({best_likelihood("n01 + n11", "tested - 1")})) AS independence,
        CASE WHEN s11 * s22 - s12 ** 2 > 1e-9 * s11 * s22 THEN (
            (tested - {LAGS}) * (hit_rate - p) ** 2
            + (s22 * s1y ** 2 - 2 * s12 * s1y * s2y + s11 * s2y ** 2) / (s11 * s22 - s12 ** 2)
        ) / (p * (1 - p)) END AS dq,
        CASE WHEN m >= {FEWEST_FOR_SHORTFALL} AND spread > 1e-9 THEN (shortfall_ratio - 1) / spread END AS u,
        sqrt(m) * (u + skew * u ** 2 / 3 + skew ** 2 * u ** 3 / 27 + skew / (6 * m)) AS shortfall,
        round(tested * p, 6) >= {FEWEST_EXPECTED} AS enough
    FROM ({_SUMS})
"""

RISK_BACKTESTS = View(
    "risk_backtests",
    "One row per series, model, horizon, confidence and side. A small p-value speaks against the model.",
    f"""
    SELECT {_GROUP}, first_origin, last_origin, n::INTEGER AS n, breaches::INTEGER AS breaches,
        n * p AS expected, breaches / n AS breach_rate, tested::INTEGER AS tested,
        least({binomial("tested", "p", "tested", f"{_kupiec('k')} >= kupiec - 1e-9")}, 1) AS kupiec_p_value,
        CASE WHEN enough THEN {chi_squared("kupiec + independence", 2)} END AS christoffersen_p_value,
        CASE WHEN enough THEN {chi_squared("independence", 1)} END AS independence_p_value,
        CASE WHEN enough THEN {chi_squared("dq", 3)} END AS dq_p_value,
        shortfall_ratio, {upper_tail("shortfall")} AS shortfall_p_value,
        recent_n::INTEGER AS recent_n, recent_breaches::INTEGER AS recent_breaches,
        {zone("recent_breaches", "recent_n")} AS zone, quantile_loss, fz0_loss, qlike_loss,
        nullif(concat_ws(' ',
            CASE WHEN NOT enough THEN 'The tests of Christoffersen and the dynamic quantile need '
                || ceil(round({FEWEST_EXPECTED} / p, 6))::BIGINT || ' forecasts that do not overlap.'
            WHEN dq IS NULL THEN 'The dynamic quantile test needs breaches, and a value at risk that varies.'
            END,
            CASE WHEN shortfall IS NULL
                THEN 'The shortfall test needs {FEWEST_FOR_SHORTFALL} breaches of different sizes.' END,
            CASE WHEN recent_n < {FEWEST_FOR_ZONE}
                THEN 'The zone needs {FEWEST_FOR_ZONE} forecasts that do not overlap.' END
        ), '') AS note
    FROM ({_STATISTICS})
    """,
    (
        SERIES_ID,
        MODEL,
        HORIZON,
        CONFIDENCE,
        SIDE,
        Column("first_origin", "DATE", "The first forecast with an outcome."),
        Column("last_origin", "DATE", "The last."),
        Column("n", "INTEGER", "Forecasts with an outcome."),
        Column("breaches", "INTEGER", "Losses beyond the value at risk."),
        Column("expected", "DOUBLE", "The breaches that a right model has on average."),
        Column("breach_rate", "DOUBLE", "Breaches over n."),
        Column("tested", "INTEGER", "The forecasts that the tests use: every horizon-th, so none overlap."),
        Column("kupiec_p_value", "DOUBLE", "Kupiec's test of the number of breaches, with its exact law."),
        Column("christoffersen_p_value", "DOUBLE", "Christoffersen's test of their number and independence."),
        Column("independence_p_value", "DOUBLE", "His test of whether a breach makes the next more likely."),
        Column("dq_p_value", "DOUBLE", "The dynamic quantile test of whether breaches can be predicted."),
        Column("shortfall_ratio", "DOUBLE", "Mean of loss over expected shortfall in the tested breaches."),
        Column("shortfall_p_value", "DOUBLE", "McNeil and Frey's test of whether that ratio is above 1."),
        Column("recent_n", "INTEGER", "The last 250 tested forecasts, or as many as there are."),
        Column("recent_breaches", "INTEGER", "The breaches among them."),
        Column("zone", "VARCHAR", "Basel's traffic light for those: green, yellow or red."),
        Column("quantile_loss", "DOUBLE", "Mean quantile loss."),
        Column("fz0_loss", "DOUBLE", "Mean FZ0 loss."),
        Column("qlike_loss", "DOUBLE", "Mean QLIKE loss."),
        Column("note", "VARCHAR", "Why a test is NULL."),
    ),
    identity=("series_id", "model", "horizon", "confidence", "side"),
)

_PAIR = "series_id, horizon, confidence, side, score, baseline"
_LOSSES = f"""
    SELECT {_GROUP}, origin, score,
        CASE score WHEN 'quantile' THEN quantile_loss WHEN 'fz0' THEN fz0_loss ELSE qlike_loss END AS points
    FROM risk_outcomes CROSS JOIN (VALUES ('quantile'), ('fz0'), ('qlike')) AS scores(score)
    WHERE points IS NOT NULL
"""
_GAPS = f"""
    SELECT series_id, horizon, confidence, side, score, theirs.model AS baseline, origin,
        ours.points AS model_points, theirs.points AS baseline_points, ours.points - theirs.points AS gap
    FROM ({_LOSSES}) AS ours JOIN ({_LOSSES}) AS theirs
        USING (series_id, horizon, confidence, side, score, origin)
    WHERE ours.model = 'ensemble' AND theirs.model <> 'ensemble'
"""
# Bartlett's estimate is the mean square of the sums over every run of lags + 1 centred gaps. The runs
# that stick out at the end sum to minus the total before them.
_RUNS = f"""
    SELECT *, (total - lag(total, lags + 1, 0) OVER (PARTITION BY {_PAIR} ORDER BY origin)) ** 2
        + CASE WHEN place >= n - lags THEN total ** 2 ELSE 0 END AS squares
    FROM (
        SELECT *, row_number() OVER so_far AS place, count(*) OVER whole AS n,
            {bartlett_lags_sql("n", "horizon")} AS lags,
            sum(gap) OVER so_far - place * avg(gap) OVER whole AS total
        FROM ({_GAPS}) WINDOW whole AS (PARTITION BY {_PAIR}), so_far AS (whole ORDER BY origin)
    )
"""

RISK_COMPARISONS = View(
    "risk_comparisons",
    "The ensemble against each rival, by series, horizon, confidence, side and score, on the same origins.",
    f"""
    SELECT series_id, horizon, confidence, side, score, 'ensemble' AS model, baseline, n::INTEGER AS n,
        model_mean, baseline_mean,
        CASE WHEN score = 'quantile' THEN 1 - model_mean / nullif(baseline_mean, 0) END AS skill,
        CASE WHEN note IS NULL THEN sqrt(n) * (model_mean - baseline_mean) / deviation END AS dm_statistic,
        {two_sided(normal_score_sql("dm_statistic", "n", "lags"))} AS p_value, note
    FROM (
        SELECT {_PAIR}, n, lags, avg(model_points) AS model_mean, avg(baseline_points) AS baseline_mean,
            sqrt(sum(squares) / (n * (lags + 1))) AS deviation,
            CASE WHEN n < {FEWEST_COMPARED} * horizon
                THEN 'The test needs ' || {FEWEST_COMPARED} * horizon || ' forecasts at this horizon.'
            WHEN deviation <= 1e-9 * abs(baseline_mean) THEN 'The gap between the scores never varies.'
            END AS note
        FROM ({_RUNS}) GROUP BY {_PAIR}, n, lags
    )
    """,
    (
        SERIES_ID,
        HORIZON,
        CONFIDENCE,
        SIDE,
        Column("score", "VARCHAR", "quantile, fz0 or qlike. The last is alike for each confidence and side."),
        Column("model", "VARCHAR", "ensemble."),
        Column("baseline", "VARCHAR", "The rival."),
        Column("n", "INTEGER", "Origins at which both have this score."),
        Column("model_mean", "DOUBLE", "The ensemble's mean loss."),
        Column("baseline_mean", "DOUBLE", "The rival's."),
        Column("skill", "DOUBLE", "Share of the rival's quantile loss saved; NULL for the other scores."),
        Column("dm_statistic", "DOUBLE", "Diebold-Mariano statistic; negative if the ensemble is better."),
        Column("p_value", "DOUBLE", "Probability of so large a gap between equally good models."),
        Column("note", "VARCHAR", "Why the test is NULL."),
    ),
    identity=("series_id", "horizon", "confidence", "side", "score", "baseline"),
)
