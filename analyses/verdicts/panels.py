"""The figures behind the papers' verdicts: calendar effects, roots, intervals, tests and fits."""

from collections.abc import Iterator

from ...drawing import charts
from ...report.check_panels import correlation_panel
from ...report.model_panels import fit_panels
from ...report.panel import Panel, chart_panel
from ...report.results import Results, Row
from ...report.wording import fixed, label, words
from .hypothesis_panels import hypothesis_tests

_HEAVY_TAILED = ("stable_ar", "lad", "stable_arma")
_INTERVALS = {
    "stable_allpass": "Each coefficient with its 95 % interval. The last theta that stays clear of 0 gives "
    "the number of noncausal roots; if none does, the series is taken as causal.",
    "lad": "Each coefficient of the least-absolute-deviation fit, with its 95 % interval.",
    "stable_arma": "Each coefficient with its 95 % interval; b away from 0 means noninvertible.",
}
_SCREEN = (
    "Screen for noncausality",
    "Autocorrelations of the absolute residuals of a causal fit, {}. If the series is noncausal, "
    "its residuals are uncorrelated, but large ones still come in clusters.",
)


def panels(series: Results) -> Iterator[Panel]:
    yield from _calendar(series)
    yield from _roots(series)
    yield from _bootstrap_intervals(series)
    yield from hypothesis_tests(series)
    if series.rows("autocorrelations", model="yule_walker"):
        yield correlation_panel(series, "yule_walker", "absolute", _SCREEN)
    yield from fit_panels(series, ("noninvertible_arma",), ("residual", "squared"))
    yield from fit_panels(series, _HEAVY_TAILED, ("residual", "absolute"))


def _calendar(series: Results) -> Iterator[Panel]:
    if rows := series.rows("calendar"):
        yield Panel(
            "Calendar effects",
            f"What each kind of day adds to the {'log of the ' * series.is_logged(rows[0])}series, against "
            "an ordinary Monday. The models were fitted without these effects.",
            "An effect that rests on a few days is rough.",
            header=("kind of day", "effect", "days"),
            rows=[(words(row["kind_of_day"]), fixed(row["effect"], 2), str(row["days"])) for row in rows],
        )


def _roots(series: Results) -> Iterator[Panel]:
    found = {
        model: rows for model in _HEAVY_TAILED if (rows := series.rows("roots", model=model, polynomial="ar"))
    }
    if found:
        model, rows = next(iter(found.items()))
        yield Panel(
            f"Roots of the {label(model)}",
            "A root inside the unit circle is noncausal: part of a shock shows before it lands. "
            f"A root beyond {charts.FARTHEST_ROOT:g} is drawn at that distance.",
            "Only heavy tails can tell the two sides apart, so with alpha near 2 the side means little.",
            charts.roots([complex(row["real"], row["imag"]) for row in rows]),
            ("method", "noncausal", "causal"),
            [_root_counts(name, rows) for name, rows in found.items() if name != "stable_arma"],
        )


def _root_counts(model: str, roots: list[Row]) -> tuple[str, str, str]:
    noncausal = sum(root["modulus"] < 1 for root in roots)
    # The stable AR is given its number of noncausal roots; its likelihood alone may prefer another.
    method = "all-pass intervals" if model == "stable_ar" else label(model)
    return method, str(noncausal), str(len(roots) - noncausal)


def _bootstrap_intervals(series: Results) -> Iterator[Panel]:
    for model, meaning in _INTERVALS.items():
        # The error law's intervals come from its standard errors; the bootstrap's have none.
        rows = series.rows("parameters", model=model, mode_rank=1, std_error=None)
        if rows := [row for row in rows if None not in (row["ci_low"], row["ci_high"])]:
            names, estimates, low, high = (
                [row[name] for row in rows] for name in ("name", "estimate", "ci_low", "ci_high")
            )
            yield chart_panel(
                charts.intervals(names, estimates, low, high, f"Bootstrap intervals, {label(model)}"),
                meaning,
                "The intervals are approximate, and hold only if the order is right.",
            )
            return
