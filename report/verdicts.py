"""The rows of `verdicts` as answers and as news, whichever analysis gave them."""

from collections.abc import Iterator

from .answer import Answer
from .concern import Concern, Level
from .presentation import EARLIER, Presentation, Query
from .results import Results, Row
from .waiting import waiting_note
from .wording import first_sentence, words

#: The verdict that is a warning.
ACTIVE = "active"


def answers(series: Results) -> Iterator[Answer]:
    for row in series.rows("verdicts"):
        question, verdict = words(row["question"]), words(row["verdict"])
        text, evidence = _parted(row)
        yield Answer(
            question,
            question.capitalize(),
            verdict,
            text,
            row["as_of"],
            opening=verdict,
            notes=(waiting_note(series, row, "The verdict"),),
            is_warning=verdict == ACTIVE,
            evidence=evidence,
        )


def _parted(row: Row) -> tuple[str, str]:
    """Return the finding with its cautions, and the evidence. Before 0.4 these were stored as one."""
    if row["caution"] is None:
        return row["detail"] or "", ""
    finding = first_sentence(row["detail"])
    evidence = row["detail"].removeprefix(finding).removesuffix(row["caution"])
    return f"{finding} {row['caution']}".strip(), evidence.strip()


def verdict_before(series: Results, row: Row) -> str | None:
    return series.first("earlier_verdicts", question=row["question"]).get("verdict")


def changed_verdict(series: Results, row: Row, rule: str) -> Iterator[Concern]:
    """Tell a verdict that differs from the last run's. `rule` is the alert rule that watches it."""
    if (before := verdict_before(series, row)) not in {None, row["verdict"]}:
        change = f"The verdict went from {words(before)} to {words(row['verdict'])}."
        yield Concern(Level.CHANGE, "new verdict", f"{change} {first_sentence(row['detail'])}", True, rule)


PRESENTATION = Presentation(
    tables={"verdicts": "FROM $newest ORDER BY question"},
    answers=answers,
    summary={
        "earlier_verdicts": Query(f"""
            SELECT series_id, question, max_by(verdict, as_of) AS verdict
            FROM verdicts WHERE {EARLIER} GROUP BY ALL""")
    },
    place=70,
)
