"""Print the figures of docs/records/risk.md. The two timings need a machine that has nothing else to do."""

import argparse

from .alarms import alarms
from .backfill import backfill
from .daily import daily
from .sizes import sizes

STUDIES = {"backfill": backfill, "daily": daily, "sizes": sizes, "alarms": alarms}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=STUDIES)
    parser.add_argument("--series", type=int, help="fewer than the study's own number, for a quick look")
    options = parser.parse_args()
    STUDIES[options.study](*filter(None, [options.series]))
