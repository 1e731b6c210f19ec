"""The `crash_watch` analysis: the chance of a crash at each of a run of months, and that of two rivals."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from ...core.crashes.constants import LAST_SEEN
from ...core.crashes.inputs import inputs_of
from ...core.crashes.watch import MODELS, figures_of, words_of
from ..study import Columns, Study

_IN_SAMPLE = f"The model learned from prices up to {LAST_SEEN}, so this month is no test of it."
_NO_COMMODITY = (
    "Booms foretell crashes only in commodities, so this reads volatility alone. "
    "On shares that did no better than a constant."
)
#: A lasting change of unit passes for a stretch for about ten years.
_SLIP_DAYS = 3653


def crash_watch(study: Study) -> Iterator[Columns]:
    prices, kind = study.sample.levels.to_numpy(np.float64), study.settings.kind
    if kind == "return":
        prices = 100 * np.exp(prices.cumsum() / 100)
    inputs, origins = inputs_of(prices).at(study.origins), study.days.astype("M8[D]")
    in_sample = origins < np.datetime64(f"{LAST_SEEN + 1}-01-01")
    common = {"at": np.arange(len(origins)), "origin": origins, "price": prices[study.origins]}
    for name in MODELS:
        model = "volatility" if name == "ensemble" and kind != "commodity" else name
        columns = figures_of(inputs, model)
        if name == "ensemble":
            columns |= words_of(inputs, model)
            slips = (_slip(study.sample.slips, origin) for origin in origins.tolist())
            notes = zip(columns["note"], columns["level"], slips, in_sample.tolist(), strict=True)
            columns["note"] = np.array([_note(*month, model != name) for month in notes], dtype=np.object_)
        yield "crash_watch", common | columns | {"model": name, "in_sample": in_sample}


def _slip(slips: tuple[date, ...], origin: date) -> str:
    recent = [day for day in slips if 0 <= (origin - day).days <= _SLIP_DAYS]
    return f"The value of {recent[-1]} is a likely unit slip, which distorts this figure." if recent else ""


def _note(note: str | None, level: str | None, slip: str, in_sample: bool, other_kind: bool) -> str | None:
    if level is None:
        return note
    return " ".join(filter(None, (_NO_COMMODITY * other_kind, note, slip, _IN_SAMPLE * in_sample))) or None
