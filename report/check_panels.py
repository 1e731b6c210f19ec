"""The figures that check a model: its tests, and the autocorrelations of its residuals."""

from collections.abc import Iterator

from ..drawing import charts
from .panel import Panel, chart_panel
from .results import Results, Row
from .wording import MISSING, SIGNIFICANCE, fixed, model_name, p_value

#: Each test by the hypothesis that a small p-value rejects.
_HYPOTHESES = {
    "lr_ap": "no linear predictability (LR)",
    "wald_ap": "no linear predictability (Wald)",
    "lr_iid_ap": "independent, given that (LR)",
    "wald_iid_ap": "independent, given that (Wald)",
    "lr_iid": "independent (LR)",
    "wald_iid": "independent (Wald)",
    "exp_lm": "uncorrelated (exp-LM)",
    "clustering": "unclustered in size (Ljung–Box)",
}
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
_SCREEN = (
    "Screen for noncausality",
    "Autocorrelations of the absolute residuals of a causal fit, {}. If the series is noncausal, "
    "its residuals are uncorrelated, but large ones still come in clusters.",
)


def hypothesis_tests(series: Results) -> Iterator[Panel]:
    rows = [row for test in _HYPOTHESES for row in series.rows("tests", test=test)]
    if any(row["robust_p_value"] is not None for row in rows):
        yield _robust_tests(rows)
    elif rows:
        yield Panel(
            "Tests",
            "A p-value under 0.05, in bold, rejects the hypothesis. The verdict follows the likelihood-ratio "
            "(LR) tests: returns can be uncorrelated and yet predictable from their past in a nonlinear way.",
            "In short samples the Wald tests reject too often, and volatility clustering misleads them all.",
            header=("hypothesis", "statistic", "p"),
            rows=[(_HYPOTHESES[row["test"]], fixed(row["statistic"], 2), p_value(_p(row))) for row in rows],
            marked=_rejected(rows),
        )


def _robust_tests(tests: list[Row]) -> Panel:
    rows = [row for row in tests if row["robust_p_value"] is not None or row["test"] == "clustering"]
    return Panel(
        "Tests",
        "A p-value under 0.05 is in bold. The verdict needs 0.025 in one of the two likelihood-ratio (LR) "
        "tests. They compare the returns with copies that have random signs, and so the same wild spells.",
        "The last column is the papers' p-value, which volatility clustering makes too small.",
        header=("hypothesis", "statistic", "p", "papers' p"),
        rows=[
            (
                _HYPOTHESES[row["test"]],
                fixed(row["statistic"], 2),
                p_value(_p(row)),
                p_value(None if row["robust_p_value"] is None else row["p_value"]),
            )
            for row in rows
        ],
        marked=_rejected(rows),
    )


def residual_checks(series: Results, model: str) -> Iterator[Panel]:
    rows = [row for test in _RESIDUAL_HYPOTHESES for row in series.rows("tests", model=model, test=test)]
    if rows:
        yield Panel(
            "Residual checks",
            f"If {model_name(model)} suits the series, its residuals are independent. A p-value "
            "under 0.05, in bold, says that they are not as stated.",
            "With very heavy tails, p-values that were not simulated are only a guide.",
            header=("residuals are", "lags", "statistic", "p"),
            rows=[
                (
                    _RESIDUAL_HYPOTHESES[row["test"]],
                    str(row["lag"] or MISSING),
                    fixed(row["statistic"], 2),
                    p_value(_p(row)),
                )
                for row in rows
            ],
            marked=_rejected(rows),
        )


def _p(test: Row) -> float | None:
    """Prefer the robust p-value and then the bootstrap's, as the verdict does."""
    kinds = ("robust_p_value", "bootstrap_p_value", "p_value")
    return next((test[kind] for kind in kinds if test[kind] is not None), None)


def _rejected(tests: list[Row]) -> frozenset[int]:
    return frozenset(index for index, p in enumerate(map(_p, tests)) if p is not None and p < SIGNIFICANCE)


def correlation_panel(series: Results, model: str, transform: str) -> Panel:
    return _correlations(series, model, transform, _CORRELATIONS[transform])


def screen_panel(series: Results) -> Panel:
    return _correlations(series, "yule_walker", "absolute", _SCREEN)


def _correlations(series: Results, model: str, transform: str, text: tuple[str, str]) -> Panel:
    rows = series.rows("autocorrelations", model=model, transform=transform)
    title, meaning = text
    lags, values, low, high = (
        [row[name] for row in rows] for name in ("lag", "value", "bound_low", "bound_high")
    )
    return chart_panel(
        charts.autocorrelations(lags, values, low, high, title),
        meaning.format(model_name(model)),
        "One bar in twenty leaves the range by chance.",
    )
