"""Each method's own sample of one series, prepared once for all methods that name it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import pandas as pd

from ...analyses.book import Book
from ...analyses.sample import Sample
from ...analyses.study import Lead, PeriodStudy, Study
from ...calendars.periods import days_of, to_date
from ...config import SeriesConfig
from ...core.errors import DataError
from ...registry.analyses import Method
from ..prepare.inputs import inputs_beside
from ..prepare.quotes import with_quotes
from ..prepare.samples import cumulated, viewed
from ..prepare.stages import known_periods, prepare


@dataclass(frozen=True)
class Studies:
    """A series as of one date; for a rolling analysis, as of each of several."""

    observations: pd.Series
    settings: SeriesConfig
    dates: Sequence[date]
    leads: Callable[[Sample], tuple[Lead, ...]] = lambda _: ()
    bars: pd.DataFrame | None = None
    book: Book | None = None
    #: The observations and settings of the series that methods name as their inputs.
    others: Mapping[str, tuple[pd.Series, SeriesConfig]] = field(default_factory=dict)
    _made: dict[object, Study] = field(default_factory=dict)

    def of(self, method: Method) -> Study:
        adds_up, rolls = method.cumulates and self.settings.kind == "return", bool(method.most_origins)
        inputs = tuple(method.inputs(self.settings)) if method.inputs else ()
        periods = method.periods if method.with_periods else None
        if (key := (method.sample, adds_up, rolls, inputs, periods)) not in self._made:
            settings = viewed(self.settings, method.sample)
            if rolls:
                study = self._rolling(settings, adds_up)
            else:
                study = self._of_one_date(settings, adds_up, self.dates[-1])
            if periods:
                whole = self._periods_before(study, viewed(self.settings, periods), adds_up)
                study = replace(study, periods=whole)
            self._made[key] = self._with_inputs(study, inputs, method) if inputs else study
        return self._made[key]

    def _with_inputs(self, study: Study, names: Sequence[str], method: Method) -> Study:
        for name in names:
            if name not in self.others and not method.spares_inputs:
                raise DataError(
                    f"it reads the series {name!r}, which is not configured or has no observations"
                )
        others = {name: self.others.get(name) for name in names}
        values, days = inputs_beside(study.sample, self.settings.lag_days, others, self.dates[-1])
        return replace(study, inputs=values, input_days=days)

    def _periods_before(self, study: Study, settings: SeriesConfig, adds_up: bool) -> tuple[PeriodStudy, ...]:
        """Return each sample under these settings as it was on the day that brought its last period."""
        seen = study.sample.known[study.origins]
        ends = known_periods(self.observations, settings, self.dates[-1]).known
        passed = np.searchsorted(ends, seen, "right")
        periods = []
        for count in np.unique(passed):
            day = to_date((ends[count - 1] if count else seen[0]) + settings.lag_days)
            whole = self._of_one_date(settings, adds_up, day)
            periods.append(PeriodStudy(whole, np.flatnonzero(passed == count)))
        return tuple(periods)

    def _of_one_date(self, settings: SeriesConfig, adds_up: bool, as_of: date) -> Study:
        sample = prepare(self.observations, settings, as_of)
        if adds_up:
            # With the origin at 0, the level that is forecast is the return since.
            sample = cumulated(sample)
            sample = replace(sample, levels=sample.levels - sample.last_level)
        return Study.of(sample, settings, self.leads(sample))

    def _rolling(self, settings: SeriesConfig, adds_up: bool) -> Study:
        """A window, and a mean taken out, would make early values depend on the last date."""
        sample = prepare(self.observations, settings.model_copy(update={"window": None}), self.dates[-1])
        if settings.kind == "return":
            sample = cumulated(sample) if adds_up else replace(sample, values=sample.levels)
        seen_to = days_of(self.dates) - settings.lag_days
        origins = np.searchsorted(sample.known, seen_to, "right") - 1
        book = self.book.on_days(sample.days) if self.book and sample.frequency == "daily" else None
        study = replace(Study.of(sample, settings), origins=origins, book=book)
        return with_quotes(study, self.observations, self.bars)
