"""Wu (2011): least absolute deviations and least squares for general ARMA models."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from foreshock.core import GeneralArma, Lad, jarque_bera, mcleod_li, select_ar_order
from support.data import microsoft

from .harness import Effort, Figure, Section
from .wu_readings import REPLICATIONS, Cell, readings

TITLE = "Wu: least absolute deviations"
NOBS = 100
ALPHAS = (0.5, 1.0, 1.5)

#: A coefficient's value and, for each α, the printed mean and deviation of LAD and then of least squares.
Model = dict[str, tuple[float, tuple[tuple[float, float, float, float], ...]]]
TABLES: dict[str, tuple[Model, Model]] = {
    "Table 1: AR(1)": (
        {"ar1": (0.5, ((0.5000, 5.0648e-5, 0.5000, 0.0030),
                       (0.4993, 0.0080, 0.5006, 0.0258),
                       (0.5002, 0.0391, 0.4918, 0.0530)))},
        {"ar1": (1.2, ((1.2000, 3.4469e-5, 1.1997, 0.0098),
                       (1.1998, 0.0066, 1.2007, 0.0310),
                       (1.2055, 0.0355, 1.2125, 0.0483)))},
    ),
    "Table 2: MA(1)": (
        {"ma1": (0.5, ((0.5000, 5.4845e-5, 0.4998, 0.0026),
                       (0.4993, 0.0083, 0.4983, 0.0266),
                       (0.5013, 0.0350, 0.5000, 0.0553)))},
        {"ma1": (1.2, ((1.2000, 3.7825e-5, 1.2003, 0.0095),
                       (1.2013, 0.0084, 1.1990, 0.0356),
                       (1.2042, 0.0382, 1.1942, 0.0644)))},
    ),
    "Table 3: ARMA(1,1)": (
        {"ar1": (0.5, ((0.5000, 7.1848e-5, 0.5000, 0.0048),
                       (0.4992, 0.0092, 0.4997, 0.0281),
                       (0.4948, 0.0391, 0.4981, 0.0527))),
         "ma1": (1.2, ((1.2000, 5.6999e-5, 1.2012, 0.0110),
                       (1.2028, 0.0088, 1.2030, 0.0375),
                       (1.2186, 0.0471, 1.2189, 0.0696)))},
        {"ar1": (1.2, ((1.2000, 4.4627e-5, 1.2022, 0.0143),
                       (1.2008, 0.0079, 1.2074, 0.0357),
                       (1.2084, 0.0369, 1.2221, 0.0564))),
         "ma1": (0.5, ((0.5000, 7.0291e-5, 0.4962, 0.0109),
                       (0.4970, 0.0094, 0.4944, 0.0384),
                       (0.4905, 0.0393, 0.4898, 0.0602)))},
    ),
}  # fmt: skip


def replicate(effort: Effort) -> Iterator[Section]:
    cells = {
        title: [cell for model in models for row in range(len(ALPHAS)) for cell in run(effort, model, row)]
        for title, models in TABLES.items()
    }
    yield readings([cell for table in cells.values() for cell in table])
    design = (
        f"{effort.replications(REPLICATIONS):,} series of {NOBS} observations with symmetric stable errors "
        f"(the paper: {REPLICATIONS:,}). LAD searches every split; least squares is held to the true one."
    )
    for title, table in cells.items():
        figures = [figure for cell in table for figure in cell.figures()]
        yield Section(title, design, figures, DIFFERENCES[title], ["untrimmed", "wrong split"])
    yield without_padding(effort)
    yield microsoft_volume()


def simulate(truth: dict[str, float], alpha: float, rng: np.random.Generator) -> tuple[Lad, np.ndarray]:
    model = Lad(int("ar1" in truth), int("ma1" in truth))
    return model, model.simulate(truth | {"alpha": alpha, "beta": 0, "sigma": 1, "mu": 0}, NOBS, rng)


def estimate(truth: dict[str, float], alpha: float, rng: np.random.Generator) -> list[np.ndarray]:
    """Return LAD over every split, then least squares and LAD at the true one."""
    model, y = simulate(truth, alpha, rng)
    noncausal, noninvertible = (int(truth.get(name, 0) > 1) for name in ("ar1", "ma1"))
    true_split = GeneralArma(model.p - noncausal, noncausal, model.q - noninvertible, noninvertible)
    lad, least_squares = model.fit(y), replace(true_split, errors="gaussian").fit(y)
    found = (lad.params, least_squares.conventional, lad.splits[true_split].conventional)
    return [estimates.to_numpy() for estimates in found]


def _design(truth: dict[str, float], alpha: float) -> str:
    return ", ".join(f"{name} = {value}" for name, value in truth.items()) + f", α = {alpha}"


def run(effort: Effort, model: Model, row: int) -> Iterator[Cell]:
    truth, alpha = {name: value for name, (value, _) in model.items()}, ALPHAS[row]
    design = _design(truth, alpha)
    found = effort.repeat(partial(estimate, truth, alpha), REPLICATIONS, design)
    for (name, (_, printed)), (lad, least_squares, held) in zip(model.items(), found.T, strict=True):
        which = f" {name}" * (len(model) > 1)
        yield Cell(f"{design}: LAD{which}", alpha, *printed[row][:2], lad, held)
        yield Cell(f"{design}: LS{which}", alpha, *printed[row][2:], least_squares)


def regress(ar1: float, alpha: float, rng: np.random.Generator) -> float:
    """Return least squares without padding: a regression on the lag, or the inverse of one on the lead."""
    _, y = simulate({"ar1": ar1}, alpha, rng)
    cross = y[1:] @ y[:-1]
    return cross / (y[:-1] @ y[:-1]) if ar1 < 1 else y[1:] @ y[1:] / cross


def without_padding(effort: Effort) -> Section:
    figures = []
    for ar1, printed in (model["ar1"] for model in TABLES["Table 1: AR(1)"]):
        for alpha, (*_, centre, spread) in zip(ALPHAS, printed, strict=True):
            design = _design({"ar1": ar1}, alpha)
            found = effort.repeat(partial(regress, ar1, alpha), REPLICATIONS, design)
            figures += Cell(f"{design}: LS", alpha, centre, spread, found).figures()
    design = (
        "The series of Table 1 again, with least squares as an ordinary regression on the observed pairs."
    )
    figures = [replace(figure, extra=figure.extra[:1]) for figure in figures]
    return Section("Table 1: least squares without the padding", design, figures, NO_PADDING, ["untrimmed"])


def microsoft_volume() -> Section:
    y = microsoft()
    fit, causal = Lad(3).fit(y - y.mean()), select_ar_order(y)
    law = fit.error_law.params
    printed = {"ar1": -0.0643, "ar2": -3.3954, "ar3": 6.4155}
    figures = [
        Figure("order by AIC", 3, causal.order, digits=0),
        Figure("noncausal roots", 3, fit.model.noncausal, digits=0),
    ]
    figures += [Figure(name, value, fit.params[name]) for name, value in printed.items()]
    ar1, ar2, ar3 = printed.values()
    leads = {"psi1": -ar2 / ar3, "psi2": -ar1 / ar3, "psi3": 1 / ar3}
    figures += [Figure(name, value, fit.best.params[name]) for name, value in leads.items()]
    at_paper = fit.model.fix(y - y.mean(), leads | {"sigma": 1}).objective
    figures.append(Figure("sum of absolute residuals, on our data", at_paper, fit.best.objective))
    printed = {"eta1": 0.5139, "eta2": 0.0237, "eta3": 0.1378}
    figures += [Figure(f"causal fit, {name}", value, causal.params[name]) for name, value in printed.items()]
    printed = {"alpha": 1.9200, "beta": 0.3069, "sigma": 1.3832, "mu": -0.0539}
    figures += [Figure(f"errors, {name}", value, law[name]) for name, value in printed.items()]
    figures += [
        Figure("Jarque–Bera p, the series", 0.0021, jarque_bera(y).p_value, digits=4),
        Figure("Jarque–Bera p, LAD's residuals", 3.741e-6, jarque_bera(fit.residuals).p_value, digits=7),
        Figure("McLeod–Li p at 10 lags, LAD's residuals", None, mcleod_li(fit.residuals).p_value),
        Figure("McLeod–Li p at 10 lags, causal residuals", None, mcleod_li(causal.residuals).p_value),
    ]
    design = "Demeaned log volume, 1996-06-03 to 1999-05-27, from Yahoo."
    return Section("Microsoft", design, figures, MICROSOFT_DIFFERENCES)


DIFFERENCES = {
    "Table 1: AR(1)": """
Least squares lies higher than the paper's at ar1 = 1.2, for every α. The likely cause is the padding with
zeros: see [the table without it](#table-1-least-squares-without-the-padding).
""",
    "Table 2: MA(1)": """
The deviation of least squares for ma1 = 1.2 at α = 1.5 is not explained. It is not our search, which finds
the least sum on a fine grid, nor the one residual by which Wu's sum is shorter than the series. The paper's
figure lies between our trimmed and untrimmed ones, so a somewhat different trim would give it.
""",
    "Table 3: ARMA(1,1)": """
The deviation of least squares for ar1 = 1.2 at α = 0.5 is not explained. It is just over three errors from
the paper's, and among the figures that depend most on the trim: untrimmed, it is 29 times as large.
""",
}

NO_PADDING = """
Wu's objective pads the series with zeros, and Foreshock follows it. For least squares that adds one square
to the regression's denominator, which shrinks a lead and so raises its inverse, ar1. Without the padding the
printed means are all met, so the paper's least squares seems to have left it out. This too we inferred after
seeing the figures, and one figure speaks against it: the deviation in bold is met only with the padding.

These estimates are a closed form, and untrimmed they are still far from the printed ones. So no search and no
choice of starting values can stand in for the trim.
"""

MICROSOFT_DIFFERENCES = """
The paper used an older copy of the data, as the small differences in the causal fit show. The conventional
coefficients are ratios with psi3 below the line, which magnifies differences; as leads, the two fits are
within 0.02, and their sums within 0.02 %. The errors' scale follows ar3. The paper says that the McLeod–Li
test favours the noncausal fit, without figures; at 10 lags it does, but it rejects neither.
"""
