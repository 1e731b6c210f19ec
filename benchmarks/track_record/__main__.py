"""Print the tables of docs/track-record.md. Name some studies to run only those."""

from . import defaults, imf, other_series, pool_memory
from .command import run

STUDIES = {
    "imf": imf.tables,
    "daily": other_series.daily_oil,
    "short": other_series.short_samples,
    "nickel": other_series.once_fixed_nickel,
    "sea_level": other_series.sea_level,
    "defaults": defaults.tables,
    "pool": pool_memory.tables,
}

if __name__ == "__main__":
    run(__doc__, STUDIES)
