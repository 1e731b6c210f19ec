"""The S&P 500 from 2000 to 2016, as in Patton, Ziegel and Chen (2019), with nothing estimated after 1999."""

import functools

import numpy as np

from foreshock.core.risk.ensemble import ensemble
from foreshock.core.risk.forecast import MODELS, forecast_with
from foreshock.core.risk.gjr_fit import fit_gjr
from foreshock.core.risk.gjr_garch import fixed_gjr_garch

from ..timing import print_table
from .fitting import fit_weights
from .record import fz0
from .series import family, oil

LEVEL = 0.05
#: Their mean FZ0 losses, as other papers quote them.
PUBLISHED = {"250 days of history": 0.959, "GARCH with skewed t errors": 0.866, "their best model": 0.853}


def patton() -> None:
    """Print mean FZ0 losses at 95 %, of log returns in percent."""
    early = [series.until("1999") for series in family("indices")]
    weights = fit_weights([*early, *(series.closes("portfolios") for series in early), oil().until("1999")])
    index = next(series for series in family("indices") if series.name == "^SPX").until("2016")
    first, end = np.searchsorted(index.history.return_dates, np.array(["1990", "2000"], "datetime64[D]"))
    garch = functools.partial(fixed_gjr_garch, fit=fit_gjr(index.history.returns[first:end]), first=first)
    models = MODELS | {
        "ensemble": functools.partial(ensemble, weights=weights, garch=garch),
        "gjr_garch": garch,
    }
    lost, lines = -100 * index.history.returns[end:], []
    for suffix, series, names in (("", index, models), (", closes alone", index.closes(""), ["ensemble"])):
        chosen = {name: models[name] for name in names}
        found = forecast_with(chosen, series.history, np.arange(end, end + len(lost)), [1], [1 - LEVEL])
        at_risk, shortfall = -100 * np.log1p(
            -np.array([found.value_at_risk, found.expected_shortfall])[..., 0, 0] / 100
        )
        each = zip(
            names,
            fz0(lost, at_risk, shortfall, LEVEL).mean(axis=1),
            (lost > at_risk).mean(axis=1),
            strict=True,
        )
        lines += [[name + suffix, f"{loss:.3f}", f"{100 * rate:.1f}"] for name, loss, rate in each]
    lines += [[f"published: {name}", loss, ""] for name, loss in PUBLISHED.items()]
    print_table(["model", "FZ0", "breaches, %"], lines)
