"""Print the tables of docs/records/forecasts.md. Name some studies to run only those."""

from . import assets, defaults, imf, jumps, other_series, pool_memory, sea_level, strong_leader
from .command import run

STUDIES = {
    "imf": imf.tables,
    "daily": other_series.daily_oil,
    "short": other_series.short_samples,
    "nickel": other_series.once_fixed_nickel,
    "sea_level": sea_level.tables,
    "assets": assets.tables,
    "jumps": jumps.tables,
    "leader": strong_leader.tables,
    "defaults": defaults.tables,
    "asset_defaults": assets.choices,
    "sea_defaults": sea_level.choices,
    "jump_defaults": jumps.choices,
    "pool": pool_memory.tables,
}

if __name__ == "__main__":
    run(__doc__, STUDIES)
