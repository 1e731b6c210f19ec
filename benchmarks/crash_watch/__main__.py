"""Print the figures of docs/records/crash-watch.md and draw its plot. Name some studies to run only those."""

from ..track_record.command import run
from . import alerts, choices, cost, limits, record, running

STUDIES = {
    "record": record.tables,
    "choices": choices.tables,
    "limits": limits.tables,
    "alerts": alerts.tables,
    "running": running.tables,
    "cost": cost.tables,
    "costly": choices.costly_tables,
}

if __name__ == "__main__":
    run(__doc__, STUDIES)
