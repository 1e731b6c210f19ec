"""The `bubble` analysis: MARST's reading as the verdict, with the BSADF test as a second opinion."""

from collections.abc import Iterator

import pandas as pd

from ...core.error_laws.student import NEAR_GAUSSIAN_NU
from ...core.errors import DataError
from ...core.stattests.bsadf import REPLICATIONS, Bsadf, bsadf
from .base import Row, Study
from .forecast_rows import repeats_warning
from .marst import marst_fit, marst_forecasts, marst_reading
from .rows import p_text

ASSUMES = (
    f"At the last observation, against {REPLICATIONS:,} Gaussian random walks. "
    "A burst of volatility also makes it reject."
)


def bubble(study: Study) -> Iterator[Row]:
    values = study.sample.values
    test: Bsadf | DataError
    try:
        test = bsadf(values)
    except DataError as error:
        test = error
        yield "tests", {"model": "random_walk", "test": "bsadf", "note": f"No test: {error}."}
    else:
        figures = {"statistic": float(test.statistics[-1]), "p_value": test.p_value, "note": ASSUMES}
        yield "tests", {"model": "random_walk", "test": "bsadf", **figures}
        yield from _episode_rows(test, pd.DatetimeIndex(values.index))

    active = study.shared(marst_reading)["active"]
    detail = " ".join([*_reading(study), _second_opinion(test, active), *_doubts(study)])
    yield "verdicts", {"question": "bubble", "verdict": "active" if active else "none", "detail": detail}


def _episode_rows(test: Bsadf, index: pd.DatetimeIndex) -> Iterator[Row]:
    for episode in test.episodes:
        row = {
            "start_date": index[episode.start].date(),
            "end_date": index[episode.end].date(),
            "peak_date": index[episode.peak].date(),
            "peak_statistic": float(test.statistics[episode.peak]),
            "direction": "up" if episode.rising else "down",
            "ongoing": episode.end == len(index) - 1,
        }
        yield "bubble_episodes", row


def _reading(study: Study) -> Iterator[str]:
    reading, model = study.shared(marst_reading), f"MARST{study.shared(marst_fit).spec}"
    if reading["noncausal"] is None:
        yield f"{model} has no lead, so it allows no bubble."
        return
    size = abs(reading["noncausal"]) / reading["threshold"]
    if not reading["active"]:
        yield f"{model} finds no bubble: its noncausal part is at {size:.0%} of the threshold."
        return
    shape = "a bubble" if reading["noncausal"] > 0 else "a downward bubble"
    yield f"{model} finds {shape}: its noncausal part is {size:.2f} times the threshold."
    horizon, forecast = min(study.shared(marst_forecasts).items())
    when = "by the next observation" if horizon == 1 else f"{horizon} observations from now"
    yield f"The probability that it has halved {when} is {forecast.p_crash:.0%}."


def _second_opinion(test: Bsadf | DataError, active: bool) -> str:
    if isinstance(test, DataError):
        return f"There is no second opinion: {test}."
    stance = "agrees" if test.explosive == active else "disagrees"
    finding = "an explosive move" if test.explosive else "nothing explosive"
    return f"The BSADF test {stance}: it finds {finding} ({p_text(test.p_value)})."


def _doubts(study: Study) -> Iterator[str]:
    fit, reading = study.shared(marst_fit), study.shared(marst_reading)
    if not fit.converged:
        yield "The fit did not converge, so this reading is unreliable."
    if (nu := fit.nu) > NEAR_GAUSSIAN_NU:
        yield f"The errors are nearly Gaussian (nu = {nu:.0f}), so a bubble can't be told from momentum."
    if reading["contested"]:
        yield "Another mode of the likelihood fits almost as well and gives the opposite verdict."
    if warning := study.shared(repeats_warning):
        yield warning
    if study.sample.slips:
        yield f"The value of {study.sample.slips[-1]} is a likely unit slip, which distorts both methods."
