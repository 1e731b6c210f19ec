"""The row of `verdicts`."""

from .study import Row, Study


def verdict_row(study: Study, question: str, verdict: str, *sentences: str) -> Row:
    """The first sentence must make sense alone, since a short view shows no more."""
    answer = {"question": question, "verdict": verdict, "detail": " ".join(sentences)}
    return "verdicts", answer | {"method": study.settings.verdicts}
