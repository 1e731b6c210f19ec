"""The figures of fitted models: roots, intervals, likelihood modes, tests and residual checks."""

from collections.abc import Iterator

from . import charts
from .panel import Panel, chart_panel
from .results import Results, Row
from .wording import MISSING, fixed, model_name, p_value

SIGNIFICANCE = 0.05
MAX_MODES = 3
_HEAVY_TAILED = ("stable_ar", "lad", "stable_arma")
#: Of each family, the first model that was fitted is shown, with these autocorrelations.
_FAMILIES = {
    ("marst", "mar"): (),
    ("noninvertible_arma",): ("residual", "squared"),
    _HEAVY_TAILED: ("residual", "absolute"),
}
_INTERVALS = {
    "stable_allpass": "Each coefficient with its 95 % interval. The last theta that stays clear of 0 gives "
    "the number of noncausal roots; if none does, the series is taken as causal.",
    "lad": "Each coefficient of the least-absolute-deviation fit, with its 95 % interval.",
    "stable_arma": "Each coefficient with its 95 % interval; b away from 0 means noninvertible.",
}
_PARAMETER_ORDER = ("delta", "const", "phi", "psi", "a", "b", "alpha", "beta", "sigma", "mu", "nu")

#: Each test by the hypothesis that a small p-value rejects.
_HYPOTHESES = {
    "lr_ap": "no linear predictability (LR)",
    "wald_ap": "no linear predictability (Wald)",
    "lr_iid_ap": "independent, given that (LR)",
    "wald_iid_ap": "independent, given that (Wald)",
    "lr_iid": "independent (LR)",
    "wald_iid": "independent (Wald)",
    "exp_lm": "uncorrelated (exp-LM)",
    "bsadf": "not explosive now (BSADF)",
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


def model_panels(series: Results) -> Iterator[Panel]:
    yield from _roots(series)
    yield from _bootstrap_intervals(series)
    yield from _tests(series)
    if series.rows("autocorrelations", model="yule_walker"):
        yield _correlations(series, "yule_walker", "absolute", _SCREEN)
    for family, transforms in _FAMILIES.items():
        if model := next((model for model in family if series.rows("fits", model=model)), None):
            yield _modes(series, model)
            yield from _residual_checks(series, model)
            if series.rows("autocorrelations", model=model):
                yield from (_correlations(series, model, name, _CORRELATIONS[name]) for name in transforms)


def _roots(series: Results) -> Iterator[Panel]:
    found = {
        model: rows for model in _HEAVY_TAILED if (rows := series.rows("roots", model=model, polynomial="ar"))
    }
    if found:
        model, rows = next(iter(found.items()))
        yield Panel(
            f"Roots of the {model_name(model)}",
            "A root inside the unit circle is noncausal: part of a shock shows before it lands. "
            f"A root beyond {charts.FARTHEST_ROOT:g} is drawn at that distance.",
            "Only heavy tails can tell the two sides apart, so with alpha near 2 the side means little.",
            charts.roots([complex(row["real"], row["imag"]) for row in rows]),
            ("method", "noncausal", "causal"),
            [
                (
                    model_name(name),
                    *(str(sum((row["modulus"] < 1) == inside for row in rows)) for inside in (1, 0)),
                )
                for name, rows in found.items()
                if name != "stable_arma"
            ],
        )


def _bootstrap_intervals(series: Results) -> Iterator[Panel]:
    for model, meaning in _INTERVALS.items():
        # The error law's intervals come from its standard errors; the bootstrap's have none.
        rows = series.rows("parameters", model=model, mode_rank=1, std_error=None)
        if rows := [row for row in rows if None not in (row["ci_low"], row["ci_high"])]:
            names, estimates, low, high = (
                [row[name] for row in rows] for name in ("name", "estimate", "ci_low", "ci_high")
            )
            yield chart_panel(
                charts.intervals(names, estimates, low, high, f"Bootstrap intervals, {model_name(model)}"),
                meaning,
                "The intervals are approximate, and hold only if the order is right.",
            )
            return


def _tests(series: Results) -> Iterator[Panel]:
    rows = [row for test in _HYPOTHESES for row in series.rows("tests", test=test)]
    if any(row["test"] != "bsadf" for row in rows):
        yield Panel(
            "Tests",
            "A p-value under 0.05, in bold, rejects the hypothesis. The verdict follows the likelihood-ratio "
            "(LR) tests: returns can be uncorrelated and yet predictable from their past in a nonlinear way.",
            "In short samples the Wald tests reject too often, and volatility clustering misleads them all.",
            header=("hypothesis", "statistic", "p"),
            rows=[(_HYPOTHESES[row["test"]], fixed(row["statistic"], 2), p_value(_p(row))) for row in rows],
            marked=_rejected(rows),
        )


def _residual_checks(series: Results, model: str) -> Iterator[Panel]:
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
    """Prefer the bootstrap's p-value where the settings asked for one, as the verdict does."""
    chosen: float | None = test["p_value"] if test["bootstrap_p_value"] is None else test["bootstrap_p_value"]
    return chosen


def _rejected(tests: list[Row]) -> frozenset[int]:
    return frozenset(index for index, p in enumerate(map(_p, tests)) if p is not None and p < SIGNIFICANCE)


def _modes(series: Results, model: str) -> Panel:
    modes = series.rows("fits", model=model)[:MAX_MODES]
    estimates = {(row["name"], row["mode_rank"]): row for row in series.rows("parameters", model=model)}
    # The conventional polynomial only restates the lags and leads, and its roots have their own figure.
    names = sorted(
        {name for name, _ in estimates if _stem(name) not in ("ar", "ma")}, key=_parameter_position
    )
    rows = [
        (
            name,
            fixed(estimates.get((name, 1), {}).get("std_error")),
            *(fixed(estimates.get((name, mode["mode_rank"]), {}).get("estimate")) for mode in modes),
        )
        for name in names
    ]
    rows.append(("loglik", "", *(fixed(mode["loglik"], 2) for mode in modes)))
    return Panel(
        f"Estimates{' and competing modes' * (len(modes) > 1)}",
        f"The fit of {model_name(model)} {modes[0]['spec'] or ''} to {modes[0]['nobs']} observations. "
        + ("Each further column is another peak of the likelihood." if modes[1:] else "No rival was found."),
        "A peak within 2 log-likelihood units explains the data about as well, and may tell another story."
        if modes[1:]
        else "A search can miss a peak of the likelihood.",
        header=("", "best", "s.e.", *("2nd", "3rd")[: len(modes) - 1]),
        rows=[(name, best, error, *others) for name, error, best, *others in rows],
        notes=[modes[0]["warnings"]] if modes[0]["warnings"] else [],
    )


def _stem(name: str) -> str:
    return name.rstrip("0123456789")


def _parameter_position(name: str) -> tuple[int, int, str]:
    stem = _stem(name)
    return _PARAMETER_ORDER.index(stem) if stem in _PARAMETER_ORDER else 0, len(name), name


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
