"""The crash watch: the chance that a price falls by 40 % within two years."""

from ...registry.analyses import Folder, Method

_UP_TO_MONTHLY = ("daily", "weekly", "irregular", "monthly")

FOLDER = Folder(
    methods=(
        Method("crash_watch", "forecast", 1, sample="monthly", most_origins=1200, frequencies=_UP_TO_MONTHLY),
        Method(
            "running_crash_watch",
            "running",
            1,
            sample="daily",
            most_origins=2600,
            with_periods=True,
            periods="monthly",
            renews="crash_watch",
        ),
    ),
    tables=("tables",),
    alerts={"crash_watch": "crash_watch_alert"},
    presentation="presentation",
)
