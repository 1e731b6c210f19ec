"""The figures that check a model: its tests, and the autocorrelations of its residuals."""

from collections.abc import Iterator

from ..drawing import charts
from .panel import Panel, chart_panel
from .results import Results, Row
from .wording import MISSING, SIGNIFICANCE, fixed, label, p_value

#: Each test by the hypothesis that a small p-value rejects.
_RESIDUAL_HYPOTHESES = {
    "q_ac": "uncorrelated",
    "q_hs": "of steady variance",
    "q_residual": "uncorrelated",
    "q_absolute": "unclustered in size",
    "q_squared": "unclustered in squares",
    "mcleod_li": "of steady variance (McLeod–Li)",
    "jarque_bera": "Gaussian (Jarque–Bera)",
}
_CORRELATIONS = {
    "residual": (
        "Autocorrelations of the residuals",
        "Whether one residual of {} predicts a later one. Bars outside the grey range are dynamics that "
        "the model missed.",
    ),
    "absolute": (
        "Autocorrelations of absolute residuals",
        "Whether large residuals of {} come in clusters, which independent errors would not do.",
    ),
    "squared": (
        "Autocorrelations of squared residuals",
        "Whether the variance of the residuals of {} comes in spells, as it does under GARCH.",
    ),
}


def residual_checks(series: Results, model: str) -> Iterator[Panel]:
    rows = [row for test in _RESIDUAL_HYPOTHESES for row in series.rows("tests", model=model, test=test)]
    if rows:
        yield Panel(
            "Residual checks",
            f"If {label(model)} suits the series, its residuals are independent. A p-value "
            "under 0.05, in bold, says that they are not as stated.",
            "With very heavy tails, p-values that were not simulated are only a guide.",
            header=("residuals are", "lags", "statistic", "p"),
            rows=[
                (
                    _RESIDUAL_HYPOTHESES[row["test"]],
                    str(row["lag"] or MISSING),
                    fixed(row["statistic"], 2),
                    p_value(deciding_p(row)),
                )
                for row in rows
            ],
            marked=rejected(rows),
        )


def deciding_p(test: Row) -> float | None:
    """Prefer the robust p-value and then the bootstrap's, as the verdict does."""
    kinds = ("robust_p_value", "bootstrap_p_value", "p_value")
    return next((test[kind] for kind in kinds if test[kind] is not None), None)


def rejected(tests: list[Row]) -> frozenset[int]:
    return frozenset(
        index for index, p in enumerate(map(deciding_p, tests)) if p is not None and p < SIGNIFICANCE
    )


def correlation_panel(
    series: Results, model: str, transform: str, text: tuple[str, str] | None = None
) -> Panel:
    """`text` is a title and a meaning, with {} for the model, in place of those of the transform."""
    rows = series.rows("autocorrelations", model=model, transform=transform)
    title, meaning = text or _CORRELATIONS[transform]
    lags, values, low, high = (
        [row[name] for row in rows] for name in ("lag", "value", "bound_low", "bound_high")
    )
    return chart_panel(
        charts.autocorrelations(lags, values, low, high, title),
        meaning.format(label(model)),
        "One bar in twenty leaves the range by chance.",
    )
