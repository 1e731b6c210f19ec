"""Prefect flows: `monitor.monitor` and `backfill.backfill`.

Importing this package does not import Prefect, so that a command can start a server first.
"""

import os

#: The flows' names in Prefect.
MONITOR, BACKFILL = "foreshock-monitor", "foreshock-backfill"

# Prefect reads these as it is imported. A user who set either has chosen, and is left alone.
if not {"DO_NOT_TRACK", "PREFECT_SERVER_ANALYTICS_ENABLED"} & os.environ.keys():
    os.environ["DO_NOT_TRACK"] = "1"
if os.environ.get("DO_NOT_TRACK", "").lower() in {"1", "true", "yes"}:
    os.environ.setdefault("PREFECT_SERVER_ANALYTICS_ENABLED", "false")
