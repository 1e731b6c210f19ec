"""What the papers' noncausal autoregression adds to a forecast of volume."""

import numpy as np
import pandas as pd

from foreshock.core import Mar, diebold_mariano
from foreshock.core.forecasting.scores import PERCENTILES, crps
from foreshock.core.volume import rivals
from foreshock.core.volume.days import Announced
from foreshock.core.volume.refits import LogVolumes, refits
from foreshock.core.volume.rolling import roll

from ..timing import print_table
from .panels import first_origin, histories

#: The verdict's window, and the order that Wu (2011) found for Microsoft.
WINDOW, ORDER = 750, 3
#: Seven trading days apart, the origins meet every weekday.
EVERY_STOCK, EVERY_DAY = 5, 7


def laws(history: LogVolumes, origins: np.ndarray) -> dict[str, np.ndarray]:
    """Each January: the causal autoregression, and the likeliest that has a lead, both with t errors."""
    found = {name: np.empty((len(origins), len(PERCENTILES))) for name in ("causal AR", "noncausal AR")}
    for cut, places in refits(history.days, origins):
        models = [Mar(ORDER - leads, leads) for leads in range(ORDER + 1)]
        causal, *others = ((model, model.fit(history.y[cut - WINDOW : cut])) for model in models)
        chosen = causal, max(others, key=lambda pair: pair[1].loglik)
        for table, (model, fit) in zip(found.values(), chosen, strict=True):
            for place in places:
                past = history.y[origins[place] + 1 - WINDOW : origins[place] + 1]
                table[place] = model.fix(past, fit.params).forecast(1).quantile(PERCENTILES)
    ours = roll(history, origins, [1], Announced())[1].percentiles
    return found | {
        "HAR": rivals.har(history, origins, [1])[1],
        "five-day mean": rivals.five_day_mean(history, origins, [1])[1],
        "ensemble": ours,
        "ensemble, with 10 % noncausal AR": 0.9 * ours + 0.1 * found["noncausal AR"],
    }


def main(since: str, until: str) -> None:
    parts = []
    for history in list(histories("US stocks", until).values())[::EVERY_STOCK]:
        origins = np.arange(first_origin(history, since), len(history.y) - 1, EVERY_DAY)
        scores = {name: crps(law, history.y[origins + 1]) for name, law in laws(history, origins).items()}
        parts.append(pd.DataFrame(scores, history.days[origins]))
    by_day = pd.concat(parts).groupby(level=0).mean()
    rows = [[name, f"{100 * (1 - by_day[name].sum() / by_day['HAR'].sum()):.1f}"] for name in by_day]
    print_table([f"{len(parts)} stocks, {len(by_day)} days", "CRPS saved on HAR, %"], rows)
    print("noncausal against causal:", diebold_mariano(by_day["noncausal AR"], by_day["causal AR"]))
