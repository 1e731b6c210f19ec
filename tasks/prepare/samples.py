"""The samples that an analysis can name. One daily file so gives daily and monthly answers."""

from dataclasses import replace
from typing import Any

from ...analyses.sample import Sample
from ...config import SeriesConfig
from ...registry.analyses import PeriodsName, SampleName


def viewed(settings: SeriesConfig, sample: SampleName | PeriodsName) -> SeriesConfig:
    """Return the settings under which `prepare`, `outcomes` and `analysis_dates` give a sample."""
    if sample == "configured":
        return settings
    if sample == "in_months":
        return settings.model_copy(update={"frequency": "monthly"})
    keys: dict[str, Any] = {"window": None, "transform": "none"}
    keys["frequency"] = "native" if sample == "daily" else sample
    if settings.input == "price":
        keys |= {"kind": "price", "input": None}
    return settings.model_copy(update=keys)


def cumulated(sample: Sample) -> Sample:
    """Return the running sum of a sample of returns: a log price, whose changes are the returns."""
    index, earlier = sample.levels.cumsum(), sample.year_before
    year_before = None if earlier is None else earlier.cumsum()
    return replace(sample, values=index, levels=index, year_before=year_before, target="return")
