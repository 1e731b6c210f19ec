"""Nyholm (2019): Tables 2.1 and 4.1 to 4.3, on French's portfolios."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.stats import chi2

from foreshock.core import NoninvertibleArma, Predictability, q_hs
from foreshock.core.models.arma import ArmaFit
from foreshock.core.residuals.portmanteau import LAGS, autocorrelations

from .harness import Effort, Figure, Section, rate
from .nyholm_paper import TABLES_4_2_AND_4_3, TESTS
from .portfolios import BY_SIZE, SIZE, both_searches, quarterly

#: Where a search ends in the mode with large positive coefficients, which the thesis mostly reports.
PERSISTENT_START = (0.75, 0.75, 10.0, 5.0)

DEMEANING_REPLICATIONS, QUARTERS, NEAR_ONE = 1000, 290, 0.99

TABLE_2_1_NOTES = """
- **Local against global.** Near the printed estimates there is a mode that matches them to two of the thesis'
  standard errors for b of Bottom 30 %, and to one elsewhere. For three of the four portfolios another mode,
  with small negative coefficients, is higher.
- **`q_ac`.** The Hessian can make its variance indefinite and the statistic negative. With it we too get
  1.000 in the two cells where the thesis does, and in a third. The other p-values it brings no closer as a
  rule. Foreshock uses the model's own information.
- **`q_hs`** mostly moves towards the thesis' at the printed estimates. For Bottom 30 % it then rejects at lag
  12, though less firmly than in the thesis.
- **Unexplained:** why the printed estimates lie 0.2 to 1.3 log-likelihood units below our nearest mode.
  The data's vintage is an unlikely cause. The thesis' download is of January 2017, and our size portfolios of
  2022 [reproduce the fits](lanne-meitz-saikkonen.md#table-3-market-and-size-portfolios) that Lanne, Meitz and
  Saikkonen made by 2012. In side trials, a quarter less at either end, one more, simple or excess returns,
  and a shifted mean did not give the printed estimates either.
"""
TABLE_4_1_NOTES = """
- **Misprints.** The printed estimates of decile 4 are, digit for digit, those of Top 30 % in Table 2.1, and
  lie 25 log-likelihood units below the mode. The market's sigma and nu repeat Table 2.1's, although this
  sample is 46 quarters longer.
- **Local against global.** The thesis reports the negative mode for four deciles, and in each a positive one
  is higher. For deciles 6 to 9 the highest has b at or next to 1; the next two sections examine it.
- **`q_hs`.** The thesis' two rejections, at lag 12 in the two smallest deciles, appear at its estimates and
  not at our nearest mode.
- **Unexplained,** as in Table 2.1: the other printed estimates lie 0.6 to 2.8 units below our nearest mode.
"""
TABLE_4_2_NOTES = """
The printed tables show signs of searches that stopped at different modes. An LR p-value of 1.00 means that
the larger model fitted no better than the one inside it, as happens in our "local" column and never in the
default search. It stands beside a Wald p-value of 0.00 for the same hypothesis in several rows. Wald tests
of independence are near 0 whenever the search stays at a large coefficient, however little that mode gains
over the iid fit. So the verdicts on single portfolios depend on the search, as our two columns show; the
market's nonlinear predictability holds in both. The thesis does not give its starting points, and neither
search reproduces its p-values row by row: those differences stay unexplained. An empty cell is a Wald test
with b on its bound.
"""


DEMEANING_NOTES = """
With symmetric errors, demeaning does not make that mode more frequent.
"""


def hessian_q_ac(fit: ArmaFit, lag: int) -> float:
    """Return q_ac's p-value with the thesis' Omega, in which the estimates' covariance is the Hessian's."""
    rho = autocorrelations(fit.residuals.to_numpy(), lag)
    lam = np.column_stack([fit.a[0] ** np.arange(lag), -(fit.b[0] ** np.arange(lag))])
    omega = np.eye(lag) - fit.nobs * lam @ fit.covariance.to_numpy()[:2, :2] @ lam.T
    return float(chi2.sf(fit.nobs * rho @ np.linalg.solve(omega, rho), lag))


def _column(result: Predictability) -> list[float | None]:
    return [*result.arma.params, *(check.p_value for check in result.diagnostics), result.arma.loglik]


def _thesis_way(y: pd.Series, printed: tuple[float, ...], near: ArmaFit) -> list[float | None]:
    given = NoninvertibleArma(1, 1).fix(y, dict(zip(near.names, printed, strict=True)))
    p_values = [hessian_q_ac(near, lag) for lag in LAGS] + [q_hs(given, lag).p_value for lag in LAGS]
    return [*[None] * len(printed), *p_values, given.loglik]


def fitted_table(title: str, printed: dict, end: str, notes: str) -> Section:
    figures = []
    for name, row in printed.items():
        y = quarterly(BY_SIZE.get(name, (SIZE, name)), end)
        near, best = both_searches(y, row[:4])
        checks = (f"p of `{check.test}`({check.lag})" for check in near.diagnostics)
        labels = [*near.arma.names, *checks, "log-likelihood"]
        columns = _column(near), _thesis_way(y, row[:4], near.arma), _column(best)
        for label, paper, ours, *others in zip(labels, (*row, None), *columns, strict=True):
            figures.append(Figure(f"{name}: {label}", paper, ours, extra=others))
    design = f"""
Quarterly returns, 1947 to {end}, from the 2019 (market) and 2022 (size) vintages of French's files.
"Ours" searches from the thesis' estimates; "global" is Foreshock's default search. "Thesis' way" gives `q_hs`
and the log-likelihood at the printed estimates, and `q_ac` at ours with the thesis' Hessian in its variance.
"""
    return Section(title, design, figures, notes, ["thesis' way", "global"])


def mode_at_one() -> Section:
    figures, model = [], NoninvertibleArma(1, 1)
    for name in ("Dec 6", "Dec 7", "Dec 8", "Dec 9"):
        y = quarterly((SIZE, name), "2019-06")
        ours, *others = (model.fit(series).b[0] for series in (y, y.iloc[:-1], y - y.median()))
        figures.append(Figure(f"{name}: b1", None, ours, extra=others))
    design = "Not in the thesis. The highest mode of Table 4.1's series, and after two small changes to them."
    notes = "Either change unseats the mode, so it is no firm feature of the data. The verdict warns of it."
    return Section("The mode at b = 1", design, figures, notes, ["last quarter dropped", "median subtracted"])


def _ends_near_one(coefficient: float, rng: np.random.Generator) -> list[bool]:
    model = NoninvertibleArma(1, 1)
    y = model.simulate({"a1": coefficient, "b1": coefficient, "sigma": 10.0, "nu": 5.0}, QUARTERS, rng)
    return [model.fit(series).b[0] > NEAR_ONE for series in (y - y.mean(), y)]


def demeaning(effort: Effort) -> Section:
    figures = []
    for coefficient in (0.0, 0.75):
        hits = effort.repeat(
            partial(_ends_near_one, coefficient), DEMEANING_REPLICATIONS, f"nyholm demeaning {coefficient}"
        )
        figures.append(rate(f"a = b = {coefficient}", None, hits[:, 0], 0, extra=[hits[:, 1].mean()]))
    design = f"""
Not in the thesis. The share of {effort.replications(DEMEANING_REPLICATIONS):,} samples of length {QUARTERS},
with t(5) errors and a mean of 0, whose highest mode has b above {NEAR_ONE}. "Ours" demeans each sample.
"""
    return Section("Demeaning and the mode at b = 1", design, figures, DEMEANING_NOTES, ["not demeaned"])


def predictability_tables() -> Section:
    figures, agreements = [], np.zeros((2, len(TESTS)), dtype=int)
    for source, printed in TABLES_4_2_AND_4_3.items():
        y = quarterly(source, "2017")
        near, best = both_searches(y, PERSISTENT_START)
        for i, (test, paper) in enumerate(zip(TESTS, printed, strict=True)):
            local, wide = near.tests[test], best.tests[test]
            figures.append(
                Figure(f"{source[1]}: p of `{test}`", paper, wide.p_value, extra=[local.p_value], digits=2)
            )
            agreements[:, i] += [outcome.rejects == (paper < 0.05) for outcome in (wide, local)]
    wide_counts, local_counts = (", ".join(map(str, counts)) for counts in agreements)
    design = f"""
Quarterly returns, 1947 to 2017: the market's excess return, the 25 portfolios by size and book-to-market
(2025 vintage) and ten industries (2021 vintage). The thesis' five-industry portfolios and stock indices were
not at hand. "Ours" is the default search, and "local" one from a = b = 0.75.

Among the {len(TABLES_4_2_AND_4_3)} series, the decision at 5 % agrees with the thesis' in
{wide_counts} cases for {", ".join(f"`{test}`" for test in TESTS)};
with the local search, in {local_counts}.
"""
    return Section("Tables 4.2 and 4.3: predictability", design, figures, TABLE_4_2_NOTES, ["local"])
