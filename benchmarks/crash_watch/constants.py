"""Write core/crashes/constants.py from outcomes up to 2014: python -m benchmarks.crash_watch.constants."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit
from statsmodels.api import Logit

from foreshock.core.crashes.event import LEVELS, levels_of

from .months import LAST_SEEN, learned_from, years_of

FILE = Path(__file__).resolve().parents[2] / "core" / "crashes" / "constants.py"
VOLATILITY = ("constant", "recent_volatility", "long_run_volatility")
TERMS = {
    "ensemble": (*VOLATILITY, "stretch", "cheaper", "stretch_by_volatility"),
    "volatility": VOLATILITY,
    "base_rate": ("constant",),
}
#: Each span of origins is held out in turn, with two years either side, whose outcomes overlap with it.
SPANS = ((1972, 1977), (1978, 1984), (1985, 1991), (1992, 1998), (1999, 2004), (2005, 2008), (2009, 2012))


def fitted(months: pd.DataFrame, terms: Sequence[str]) -> pd.Series:
    return Logit(months["fell"], months[list(terms)]).fit(disp=False).params


def held_out(months: pd.DataFrame, terms: Sequence[str]) -> pd.Series:
    """Return each month's probability from a fit that saw no outcome of its years."""
    years, found = years_of(months), pd.Series(np.nan, months.index)
    for first, last in SPANS:
        weights = fitted(months[(years < first - 2) | (years > last + 2)], terms)
        inside = (years >= first) & (years <= last)
        found[inside] = expit(months.loc[inside, weights.index] @ weights)
    return found


def source() -> str:
    months = learned_from()
    lines = [
        '"""Made by `python -m benchmarks.crash_watch.constants`, from outcomes known up to 2014."""',
        "",
    ]
    lines += ["#: No later year's price was learned from.", f"LAST_SEEN = {LAST_SEEN}"]
    lines += ["#: Each model's weights in the log odds of a crash.", "WEIGHTS = {"]
    for model, terms in TERMS.items():
        weights = (f'        "{term}": {weight:.3f},' for term, weight in fitted(months, terms).items())
        lines += [f'    "{model}": {{', *weights, "    },"]
    shares = months["fell"].groupby(levels_of(held_out(months, TERMS["ensemble"]))).mean()
    lines += ["}", "#: The share of each level's months that a crash followed, in years held out of the fit."]
    lines += ["FELL = {" + ", ".join(f'"{level}": {shares[level]:.2f}' for level in LEVELS) + "}", ""]
    return "\n".join(lines)


if __name__ == "__main__":
    FILE.write_text(source(), encoding="utf-8")
