"""Choose the constants of core/renewal/model.py, on prices and outcomes up to 2014."""

from dataclasses import asdict

import numpy as np
from scipy.optimize import minimize

from foreshock.core.forecasting.scores import crps
from foreshock.core.renewal.model import CONSTANTS, Constants, renewed

from .cases import Cases, cases_of
from .series import LAST_TRAINING_YEAR, futures, spot, stocks

#: Neighbouring days say much the same.
EVERY = 7
#: Each family's share of the loss, and each horizon's weight.
FAMILIES = {"spot prices": 0.45, "futures": 0.15, "stocks": 0.4}
HORIZONS = {1: 2.0, 2: 1.0, 3: 1.0, 6: 1.0, 12: 0.5}
START = Constants(half_heard=0.2, risk_days=120, nu=8, risk_scale=1, ensemble_scale=1)
#: The loss is flat towards normal errors, but hardly sees the tails that a 98 % range has to hold.
BOUNDS = Constants((0.05, 0.5), (20, 250), (4, 8), (0.7, 1.3), (0.7, 1.3))


def constants() -> None:
    cells = _weighted_cells()

    def loss(logs: np.ndarray) -> float:
        tried = Constants(*np.exp(logs))
        return 100 * sum(weight * _score(cases, tried) for weight, cases in cells)

    start, bounds = (np.log(list(asdict(one).values())) for one in (START, BOUNDS))
    best = minimize(loss, start, method="L-BFGS-B", bounds=bounds, options={"eps": 1e-4, "maxiter": 15})
    print(f"Best, with a loss of {best.fun:.2f}:", Constants(*np.exp(best.x).round(2).tolist()))
    print(f"In use, with {loss(np.log(list(asdict(CONSTANTS).values()))):.2f}:", CONSTANTS)


def _weighted_cells() -> list[tuple[float, Cases]]:
    """Weigh each series and horizon by its days, so that START has a loss of 1."""
    cells = []
    # The two prices of copper are nearly one.
    for family in ([one for one in spot() if "3M" not in one.name], futures(), stocks()):
        first = "2007" if family[0].kind == "price" else "1992"
        found = [
            (HORIZONS[horizon] * len(cases.outcome), cases)
            for prices in family
            for horizon, cases in cases_of(prices.study(first, LAST_TRAINING_YEAR), EVERY).items()
        ]
        share = FAMILIES[family[0].family] / sum(size for size, _ in found)
        cells += [(share * size / _score(cases, START), cases) for size, cases in found]
    return cells


def _score(cases: Cases, tried: Constants) -> float:
    """Return the mean CRPS, as a share of the day's price."""
    scores = crps(cases.whole(renewed(cases.ahead, tried)), cases.outcome)
    return float(np.mean(scores / np.exp(cases.ahead.last)))
