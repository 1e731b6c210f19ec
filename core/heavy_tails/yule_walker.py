"""The order of an autoregression, causal or not, by Yule–Walker and AIC (Andrews and Davis, §3.1)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..estimation.model import numbered, require_orders
from ..inputs import MIN_TERMS, TERMS_PER_PARAMETER, as_series, as_vector, require_length, require_variation
from ..lags.polynomials import polynomial_of, to_partials
from ..search.starts import yule_walker_coefficients

MAX_ORDER = 5


@dataclass(frozen=True, eq=False)
class YuleWalker:
    """The causal autoregression with the series' autocorrelations, whatever the series' own direction."""

    order: int
    #: eta1, eta2, ...
    params: "pd.Series[float]"
    #: Mean-corrected. They are all-pass, not independent, if the series is noncausal.
    residuals: "pd.Series[float]"
    #: By order k, `variance` of the innovations, `aic` = n·log variance + 2k, and `bic`.
    table: pd.DataFrame


def select_ar_order(y: ArrayLike, max_order: int = MAX_ORDER, order: int | None = None) -> YuleWalker:
    """Fit the order with the lowest AIC up to `max_order`, or the given `order`."""
    require_orders(max_order=max_order, order=order or 0)
    values, highest = as_vector(y), max(max_order, order or 0)
    needed = highest + max(MIN_TERMS, TERMS_PER_PARAMETER * highest)
    require_length(values, needed, f"Yule-Walker up to order {highest}")
    require_variation(values)

    n, centred, orders = len(values), values - values.mean(), np.arange(highest + 1)
    partials = to_partials(yule_walker_coefficients(values, highest))
    variance = centred.var() * np.cumprod([1.0, *(1 - partials**2)])
    misfit = n * np.log(variance)
    table = pd.DataFrame(
        {"variance": variance, "aic": misfit + 2 * orders, "bic": misfit + np.log(n) * orders},
        index=pd.Index(orders, name="order"),
    )
    chosen = int(np.argmin(table["aic"])) if order is None else int(order)
    coefficients = yule_walker_coefficients(values, chosen)
    residuals = np.convolve(centred, polynomial_of(coefficients), "valid")
    return YuleWalker(
        chosen,
        pd.Series(coefficients, index=numbered("eta", chosen), name="estimate"),
        pd.Series(residuals, index=as_series(y).index[chosen:], name="residual"),
        table,
    )
