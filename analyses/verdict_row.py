"""The row of `verdicts`."""

from collections.abc import Iterable

from .study import Row, Study


def verdict_row(
    study: Study, question: str, verdict: str, *sentences: str, cautions: Iterable[str] = ()
) -> Row:
    """An answer shows the first sentence, which must make sense alone, and the cautions."""
    caution = " ".join(cautions)
    answer = {"question": question, "verdict": verdict, "detail": " ".join((*sentences, caution)).strip()}
    return "verdicts", answer | {"caution": caution, "method": study.settings.verdicts}
