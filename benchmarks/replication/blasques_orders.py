"""Blasques, Koopman and Mingoli's Tables 1 and 4: the likelihood at each order."""

import numpy as np

from foreshock.core import Marst
from support.data import nickel

from .harness import Figure, Section
from .sea_levels import SEA_LEVEL_TEST, sea_levels

Order = tuple[int, int]
#: At each order: minus the log-likelihood, AIC and BIC.
Table = dict[Order, tuple[float, float, float]]
TABLE_1: Table = {
    (1, 1): (604.81, 1221.63, 1241.42),
    (2, 3): (602.10, 1222.20, 1251.88),
    (4, 2): (597.99, 1215.98, 1248.97),
    (4, 3): (597.46, 1216.92, 1253.20),
    (4, 4): (598.10, 1220.21, 1259.79),
}
TABLE_4: Table = {
    (1, 1): (271.13, 554.26, 579.55),
    (2, 1): (271.66, 557.32, 586.82),
    (2, 2): (273.10, 562.20, 595.92),
    (3, 4): (260.05, 542.10, 588.46),
    (4, 4): (259.99, 543.98, 594.55),
}
#: The largest r + s among the candidates, which fixes the dates that all of them can use.
LARGEST = 10
NICKEL_MONTHS = 200


def criteria() -> Section:
    figures = []
    for name, table in (("nickel", TABLE_1), ("sea level", TABLE_4)):
        for (r, s), (cost, aic, bic) in table.items():
            size = r + s + 4
            nobs = f"{np.exp((bic - 2 * cost) / size):.0f}"
            figures.append(Figure(f"{name}, ({r},{s}): AIC", aic, 2 * (cost + size), extra=[nobs], digits=2))
    design = 'AIC from the printed "likelihood", read as minus its log, with r + s + 4 parameters.'
    return Section(
        "Tables 1 and 4 in themselves", design, figures, CRITERIA, ["sample size that BIC implies"]
    )


def _logliks(y: np.ndarray, paper: Table) -> tuple[list[float], Order]:
    selection = Marst.select(y)
    return [selection.table["loglik"][order] for order in paper], selection.order


def _from_the_smallest(y: np.ndarray, paper: Table) -> list[float]:
    """Return the end of one descent at each order, from the (1,1) optimum, on the dates of `select`."""
    start = Marst(1, 1).fit(y[LARGEST - 2 :]).params.to_dict()
    models = [Marst(*order) for order in paper]
    return [
        model.fit(y[LARGEST - model.r - model.s :], starts=[dict.fromkeys(model.names, 0.0) | start]).loglik
        for model in models
    ]


def _figures(paper: Table, columns: list[list[float]]) -> list[Figure]:
    """Set the first order's log-likelihood, and the others' gains over it, beside the paper's."""
    logliks = np.column_stack([[-cost for cost, _, _ in paper.values()], *columns])
    logliks[1:] -= logliks[0]
    labels = ["(1,1): log-likelihood", *(f"({r},{s}): gain" for r, s in list(paper)[1:])]
    return [
        Figure(label, *row[:2], extra=row[2:], digits=2) for label, row in zip(labels, logliks, strict=True)
    ]


def table_1() -> Section:
    whole = 10 * nickel().to_numpy()
    y = whole[:NICKEL_MONTHS]
    ours, (r, s) = _logliks(y, TABLE_1)
    others = {
        "one descent from (1,1)": _from_the_smallest(y, TABLE_1),
        "each on its own dates": [Marst(*order).fit(y).loglik for order in TABLE_1],
        "100 × log": _logliks(100 * np.log(y), TABLE_1)[0],
        "all 394 months": _logliks(whole, TABLE_1)[0],
    }
    design = f"""
The first {NICKEL_MONTHS} months, to August 2006, with all orders on the same dates. The paper states no
unit. We take hundreds of dollars a tonne, chosen after seeing its figures; on the same dates the gains over
(1,1) do not depend on it. The paper's BIC picks (1,1), and ours ({r},{s}).
"""
    figures = _figures(TABLE_1, [ours, *others.values()])
    return Section("Table 1: the order for nickel", design, figures, NICKEL_ORDER, list(others))


def table_4() -> Section:
    series = sea_levels()
    found = {name: _logliks(y[:-SEA_LEVEL_TEST], TABLE_4) for name, y in series.items()}
    figures = _figures(TABLE_4, [logliks for logliks, _ in found.values()])
    nasa, *others = (len(y) - SEA_LEVEL_TEST for y in series.values())
    figures.append(Figure("observations", 500, nasa, extra=others, digits=0))
    r, s = found["NASA"][1]
    design = f"""
Millimetres from 2011 to 2022, less the last {SEA_LEVEL_TEST} observations. The paper names no provider;
"ours" is NASA's unsmoothed series. The paper's BIC picks (1,1), and ours ({r},{s}).
"""
    return Section("Table 4: the order for sea level", design, figures, SEA_ORDER, list(series)[1:])


CRITERIA = """
Both tables agree with themselves, so their rows are not misprinted. Nickel's sample is the 200 months
before the paper's test period, which it begins in September 2006. But three rows lie below an order nested
in them, which maxima on the same dates cannot do: (4,4) for nickel, and (2,1) and (2,2) for sea level. The
paper prints no estimates, so our likelihood cannot be evaluated at its parameters.
"""

NICKEL_ORDER = """
In this unit the (1,1) likelihood is within two terms of the paper's, at about 3 a term, and the paper does
not say which terms it sums. The gains are not reproduced. All of the paper's are lower than ours, as they
would be if its search stopped short, which its (4,4) suggests. But we could not make a search stop that
low.

The other columns rule out a local search from (1,1), other dates, and the whole sample. Logs come nearer
but do not match, and the paper speaks only of prices. A constant missing from the density would cancel in
the gains. Nor is the cause the paper's Assumption 3, which is stricter than our condition on the filter: at
each of our optima α is 0 or the last lead is negative, so they lie within it or on its edge.
"""

SEA_ORDER = """
Not reproduced: the paper's data are none of these. Its sample of 500 is more than a ten-day series has in
those years; only NOAA's file reaches it, by listing overlapping missions side by side. Its likelihood would
need a unit of 4 to 5 mm on the unsmoothed series, and the smoothed one gains hundreds of units from higher
orders. Its two negative gains point to local optima, whatever the data.
"""
