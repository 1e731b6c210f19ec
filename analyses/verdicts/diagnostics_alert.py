"""The checks of a model's residuals began to reject it."""

from ...config.operations import AlertSettings
from ..rules import PAPER_SERIES, Record, Rule, State, at_results

#: The model passes again once its p-value is this many times the level.
REARMS_ABOVE = 5.0

# The smallest of a model's p-values is multiplied by their number (Bonferroni). The screen of the
# Yule-Walker residuals is left out, since it is meant to reject on a noncausal series. So are the tests
# of returns that volatility clustering misleads, unless the verdict rests on them.
_QUERY = f"""
    SELECT d.*, r.model AS topic, r.test, r.lag, count(*) OVER checks AS checks,
        coalesce(r.robust_p_value, r.p_value) AS p
    FROM {at_results("tests")}
    WHERE r.model IN ('marst', 'mar', 'noninvertible_arma', 'stable_ar')
        AND r.lag IS NOT NULL AND r.p_value IS NOT NULL AND r.test <> 'exp_lm'
        AND (r.model <> 'noninvertible_arma' OR r.robust_p_value IS NOT NULL
            OR d.series_id IN {PAPER_SERIES})
    WINDOW checks AS (PARTITION BY d.series_id, d.as_of, d.late, r.model)
    QUALIFY row_number() OVER (checks ORDER BY p, r.test, r.lag) = 1
"""


def _judge(row: Record, before: str | None, settings: AlertSettings) -> State | None:
    rejected, passed = f"{row['topic']}: rejected", f"{row['topic']}: passed"
    p_value, level = row["p"] * row["checks"], settings.diagnostics_level
    if p_value >= level:
        return None if before == rejected and p_value < REARMS_ABOVE * level else State(passed)
    if before is None or row["switched"]:
        return State(rejected)
    return State(
        rejected,
        f"The residual checks began to reject {row['topic']}: {row['test']} at lag {row['lag']} has "
        f"p = {row['p']:.2g}, the smallest of {row['checks']}. Trust its results less.",
        tag="model in doubt",
    )


RULE = Rule(_QUERY, _judge, needs="tests")
