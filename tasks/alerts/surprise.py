"""An observation fell far outside its forecast."""

from ...analyses.rules import Record, Rule, State
from ...config.operations import AlertSettings
from ...registry.forecasters import shown_first_sql
from ...report.wording import figure

# Everyone expects the volume of an expiry day, a half day or a split to be odd, though not how odd.
_QUERY = f"""
    SELECT d.*, 'outcome' AS topic, r.outcome, r.excess, r.q05, r.q50, r.q95, special.origin_kind
    FROM market_dates AS d JOIN forecast_scores AS r ON r.series_id = d.series_id AND r.target_date = d.date
    LEFT JOIN (
        SELECT DISTINCT series_id, origin, origin_kind FROM forecasts WHERE origin_kind IS NOT NULL
    ) AS special ON special.series_id = d.series_id AND special.origin = d.date
    WHERE r.excess IS NOT NULL
    QUALIFY row_number() OVER (
        PARTITION BY d.series_id, d.as_of, d.late
        ORDER BY r.horizon, {shown_first_sql("r")}
    ) = 1
"""


def _judge(row: Record, before: str | None, settings: AlertSettings) -> State:
    if abs(row["excess"]) <= settings.surprise or row["origin_kind"]:
        return State("expected")
    side = "above" if row["excess"] > 0 else "below"
    # With the date in its name the state is new for each outcome, and stays the same over reruns.
    return State(
        f"{side} on {row['date']}",
        f"{row['date']} is {figure(row['outcome'])}, far {side} the median forecast of "
        f"{figure(row['q50'])} and its 90 % range of {figure(row['q05'])} to {figure(row['q95'])}.",
        tag=f"far {side} forecast",
    )


RULE = Rule(_QUERY, _judge, needs="forecast_scores", is_of_events=True)
