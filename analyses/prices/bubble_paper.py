"""The bubble verdict of Blasques, Koopman and Mingoli: MARST's reading, with BSADF as a second opinion."""

from collections.abc import Iterator

from ...core.error_laws.student import NEAR_GAUSSIAN_NU
from ...core.errors import DataError
from ...core.stattests.bsadf import Bsadf
from ..rows import p_text
from ..study import Row, Study
from ..verdict_row import verdict_row
from .forecast_rows import repeats_warning
from .marst import marst_fit, marst_forecasts, marst_reading


def paper_verdict(study: Study, test: Bsadf | DataError) -> Row:
    active = study.shared(marst_reading)["active"]
    sentences = *_reading(study), _second_opinion(test, active)
    return verdict_row(study, "bubble", "active" if active else "none", *sentences, cautions=_doubts(study))


def _reading(study: Study) -> Iterator[str]:
    reading, model = study.shared(marst_reading), f"MARST{study.shared(marst_fit).spec}"
    if reading["noncausal"] is None:
        yield f"No bubble: {model} has no lead, so it allows none."
        return
    size = abs(reading["noncausal"]) / reading["threshold"]
    if not reading["active"]:
        yield "No bubble: the part of the series that anticipates coming shocks is of its usual size."
        yield f"In {model} this noncausal part is at {size:.0%} of the threshold."
        return
    shape = "a bubble" if reading["noncausal"] > 0 else "a downward bubble"
    yield f"{model} finds {shape}: the part of the series that anticipates coming shocks is unusually large."
    yield f"This noncausal part is {size:.2f} times the threshold."
    horizon, forecast = min(study.shared(marst_forecasts).items())
    when = "by the next observation" if horizon == 1 else f"{horizon} observations from now"
    yield f"The chance that this part (not the price) has halved {when} is {forecast.p_crash:.0%}."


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
