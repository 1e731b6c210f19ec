"""What each part adds on the training series up to 2014, each year scored by a fit without it."""

import numpy as np
import pandas as pd

from foreshock.core.risk.ensemble import blend, garch_share
from foreshock.core.risk.gjr_garch import gjr_garch
from foreshock.core.risk.regression import FITTED_HORIZONS
from foreshock.core.risk.request import Request

from ..timing import print_table
from .fitting import PARTS, SHARES, examples, fit, t_quantiles
from .record import LEVEL, quantile_loss
from .series import training

GROUPS = {
    "earnings days": ("anniversary", "near_anniversary", "recent_surprises"),
    "the series' habits": (
        *("leverage", "leverage_days", "leverage_trend", "tail_weight", "tail_imbalance"),
        *("echo", "weekday"),
    ),
}
GARCH_SHARES = (0, 0.2, 0.3, 0.35, 0.5, 0.7)
FOLDS = 3


def choices() -> None:
    """Print the share of GJR-GARCH's quantile loss that each variant saves."""
    lines = []
    for horizon in FITTED_HORIZONS:
        rows = examples(training(), horizon)
        rows["garch"] = np.concatenate([_garch(own, horizon) for _, own in rows.groupby("series")])
        whole, chosen = _held_out(rows, horizon, ()), garch_share(rows["leverage"].to_numpy(), horizon)
        variants = {"as chosen": (whole, chosen)}
        variants |= {f"GARCH counts {share}": (whole, share) for share in GARCH_SHARES}
        variants |= {
            f"without {name}": (_held_out(rows, horizon, group), chosen) for name, group in GROUPS.items()
        }
        for name, (quantiles, share) in variants.items():
            saved = _saved(rows, blend(quantiles, rows["garch"].to_numpy(), share))
            lines.append([horizon, name, *saved[list(SHARES)].round(1), round(saved @ pd.Series(SHARES), 2)])
    print_table(["days", "variant", *SHARES, "all"], lines)


def _garch(rows: pd.DataFrame, horizon: int) -> np.ndarray:
    history = training()[rows["series"].iloc[0]].history
    asked = (rows["known"].to_numpy(), np.array([horizon]), np.array([LEVEL]))
    return gjr_garch(Request(history, *asked)).tails[:, 0, 0, 0, 0]


def _held_out(rows: pd.DataFrame, horizon: int, dropped: tuple[str, ...]) -> np.ndarray:
    parts = {part: [name for name in names if name not in dropped] for part, names in PARTS.items()}
    quantiles = np.empty(len(rows))
    for fold in range(FOLDS):
        held = rows["year"] % FOLDS == fold
        pieces, nu = fit(rows[~held], horizon, parts)
        scale, tilt, centre = (
            rows.loc[held, names] @ w for names, w in zip(parts.values(), pieces, strict=True)
        )
        quantiles[held] = centre + np.exp(scale + tilt) * t_quantiles(nu, np.array(LEVEL))
    return quantiles * rows["unit"].to_numpy()


def _saved(rows: pd.DataFrame, quantiles: np.ndarray) -> pd.Series:
    lost = -np.expm1(rows["outcome"] * rows["unit"])
    ours, theirs = (quantile_loss(lost, -np.expm1(q)) for q in (quantiles, rows["garch"]))
    sums = (
        rows.assign(ours=ours, theirs=theirs).dropna().groupby(["family", "series"])[["ours", "theirs"]].sum()
    )
    return (100 * (1 - sums["ours"] / sums["theirs"])).groupby("family").mean()
