"""The Exp-LM test written plainly, with a switch for each choice that its description leaves open."""

from dataclasses import dataclass

import numpy as np

LAGS, MAX_VAR_ORDER, CRITICAL_VALUE = 20, 3, 1.973
_PI = np.arange(-80, 81) / 100
_LOADINGS = np.sqrt(1 - _PI**2) * _PI ** np.arange(LAGS)[:, None]


@dataclass(frozen=True)
class Reading:
    """The defaults are Foreshock's choices."""

    #: Whiten by the upper Cholesky factor of the covariance's inverse, not the inverse of its lower factor.
    upper_root: bool = False
    centre_products: bool = True
    demean: bool = True

    def statistics(self, y: np.ndarray) -> list[float]:
        """Return Exp-LM with the covariance from a VAR without lags, with lags by AIC, and by BIC."""
        y = y - y.mean() if self.demean else y
        scores = np.array([y[lag:] @ y[:-lag] for lag in range(1, LAGS + 1)]) / np.sqrt(len(y))
        products = np.column_stack([y[LAGS:] * y[LAGS - lag : -lag] for lag in range(1, LAGS + 1)])
        if self.centre_products:
            products -= products.mean(axis=0)
        covariances = (products.T @ products / len(products), *_varhac(products))
        return [_exp_lm(self._whitened(scores, covariance)) for covariance in covariances]

    def _whitened(self, scores: np.ndarray, covariance: np.ndarray) -> np.ndarray:
        # The inverse's upper factor undoes the lower factor of the lags in reverse order. This way spares
        # the inversion, which a VAR with a root near 1 does not survive.
        lags = slice(None, None, -1 if self.upper_root else 1)
        return np.linalg.solve(np.linalg.cholesky(covariance[lags, lags]), scores[lags])[lags]


def _exp_lm(scores: np.ndarray) -> float:
    return float(np.logaddexp.reduce((scores @ _LOADINGS) ** 2 / 2) - np.log(len(_PI)))


def _varhac(products: np.ndarray) -> list[np.ndarray]:
    """Return the long-run covariance with each equation's number of lags chosen by AIC, and by BIC."""
    present, orders = products[MAX_VAR_ORDER:], np.arange(MAX_VAR_ORDER + 1)
    past = np.hstack([products[MAX_VAR_ORDER - lag : -lag] for lag in orders[1:]])
    moments, cross = past.T @ past, past.T @ present
    slopes = np.zeros((len(orders), *cross.shape))
    for order in orders[1:]:
        used = slice(order * LAGS)
        slopes[order, used] = np.linalg.solve(moments[used, used], cross[used])
    misfit = np.log((present**2).sum(axis=0) - (slopes * cross).sum(axis=1))
    covariances = []
    for penalty in (2, np.log(len(present))):
        best = np.argmin(misfit + penalty * LAGS * orders[:, None] / len(present), axis=0)
        chosen = slopes[best, :, np.arange(LAGS)].T
        total = chosen.reshape(MAX_VAR_ORDER, LAGS, LAGS).sum(axis=0)
        recoloured = (present - past @ chosen) @ np.linalg.inv(np.eye(LAGS) - total)
        covariances.append(recoloured.T @ recoloured / len(present))
    return covariances
