"""The `crash_watch` analysis: the chance of a crash at each of a run of months, and that of two rivals."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np

from ...calendars.periods import Days
from ...core.crashes.constants import LAST_SEEN
from ...core.crashes.inputs import Floats, Inputs, inputs_of
from ...core.crashes.watch import MODELS, Model, figures_of, words_of
from ..study import Columns, Study

_IN_SAMPLE = f"The model learned from prices up to {LAST_SEEN}, so this month is no test of it."
_NO_COMMODITY = (
    "Booms foretell crashes only in commodities, so this reads volatility alone. "
    "On shares that did no better than a constant."
)
#: A lasting change of unit passes for a stretch for about ten years.
_SLIP_DAYS = 3653


def crash_watch(study: Study) -> Iterator[Columns]:
    prices = prices_of(study)
    inputs = inputs_of(prices).at(study.origins)
    common = {"at": np.arange(len(study.origins)), "price": prices[study.origins]}
    for model in MODELS:
        own = (
            ensemble_columns(study, inputs, study.days) if model == "ensemble" else figures_of(inputs, model)
        )
        yield "crash_watch", common | own | {"model": model, "in_sample": is_in_sample(study.days)}


def prices_of(study: Study) -> Floats:
    """Return the sample's prices, or the index of its returns."""
    levels = study.sample.levels.to_numpy(np.float64)
    return 100 * np.exp(levels.cumsum() / 100) if study.settings.kind == "return" else levels


def ensemble_model(study: Study) -> Model:
    return "ensemble" if study.settings.kind == "commodity" else "volatility"


def ensemble_columns(study: Study, inputs: Inputs, days: Days) -> dict[str, Any]:
    """Return the ensemble's figures and words."""
    model = ensemble_model(study)
    columns = figures_of(inputs, model) | words_of(inputs, model)
    slips = (_slip(study.sample.slips, origin) for origin in days.astype("M8[D]").tolist())
    months = zip(columns["note"], columns["level"], slips, is_in_sample(days).tolist(), strict=True)
    notes = [_note(*month, model != "ensemble") for month in months]
    return columns | {"note": np.array(notes, dtype=np.object_)}


def is_in_sample(days: Days) -> "np.typing.NDArray[np.bool_]":
    return days.astype("M8[D]") < np.datetime64(f"{LAST_SEEN + 1}-01-01")


def _slip(slips: tuple[date, ...], origin: date) -> str:
    recent = [day for day in slips if 0 <= (origin - day).days <= _SLIP_DAYS]
    return f"The value of {recent[-1]} is a likely unit slip, which distorts this figure." if recent else ""


def _note(note: str | None, level: str | None, slip: str, in_sample: bool, other_kind: bool) -> str | None:
    if level is None:
        return note
    return " ".join(filter(None, (_NO_COMMODITY * other_kind, note, slip, _IN_SAMPLE * in_sample))) or None
