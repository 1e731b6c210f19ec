"""Print the tables of docs/track-record.md. Name some studies to run only those."""

import argparse
from pathlib import Path

from ..commodities import markdown
from . import defaults, imf, other_series, pool_memory
from .scored import Saved

STUDIES = {
    "imf": imf.tables,
    "daily": other_series.daily_oil,
    "short": other_series.short_samples,
    "nickel": other_series.once_fixed_nickel,
    "sea_level": other_series.sea_level,
    "defaults": defaults.tables,
    "pool": pool_memory.tables,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=", ".join(STUDIES))
    parser.add_argument("--dir", type=Path, help="keep the scores here; a second call resumes")
    options = parser.parse_args()
    if unknown := set(options.studies) - STUDIES.keys():
        parser.error(f"there is no study {unknown.pop()!r}")
    for name in options.studies or STUDIES:
        for title, table in STUDIES[name](Saved(options.dir)):
            print(f"{title}:\n\n{markdown(table, digits=1)}\n", flush=True)


if __name__ == "__main__":
    main()
