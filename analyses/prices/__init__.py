"""Prices and levels: MARST's trend and bubble, the forecast with its rivals, and the bubble verdict."""

from typing import Any

from ...registry.analyses import Folder, Method
from .. import FORECAST_KEYS

_MARST = (*FORECAST_KEYS, "marst", "seasons", "verdicts")
#: What a method declares that builds on the ensemble.
ENSEMBLE_KEYS = (*_MARST, "leaders")


def _contract_ids(settings: Any) -> list[str]:
    return list(dict.fromkeys(name for _, name in settings.forecast.curve))


READS_CURVE: dict[str, Any] = {
    "inputs": _contract_ids,
    "spares_inputs": True,
    "reads_if_set": ("forecast.curve",),
}

FOLDER = Folder(
    methods=(
        Method("marst", "marst", 2, _MARST),
        Method("ensemble", "ensemble", 2, ENSEMBLE_KEYS, cumulates=True, **READS_CURVE),
        Method(
            "renewed_ensemble",
            "renewed",
            1,
            ENSEMBLE_KEYS,
            sample="daily",
            cumulates=True,
            most_origins=520,
            with_periods=True,
            renews="ensemble",
            kinds=("commodity", "price", "return", "level", "sea_level"),
            **READS_CURVE,
        ),
        Method("mar", "mar", 1, _MARST),
        Method("baselines", "baselines", 2, (*_MARST, "forecast.baselines"), cumulates=True),
        Method("bubble", "bubble", 2, _MARST),
    ),
    tables=("tables",),
    alerts={"bubble": "bubble_alert", "crash_probability": "crash_probability_alert"},
    presentation="presentation",
    histories=("components",),
)
