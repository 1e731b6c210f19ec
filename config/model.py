"""A whole configuration."""

from collections import Counter
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Self
from zoneinfo import ZoneInfo

from pydantic import Field, model_validator

from .base import LocalPath, Settings
from .derived import check_inputs
from .leaders import check_leaders
from .limit_checks import check_limits
from .operations import AlertSettings, Compute, Retention, Schedule
from .publish import Targets
from .series import KIND_DEFAULTS, AnalysisName, Frequency, Kind, ReturnInput, SeriesConfig, Transform

__all__ = [
    "KIND_DEFAULTS",
    "AnalysisName",
    "Config",
    "Frequency",
    "Kind",
    "ReturnInput",
    "SeriesConfig",
    "Transform",
]


class Config(Settings):
    """All of foreshock.toml. `load_config` makes one from a file.

    Args:
        store: The store's folder.
        series: The `[[series]]` entries.
        schedule: When the monitor runs, or None.
        compute: Where the analyses run.
        alerts: Which rules raise alerts, and where these go.
        retention: How long downloads and Prefect's records are kept.
        publish: The `[[publish]]` entries: where copies of the tables are kept up to date.

    Example:
        >>> from foreshock.config import Config
        >>> source = {"type": "sample", "name": "crude", "column": "Brent"}
        >>> config = Config(series=[{"id": "brent", "kind": "commodity", "source": source}])
        >>> config.store.name, config.series[0].transform
        ('store', 'log')
    """

    store: LocalPath = Field(default=Path("store"), validate_default=True)
    series: Annotated[tuple[SeriesConfig, ...], Field(min_length=1)]
    schedule: Schedule | None = None
    compute: Compute = Compute()
    alerts: AlertSettings = AlertSettings()
    retention: Retention = Retention()
    publish: Targets = ()

    def day_of(self, moment: datetime | None = None) -> date:
        """Return the date of a moment in the schedule's time zone, or else in the machine's.

        Args:
            moment: By default, now.
        """
        zone = ZoneInfo(self.schedule.timezone) if self.schedule else None
        return (moment or datetime.now()).astimezone(zone).date()

    @model_validator(mode="after")
    def _check_ids_differ(self) -> Self:
        for name, count in Counter(series.id for series in self.series).items():
            if count > 1:
                raise ValueError(f"{count} series have the id {name!r}; give each its own")
        return self

    @model_validator(mode="after")
    def _check_names_of_other_series(self) -> Self:
        check_inputs(self.series)
        check_leaders(self.series)
        check_limits(self.series)
        return self
