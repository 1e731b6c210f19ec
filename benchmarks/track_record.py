"""Score the forecasts on every IMF commodity with full history: python -m benchmarks.track_record."""

import argparse
import tempfile
from datetime import date
from pathlib import Path

from foreshock.storage import Store

from .commodities import EVERY, FIRST_ORIGIN, LAST_DATE, METALS, markdown, prices
from .replay import replay

GROUP = f"CASE WHEN series_id IN {METALS} THEN 'metals' ELSE 'others' END"

TABLES = {
    "Skill in the median series: the share of the Gaussian walk's score saved, in percent": f"""
        PIVOT (
            SELECT {GROUP} AS "group", horizon, model,
                format('{{:.1f}} / {{:.1f}}', 100 * median(brier_skill), 100 * median(crps_skill)) AS skill
            FROM forecast_league GROUP BY ALL
        ) ON model IN ('marst', 'garch_t', 'pool') USING first(skill) ORDER BY 1 DESC, 2
    """,
    "Series won and lost against GARCH-t; in brackets, those where Diebold-Mariano gives p < 0.05": f"""
        PIVOT (
            SELECT {GROUP} AS "group", model, horizon, score, format('{{}} ({{}}) : {{}} ({{}})',
                count(*) FILTER (dm_statistic < 0), count(*) FILTER (dm_statistic < 0 AND p_value < 0.05),
                count(*) FILTER (dm_statistic > 0), count(*) FILTER (dm_statistic > 0 AND p_value < 0.05)
            ) AS tally
            FROM latest_forecast_comparisons
            WHERE model IN ('marst', 'pool') AND baseline = 'garch_t' GROUP BY ALL
        ) ON score IN ('brier', 'crps') USING first(tally) ORDER BY 1 DESC, 2, 3
    """,
    "Outcomes inside the intervals, in percent, over all series": """
        SELECT model, horizon, sum(n)::INTEGER AS forecasts,
            100 * sum(n * coverage_50) / sum(n) AS "50 %", 100 * sum(n * coverage_90) / sum(n) AS "90 %",
            100 * sum(n * coverage_98) / sum(n) AS "98 %"
        FROM forecast_coverage GROUP BY ALL ORDER BY ALL
    """,
    "MARST's and GARCH-t's mean Brier score, times 100, by the verdict at the origin": """
        SELECT horizon, verdict, count(*) AS forecasts,
            100 * avg(ours.brier) AS marst, 100 * avg(theirs.brier) AS garch_t
        FROM forecast_scores AS ours JOIN forecast_scores AS theirs USING (series_id, origin, horizon)
        JOIN (SELECT series_id, as_of AS origin, verdict FROM verdicts) USING (series_id, origin)
        WHERE ours.model = 'marst' AND theirs.model = 'garch_t' GROUP BY ALL ORDER BY ALL
    """,
    "Each series' CRPS skill in percent, at horizons 1 / 3 / 6": f"""
        PIVOT (
            SELECT series_id AS series, {GROUP} AS "group", model,
                string_agg(
                    if(crps_skill < -9.99, '< -999', round(100 * greatest(crps_skill, -10))::INTEGER::TEXT),
                    ' / ' ORDER BY horizon
                ) AS skill
            FROM forecast_league GROUP BY ALL
        ) ON model IN ('marst', 'garch_t', 'pool') USING first(skill) ORDER BY 2, 1
    """,
    "Analyses that did not end well": """
        SELECT series_id AS series, analysis, count(*) AS dates, arg_max(message, as_of) AS "last message"
        FROM analysis_status WHERE status IN ('failed', 'skipped') GROUP BY ALL ORDER BY ALL
    """,
}


def show(store: Store) -> None:
    for title, sql in TABLES.items():
        print(f"{title}:\n\n{markdown(store.frame(sql), digits=1)}\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=EVERY, help="months from one origin to the next")
    parser.add_argument("--dir", type=Path, help="keep the store here; a second call resumes")
    parser.add_argument("--order", type=int, nargs=2, metavar=("R", "S"), help="default: chosen by BIC")
    parser.add_argument("--start", type=date.fromisoformat, default=FIRST_ORIGIN, help="the first origin")
    options = parser.parse_args()
    settings = {"kind": "commodity", "marst": {"order": options.order} if options.order else {}}
    series = {str(code): (price, settings) for code, price in prices().items()}
    with tempfile.TemporaryDirectory() as scratch:
        show(replay(options.dir or Path(scratch), series, options.start, LAST_DATE, options.every))


if __name__ == "__main__":
    main()
