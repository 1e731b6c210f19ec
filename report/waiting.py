"""What to say of an answer that takes whole periods, while the next one is still running."""

from .results import Results, Row
from .wording import day, period_noun


def waiting_note(series: Results, result: Row, subject: str) -> str | None:
    """Return a sentence if another analysis of the series has seen finer observations after this result's."""
    frequency = series.sample_of(result)["frequency"]
    statuses = series.rows("status") or series.rows("analysis_status")
    finer = (row["last_date"] for row in statuses if row["last_date"] and row["frequency"] != frequency)
    if not (frequency and result["origin"]) or max(finer, default=result["origin"]) <= result["origin"]:
        return None
    return (
        f"{subject} waits for a whole {period_noun(frequency)}, and has seen nothing after "
        f"{day(result['origin'])}."
    )
