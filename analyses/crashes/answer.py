"""The crash watch of a series in words: its answer, its record and its news."""

from collections.abc import Iterator
from datetime import timedelta

from ...report.answer import Answer, Cell, Column
from ...report.concern import Concern, Level
from ...report.results import Results, Row
from ...report.wording import BACKFILL, FIRST_UNSEEN, MISSING, count, first_sentence, percent

CRASH = Column(
    "chance of a crash",
    rank=1,
    meaning="A crash is a drop of 40 % or more in the monthly price, at any time in the next two years.",
)
_TWO_YEARS = timedelta(days=731)


def _newest(series: Results) -> list[Row]:
    """Return the running month's row in place of the last whole month's, or nothing without either."""
    return sorted(series.rows("crash_watch", model="ensemble"), key=lambda row: row["origin"])[-1:]


def answers(series: Results) -> Iterator[Answer]:
    for row in _newest(series):
        topic = f"Crash watch, {row['origin']:%b %Y}" + (" so far" if row["renewed"] else "")
        if row["probability"] is None:
            yield Answer(
                "crash watch", topic, MISSING, row["note"] or "There is no probability.", row["as_of"]
            )
            continue
        chance, level = percent(row["probability"]), row["level"] or ""
        yield Answer(
            "crash watch",
            topic,
            f"{level} · {chance}",
            row["detail"] or "",
            row["as_of"],
            opening=level,
            record=_record(series.first("crash_record")),
            notes=(row["note"],),
            is_warning=level == "high",
            cells={CRASH: Cell(chance, level, row["probability"])},
            caption="chance of a crash",
            until=row["origin"] + _TWO_YEARS,
        )


def concerns(series: Results) -> Iterator[Concern]:
    for row in _newest(series):
        level, before = row["level"], series.first("earlier_crash").get("level")
        text = first_sentence(row["detail"])
        if level == "high":
            yield Concern(Level.WARNING, "crash watch high", text, before != level, "crash_watch")
        elif level and before not in {None, level}:
            text = f"The crash watch went from {before} to {level}. {text}"
            yield Concern(Level.CHANGE, f"crash watch {level}", text, True, "crash_watch")


def _record(scored: Row) -> str:
    if not scored:
        return f"No month has an outcome yet, which takes 24 months. {BACKFILL}"
    period = (
        f"before {FIRST_UNSEEN.year}, the years that the model was trained on"
        if scored["seen"]
        else f"from {FIRST_UNSEEN.year}"
    )
    high = f"It followed {scored['high_fell']} of the {scored['high']} rated high."
    return (
        f"A crash followed {scored['fell']} of {count(scored['n'], 'month')} ({period}), "
        f"against {scored['expected']:.1f} expected. {high if scored['high'] else 'None was rated high.'}"
    )
