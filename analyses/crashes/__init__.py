"""The crash watch: the chance that a price falls by 40 % within two years."""

from ...registry.analyses import Folder, Method

_UP_TO_MONTHLY = ("daily", "weekly", "irregular", "monthly")

FOLDER = Folder(
    methods=(
        Method("crash_watch", "forecast", 1, sample="monthly", most_origins=1200, frequencies=_UP_TO_MONTHLY),
    ),
    tables=("tables",),
    alerts={"crash_watch": "crash_watch_alert"},
    presentation="presentation",
)
