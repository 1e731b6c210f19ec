"""The user's limits on a value at risk or a price, and how much of each is used."""

from ...registry.analyses import Folder, Method

FOLDER = Folder(
    methods=(
        Method(
            "limits",
            "in_force",
            version=1,
            reads=("limits", "risk", "side"),
            sample="daily",
            most_origins=6000,
            inputs=lambda settings: [limit.of for limit in settings.limits if limit.of],
            asked_by="limits",
        ),
    ),
    tables=("tables",),
    alerts={"limit": "alert"},
    presentation="presentation",
)
