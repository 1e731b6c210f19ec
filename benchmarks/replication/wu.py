"""Wu (2011): least absolute deviations and least squares for general ARMA models."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from foreshock.core import GeneralArma, Lad, jarque_bera, mcleod_li, select_ar_order
from support.data import microsoft

from .harness import Effort, Figure, Section, statistic

TITLE = "Wu: least absolute deviations"
NOBS, REPLICATIONS = 100, 1000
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
    yield Section("How the tables are read", READING, [])
    for title, models in TABLES.items():
        figures = [
            figure for model in models for i in range(len(ALPHAS)) for figure in cell(effort, model, i)
        ]
        design = (
            f"{effort.replications(REPLICATIONS):,} series of {NOBS} observations with symmetric stable "
            f"errors (the paper: {REPLICATIONS:,}). LAD searches every split; least squares is held to the "
            "true one."
        )
        yield Section(title, design, figures, DIFFERENCES.get(title, ""), ["untrimmed", "wrong split"])
    yield microsoft_volume()


def estimate(truth: dict[str, float], alpha: float, rng: np.random.Generator) -> list[np.ndarray]:
    model = Lad(int("ar1" in truth), int("ma1" in truth))
    y = model.simulate(truth | {"alpha": alpha, "beta": 0, "sigma": 1, "mu": 0}, NOBS, rng)
    noncausal, noninvertible = (int(truth.get(name, 0) > 1) for name in ("ar1", "ma1"))
    true_split = GeneralArma(
        model.p - noncausal, noncausal, model.q - noninvertible, noninvertible, "gaussian"
    )
    return [model.fit(y).params.to_numpy(), true_split.fit(y).conventional.to_numpy()]


def within_whiskers(estimates: np.ndarray, axis: int) -> np.ma.MaskedArray:
    """Hide what a boxplot shows as outliers: more than 1.5 interquartile ranges beyond a quartile."""
    low, high = np.quantile(estimates, [0.25, 0.75], axis=axis, keepdims=True)
    return np.ma.masked_where(np.abs(estimates - (low + high) / 2) > 2 * (high - low), estimates)


def trimmed_mean(estimates: np.ndarray, axis: int) -> np.ndarray:
    return within_whiskers(estimates, axis).mean(axis=axis)


def trimmed_deviation(estimates: np.ndarray, axis: int) -> np.ndarray:
    return np.abs(within_whiskers(estimates, axis).anom(axis=axis)).mean(axis=axis)


def cell(effort: Effort, model: Model, row: int) -> Iterator[Figure]:
    truth, alpha = {name: value for name, (value, _) in model.items()}, ALPHAS[row]
    design = ", ".join(f"{name} = {value}" for name, value in truth.items()) + f", α = {alpha}"
    found = effort.repeat(partial(estimate, truth, alpha), REPLICATIONS, design)
    for i, (name, (value, printed)) in enumerate(model.items()):
        for j, method in enumerate(("LAD", "LS")):
            estimates, (centre, spread) = found[:, j, i], printed[row][2 * j : 2 * j + 2]
            label = f"{design}: {method}" + f" {name}" * (len(model) > 1)
            wrong = f"{np.mean((np.abs(estimates) > 1) != (value > 1)):.1%}" if method == "LAD" else None
            whole = [f"{estimates.mean():.4g}", wrong]
            yield statistic(
                f"{label}, mean", centre, estimates, REPLICATIONS, trimmed_mean, extra=whole, digits=4
            )
            whole, digits = (
                [f"{np.abs(estimates - estimates.mean()).mean():.3g}", None],
                6 if spread < 1e-3 else 4,
            )
            yield statistic(
                f"{label}, deviation",
                spread,
                estimates,
                REPLICATIONS,
                trimmed_deviation,
                extra=whole,
                digits=digits,
            )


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


READING = """
The paper reports the mean and the mean absolute deviation of the estimates. Taken literally, ours are far
larger (column "untrimmed"): in a few series the least sum lies at the wrong split (last column), and even
without those the estimates are heavy-tailed. The printed figures agree with ours once the outliers of a
boxplot, more than 1.5 interquartile ranges beyond a quartile, are left out. The paper shows boxplots but
does not mention trimming: this reading is our inference, made after seeing the results.
Column "ours" uses it.
"""

DIFFERENCES = {
    "Table 3: ARMA(1,1)": """
The deviation of least squares for ar1 = 1.2 at α = 0.5 is half the paper's, and we have not found why. It is
the one figure of the 96 in these tables that differs, and it depends much on the trimming.
"""
}

MICROSOFT_DIFFERENCES = """
The paper used an older copy of the data, as the small differences in the causal fit show. The conventional
coefficients are ratios with psi3 below the line, which magnifies differences; as leads, the two fits are
within 0.02, and their sums within 0.02 %. The errors' scale follows ar3. The paper says that the McLeod–Li
test favours the noncausal fit, without figures; at 10 lags it does, but it rejects neither.
"""
