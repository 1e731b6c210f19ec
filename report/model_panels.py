"""The figures of fitted models: roots, intervals and likelihood modes, each followed by its checks."""

from collections.abc import Iterator

from ..drawing import charts
from .check_panels import correlation_panel, hypothesis_tests, residual_checks, screen_panel
from .panel import Panel, chart_panel
from .results import Results, Row
from .wording import fixed, model_name, words

MAX_MODES = 3
_HEAVY_TAILED = ("stable_ar", "lad", "stable_arma")
#: Of each family, the first model that was fitted is shown, with these autocorrelations.
_FAMILIES = {
    ("ensemble",): (),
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


def model_panels(series: Results) -> Iterator[Panel]:
    yield from _calendar(series)
    yield from _roots(series)
    yield from _bootstrap_intervals(series)
    yield from hypothesis_tests(series)
    if series.rows("autocorrelations", model="yule_walker"):
        yield screen_panel(series)
    for family, transforms in _FAMILIES.items():
        if model := next((model for model in family if series.rows("fits", model=model)), None):
            yield _modes(series, model)
            yield from residual_checks(series, model)
            if series.rows("autocorrelations", model=model):
                yield from (correlation_panel(series, model, name) for name in transforms)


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
            f"Roots of the {model_name(model)}",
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
    method = "all-pass intervals" if model == "stable_ar" else model_name(model)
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
                charts.intervals(names, estimates, low, high, f"Bootstrap intervals, {model_name(model)}"),
                meaning,
                "The intervals are approximate, and hold only if the order is right.",
            )
            return


def _modes(series: Results, model: str) -> Panel:
    modes = series.rows("fits", model=model)[:MAX_MODES]
    estimates = {(row["name"], row["mode_rank"]): row for row in series.rows("parameters", model=model)}
    # The conventional polynomial only restates the lags and leads, and its roots have their own figure.
    names = sorted(
        {name for name, _ in estimates if _stem(name) not in ("ar", "ma")}, key=_parameter_position
    )
    rows = []
    for name in names:
        best, *others = (estimates.get((name, mode["mode_rank"]), {}) for mode in modes)
        figures = (best.get("estimate"), best.get("std_error"), *(other.get("estimate") for other in others))
        rows.append((name, *map(fixed, figures)))
    highest, *lower = (fixed(mode["loglik"], 2) for mode in modes)
    rows.append(("loglik", highest, "", *lower))
    return Panel(
        f"Estimates{' and competing modes' * (len(modes) > 1)}",
        f"The fit of {model_name(model)} {modes[0]['spec'] or ''} to {modes[0]['nobs']} observations. "
        + ("Each further column is another peak of the likelihood." if modes[1:] else "No rival was found."),
        "A peak within 2 log-likelihood units explains the data about as well, and may tell another story."
        if modes[1:]
        else "A search can miss a peak of the likelihood.",
        header=("", "best", "s.e.", *("2nd", "3rd")[: len(modes) - 1]),
        rows=rows,
        notes=[modes[0]["warnings"]] if modes[0]["warnings"] else [],
    )


def _stem(name: str) -> str:
    return name.rstrip("0123456789")


def _parameter_position(name: str) -> tuple[int, int, str]:
    stem = _stem(name)
    return _PARAMETER_ORDER.index(stem) if stem in _PARAMETER_ORDER else 0, len(name), name
