"""The figures of a fitted model: its likelihood modes, followed by its checks."""

from collections.abc import Iterator, Sequence

from .check_panels import correlation_panel, residual_checks
from .panel import Panel
from .results import Results
from .wording import fixed, label

MAX_MODES = 3
_PARAMETER_ORDER = ("delta", "const", "phi", "psi", "a", "b", "alpha", "beta", "sigma", "mu", "nu")


def fit_panels(series: Results, family: Sequence[str], transforms: Sequence[str] = ()) -> Iterator[Panel]:
    """Show the first of these models that was fitted, with the autocorrelations of its residuals."""
    if model := next((model for model in family if series.rows("fits", model=model)), None):
        yield _modes(series, model)
        yield from residual_checks(series, model)
        if series.rows("autocorrelations", model=model):
            yield from (correlation_panel(series, model, name) for name in transforms)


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
        f"The fit of {label(model)} {modes[0]['spec'] or ''} to {modes[0]['nobs']} observations. "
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
