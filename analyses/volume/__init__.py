"""The forecast of daily volume."""

from ...registry.analyses import Folder, Method
from .. import FORECAST_KEYS

FOLDER = Folder(
    methods=(
        Method(
            "ensemble",
            "forecast",
            1,
            (*FORECAST_KEYS, "volume.exchange", "volume.dates"),
            most_origins=2600,
            kinds=("volume",),
            frequencies=("daily",),
            covers=("baselines",),
            hashed_as="volume_forecast",
        ),
    ),
    labels={
        "half_day": "a half day",
        "bridge_day": "between a holiday and a weekend",
        "index_review": "index rebalancing",
        "russell_day": "the Russell rebalancing",
        "last_thursday": "expiry",
        "listed": "a listed date",
    },
    quick={"volume": ("ensemble",)},
)
