"""What the page and the terminal read and tell of the crash watch."""

from ...report.presentation import CHOSEN, EARLIER, IS_SEEN, Listing, Presentation, Query
from .answer import CRASH, answers, concerns
from .panels import panels

_RECORD = f"""
    SELECT series_id, {IS_SEEN} AS seen, count(*) AS n, sum(probability) AS expected,
        count(*) FILTER (fell) AS fell, count(*) FILTER (level = 'high') AS high,
        count(*) FILTER (crash_outcomes.fell AND level = 'high') AS high_fell
    FROM crash_outcomes WHERE model = 'ensemble' GROUP BY ALL ORDER BY seen
"""
_EARLIER = f"""
    SELECT series_id, max_by(level, (as_of, origin)) AS level
    FROM crash_watch WHERE model = 'ensemble' AND {EARLIER} GROUP BY ALL
"""
_HISTORY = f"""
    SELECT series_id, origin, price, given.probability, given.level, fell
    FROM crash_watch AS given LEFT JOIN crash_outcomes USING (series_id, model, origin)
    WHERE {CHOSEN} AND model = 'ensemble' AND given.probability IS NOT NULL AND NOT renewed
    QUALIFY row_number() OVER (PARTITION BY series_id, origin ORDER BY as_of DESC, late) = 1 ORDER BY origin
"""

PRESENTATION = Presentation(
    tables={"crash_watch": "FROM $newest WHERE model = 'ensemble'"},
    answers=answers,
    summary={"crash_record": Query(_RECORD), "earlier_crash": Query(_EARLIER)},
    concerns=concerns,
    columns=(CRASH,),
    details={"crash_history": Query(_HISTORY)},
    panels=panels,
    estimates=(Listing("Crash watch", "crash_watch", ("model", "origin", "probability", "level")),),
    place=20,
)
