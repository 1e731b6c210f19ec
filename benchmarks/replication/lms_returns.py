"""Lanne, Meitz and Saikkonen (2012): Table 3, on the market and the size portfolios."""

from dataclasses import replace

import pandas as pd

from foreshock.core import AllPass, Predictability, exp_lm

from .harness import Figure, Section
from .lms_exp_lm import INFERRED
from .lms_paper import BOTTOM_ALLPASS, TABLE_3, TESTS
from .portfolios import BY_SIZE, both_searches, quarterly

NOTES = """
- **The last quarter.** Without it the three size portfolios' a and b agree with the paper's to 0.003, and
  their standard errors to 0.002. So the paper's fits seem to end one quarter before its stated sample. That
  matters most for Bottom 30 %, whose likelihood is flat along a = b.
- **Exp-LM.** The paper prints the BIC weighting with three lags at the most. The reading chosen on Table 2's
  simulated rates alone gives its three size portfolios' statistics to 0.012. No statistic is near rejecting.
- **A search that stopped short.** For Bottom 30 % the paper calls a = -0.072 the all-pass model's global
  optimum. Our likelihood there, with the iid model's sigma and nu, gives its `lr_iid_ap`, but rises further
  to a = -0.18. "Ours" stays at the positive mode, which is below the iid fit: hence its p-value of 1.
- **The market** comes closer under both readings, but not as close as the size portfolios do. That points to
  a revision of this one series, which we cannot confirm without the paper's download.
- **Local against global.** For three of the four series a mode with small negative coefficients is higher.
  It changes the Wald test of independence, whose tiny p-values belong to the paper's mode. Both searches
  agree with the paper that there is no autocorrelation.
"""


def _column(result: Predictability) -> list[float | None]:
    fit = result.arma
    estimates = [value for estimate in fit.estimates() for value in (estimate.estimate, estimate.std_error)]
    return [*estimates, fit.loglik, *(result.tests[test].p_value for test in TESTS[:4])]


def _figures(name: str, y: pd.Series) -> list[Figure]:
    estimates, errors, p_values, statistic = TABLE_3[name]
    near, best = both_searches(y, estimates)
    shorter = both_searches(y.iloc[:-1], estimates)[0]
    printed = []
    for parameter, estimate, error in zip(near.arma.names, estimates, errors, strict=True):
        printed += [(parameter, estimate), ("its standard error", error)]
    printed.append(("log-likelihood", None))
    printed += [(f"p of `{test}`", p) for test, p in zip(TESTS[:4], p_values, strict=True)]
    figures = [
        Figure(f"{name}: {label}", paper, ours, extra=others)
        for (label, paper), ours, *others in zip(printed, *map(_column, (near, shorter, best)), strict=True)
    ]
    by_bic, inferred = exp_lm(y, "varhac_bic").statistic, INFERRED.statistics(y.to_numpy())[-1]
    return [*figures, Figure(f"{name}: Exp-LM, BIC", statistic, by_bic, extra=[inferred, None])]


def _printed_allpass() -> list[Figure]:
    """The LR tests of Bottom 30 % with the all-pass model at the coefficient that the paper's text gives."""
    name = "Bottom 30 %"
    y, (estimates, _, p_values, _) = quarterly(BY_SIZE[name], "2007").iloc[:-1], TABLE_3[name]
    near, best = both_searches(y, estimates)
    given = replace(near, allpass=AllPass().fix(y, {"a1": BOTTOM_ALLPASS, **near.iid.params}))
    label = f"{name}, all-pass"
    figures = [
        Figure(f"{label}: a1 at the highest mode", BOTTOM_ALLPASS, None, extra=[best.allpass.a[0], None])
    ]
    for test in ("lr_ap", "lr_iid_ap"):
        paper, ours = p_values[TESTS.index(test)], given.tests[test].p_value
        figures.append(Figure(f"{label} at the paper's a1: p of `{test}`", paper, None, extra=[ours, None]))
    return figures


def table_3() -> Section:
    figures = [figure for name in TABLE_3 for figure in _figures(name, quarterly(BY_SIZE[name], "2007"))]
    figures += _printed_allpass()
    design = """
Quarterly returns, 1947 to 2007, from the 2019 (market) and 2022 (size) vintages of French's files.
"Ours" searches from the paper's estimates; "global" is Foreshock's default search. "Inferred" is a reading
that we found after seeing the figures: the fits leave out the last quarter, 2007Q4, after demeaning, and
Exp-LM takes all quarters and the reading inferred from Table 2.
"""
    return Section("Table 3: market and size portfolios", design, figures, NOTES, ["inferred", "global"])
