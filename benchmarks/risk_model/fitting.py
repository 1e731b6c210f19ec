"""Fit the regression's weights, by the quantile loss of both tails over many series."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import stdtrit

from foreshock.core.risk import weights as shipped
from foreshock.core.risk.predictors import Predictors
from foreshock.core.risk.regression import FAR, FITTED_HORIZONS, Weights, stretched_t

from .series import Series, has_split, training

PARTS = {
    "scale": (
        *("constant", "last_day", "last_week", "last_week_squared", "long_run", "long_run_above"),
        *("trend", "trend_size", "leverage_days", "leverage_trend", "tail_weight"),
        *("weekday", "anniversary", "near_anniversary", "recent_surprises"),
    ),
    "tilt": ("constant", "last_week", "long_run", "trend", "leverage", "tail_imbalance"),
    "centre": ("constant", "echo"),
}
#: How much each family counts, whatever its number of days.
SHARES = {
    "US stocks": 0.33,
    "US stocks, closes": 0.1,
    "Indian stocks": 0.08,
    "currencies": 0.22,
    "indices": 0.14,
    "portfolios": 0.09,
    "oil": 0.04,
}
LEVELS = np.array([0.05, 0.025, 0.01])
WARM_UP = 500
#: Outcomes over many days overlap and say less, so their weights are shrunk more.
RIDGE = {1: 0.002, 5: 0.075, 20: 0.3}
#: In units of the base. One broken peg must not set the volatility of all series.
_LARGEST_OUTCOME = 15


def examples(pool: Sequence[Series], horizon: int) -> pd.DataFrame:
    """A row for each origin: the predictors, the outcome in units of the base, and the row's weight."""
    tables = []
    for number, series in enumerate(pool):
        history = series.history
        step = min(horizon, 3)
        known = np.arange(WARM_UP + number % step, len(history.returns) - horizon + 1, step)
        known = known[~has_split(series, known, horizon)]
        predictors = Predictors(history, known)
        unit = predictors.base * np.sqrt(horizon)
        sums, squares = (np.cumsum(np.r_[0, history.returns**power]) for power in (1, 2))
        columns = {
            "outcome": (sums[known + horizon] - sums[known]) / unit,
            "variance": (squares[known + horizon] - squares[known]) / unit**2,
            "unit": unit,
            "known": known,
            "year": history.return_dates[known - 1].astype("datetime64[Y]").astype(int),
        }
        tables.append(
            pd.DataFrame(predictors.at(horizon) | columns).assign(series=number, family=series.family)
        )
    rows = pd.concat(tables, ignore_index=True)
    return rows.assign(weight=rows["family"].map(SHARES) / rows.groupby("family")["year"].transform("size"))


def t_quantiles(nu: float, levels: np.ndarray = LEVELS) -> np.ndarray:
    return stdtrit(nu, levels) * np.sqrt(1 - 2 / nu)


def fit(
    rows: pd.DataFrame, horizon: int, parts: Mapping[str, Sequence[str]] = PARTS
) -> tuple[list[np.ndarray], float]:
    """Return the weights of scale, tilt and centre, and the degrees of freedom."""
    weight = (rows["weight"] / rows["weight"].sum()).to_numpy()
    y = rows["outcome"].to_numpy().clip(-_LARGEST_OUTCOME, _LARGEST_OUTCOME)
    designs = [rows[list(names)].to_numpy() for names in parts.values()]
    # The search moves in uncorrelated combinations of the predictors, where it needs few steps.
    moments = [(x.T * weight) @ x for x in designs]
    turns = [np.linalg.inv(np.linalg.cholesky(m + 1e-5 * np.eye(len(m)))).T for m in moments]
    penalties = [
        RIDGE[horizon] * np.diag(m) * ((np.array(n) != "constant") | (part == "centre"))
        for m, (part, n) in zip(moments, parts.items(), strict=True)
    ]
    ends = np.cumsum([len(names) for names in parts.values()])

    def unpack(point: np.ndarray) -> tuple[list[np.ndarray], float]:
        return [turn @ piece for turn, piece in zip(turns, np.split(point, ends), strict=False)], 2 + np.exp(
            3 * point[-1]
        )

    def objective(point: np.ndarray) -> tuple[float, np.ndarray]:
        pieces, nu = unpack(point)
        scale, tilt, centre = (x @ piece for x, piece in zip(designs, pieces, strict=True))
        quantiles, loss, by_nu = t_quantiles(nu), 0.0, 0.0
        moved = (t_quantiles(nu + 1e-5) - quantiles) / 1e-5
        slopes = np.zeros((3, len(y)))
        for sign in (1, -1):
            width, distance = np.exp(scale + sign * tilt), sign * (y - centre)
            for level, quantile, move in zip(LEVELS, quantiles, moved, strict=True):
                error = distance - width * quantile
                slope = weight * (1 - (error < 0) / level) / (2 * len(LEVELS))
                loss, by_width = loss + slope @ error, -slope * width
                by_nu += move * by_width.sum()
                slopes[0] += quantile * by_width
                slopes[1] += sign * quantile * by_width
                slopes[2] -= sign * slope
        loss += sum(penalty @ piece**2 for penalty, piece in zip(penalties, pieces, strict=True))
        each = zip(slopes, designs, penalties, pieces, turns, strict=True)
        gradient = [(slope @ x + 2 * penalty * piece) @ turn for slope, x, penalty, piece, turn in each]
        return loss, np.concatenate([*gradient, [3 * (nu - 2) * by_nu]])

    found = minimize(
        objective, np.r_[np.zeros(ends[-1]), 0.5], jac=True, method="L-BFGS-B", options={"ftol": 2e-7}
    )
    return unpack(found.x)


def far_tail(
    rows: pd.DataFrame, pieces: Sequence[np.ndarray], nu: float, parts: Mapping[str, Sequence[str]] = PARTS
) -> float:
    """Return how far the outcomes in both far tails reach into them on average, over the t law's reach."""
    scale, tilt, centre = (rows[list(names)] @ w for names, w in zip(parts.values(), pieces, strict=True))
    distance = rows["outcome"].clip(-_LARGEST_OUTCOME, _LARGEST_OUTCOME) - centre
    edge, integral = stretched_t(np.array(FAR), nu, 1.0)
    excess = distance.abs() / np.exp(scale - np.sign(distance) * tilt) + edge
    return float(np.average(excess, weights=rows["weight"] * (excess > 0)) / (edge - integral / FAR))


def fit_weights(pool: Sequence[Series]) -> Weights:
    columns = []
    for horizon in FITTED_HORIZONS:
        rows = examples(pool, horizon)
        pieces, nu = fit(rows, horizon)
        ratio = rows["variance"] / np.exp(2 * rows[list(PARTS["scale"])] @ pieces[0])
        deviation = np.sqrt(np.average(ratio.clip(upper=_LARGEST_OUTCOME**2), weights=rows["weight"]))
        shape = round(nu, 1), round(deviation, 3), round(far_tail(rows, pieces, nu), 2)
        columns.append([*np.concatenate(pieces).round(3), *shape])
    lines = map(tuple, np.array(columns).T.tolist())
    parts = {part: {name: next(lines) for name in names} for part, names in PARTS.items()}
    return Weights(**parts, nu=next(lines), deviation=next(lines), far_tail=next(lines))


def write_weights() -> None:
    """Fit the weights again, and write core/risk/weights.py."""
    lines = [
        '"""The regression\'s weights at 1, 5 and 20 days, from data up to 2014.\n',
        'Written by python -m benchmarks.risk_model weights.\n"""\n',
        "from .regression import Weights\n",
        "WEIGHTS = Weights(",
    ]
    for part, values in vars(fit_weights(training())).items():
        if part in PARTS:
            lines += [
                f"    {part}={{",
                *(f'        "{name}": {row},' for name, row in values.items()),
                "    },",
            ]
        else:
            lines.append(f"    {part}={values},")
    text = "\n".join([*lines, ")\n"])
    Path(shipped.__file__).write_text(text, encoding="utf-8")
    print(text)
