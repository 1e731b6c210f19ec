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
)
