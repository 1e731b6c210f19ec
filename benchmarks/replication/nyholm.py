"""Nyholm (2019), chapters 2 and 4: the diagnostics' size and power, and Tables 2.1 and 4.1 to 4.3."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.signal import lfilter

from foreshock.core import NoninvertibleArma, q_ac, q_hs

from .harness import Effort, Section, rate
from .nyholm_paper import TABLE_2_1, TABLE_4_1
from .nyholm_returns import (
    TABLE_2_1_NOTES,
    TABLE_4_1_NOTES,
    demeaning,
    fitted_table,
    mode_at_one,
    predictability_tables,
)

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


def replicate(effort: Effort) -> Iterator[Section]:
    yield size_and_power(effort)
    yield fitted_table("Table 2.1: market and size portfolios", TABLE_2_1, "2007", TABLE_2_1_NOTES)
    yield fitted_table("Table 4.1: market and size deciles", TABLE_4_1, "2019-06", TABLE_4_1_NOTES)
    yield mode_at_one()
    yield demeaning(effort)
    yield predictability_tables()
