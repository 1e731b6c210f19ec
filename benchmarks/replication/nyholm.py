"""Nyholm (2019), chapters 2 and 4: the diagnostics' size and power, and Tables 2.1 and 4.1 to 4.3."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.signal import lfilter

from foreshock.core import NoninvertibleArma, q_ac, q_hs

from .harness import Effort, Figure, Section, rate
from .portfolios import BY_SIZE, INDUSTRY, MARKET, SIZE, SIZE_AND_VALUE, both_searches, quarterly

TITLE = "Nyholm (2019): diagnostics and predictability"
REPLICATIONS, BURN_IN = 1000, 100
LENGTHS, DEGREES = (250, 500, 10_000), (3, 5, 9)

#: The leads' coefficients, and the weight of the last squared shock in the variance.
DGPS = {
    "I": ((0.2,), 0.0),
    "II": ((0.8,), 0.0),
    "III": ((0.2, 0.2), 0.0),
    "IV": ((0.2,), 0.2),
    "V": ((0.2,), 0.8),
}

#: a, b, sigma, nu; then the p-values of q_ac and of q_hs at lags 5, 9 and 12.
TABLE_2_1 = {
    "Market": (0.748, 0.759, 8.074, 5.012, 0.982, 0.911, 0.961, 0.606, 0.845, 0.794),
    "Bottom 30 %": (0.846, 0.936, 11.855, 5.285, 1.000, 0.959, 0.942, 0.001, 0.001, 0.000),
    "Middle 40 %": (0.684, 0.780, 9.826, 5.404, 0.880, 0.861, 0.924, 0.304, 0.376, 0.577),
    "Top 30 %": (0.746, 0.721, 7.679, 5.152, 1.000, 0.931, 0.963, 0.501, 0.850, 0.856),
}
TABLE_4_1 = {
    "Market": (0.775, 0.758, 8.074, 5.012, 0.807, 0.625, 0.746, 0.812, 0.845, 0.679),
    "Lo 10": (-0.489, -0.542, 12.448, 6.750, 0.551, 0.491, 0.464, 0.121, 0.164, 0.001),
    "Dec 2": (-0.574, -0.576, 11.782, 6.415, 0.792, 0.746, 0.740, 0.345, 0.330, 0.012),
    "Dec 3": (-0.418, -0.419, 11.122, 6.382, 0.568, 0.551, 0.581, 0.268, 0.494, 0.280),
    "Dec 4": (0.746, 0.721, 7.679, 5.152, 0.974, 0.963, 0.963, 0.387, 0.500, 0.856),
    "Dec 5": (0.742, 0.821, 10.816, 4.958, 0.636, 0.615, 0.743, 0.290, 0.415, 0.209),
    "Dec 6": (-0.462, -0.484, 10.392, 4.667, 0.853, 0.753, 0.846, 0.723, 0.839, 0.802),
    "Dec 7": (0.723, 0.806, 9.795, 4.953, 0.719, 0.571, 0.672, 0.221, 0.288, 0.308),
    "Dec 8": (0.691, 0.806, 10.014, 3.999, 0.794, 0.665, 0.775, 0.347, 0.490, 0.455),
    "Dec 9": (0.669, 0.692, 8.671, 4.039, 0.466, 0.391, 0.942, 0.580, 0.353, 0.411),
    "Hi 10": (0.789, 0.734, 7.678, 4.844, 1.000, 0.783, 0.835, 0.754, 0.941, 0.900),
}
TESTS = ("lr_ap", "lr_iid_ap", "wald_ap", "wald_iid_ap")
#: The p-values of TESTS.
TABLES_4_2_AND_4_3 = {
    MARKET: (0.87, 0.01, 1.00, 0.00),
    (SIZE_AND_VALUE, "SMALL LoBM"): (0.03, 1.00, 0.01, 0.00),
    (SIZE_AND_VALUE, "ME1 BM2"): (0.31, 0.26, 0.03, 0.14),
    (SIZE_AND_VALUE, "ME1 BM3"): (1.00, 0.11, 0.20, 1.00),
    (SIZE_AND_VALUE, "ME1 BM4"): (0.17, 1.00, 0.11, 0.00),
    (SIZE_AND_VALUE, "SMALL HiBM"): (0.06, 1.00, 0.05, 0.00),
    (SIZE_AND_VALUE, "ME2 BM1"): (0.04, 0.03, 0.87, 0.00),
    (SIZE_AND_VALUE, "ME2 BM2"): (0.03, 1.00, 0.03, 0.00),
    (SIZE_AND_VALUE, "ME2 BM3"): (0.04, 0.16, 0.01, 0.00),
    (SIZE_AND_VALUE, "ME2 BM4"): (0.19, 0.43, 0.13, 0.00),
    (SIZE_AND_VALUE, "ME2 BM5"): (0.06, 1.00, 0.02, 0.00),
    (SIZE_AND_VALUE, "ME3 BM1"): (0.06, 0.04, 0.05, 0.00),
    (SIZE_AND_VALUE, "ME3 BM2"): (1.00, 0.01, 0.24, 1.00),
    (SIZE_AND_VALUE, "ME3 BM3"): (0.10, 0.04, 0.08, 0.00),
    (SIZE_AND_VALUE, "ME3 BM4"): (0.09, 0.30, 0.02, 0.00),
    (SIZE_AND_VALUE, "ME3 BM5"): (0.06, 1.00, 0.04, 0.00),
    (SIZE_AND_VALUE, "ME4 BM1"): (0.14, 0.00, 0.11, 0.00),
    (SIZE_AND_VALUE, "ME4 BM2"): (0.23, 0.01, 0.21, 0.00),
    (SIZE_AND_VALUE, "ME4 BM3"): (0.24, 0.19, 0.04, 0.99),
    (SIZE_AND_VALUE, "ME4 BM4"): (0.01, 0.03, 0.00, 0.00),
    (SIZE_AND_VALUE, "ME4 BM5"): (0.12, 0.01, 0.09, 0.00),
    (SIZE_AND_VALUE, "BIG LoBM"): (0.38, 0.13, 0.40, 0.00),
    (SIZE_AND_VALUE, "ME5 BM2"): (0.13, 0.07, 0.62, 0.97),
    (SIZE_AND_VALUE, "ME5 BM3"): (0.05, 0.08, 0.53, 0.00),
    (SIZE_AND_VALUE, "ME5 BM4"): (0.23, 0.48, 0.49, 0.76),
    (SIZE_AND_VALUE, "BIG HiBM"): (0.85, 0.30, 0.86, 0.03),
    (INDUSTRY, "NoDur"): (0.80, 0.00, 0.89, 0.00),
    (INDUSTRY, "Durbl"): (0.33, 0.10, 0.56, 0.00),
    (INDUSTRY, "Manuf"): (0.04, 0.02, 0.04, 0.00),
    (INDUSTRY, "Enrgy"): (0.55, 0.01, 0.98, 0.00),
    (INDUSTRY, "HiTec"): (0.36, 0.18, 0.94, 0.00),
    (INDUSTRY, "Telcm"): (0.12, 0.00, 0.10, 0.00),
    (INDUSTRY, "Shops"): (0.04, 0.33, 0.61, 0.00),
    (INDUSTRY, "Hlth"): (0.83, 0.61, 0.98, 0.00),
    (INDUSTRY, "Utils"): (0.46, 0.08, 0.45, 0.01),
    (INDUSTRY, "Other"): (0.14, 0.04, 0.84, 1.00),
}
#: Where a search ends in the mode with large positive coefficients, which the thesis mostly reports.
PERSISTENT_START = (0.75, 0.75, 10.0, 5.0)

SIMULATION_NOTES = """
| the thesis says | here |
|---|---|
| the size is adequate in large samples | yes, for both tests and all nu |
| `q_ac` over-rejects at nu = 9 in small samples, most under DGP II | under DGP II only |
| the size of `q_hs` suffers at nu = 3, and is tolerable at 5 | yes: twice the level at nu = 3, T = 250 |
| against DGP III `q_ac` has about 75 % power at modest lengths | between our T = 250 and T = 500 |
| against DGP III `q_hs` seldom rejects in small samples, and over half the time at T = 10,000 | yes |
| against DGP V `q_hs` has about 50 % at T = 500, over 25 % at 250 | at nu = 3; nearly at 5; less at 9 |

Not in the thesis: `q_ac` also rejects under ARCH errors, though the residuals are uncorrelated, since its
variance assumes independence.
"""
TABLE_2_1_NOTES = """
- **Local against global.** Near the printed estimates there is a mode that matches them to about a standard
  error. For three of the four portfolios another mode, with small negative coefficients, is higher.
- **Data.** The thesis used a download of January 2017, which was not at hand. French revises the whole
  history with each release, and the likelihood is flat along a = b. The largest difference is Bottom 30 %,
  where the thesis' b = 0.936 leaves heteroskedastic residuals and our nearest mode does not.
- **`q_ac`.** The thesis takes the information matrix from the observed Hessian, which can make the
  statistic negative; that would give its p-values of 1.000. Foreshock uses the model's own information.
"""
TABLE_4_1_NOTES = """
- **Misprints.** The printed estimates of decile 4 are, digit for digit, those of Top 30 % in Table 2.1, and
  its sigma of 7.7 does not fit between its neighbours' 11.1 and 10.8. The market's sigma and nu repeat
  Table 2.1's, although this sample is 46 quarters longer.
- **Local against global.** The thesis reports the negative mode for four deciles and the positive one for
  the rest. For most deciles a third, with b near or at 1, is higher than both. That mode is what demeaning
  favours, and Foreshock's verdict warns of it.
- The remaining differences are of the size of those in Table 2.1. They cannot be traced further without the
  thesis' download.
"""
TABLE_4_2_NOTES = """
The printed tables show signs of searches that stopped at different modes. An LR p-value of 1.00 means that
the larger model fitted no better than the one inside it, as happens in our "local" column and never in the
default search. It stands beside a Wald p-value of 0.00 for the same hypothesis in several rows. Wald tests
of independence are near 0 whenever the search stays at a large coefficient, however little that mode gains
over the iid fit. So the verdicts on single portfolios depend on the search, and on the data's vintage; the
market's nonlinear predictability holds in both searches. An empty cell is a Wald test with b on its bound.
"""


def _rejections(dgp: str, nu: int, length: int, rng: np.random.Generator) -> list[bool]:
    leads, arch = DGPS[dgp]
    shocks = rng.standard_t(nu, length + 2 * BURN_IN) * np.sqrt(1 - 2 / nu)
    errors = np.sqrt(2 + arch * shocks[:-1] ** 2) * shocks[1:]
    driven = lfilter([1, *(-b for b in leads)], [1], errors[::-1])[::-1]
    y = lfilter([1], [1, -0.2], driven)[BURN_IN : BURN_IN + length + 1]
    # At the greatest length one mode matters, and a local search is ten times quicker.
    start = [{"a1": 0.2, "b1": leads[0], "sigma": np.sqrt(2), "nu": nu}] if length == max(LENGTHS) else None
    fit = NoninvertibleArma(1, 1).fit(y, starts=start)
    return [q_ac(fit).rejects, q_hs(fit).rejects]


def size_and_power(effort: Effort) -> Section:
    figures = []
    for dgp in DGPS:
        for nu in DEGREES:
            for length in LENGTHS:
                hits = effort.repeat(
                    partial(_rejections, dgp, nu, length), REPLICATIONS, f"nyholm {dgp} {nu} {length}"
                )
                label = f"DGP {dgp}, nu = {nu}, T = {length:,}"
                figures.append(rate(f"{label}: `q_ac`", None, hits[:, 0], 0))
                figures.append(rate(f"{label}: `q_hs`", None, hits[:, 1], 0))
    design = f"""
Rejection rates at the 5 % level and lag 5, in {effort.replications(REPLICATIONS):,} replications. The fitted
ARMA(1,1) is right for DGPs I and II. III has a second lead; IV and V have mild and strong ARCH errors.
At T = 10,000 the search starts from the true parameters.
The thesis gives curves and no table, so the comparison is with its text, below.
"""
    return Section("Size and power, DGPs I to V", design, figures, SIMULATION_NOTES)


def fitted_table(title: str, printed: dict, end: str, notes: str) -> Section:
    figures = []
    for name, row in printed.items():
        near, best = both_searches(quarterly(BY_SIZE.get(name, (SIZE, name)), end), row[:4])
        labels = [
            *near.arma.names,
            *(f"p of `{check.test}`({check.lag})" for check in near.diagnostics),
            "log-likelihood",
        ]
        ours, wide = (
            [*r.arma.params, *(check.p_value for check in r.diagnostics), r.arma.loglik] for r in (near, best)
        )
        for label, paper, one, other in zip(labels, (*row, None), ours, wide, strict=True):
            figures.append(Figure(f"{name}: {label}", paper, one, extra=[other]))
    design = f"""
Quarterly returns, 1947 to {end}, from the 2019 (market) and 2022 (size) vintages of French's files.
"Ours" searches from the thesis' estimates; "global" is Foreshock's default search.
"""
    return Section(title, design, figures, notes, ["global"])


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
Quarterly returns, 1947 to 2017: the market, the 25 portfolios by size and book-to-market (2025 vintage)
and ten industries (2021 vintage). The thesis' five-industry portfolios and stock indices were not at
hand. "Ours" is the default search, and "local" one from a = b = 0.75.

Among the {len(TABLES_4_2_AND_4_3)} series, the decision at 5 % agrees with the thesis' in
{wide_counts} cases for {", ".join(f"`{test}`" for test in TESTS)};
with the local search, in {local_counts}.
"""
    return Section("Tables 4.2 and 4.3: predictability", design, figures, TABLE_4_2_NOTES, ["local"])


def replicate(effort: Effort) -> Iterator[Section]:
    yield size_and_power(effort)
    yield fitted_table("Table 2.1: market and size portfolios", TABLE_2_1, "2007", TABLE_2_1_NOTES)
    yield fitted_table("Table 4.1: market and size deciles", TABLE_4_1, "2019-06", TABLE_4_1_NOTES)
    yield predictability_tables()
