"""The probability of a crash at every month of a price: a logit whose weights all commodities share."""

from typing import Any, Literal, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ..errors import DataError
from ..inputs import as_series
from .constants import WEIGHTS
from .event import levels_of
from .inputs import Floats, Inputs, inputs_of
from .sentences import details, doubts, refusals

Model = Literal["ensemble", "volatility", "base_rate"]
MODELS: tuple[Model, ...] = get_args(Model)


def watch_crash(prices: ArrayLike, model: Model = "ensemble") -> pd.DataFrame:
    """Give the chance that a monthly price is at least 40 % lower at some time in the next 24 months.

    Each month's row uses only the prices up to it. Nothing is fitted: the weights come from commodity
    prices up to 2014, so earlier months are no test of them.

    Args:
        prices: One price a month, oldest first, and not in logs.
        model: "ensemble" reads the price's stretch and its volatility. For anything but a commodity,
            use "volatility", which reads that alone. "base_rate" is the same in every month.

    Returns:
        A row for each month. `level` is "low", "elevated" from a `probability` of 0.15, or "high" from 0.3.
        `run_up` is the rise over 24 months and `stretch` the height above the price's moving average, both
        as shares. `detail` says what drives the figure. `note` says why to doubt it, or why there is none.

    Raises:
        DataError: If a price is missing, or the dates are not a month apart.

    References:
        Greenwood, Shleifer and You (2019), Bubbles for Fama, for the size and the span of a crash.

    Example:
        >>> from arch.data import crude
        >>> from foreshock.core import watch_crash
        >>> watch = watch_crash(crude.load()["Brent"])
        >>> watch["level"]["2008-06"].item(), watch["level"]["2008-12"].item()
        ('high', 'low')
    """
    if model not in MODELS:
        raise ValueError(f"model must be one of {', '.join(MODELS)}, not {model!r}")
    series = as_series(prices)
    _require_months(series.index)
    inputs = inputs_of(np.asarray(series, dtype=np.float64))
    return pd.DataFrame(figures_of(inputs, model) | words_of(inputs, model), series.index)


def figures_of(inputs: Inputs, model: Model) -> dict[str, NDArray[Any]]:
    """Return the model's columns, with a `note` wherever they have no probability."""
    refused = refusals(inputs)
    probability = np.where([reason is None for reason in refused], probability_of(inputs, model), np.nan)
    return {
        "probability": probability,
        "level": levels_of(probability),
        "run_up": np.expm1(inputs.run_up),
        "stretch": np.expm1(inputs.stretch),
        "note": np.array(refused, dtype=np.object_),
    }


def words_of(inputs: Inputs, model: Model) -> dict[str, NDArray[Any]]:
    """Return `detail`, and a `note` that also says why to doubt a probability."""
    figures, unstretched = figures_of(inputs, model), probability_of(inputs.unstretched(), model)
    notes = [refusal or doubt for refusal, doubt in zip(figures["note"], doubts(inputs), strict=True)]
    return {
        "detail": np.array(details(inputs, model, figures["probability"], unstretched), dtype=np.object_),
        "note": np.array(notes, dtype=np.object_),
    }


def probability_of(inputs: Inputs, model: Model) -> Floats:
    """Under inflation a price always stands above its past, so the ensemble then reads volatility alone."""
    terms = inputs.terms()
    own = _logit(terms, model)
    return np.where(inputs.inflated, _logit(terms, "volatility"), own) if model == "ensemble" else own


def _logit(terms: dict[str, Floats], model: Model) -> Floats:
    # Term by term, since a matrix product may round differently as the number of months changes.
    log_odds = sum(weight * terms[name] for name, weight in WEIGHTS[model].items())
    return np.asarray(1 / (1 + np.exp(-log_odds)))


def _require_months(index: pd.Index) -> None:
    if not isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        return
    wrong = np.flatnonzero(np.diff(12 * np.asarray(index.year) + np.asarray(index.month)) != 1)
    if len(wrong):
        raise DataError(
            f"the crash watch needs one price a month, but {index[wrong[0] + 1]} follows {index[wrong[0]]}; "
            'use prices.resample("ME").mean(), and fill any gaps'
        )
