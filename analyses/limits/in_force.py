"""The analysis `limits`: the limits that are in force at each origin.

They are stored like any result, so that an edited limit changes no earlier date. The view `limit_use` sets
them beside the risk of the same origin, which so is never computed twice.
"""

from collections.abc import Iterator

import numpy as np

from ...core.errors import DataError
from ..study import Columns, Study


def limits(study: Study) -> Iterator[Columns]:
    settings, sample = study.settings, study.sample
    for limit in settings.limits:
        columns = {
            "at": np.arange(len(study.origins)),
            "name": limit.title,
            "measure": limit.measure,
            "level": limit.level,
        }
        if not limit.is_of_risk:
            yield "limits", columns | {"price": sample.levels.to_numpy()[study.origins]}
            continue
        if sample.frequency != "daily":
            raise DataError(
                f"the limit {limit.title!r} needs daily observations, but these are {sample.frequency}"
            )
        horizon, confidence = limit.span(settings.risk)
        columns |= {"horizon": horizon, "confidence": confidence, "side": settings.side}
        yield "limits", columns | ({"reference": limit.of} if limit.of else {})
