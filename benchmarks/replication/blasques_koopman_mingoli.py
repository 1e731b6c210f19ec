"""Blasques, Koopman and Mingoli (2024): the detrending experiment of section 4, and Tables 1 to 5."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from foreshock.core import Mar, Marst, diebold_mariano, hp_trend, polynomial_trend
from support.data import nickel, sea_level

from ..replay import replay
from .blasques_alternatives import other_polynomials, other_sea_levels
from .blasques_orders import criteria, table_1, table_4
from .harness import Effort, Figure, Section

TITLE = "Blasques, Koopman and Mingoli: MARST"

LENGTH, TRUTH, SAMPLES = 400, {"const": 0, "phi1": 0.6, "psi1": 0.6, "sigma": 1, "nu": 2}, 500
TRENDS = ("no trend", "random walk", "breaks")
METHODS = ("MARST", "cubic, then MAR", "HP, then MAR")

#: The Brier score, and the Diebold-Mariano statistic of MARST against the model.
TABLE_2 = {
    "marst": (0.37, None),
    "mar_poly": (0.45, -1.67),
    "garch_t": (0.33, 1.05),
    "random_walk": (0.44, -2.04),
}
TABLE_3 = (
    {"marst": (0.44, None), "random_walk": (1.20, -13.88), "garch_t": (0.60, -2.36)},
    {"marst": (0.45, None), "random_walk": (0.44, 0.19), "garch_t": (0.38, 1.26)},
    {"marst": (0.24, None), "random_walk": (0.32, -2.16), "garch_t": (0.24, 0.59)},
)
TABLE_5 = {
    "marst": (0.52, None),
    "mar_poly": (0.63, -2.83),
    "arima": (0.59, -1.99),
    "random_walk": (0.66, -2.33),
}
#: Where Table 3's subsamples begin and end among the 190 months: by its own averages, and by the text.
IMPLIED_CUTS, STATED_CUTS = (0, 10, 120, 190), (0, 24, 144, 190)


def replicate(effort: Effort) -> Iterator[Section]:
    yield detrending(effort)
    yield criteria()
    yield table_1()
    scores = brier_scores(nickel(), "commodity", TABLE_2, 190)
    yield table_2(scores)
    yield other_polynomials(TABLE_2["mar_poly"][0])
    yield table_3(scores)
    yield table_4()
    yield table_5(brier_scores(sea_level(), "sea_level", TABLE_5, 30))
    yield other_sea_levels({model: score for model, (score, _) in TABLE_5.items()})


def _estimates(trend: str, rng: np.random.Generator) -> list[list[float]]:
    y = Mar(1, 1).simulate(TRUTH, LENGTH, seed=rng)
    if trend == "random walk":
        y = y + np.cumsum(rng.normal(0.1, 0.5, LENGTH))
    elif trend == "breaks":
        y = y + np.interp(np.linspace(0, 1, LENGTH), [0, 0.4, 0.6, 1], [0, 40, 10, 60])
    detrended = (y - polynomial_trend(y).values, y - hp_trend(y, per_year=12).values)
    fits = [Marst(1, 1).fit(y), *(Mar(1, 1).fit(rest) for rest in detrended)]
    return [[fit.params["phi1"], fit.params["psi1"]] for fit in fits]


def detrending(effort: Effort) -> Section:
    figures = []
    for trend in TRENDS:
        estimates = effort.repeat(partial(_estimates, trend), SAMPLES, f"detrending, {trend}")
        for (i, method), (j, name) in ((m, n) for m in enumerate(METHODS) for n in enumerate("φψ")):
            values = estimates[:, i, j]
            error = values.std(ddof=1) / np.sqrt(len(values))
            quartiles = np.quantile(values, [0.25, 0.75]).tolist()
            figures.append(Figure(f"{trend}: {method}, {name}", None, values.mean(), error, quartiles))
    design = f"""
Mean estimates of φ = ψ = 0.6 in {effort.replications(SAMPLES)} MAR(1,1) series of {LENGTH} observations
with t(2) errors, to which a trend is added. The paper shows box plots of 100 series and gives no figures.
Nor does it give the trends' sizes: here the walk has steps of mean 0.1 and deviation 0.5, and the broken
line runs through 0, 40, 10 and 60.
"""
    return Section("Section 4: detrending", design, figures, DETRENDING, ("lower quartile", "upper quartile"))


def brier_scores(y: pd.Series, kind: str, paper: dict, count: int) -> pd.DataFrame:
    """Backfill the last `count` observations, and return each model's score at each origin."""
    rivals = [model for model in paper if model != "marst"]
    marst = {"order": [1, 1], "search": "paper", "horizons": [1], "baselines": rivals}
    settings = {"kind": kind, "transform": "none", "verdicts": "paper", "marst": marst}
    settings["analyses"] = ["marst", "baselines"]
    with tempfile.TemporaryDirectory() as folder:
        store = replay(
            Path(folder), {"series": (y, settings)}, y.index[-count - 1].date(), y.index[-1].date()
        )
        scores = store.frame("SELECT origin, model, brier FROM forecast_scores")
    return scores.pivot(index="origin", columns="model", values="brier")


def _results(scores: pd.DataFrame, paper: dict) -> Iterator[tuple[str, float, float]]:
    for model, (score, statistic) in paper.items():
        yield f"{model}: Brier score", score, scores[model].mean()
        if statistic is not None:
            yield (
                f"{model}: MARST against it",
                statistic,
                diebold_mariano(scores["marst"], scores[model]).statistic,
            )


def table_2(scores: pd.DataFrame) -> Section:
    design = """
`foreshock backfill` on the 190 months to October 2022: MARST(1,1) in levels, one step ahead, on an
expanding window. A negative Diebold–Mariano statistic favours MARST.
"""
    figures = [Figure(*result, digits=2) for result in _results(scores, TABLE_2)]
    return Section("Table 2: forecasts of nickel", design, figures, NICKEL_SCORES)


def table_3(scores: pd.DataFrame) -> Section:
    figures = []
    for i, paper in enumerate(TABLE_3):
        implied, stated = (
            _results(scores[cuts[i] : cuts[i + 1]], paper) for cuts in (IMPLIED_CUTS, STATED_CUTS)
        )
        for (label, printed, ours), (*_, other) in zip(implied, stated, strict=True):
            figures.append(Figure(f"part {i + 1}, {label}", printed, ours, extra=[other], digits=2))
    design = """
The parts are shown only in a figure. The text dates the middle one from 2009 to 2018, but then the paper's
own parts would average to 0.40 for MARST and 0.51 for the Gaussian walk, not to the 0.37 and 0.44 of its
Table 2. So we infer the cuts. The walk scores 1.20 only if every month leaves the band, which holds from
January to October 2007, and Table 2's averages then need a last part of about 70 months, from 2017. The
last column follows the text.
"""
    return Section(
        "Table 3: three parts of the nickel sample", design, figures, PARTS, ("cut as in the text",)
    )


def table_5(scores: pd.DataFrame) -> Section:
    design = "`foreshock backfill` on the last 30 observations of 2022, with the settings of Table 2."
    figures = [Figure(*result, digits=2) for result in _results(scores, TABLE_5)]
    return Section("Table 5: forecasts of sea level", design, figures, SEA_SCORES)


DETRENDING = """
The paper finds that MARST distorts the estimates much as detrending does. That holds without a trend and
with the walk: MARST errs a little upwards and the HP filter a little downwards. It does not hold for breaks
of this size, which neither one drift nor a cubic can follow: the rest of the trend passes for persistence,
and only the HP filter stays near 0.6. The outcome depends on the size of the breaks, which is our choice.
"""

NICKEL_SCORES = """
MARST and both walks come within 0.02 of the paper, and every comparison has its sign. The detrended MAR
does better here than there; the next table looks for the cause.
"""

PARTS = """
With the inferred cuts all nine scores come within about 0.02 of the paper's; only the walk's 1.20 does so
by construction. The statistics are less stable than the scores. Those of part 1 rest on ten months, too few
to estimate a long-run variance, and the one whose sign differs compares two scores that the paper prints as
equal.
"""

SEA_SCORES = """
MARST leads all three alternatives, as in the paper, but by less, and only its lead over the walk is
significant. The data differ. The walk has no parameter to get wrong: it scores 0.15 in a period that stays
within the band and 1.20 in one that does not, so 10 of our 30 changes leave the band and about 15 of the
paper's.
"""
