"""Print the figures of docs/records/budgets.md. Name some studies to run only those."""

from ..track_record.command import run
from . import curve, outlook, ranges, weights

STUDIES = {
    "weights": weights.tables,
    "curve": curve.tables,
    "outlook": outlook.tables,
    "ranges": ranges.tables,
}

if __name__ == "__main__":
    run(__doc__, STUDIES)
