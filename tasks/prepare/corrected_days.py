"""The days that are taken for splits, and those from which a volume's results may differ from release 0.3's.

The latter go into the fingerprint in place of a new version of the method, so that every other volume keeps
its results. The threshold here is that release's, and decides nothing else.
"""

from datetime import date

import numpy as np

from ...analyses.study import Study
from ...calendars.periods import to_day
from ...core.quotes.table import Values

_SPLIT_OF_VOLUME = 0.35
#: India's expiry day moved in September 2025, which the longest horizon reaches from here.
_SEES_NEW_EXPIRIES = to_day(date(2025, 3, 1))


def corrected_days(study: Study) -> Values:
    """Return a split's step on its day, 1 on the other days that are read differently now, and else 0."""
    if study.sample.frequency != "daily" or study.settings.kind != "volume":
        return study.splits
    _, high, low = study.bars.T
    with np.errstate(all="ignore"):
        moves = np.abs(np.diff(np.log(np.sqrt(high * low)), prepend=np.nan))
    is_corrected = (moves > _SPLIT_OF_VOLUME) | (study.sample.days >= _SEES_NEW_EXPIRIES)
    return np.where(study.splits != 0, study.splits, is_corrected)
