"""Prices and levels: MARST's trend and bubble, the forecast with its rivals, and the bubble verdict."""

from ...registry.analyses import Folder, Method
from .. import FORECAST_KEYS

_MARST = (*FORECAST_KEYS, "marst", "seasons", "verdicts")

FOLDER = Folder(
    methods=(
        Method("marst", "marst", 2, _MARST),
        Method("ensemble", "ensemble", 2, (*_MARST, "leaders"), cumulates=True),
        Method(
            "renewed",
            "renewed",
            1,
            (*_MARST, "leaders"),
            sample="daily",
            cumulates=True,
            most_origins=520,
            with_periods=True,
            renews="ensemble",
            kinds=("commodity", "price", "return", "level", "sea_level"),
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
