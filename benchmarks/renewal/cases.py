"""A series' forecasts at one horizon, with all that is needed to remake and to score them."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from foreshock.analyses.prices.renewal import Renewal, renewals
from foreshock.analyses.study import Study
from foreshock.core.compiling.jit import Matrix, Vector
from foreshock.core.renewal.ahead import Ahead

from .series import HORIZONS


@dataclass(frozen=True)
class Cases:
    """Arrays by day."""

    ahead: Ahead
    #: The period's value is `known` plus `weight` times that of its rest.
    known: Vector
    weight: Vector
    share_left: Vector
    outcome: Vector
    #: The percentiles that the ensemble gave for the same period at the start of the running one.
    standing: Matrix
    #: Whether the day is the last of a period, on which nothing is renewed.
    is_start: Vector

    def whole(self, rest: Matrix) -> Matrix:
        return self.known[:, None] + self.weight[:, None] * np.exp(rest)


def cases_of(study: Study, every: int = 1) -> dict[int, Cases]:
    """Return by horizon the forecasts from every `every`th day whose period has ended."""
    periods = study.periods[-1].study.sample
    outcomes = pd.Series(periods.levels.to_numpy(), periods.days)
    parts = defaultdict(list)
    for one in renewals(study):
        for horizon in HORIZONS:
            if (end := one.target_day(horizon)) in outcomes.index:
                parts[horizon].append(_arrays(study, one, horizon, outcomes[end]))
    found = {}
    for horizon, of_horizon in parts.items():
        joined = {name: np.concatenate([one[name] for one in of_horizon])[::every] for name in of_horizon[0]}
        ahead = {name: joined.pop(name) for name in Ahead.__dataclass_fields__ if name != "is_average"}
        found[horizon] = Cases(Ahead(**ahead, is_average=periods.closes is not None), **joined)
    return found


def _arrays(study: Study, one: Renewal, horizon: int, outcome: float) -> dict[str, np.ndarray]:
    running, days = one.running, len(one.at)
    is_partly_known = horizon == 1 and one.outlook.averages
    ahead = {name: values for name, values in vars(one.ahead(horizon)).items() if name != "is_average"}
    return ahead | {
        "known": is_partly_known * running.total / (running.seen + running.left),
        "weight": running.share_left if is_partly_known else np.ones(days),
        "share_left": running.share_left,
        "outcome": np.full(days, outcome),
        "standing": np.tile(np.exp(one.outlook.percentiles(one.behind + horizon)), (days, 1)),
        "is_start": study.days[one.at] == one.period.sample.days[-1],
    }
